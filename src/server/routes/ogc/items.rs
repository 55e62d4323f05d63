//! A collection's features.

use actix_web::http::header::HeaderName;
use actix_web::{HttpRequest, HttpResponse};
use serde_json::{Map, Value, json};

use super::areas;
use super::collection::{CRS84, Collection, QUERYABLES, SCHEMA_TYPE, link};
use super::page::{Page, require_choices};
use crate::export::rows::{Dialect, Download, Field, GeoJson};
use crate::filter::Conjunction;
use crate::grid::Bounds;
use crate::server::problem::Problem;
use crate::server::reply::{self, GEOJSON, JSON};
use crate::server::routes::handler::{Answer, Shared, segment};
use crate::server::routes::query::Query;
use crate::server::row_filter::RowFilter;
use crate::server::stream::{self, Payload};
use crate::server::target::Target;
use crate::view::{ListRequest, ListedRow, Order, View};

pub async fn page(request: HttpRequest, state: Shared) -> Answer {
    let collection = Collection::named_by(&request, &state).await?;
    let url = collection.url();
    with_headers(features(request, state, collection).await?, &url)
}

/// Adds the headers that parts 2 and 3 ask for. `url` is the collection's.
fn with_headers(mut response: HttpResponse, url: &str) -> Answer {
    let queryables = format!(r#"<{url}/queryables>; rel="{QUERYABLES}"; type="{SCHEMA_TYPE}""#);
    for (name, text) in [("link", queryables), ("content-crs", format!("<{CRS84}>"))] {
        let text = text.try_into().map_err(Problem::internal)?;
        response.headers_mut().insert(HeaderName::from_static(name), text);
    }
    Ok(response)
}

async fn features(request: HttpRequest, state: Shared, collection: Collection) -> Answer {
    let target = collection.target.clone();
    let page = {
        let open = state.open(&target.map).await?;
        let time = open.store()?.manifest.time_column().filter(|_| !collection.is_areas);
        Page::new(&Query::of(&request)?, time)?
    };
    if collection.is_areas {
        let begin = move |view: &View| areas::page(view, &collection, &page);
        return stream::answer(&request, &state, target.behind_tiles(), Payload::FEATURES, begin)
            .await;
    }
    let asked = RowFilter::new(page.filter.clone(), Conjunction::default());
    let target = Target { row_filter: RowFilter::both(target.row_filter, asked), ..target };
    let begin = move |view: &View| {
        let listed = ListRequest {
            bounds: page.bbox.map_or(Bounds::WORLD, Bounds::from),
            columns: view.store.attributes(),
            order: Order::Table { from: page.cursor },
            offset: page.offset,
            limit: Some(page.limit),
        };
        let listing = view.list(&listed)?;
        let members =
            page.members(&collection, listing.matched, listing.remaining, listing.following);
        Ok(Download::of_features(listing, encoder(view, &members)))
    };
    stream::answer(&request, &state, target.behind_tiles(), Payload::FEATURES, begin).await
}

fn encoder(view: &View, members: &Map<String, Value>) -> GeoJson {
    GeoJson::new(Field::all(&view.store.manifest, &view.store.attributes()), Dialect::Ogc, members)
}

pub async fn one(request: HttpRequest, state: Shared) -> Answer {
    let collection = Collection::named_by(&request, &state).await?;
    require_choices(&Query::of(&request)?)?;
    let unknown = || Problem::not_found("no feature has that id");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let is_areas = collection.is_areas;
    let find = move |view: &View| if is_areas { areas::one(view, id) } else { point(view, id) };
    let mut feature =
        state.read(&collection.target, &state.queries, find).await?.ok_or_else(unknown)?;
    let url = collection.url();
    feature["links"] = json!([
        link("self", format!("{url}/items/{id}"), GEOJSON, "This feature"),
        link("collection", &url, JSON, "The collection"),
    ]);
    let lifetime = collection.target.lifetime;
    with_headers(reply::text(&request, feature.to_string(), GEOJSON, lifetime), &url)
}

fn point(view: &View, id: u64) -> Result<Option<Value>, Problem> {
    let Some(point) = view.point(id)? else { return Ok(None) };
    let (mut cells, mut text) = (vec![None; view.store.manifest.columns.len()], Vec::new());
    point.row().for_each(|(column, value)| cells[column] = Some(value));
    let row = ListedRow { id, position: point.position, cells: &cells };
    encoder(view, &Map::new()).feature(row, &mut text);
    serde_json::from_slice(&text).map_err(Problem::internal)
}
