//! The server's state as one request may see it.

use std::future::{Ready, ready};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Instant;

use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpMessage, HttpRequest, web};

use super::catalog::Map;
use super::lifetime::Lifetime;
use super::private::Grant;
use super::problem::Problem;
use super::state::State;
use crate::words::excerpt;

/// What every handler is given: the state that all requests share, and this request's grant.
#[derive(Clone)]
pub struct Shared {
    state: web::Data<State>,
    grant: Option<Arc<Grant>>,
}

impl Deref for Shared {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl FromRequest for Shared {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let state = request.app_data::<web::Data<State>>().cloned();
        let state = state.ok_or_else(|| Problem::internal("the server has no state"));
        ready(state.map(|state| Self { state, grant: request.extensions().get().cloned() }))
    }
}

impl Shared {
    pub fn grant(&self) -> Option<&Grant> {
        self.grant.as_deref()
    }

    pub fn has_map(&self, name: &str) -> bool {
        self.maps.has(self.grant(), name)
    }

    pub async fn all_maps(&self) -> Result<Vec<Arc<Map>>, Problem> {
        self.maps.all(self.grant()).await
    }

    /// The map that a URL calls `stem` or `stem@build`, if it is known already.
    pub async fn find_map(&self, name: &str) -> Result<Option<(Arc<Map>, Lifetime)>, Problem> {
        self.maps.find(self.grant(), name).await
    }

    /// The map that a URL calls `stem` or `stem@build`. Another replica may have seen a new build first, so
    /// the files are scanned again before a build is reported as unknown.
    pub async fn map(&self, name: &str) -> Result<(Arc<Map>, Lifetime), Problem> {
        if let Some(found) = self.find_map(name).await? {
            return Ok(found);
        }
        self.maps.check(self.grant(), name)?;
        if !name.contains('@') {
            let why = format!("there is no map `{}`; /maps lists them", excerpt(name));
            return Err(Problem::not_found(why));
        }
        let (state, asked) = (self.state.clone(), Instant::now());
        let look = self.refreshes.run(move || {
            state.refresh(asked);
            Ok(())
        });
        // If the queue of scans is full, answer as if the scan had found nothing.
        _ = Box::pin(look).await;
        let unknown = || Problem::not_found("that build is not here; /maps lists the current ones");
        self.find_map(name).await?.ok_or_else(unknown)
    }
}
