//! The `basemap` of a style or a picture: a served tileset to draw as streets.

use std::sync::Arc;

use actix_web::HttpRequest;

use super::handler::Shared;
use super::query::Query;
use crate::server::catalog::{Content, OpenMap};
use crate::server::problem::Problem;
use crate::style::Streets;

pub struct Basemap {
    /// The URL of its tiles.
    pub url: String,
    open: Arc<OpenMap>,
}

impl Basemap {
    pub async fn asked(request: &HttpRequest, state: &Shared) -> Result<Option<Self>, Problem> {
        let name = Query::of(request)?.get::<String>("basemap")?;
        let Some(name) = name.filter(|name| !name.is_empty()) else { return Ok(None) };
        let why = "name a served tileset in the OpenMapTiles or Protomaps schema";
        let found = state.find_map(&name).await?.filter(|(map, _)| map.summary.is_streets);
        let (map, _) = found.ok_or_else(|| Problem::invalid("basemap", why))?;
        let url = format!("{}{}/{{z}}/{{x}}/{{y}}.mvt", state.root(request)?, map.pinned_path());
        Ok(Some(Self { url, open: state.open(&map).await? }))
    }

    pub fn streets(&self) -> Option<Streets<'_>> {
        let Content::Foreign(tileset) = &self.open.content else { return None };
        Streets::of(tileset).ok()
    }
}
