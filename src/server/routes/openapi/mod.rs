//! The OpenAPI description, made from the routes themselves.

mod schemas;

use serde_json::{Map, Value, json};

use super::route::Route;
use crate::advice::{MapType, Tone};
use crate::layers::Smoothing;
use crate::layers::hexbins::Width;
use crate::server::private;
use crate::server::reply::HTML;
use crate::style::{KEY_NAMES, KEYS, Ramp};

pub fn document(root: &str, routes: &[Route], is_private: bool) -> Value {
    let paths: Map<_, _> =
        routes.iter().map(|route| (route.path.to_owned(), item(route))).collect();
    let mut document = json!({
        "openapi": "3.1.0",
        "info": { "title": "Stipple", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION") },
        "servers": [{ "url": root }],
        "paths": paths,
        "components": { "schemas": schemas::all() },
    });
    if is_private {
        let description = "A token from `stipple link`, or any backend. It can also go before the path, as /t/{token}";
        let scheme = json!({ "type": "http", "scheme": "bearer", "bearerFormat": "JWT", "description": description });
        document["components"]["securitySchemes"] = json!({ "token": scheme });
        document["security"] = json!([{ "token": [] }]);
        for route in routes.iter().filter(|route| private::is_open(route.path)) {
            document["paths"][route.path]["get"]["security"] = json!([]);
        }
    }
    document
}

fn item(route: &Route) -> Value {
    let in_path = route.path.split('{').skip(1).filter_map(|part| part.split('}').next());
    let is_page = route.content_type == HTML;
    let filters =
        ["filter", "fit"].into_iter().filter(|_| route.path.contains("{map}") && !is_page);
    let look = KEY_NAMES.into_iter().filter(|_| route.takes_look);
    let parameters = in_path.map(|name| parameter(name, "path")).chain(
        look.chain(route.query.iter().copied()).chain(filters).map(|name| parameter(name, "query")),
    );
    let problem =
        json!({ "application/problem+json": { "schema": schemas::reference("Problem") } });
    let media_type = route.content_type.split(';').next().unwrap_or_default();
    let answer = route.answer.map_or_else(
        || json!({ "type": "string", "contentMediaType": media_type }),
        schemas::reference,
    );
    let mut operation = json!({
        "summary": route.summary,
        "parameters": parameters.collect::<Value>(),
        "responses": {
            "200": { "description": route.summary, "content": { media_type: { "schema": answer } } },
            "default": { "description": "A problem, whose detail names the cause", "content": problem },
        },
    });
    if route.resource.is_none() {
        operation["responses"]["204"] = json!({ "description": "An empty vector tile" });
    }
    if let Some(schema) = route.body {
        operation["requestBody"] =
            json!({ "content": { "application/json": { "schema": schema() } } });
        json!({ "post": operation })
    } else {
        operation["responses"]["304"] = json!({ "description": "The client's copy is current" });
        json!({ "get": operation })
    }
}

fn parameter(name: &str, place: &str) -> Value {
    let (text, whole) = (json!({ "type": "string" }), json!({ "type": "integer", "minimum": 0 }));
    let flag = json!({ "type": "boolean" });
    let such_as = |example: &str| json!({ "type": "string", "examples": [example] });
    let one_of = |names: Vec<&str>| json!({ "type": "string", "enum": names });
    let (description, schema) = match name {
        "map" => (
            "A file's stem, or stem@build. After ~ may come a filter, and after ~~ a look, in base64url",
            text,
        ),
        "filter" => (
            "Only the rows that match, in CQL2 text",
            json!({ "type": "string", "maxLength": crate::filter::MOST_BYTES, "examples": ["price < 30"] }),
        ),
        "fit" => ("Another filter, whose rows the scales are fitted to", text),
        "columns" => ("Names, between commas", text),
        "sort" => ("Columns, between commas. A - before one descends", such_as("-price")),
        "near" => (
            "A longitude and a latitude, whose nearest points are given in order",
            such_as("-87.63,41.88"),
        ),
        "expand" => ("Whether bubbles have expansion_zoom", flag),
        "datetime" => ("A time in RFC 3339, or an interval", such_as("2024-03-01T00:00:00Z/..")),
        "bins" => ("The most bins, or values, for each column", whole),
        "spacing" => ("Of the bins' edges", one_of(vec!["linear", "log"])),
        "edges" => ("The rows that the bins suit", one_of(vec!["map", "matches"])),
        "times" => ("Whether numbers that stand for times are binned as times", flag),
        "z" => ("The zoom", whole),
        "x" | "y" => ("Counted from the north-west", whole),
        "id" => ("A feature's id", whole),
        "offset" => ("How many to pass over", whole),
        "limit" => ("The most to give", whole),
        "zoom" => (
            "Only the points that show at this zoom; the one zoom that a style is fitted at; or the zoom of hexagons",
            json!({ "type": "number", "minimum": 0, "maximum": 30 }),
        ),
        "bbox" => ("West, south, east and north in degrees", such_as("-10,35,30,60")),
        "layers" => ("Vector layers, between commas", such_as("points,hexbins")),
        "ramp" => (
            "A colour ramp; _r after it reverses it",
            json!({ "type": "string", "examples": Ramp::names().collect::<Value>() }),
        ),
        "hexagon" => {
            ("The width of a hexagon, in pixels", json!({ "type": "integer", "enum": Width::ALL }))
        }
        "bandwidth" => {
            ("Half or twice the density's own", one_of(Smoothing::ALL.map(Smoothing::name).into()))
        }
        "scale" => (
            "2 for raster tiles of 1,024 px. A picture's may be any from 0.25 to 8",
            json!({ "type": "number", "examples": [2] }),
        ),
        "size" => ("In CSS pixels, or a paper such as A2", such_as("800x500")),
        "basemap" => ("A served tileset to draw as streets, or nothing", such_as("")),
        "bare" => ("Without title, legend, scale bar and credit", flag),
        "colourless" => ("Shapes in one ink", flag),
        "outlines" => ("Whether the areas' outlines go with another type", flag),
        "mark_size" | "opacity" => ("A multiple of the usual", json!({ "type": "number" })),
        "formulas" => {
            ("Whether texts that a spreadsheet would run stay as they are", one_of(vec!["keep"]))
        }
        "type" => ("The type of map", one_of(MapType::ALL.map(MapType::name).into())),
        "tone" => ("The basemap's tone", one_of(Tone::ALL.map(Tone::name).into())),
        "colour" => ("For the marks and their ramp", such_as("ff8800")),
        "stack" => ("Font names, between commas", such_as("Inter Regular")),
        "range" => ("256 code points", such_as("0-255")),
        _ => (KEYS.iter().find(|key| key.name == name).map_or("A name", |key| key.help), text),
    };
    json!({ "name": name, "in": place, "required": place == "path", "description": description, "schema": schema })
}
