//! The only way from a request to the catalog. On a private server, what it gives depends on the grant.

use std::sync::Arc;
use std::time::Instant;

use actix_web::http::StatusCode;

use super::secrets::SecretFile;
use super::token::Grant;
use super::walls::Walls;
use crate::server::catalog::{Catalog, Changes, Map};
use crate::server::config::Config;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;

pub struct Maps {
    catalog: Catalog,
    /// The name of the map that `--basemap` gave. Every token opens it.
    pub basemap: Option<String>,
    private: Option<(SecretFile, Walls)>,
}

impl Maps {
    pub fn new(catalog: Catalog, secrets: Option<SecretFile>, config: &Config) -> Self {
        let names =
            config.basemap.iter().flat_map(|path| [path.file_stem(), path.file_name()]).flatten();
        let mut maps = names.filter_map(|name| Some(catalog.find(&name.to_string_lossy())?.0));
        let basemap = maps.find(|map| map.summary.is_streets).map(|map| map.name.clone());
        let private =
            secrets.map(|secrets| (secrets, Walls::new(config.threads(), catalog.descriptors)));
        Self { catalog, basemap, private }
    }

    /// `None` if the server is public.
    pub fn secrets(&self) -> Option<&SecretFile> {
        self.private.as_ref().map(|(secrets, _)| secrets)
    }

    pub fn count(&self) -> usize {
        self.catalog.maps().len()
    }

    /// See [`Catalog::refresh`].
    pub fn refresh(&self, since: Instant) -> Changes {
        let changes = self.catalog.refresh(since);
        if let Some((secrets, walls)) = &self.private {
            secrets.refresh();
            walls.tidy();
        }
        changes
    }

    fn is_basemap(&self, name: &str) -> bool {
        self.basemap.as_deref() == Some(name)
    }

    fn opens(&self, grant: Option<&Grant>, name: &str) -> bool {
        self.private.is_none()
            || grant.is_some_and(|own| own.claims.map == name || self.is_basemap(name))
    }

    /// Refuses a `stem` or a `stem@build` that the grant does not open, whether or not there is such a map.
    pub fn check(&self, grant: Option<&Grant>, name: &str) -> Result<(), Problem> {
        match grant {
            _ if self.opens(grant, name.rsplit_once('@').map_or(name, |(stem, _)| stem)) => Ok(()),
            _ if self.opens(grant, name) => Ok(()),
            Some(_) => Err(Problem::new(StatusCode::FORBIDDEN, "the token is for another map")),
            None => Err(Problem::needs_token()),
        }
    }

    fn whole(&self, grant: Option<&Grant>, name: &str) -> Option<(Arc<Map>, Lifetime)> {
        self.catalog.find(name).filter(|(map, _)| self.opens(grant, &map.name))
    }

    /// Whether [`Maps::find`] would find a map.
    pub fn has(&self, grant: Option<&Grant>, name: &str) -> bool {
        self.whole(grant, name).is_some()
    }

    /// The map that a URL calls `stem` or `stem@build`, and how long its tiles may be kept.
    pub async fn find(
        &self,
        grant: Option<&Grant>,
        name: &str,
    ) -> Result<Option<(Arc<Map>, Lifetime)>, Problem> {
        let Some((whole, lifetime)) = self.whole(grant, name) else { return Ok(None) };
        Ok(Some((self.walled(grant, whole).await?, lifetime)))
    }

    /// The maps that the grant opens.
    pub async fn all(&self, grant: Option<&Grant>) -> Result<Vec<Arc<Map>>, Problem> {
        let mut all = Vec::new();
        for whole in self.catalog.maps().into_iter().filter(|map| self.opens(grant, &map.name)) {
            all.push(self.walled(grant, whole).await?);
        }
        Ok(all)
    }

    async fn walled(&self, grant: Option<&Grant>, whole: Arc<Map>) -> Result<Arc<Map>, Problem> {
        let filter = grant.and_then(|own| own.claims.filter.as_ref());
        match self.private.as_ref().zip(filter) {
            Some(((_, walls), filter))
                if !(whole.summary.is_streets && self.is_basemap(&whole.name)) =>
            {
                walls.map(whole, filter).await
            }
            _ => Ok(whole),
        }
    }
}
