//! One shape in detail, as GeoJSON.

use actix_web::HttpRequest;
use serde_json::{Map, Value, json};

use super::handler::{Answer, Shared, segment, target};
use super::query::Query;
use super::route::Route;
use crate::layers::shapes::{self, Shape};
use crate::server::features::Features;
use crate::server::problem::Problem;
use crate::server::reply::GEOJSON;
use crate::server::stream::{self, Payload};
use crate::store::Fault;
use crate::view::View;

const DEFAULT_LIMIT: usize = 100;
const GREATEST_LIMIT: usize = 10_000;
const MOST_RELATED: usize = 10_000;
/// The text after the last member, since the list of members ends the answer.
const CLOSING: &str = "]}}";

pub fn routes() -> Vec<Route> {
    let summary = "One shape, with a page of its members";
    vec![
        Route::get("/maps/{map}/shapes/{id}", one, GEOJSON, summary)
            .answer("Shape")
            .query(&["offset", "limit"])
            .private(),
    ]
}

async fn one(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let unknown = || Problem::not_found("no shape has that id");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let query = Query::of(&request)?;
    let offset = query.get("offset")?.unwrap_or(0);
    let limit = query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_LIMIT);
    let choose = move |view: &View| {
        let record = view.shape_record(id)?.ok_or_else(unknown)?;
        let shape = shapes::decode(&record).map_err(Fault::from)?;
        let members = view.members(&shape, offset..usize::saturating_add(offset, limit))?;
        let mut opening = without_members(view, &shape, offset, members.len())?.to_string();
        opening.truncate(opening.len() - CLOSING.len());
        Ok(Features::new(opening, members, CLOSING))
    };
    stream::answer(&request, &state, target, Payload::FEATURES, choose).await
}

/// The whole answer, but with an empty list in the place of its `members`.
fn without_members(
    view: &View,
    shape: &Shape,
    offset: usize,
    members: usize,
) -> Result<Value, Fault> {
    let next = offset.checked_add(members).filter(|&next| (next as u64) < shape.count);
    let mut related = view.related_shapes(shape.zoom, shape.category)?;
    related.retain(|&id| id != shape.id);
    let related_count = related.len();
    // Shape ids follow the table's spatial order, so the nearest ids are the nearest shapes.
    related.sort_unstable_by_key(|&id| (id.abs_diff(shape.id), id));
    related.truncate(MOST_RELATED);
    related.sort_unstable();
    let named = shapes::PROPERTIES.iter().zip(shape.properties());
    let properties: Map<_, _> =
        named.filter_map(|(name, value)| Some(((*name).to_owned(), json!(value?)))).collect();
    // GeoJSON's outer rings wind the opposite way to a tile's, and repeat their first point.
    let corners = shape.outline[..1].iter().chain(shape.outline.iter().rev());
    let ring: Vec<_> = corners.map(|&at| shape.degrees(at)).collect();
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
