//! A collection's properties in JSON Schema.

use actix_web::HttpRequest;
use serde_json::{Map, Value, json};

pub use super::collection::SCHEMA_TYPE as MEDIA_TYPE;
use super::collection::{Collection, DRAFT};
use crate::export::rows::{Field, FieldType};
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply;
use crate::server::routes::handler::{Answer, Shared};
use crate::table::ColumnType;
use crate::time::TimeType;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// The geometry is one of the properties, as in parts 3 and 5.
    Flat,
    GeoJson,
}

pub async fn queryables(request: HttpRequest, state: Shared) -> Answer {
    document(&request, &state, "queryables", Form::Flat).await
}

pub async fn properties(request: HttpRequest, state: Shared) -> Answer {
    document(&request, &state, "schema", Form::Flat).await
}

pub async fn feature(request: HttpRequest, state: Shared) -> Answer {
    document(&request, &state, "feature-schema", Form::GeoJson).await
}

async fn document(request: &HttpRequest, state: &Shared, name: &str, form: Form) -> Answer {
    let collection = Collection::named_by(request, state).await?;
    let mut own = attributes(&collection, state).await?;
    let ids: Value = own.keys().map(|name| json!({ "id": name })).collect();
    let properties = if form == Form::GeoJson {
        json!({ "properties": { "type": "object", "properties": own } })
    } else {
        let (format, kind) = if collection.is_areas {
            ("geometry-multipolygon", "MultiPolygon")
        } else {
            ("geometry-point", "Point")
        };
        let reference = format!("https://geojson.org/schema/{kind}.json");
        let mut geometry = json!({ "format": format, "x-ogc-role": "primary-geometry" });
        // QGIS sends a test of position only if it finds this, the way of part 3's drafts.
        if name == "queryables" {
            geometry["$ref"] = json!(reference);
        }
        own.entry("geometry").or_insert(geometry);
        own.into()
    };
    let mut document = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": format!("{}/{name}", collection.url()),
        "title": collection.title(),
        "type": "object",
        "properties": properties,
        "additionalProperties": form == Form::GeoJson,
    });
    // Older versions of GDAL send a filter only on the properties in this list, and refuse a schema's media type.
    if request.query_string() == DRAFT {
        document["queryables"] = ids;
        return Ok(reply::json(request, &document, Lifetime::Short));
    }
    Ok(reply::text(request, document.to_string(), MEDIA_TYPE, Lifetime::Short))
}

async fn attributes(
    collection: &Collection,
    state: &Shared,
) -> Result<Map<String, Value>, Problem> {
    let columns = collection.columns(&state.open(&collection.target.map).await?.store()?.manifest);
    let property = |(number, field): (usize, Field)| {
        let mut schema = match field.kind {
            FieldType::Plain(ColumnType::String) => json!({ "type": "string" }),
            FieldType::Plain(ColumnType::Integer) => {
                json!({ "type": "integer", "format": "int64" })
            }
            FieldType::Plain(ColumnType::Float) => json!({ "type": "number" }),
            FieldType::Plain(ColumnType::Boolean) => json!({ "type": "boolean" }),
            FieldType::Time(TimeType::Date, _) => json!({ "type": "string", "format": "date" }),
            FieldType::Time(..) => json!({ "type": "string", "format": "date-time" }),
        };
        schema["x-ogc-propertySeq"] = json!(number);
        (field.name, schema)
    };
    Ok(columns.iter().map(Field::of).enumerate().map(property).collect())
}
