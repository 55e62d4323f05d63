//! The features' routes in OpenAPI 3.0, the version that the standard names. GIS clients read its page sizes
//! and its filter languages.

use serde_json::{Map, Value, json};

use super::collection::SCHEMA_TYPE;
use super::page::{DEFAULT_LIMIT, GREATEST_LIMIT, LANGUAGES};
use crate::server::reply::{GEOJSON, JSON};

pub const MEDIA_TYPE: &str = "application/vnd.oai.openapi+json;version=3.0";

const ITEMS: &str = "/collections/{collectionId}/items";
const PATHS: [(&str, &str, &str); 9] = [
    ("/", JSON, "The landing page"),
    ("/api", MEDIA_TYPE, "This description"),
    ("/conformance", JSON, "The classes that are met"),
    ("/collections", JSON, "The collections"),
    ("/collections/{collectionId}", JSON, "One collection"),
    ("/collections/{collectionId}/queryables", SCHEMA_TYPE, "What a filter can test"),
    ("/collections/{collectionId}/schema", SCHEMA_TYPE, "The features' properties"),
    (ITEMS, GEOJSON, "A page of features"),
    ("/collections/{collectionId}/items/{featureId}", GEOJSON, "One feature"),
];

pub fn document(root: &str, has_filters: bool) -> Value {
    let text = json!({ "type": "string" });
    let whole = json!({ "type": "integer", "minimum": 0 });
    let system = json!({ "type": "string", "format": "uri" });
    let four_or_six = json!([{ "minItems": 4, "maxItems": 4 }, { "minItems": 6, "maxItems": 6 }]);
    let mut in_query = vec![
        (
            "bbox",
            json!({ "type": "array", "minItems": 4, "maxItems": 6, "oneOf": four_or_six, "items": { "type": "number" } }),
        ),
        (
            "limit",
            json!({ "type": "integer", "minimum": 1, "maximum": GREATEST_LIMIT, "default": DEFAULT_LIMIT }),
        ),
        ("offset", whole.clone()),
        ("cursor", whole),
        ("crs", system.clone()),
        ("bbox-crs", system.clone()),
        ("f", json!({ "type": "string", "enum": ["json", "geojson"] })),
    ];
    if has_filters {
        let language = json!({ "type": "string", "enum": LANGUAGES, "default": LANGUAGES[0] });
        in_query.extend([
            ("datetime", text.clone()),
            ("filter", text.clone()),
            ("filter-lang", language),
            ("filter-crs", system),
        ]);
    }
    let parameter = |(name, schema): &(&str, Value)| {
        let parameter = json!({ "name": name, "in": "query", "required": false, "style": "form", "explode": false, "schema": schema });
        ((*name).to_owned(), parameter)
    };
    let parameters: Map<_, _> = in_query.iter().map(parameter).collect();

    let item = |(path, media_type, summary): (&str, &str, &str)| {
        let names = path.split('{').skip(1).filter_map(|part| part.split('}').next());
        let of_path = names
            .map(|name| json!({ "name": name, "in": "path", "required": true, "schema": text }));
        let of_query = parameters.values().filter(|_| path == ITEMS).cloned();
        let content = |media_type: &str| json!({ media_type: { "schema": { "type": "object" } } });
        let responses = json!({
            "200": { "description": summary, "content": content(media_type) },
            "default": { "description": "A problem", "content": content("application/problem+json") },
        });
        let parameters: Value = of_path.chain(of_query).collect();
        (
            path.to_owned(),
            json!({ "get": { "summary": summary, "parameters": parameters, "responses": responses } }),
        )
    };
    json!({
        "openapi": "3.0.3",
        "info": { "title": "Stipple", "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": root }],
        "paths": PATHS.into_iter().map(item).collect::<Map<_, _>>(),
        "components": { "parameters": parameters },
    })
}
