//! OGC API Features, parts 1 and 3. A map is the collection `{map}`, and its areas are `{map}.areas`.

mod api;
mod areas;
mod collection;
mod documents;
mod items;
mod page;
mod schema;

pub use documents::landing;

use super::route::Route;
use crate::server::reply::{GEOJSON, JSON};

pub fn routes() -> Vec<Route> {
    let routes = [
        Route::get("/ogc/", landing, JSON, "OGC API Features: the landing page"),
        Route::get("/ogc/api", documents::api, api::MEDIA_TYPE, "OGC: these routes in OpenAPI 3.0"),
        Route::get(
            "/ogc/conformance",
            documents::conformance,
            JSON,
            "OGC: the classes that are met",
        ),
        Route::get(
            "/ogc/collections",
            documents::collections,
            JSON,
            "OGC: the maps, and their areas",
        ),
        Route::get("/ogc/collections/{map}", documents::collection, JSON, "OGC: one collection"),
        Route::get(
            "/ogc/collections/{map}/queryables",
            schema::queryables,
            schema::MEDIA_TYPE,
            "OGC: what a filter can test",
        ),
        Route::get(
            "/ogc/collections/{map}/schema",
            schema::properties,
            schema::MEDIA_TYPE,
            "OGC: the features' properties",
        ),
        Route::get(
            "/ogc/collections/{map}/feature-schema",
            schema::feature,
            schema::MEDIA_TYPE,
            "OGC: a feature in GeoJSON",
        ),
        Route::get("/ogc/collections/{map}/items", items::page, GEOJSON, "OGC: a page of features")
            .query(&["bbox", "datetime", "limit", "offset"])
            .private(),
        Route::get("/ogc/collections/{map}/items/{id}", items::one, GEOJSON, "OGC: one feature"),
    ];
    routes.map(|route| route.answer("OGC")).into()
}
