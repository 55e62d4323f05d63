//! The JSON Schema of each kind of answer. A test validates real answers against them.

use serde_json::{Map, Value, json};

use crate::advice::{MapType, Tone};

pub fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// The schema of an object. A field is required unless its name ends in `?`.
fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let required: Vec<_> =
        fields.iter().map(|field| field.0).filter(|name| !name.ends_with('?')).collect();
    let properties: Map<_, _> = fields
        .into_iter()
        .map(|(name, schema)| (name.trim_end_matches('?').to_owned(), schema))
        .collect();
    json!({ "type": "object", "required": required, "properties": properties })
}

fn of_type(name: &str) -> Value {
    json!({ "type": name })
}

fn or_null(name: &str) -> Value {
    json!({ "type": [name, "null"] })
}

fn list(items: Value) -> Value {
    Map::from_iter([("type".to_owned(), "array".into()), ("items".to_owned(), items)]).into()
}

fn by_name(values: Value) -> Value {
    Map::from_iter([
        ("type".to_owned(), "object".into()),
        ("additionalProperties".to_owned(), values),
    ])
    .into()
}

fn numbers(count: usize) -> Value {
    json!({ "type": "array", "items": number(), "minItems": count, "maxItems": count })
}

fn text() -> Value {
    of_type("string")
}

fn number() -> Value {
    of_type("number")
}

fn whole() -> Value {
    of_type("integer")
}

fn constant(value: &str) -> Value {
    json!({ "const": value })
}

fn collection(feature: &str) -> Value {
    object([("type", constant("FeatureCollection")), ("features", list(reference(feature)))])
}

fn feature(kind: &str, coordinates: Value) -> Value {
    let value = json!({ "type": ["string", "number", "boolean", "array", "null"] });
    object([
        ("type", constant("Feature")),
        ("id?", whole()),
        ("geometry", object([("type", constant(kind)), ("coordinates", coordinates)])),
        ("properties", by_name(value)),
    ])
}

fn both(one: &Value, other: &Value) -> Value {
    json!({ "allOf": [one, other] })
}

pub fn all() -> Map<String, Value> {
    let schemas = [documents(), points(), suggestions()].concat();
    schemas.into_iter().map(|(name, schema)| (name.to_owned(), schema)).collect()
}

fn documents() -> Vec<(&'static str, Value)> {
    let layer = object([
        ("id", text()),
        ("fields?", by_name(text())),
        ("minzoom?", whole()),
        ("maxzoom?", whole()),
    ]);
    let scale = object([("zoom", whole()), ("max", number()), ("knee", number())]);
    let tile_json = object([
        ("tilejson", text()),
        ("name", text()),
        ("description?", text()),
        ("attribution?", text()),
        ("scheme", constant("xyz")),
        ("format", text()),
        ("encoding?", text()),
        ("tiles", list(text())),
        ("minzoom", whole()),
        ("maxzoom", whole()),
        ("bounds", numbers(4)),
        ("center", numbers(3)),
        ("vector_layers?", list(layer)),
        ("tileSize?", whole()),
        ("stipple:scales?", list(scale)),
    ]);
    let style = object([
        ("version", json!({ "const": 8 })),
        ("name", text()),
        ("center?", numbers(2)),
        ("zoom?", number()),
        ("metadata?", of_type("object")),
        ("glyphs?", text()),
        ("font-faces?", of_type("object")),
        ("sources", by_name(of_type("object"))),
        ("layers", list(object([("id", text()), ("type", text())]))),
    ]);
    let [url, words] = [(); 2].map(|()| or_null("string"));
    let map = object([
        ("id", text()),
        ("build", text()),
        ("name", text()),
        ("description", words.clone()),
        ("attribution", words),
        ("minzoom", whole()),
        ("maxzoom", whole()),
        ("points", or_null("integer")),
        ("bounds", numbers(4)),
        ("layers", list(text())),
        ("types", list(text())),
        ("columns", by_name(text())),
        ("times", list(text())),
        ("roles", by_name(or_null("string"))),
        ("viewer", text()),
        ("style", text()),
        ("vector", url.clone()),
        ("raster", url.clone()),
        ("qgis", url.clone()),
        ("preview", url),
    ]);
    let source =
        object([("content_type", text()), ("content_encoding?", text()), ("name", text())]);
    let problem =
        object([("type?", text()), ("title?", text()), ("status", whole()), ("detail", text())]);
    vec![
        ("Problem", problem),
        ("TileJSON", tile_json),
        ("Style", style),
        ("Maps", object([("maps", list(map))])),
        ("Build", object([("build", text())])),
        ("Catalog", object([("tiles", by_name(source))])),
        ("Health", object([("status", constant("ok"))])),
        ("OpenAPI", object([("openapi", text()), ("paths", of_type("object"))])),
    ]
}

fn points() -> Vec<(&'static str, Value)> {
    let page =
        object([("total", whole()), ("offset", whole()), ("next_offset", or_null("integer"))]);
    let shape = object([
        ("zoom", whole()),
        ("label", numbers(2)),
        ("categories", list(object([("name", text()), ("count", whole())]))),
        ("related", list(whole())),
        ("related_count", whole()),
        ("members", both(&collection("Point"), &page)),
    ]);
    vec![
        ("Point", feature("Point", numbers(2))),
        ("Polygon", feature("Polygon", list(list(numbers(2))))),
        ("Points", both(&collection("Point"), &object([("truncated", of_type("boolean"))]))),
        ("Rows", collection("Point")),
        ("Bubble", object([("expansion_zoom", or_null("integer"))])),
        ("OGC", of_type("object")),
        ("Table", collection("Record")),
        (
            "Record",
            object([
                ("type", constant("Feature")),
                ("geometry", or_null("object")),
                ("properties", of_type("object")),
            ]),
        ),
        ("Count", object([("count", whole()), ("estimated", of_type("boolean"))])),
        ("Stats", stats()),
        ("Clauses", clauses()),
        ("Shape", both(&reference("Polygon"), &shape)),
    ]
}

fn suggestions() -> Vec<(&'static str, Value)> {
    let map_type = json!({ "enum": MapType::ALL.map(MapType::name) });
    let colour = object([
        ("colour", text()),
        ("harmony", number()),
        ("contrast", number()),
        ("ramp", text()),
        ("stops", list(text())),
    ]);
    let advice = object([
        ("types", list(object([("type", map_type.clone()), ("probability", number())]))),
        ("type", map_type),
        ("tone", json!({ "enum": Tone::ALL.map(Tone::name) })),
        ("colours", list(colour)),
        ("points", whole()),
        ("reasons", text()),
    ]);
    let rule = object([
        ("where", by_name(json!({ "type": ["array", "object"] }))),
        ("text", text()),
        ("filter", text()),
    ]);
    let place = object([("id", whole()), ("lon", number()), ("lat", number()), ("zoom", number())]);
    let facet = object([("attribute", text()), ("value", json!({})), ("weight", number())]);
    let scored = object([("interest", whole()), ("score", number()), ("support", number())]);
    let stated =
        object([("interesting", of_type("boolean")), ("liked", whole()), ("disliked", whole())]);
    let highlights = object([
        ("highlights", collection("Point")),
        ("regions", collection("Polygon")),
        ("areas", collection("Polygon")),
        ("facets", list(facet)),
        ("rules", list(both(&rule, &scored))),
        ("stated", list(both(&rule, &stated))),
        ("tour", list(both(&place, &object([("area", whole())])))),
        ("notices", list(text())),
        ("profile", of_type("object")),
    ]);
    let start = json!({ "allOf": [place, rule, object([("support", number())])] });
    vec![
        ("Advice", advice),
        ("Highlights", highlights),
        ("Starts", object([("starts", list(start))])),
    ]
}

fn stats() -> Value {
    let edge = json!({ "type": ["number", "string", "null"] });
    let tally = object([("value", json!({ "type": ["string", "boolean"] })), ("count", whole())]);
    let column = object([
        ("type", text()),
        ("missing", whole()),
        ("min?", edge.clone()),
        ("max?", edge.clone()),
        ("bins?", list(object([("from", edge.clone()), ("to", edge), ("count", whole())]))),
        ("values?", list(tally)),
        ("dates_only?", of_type("boolean")),
        ("other?", whole()),
        ("too_many?", of_type("boolean")),
    ]);
    object([("count", whole()), ("columns", by_name(column))])
}

fn clauses() -> Value {
    let end = json!({ "type": ["number", "string"] });
    let clause = object([
        ("text", text()),
        ("column?", text()),
        ("values?", list(json!({ "type": ["string", "boolean"] }))),
        ("range?", object(["min?", "above?", "max?", "below?"].map(|name| (name, end.clone())))),
        ("contains?", text()),
        (
            "place?",
            object([
                ("centre?", numbers(2)),
                ("metres?", number()),
                ("polygons?", list(list(list(numbers(2))))),
            ]),
        ),
    ]);
    object([("clauses", list(clause)), ("by_day?", text())])
}
