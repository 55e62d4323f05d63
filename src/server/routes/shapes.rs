//! One shape in detail, as GeoJSON.

use actix_web::HttpRequest;
use serde_json::{Map, Value, json};

use super::handler::{Answer, Shared, named_map, segment};
use super::query::Query;
use super::route::Route;
use crate::layers::shapes::{self, Shape};
use crate::server::features::{self, Features};
use crate::server::problem::Problem;
use crate::server::reply::GEOJSON;
use crate::store::{Fault, IsAbandoned, Store};

const DEFAULT_LIMIT: usize = 100;
const GREATEST_LIMIT: usize = 10_000;
const MOST_RELATED: u32 = 10_000;
/// What follows the last member, since their list is the last thing in the answer.
const CLOSING: &str = "]}}";

pub fn routes() -> Vec<Route> {
    let summary = "One shape, with a page of its members";
    vec![
        Route::get("/maps/{map}/shapes/{id}", one, GEOJSON, summary)
            .answer("Shape")
            .query(&["offset", "limit"]),
    ]
}

async fn one(request: HttpRequest, state: Shared) -> Answer {
    let map = named_map(&request, &state).await?;
    let unknown = || Problem::not_found("no shape has that id");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let query = Query::of(&request)?;
    let (offset, limit) = (
        query.get("offset")?.unwrap_or(0),
        query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_LIMIT),
    );
    let choose = move |store: &Store, is_abandoned: IsAbandoned| {
        let record = store.shape_record(id)?.ok_or_else(unknown)?;
        let shape = shapes::decode(&record).map_err(Fault::from)?;
        let members =
            store.members(&shape, offset..usize::saturating_add(offset, limit), is_abandoned)?;
        let mut opening = without_members(store, &shape, offset, members.len())?.to_string();
        opening.truncate(opening.len() - CLOSING.len());
        Ok(Features::new(opening, members, CLOSING))
    };
    features::answer(&request, &state, map, choose).await
}

/// The whole answer, but with an empty list in the place of its `members`.
fn without_members(
    store: &Store,
    shape: &Shape,
    offset: usize,
    members: usize,
) -> Result<Value, Fault> {
    let next = offset.checked_add(members).filter(|&next| (next as u64) < shape.count);
    let (related, related_count) = store.related_shapes(shape, MOST_RELATED)?;
    let named = shapes::PROPERTIES.iter().zip(shape.properties());
    let properties: Map<_, _> =
        named.filter_map(|(name, value)| Some(((*name).to_owned(), json!(value?)))).collect();
    // GeoJSON's outer rings run the other way from a tile's, and close.
    let ring: Vec<_> = shape.outline[..1]
        .iter()
        .chain(shape.outline.iter().rev())
        .map(|&at| shape.degrees(at))
        .collect();
    Ok(json!({
        "type": "Feature",
        "id": shape.id,
        "geometry": { "type": "Polygon", "coordinates": [ring] },
        "properties": properties,
        "zoom": shape.zoom,
        "label": shape.degrees(shape.label),
        "categories": shape.mix.iter().map(|(name, count)| json!({ "name": name, "count": count })).collect::<Value>(),
        "related": related,
        "related_count": related_count,
        "members": {
            "type": "FeatureCollection",
            "total": shape.count,
            "offset": offset,
            "next_offset": next,
            "features": [],
        },
    }))
}
