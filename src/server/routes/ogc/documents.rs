//! The documents by which a client finds the collections.

use actix_web::HttpRequest;
use serde_json::{Value, json};

use super::api;
use super::collection::{AREAS, Collection, link, root};
use crate::server::lifetime::Lifetime;
use crate::server::reply::{self, JSON};
use crate::server::routes::handler::{Answer, Shared};
use crate::server::target::Target;
use crate::style::Look;

const SPECIFICATIONS: &str = "http://www.opengis.net/spec";
const CORE_CLASSES: [&str; 6] = [
    "ogcapi-features-1/1.0/conf/core",
    "ogcapi-features-1/1.0/conf/geojson",
    "ogcapi-features-1/1.0/conf/oas30",
    "ogcapi-features-2/1.0/conf/crs",
    "ogcapi-features-3/1.0/conf/queryables",
    "ogcapi-features-5/1.0/conf/schemas",
];
const FILTER_CLASSES: [&str; 9] = [
    "ogcapi-features-3/1.0/conf/filter",
    "ogcapi-features-3/1.0/conf/features-filter",
    "cql2/1.0/conf/cql2-text",
    "cql2/1.0/conf/basic-cql2",
    "cql2/1.0/conf/advanced-comparison-operators",
    "cql2/1.0/conf/case-insensitive-comparison",
    "cql2/1.0/conf/accent-insensitive-comparison",
    "cql2/1.0/conf/basic-spatial-functions",
    // The name that QGIS knows that class by.
    "cql2/1.0/conf/basic-spatial-operators",
];

pub async fn landing(request: HttpRequest, state: Shared) -> Answer {
    let root = root(&request, &state)?;
    let document = json!({
        "title": "Stipple",
        "description": "The points and the areas of this server's maps, as features",
        "links": [
            link("self", format!("{root}/"), JSON, "This page"),
            link("service-desc", format!("{root}/api"), api::MEDIA_TYPE, "The API"),
            link("conformance", format!("{root}/conformance"), JSON, "The classes that are met"),
            link("data", format!("{root}/collections"), JSON, "The collections"),
        ],
    });
    Ok(reply::json(&request, &document, Lifetime::Revalidate))
}

pub async fn conformance(request: HttpRequest, state: Shared) -> Answer {
    state.require_downloads()?;
    let classes = CORE_CLASSES.iter().chain(FILTER_CLASSES.iter().filter(|_| state.filters.are_on));
    let classes: Value = classes.map(|class| format!("{SPECIFICATIONS}/{class}")).collect();
    Ok(reply::json(&request, &json!({ "conformsTo": classes }), Lifetime::Revalidate))
}

pub async fn api(request: HttpRequest, state: Shared) -> Answer {
    let document = api::document(&root(&request, &state)?, state.filters.are_on);
    Ok(reply::text(&request, document.to_string(), api::MEDIA_TYPE, Lifetime::Revalidate))
}

pub async fn collections(request: HttpRequest, state: Shared) -> Answer {
    let (root, mut all) = (root(&request, &state)?, Vec::new());
    for map in state.all_maps().await? {
        let target =
            Target { map, lifetime: Lifetime::Short, row_filter: None, look: Look::default() };
        for (is_areas, ending) in [(false, ""), (true, AREAS)] {
            let id = format!("{}{ending}", target.map.name);
            let collection =
                Collection { id, target: target.clone(), is_areas, root: root.clone() };
            all.extend(collection.description());
        }
    }
    let links = [link("self", format!("{root}/collections"), JSON, "This list")];
    Ok(reply::json(&request, &json!({ "links": links, "collections": all }), Lifetime::Revalidate))
}

pub async fn collection(request: HttpRequest, state: Shared) -> Answer {
    let collection = Collection::named_by(&request, &state).await?;
    state.check(&collection.target).await?;
    Ok(reply::json(&request, &json!(collection.description()), Lifetime::Short))
}
