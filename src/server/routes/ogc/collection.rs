//! A map's points or its areas, as a collection of features.

use actix_web::HttpRequest;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::export::tables::AreaTable;
use crate::server::problem::Problem;
use crate::server::reply::{GEOJSON, JSON};
use crate::server::routes::handler::{Shared, lacks, segment};
use crate::server::target::Target;
use crate::store::Manifest;
use crate::table::Column;

pub const CRS84: &str = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";
pub const SCHEMA_TYPE: &str = "application/schema+json";
/// The query that asks for queryables as the drafts of part 3 had them.
pub const DRAFT: &str = "form=draft";
pub const AREAS: &str = ".areas";
pub const QUERYABLES: &str = "http://www.opengis.net/def/rel/ogc/1.0/queryables";
const SCHEMA: &str = "http://www.opengis.net/def/rel/ogc/1.0/schema";

pub const NOT_IN_URLS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'@').remove(b',');

pub struct Collection {
    /// The name in the request's path, which may have a build and a filter as a map's name may.
    pub id: String,
    pub target: Target,
    pub is_areas: bool,
    /// The URL of the landing page, with no slash at its end.
    pub root: String,
}

/// The URL of the landing page, with no slash at its end. It fails if the server has no features.
pub fn root(request: &HttpRequest, state: &Shared) -> Result<String, Problem> {
    state.require_downloads()?;
    Ok(state.root(request)? + "/ogc")
}

pub fn link(rel: &str, href: impl Into<String>, media_type: &str, title: &str) -> Value {
    json!({ "rel": rel, "href": href.into(), "type": media_type, "title": title })
}

impl Collection {
    pub async fn named_by(request: &HttpRequest, state: &Shared) -> Result<Self, Problem> {
        let (root, id) = (root(request, state)?, segment(request, "map").into_owned());
        let of_areas = id.strip_suffix(AREAS).filter(|_| !state.has_map(&id));
        let target = state.target(of_areas.unwrap_or(&id), None).await?;
        let is_areas = of_areas.is_some();
        if state.open(&target.map).await?.store()?.manifest.areas().is_none() && is_areas {
            return Err(lacks("areas"));
        }
        Ok(Self { id, target, is_areas, root })
    }

    pub fn url(&self) -> String {
        format!("{}/collections/{}", self.root, utf8_percent_encode(&self.id, NOT_IN_URLS))
    }

    /// The collection's URL on this build alone, so that pages never mix two.
    pub fn pinned_url(&self) -> String {
        let Target { map, .. } = &self.target;
        let (name, build, filter) = (map.escaped_name(), map.build(), self.target.suffix());
        let kind = if self.is_areas { AREAS } else { "" };
        format!("{}/collections/{name}@{build}{filter}{kind}", self.root)
    }

    pub fn columns(&self, manifest: &Manifest) -> Vec<Column> {
        if self.is_areas { AreaTable::columns(manifest, false) } else { manifest.columns.clone() }
    }

    pub fn title(&self) -> String {
        let name = &self.target.map.summary.about.name;
        if self.is_areas { format!("{name} (areas)") } else { name.clone() }
    }

    /// `None` for a tileset that Stipple did not build, and for the areas of a map that has none.
    pub fn description(&self) -> Option<Value> {
        let summary = &self.target.map.summary;
        let store = summary.store.as_ref()?;
        let bounds = if self.is_areas { store.area_bounds? } else { store.bounds };
        let mut extent = json!({ "spatial": { "bbox": [bounds], "crs": CRS84 } });
        if let Some(range) = store.time_range.filter(|_| !self.is_areas) {
            let interval = range.map(|end| crate::time::iso_in(end, crate::time::Zone::UTC));
            extent["temporal"] = json!({ "interval": [interval] });
        }
        let (url, title) = (self.url(), self.title());
        let schema =
            |rel: &str, name: &str, title| link(rel, format!("{url}/{name}"), SCHEMA_TYPE, title);
        let mut description = json!({
            "id": self.id,
            "title": title,
            "itemType": "feature",
            "extent": extent,
            "crs": [CRS84],
            "storageCrs": CRS84,
            "links": [
                link("self", &url, JSON, "This collection"),
                link("items", format!("{url}/items"), GEOJSON, "The features"),
                schema(QUERYABLES, "queryables", "What a filter can test"),
                schema(SCHEMA, "schema", "The features' properties"),
                // Older versions of GDAL know only these relations, which are from the standard's drafts.
                link("queryables", format!("{url}/queryables?{DRAFT}"), JSON, "What a filter can test"),
                schema("describedBy", "feature-schema", "A feature in GeoJSON"),
            ],
        });
        for (name, text) in [
            ("description", &summary.about.description),
            ("attribution", &summary.about.attribution),
        ] {
            if let Some(text) = text {
                description[name] = json!(text);
            }
        }
        Some(description)
    }
}
