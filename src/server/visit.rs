//! Middleware around every handler: a time limit, the headers that all answers get, metrics and logging.

use std::sync::Arc;
use std::time::{Duration, Instant};

use actix_web::dev::ServiceResponse;
use actix_web::error::InternalError;
use actix_web::http::header::{self, HeaderMap, HeaderValue};
use actix_web::http::{Method, StatusCode, Uri};
use actix_web::rt::time::timeout;
use actix_web::{HttpRequest, HttpResponse, ResponseError, web};

use super::metrics::Family;
use super::private::{Claims, Grant, without_tokens};
use super::problem::Problem;
use super::state::State;
use super::{lifetime, routes, watchdog};

/// One request, from its arrival until its response headers are ready.
pub struct Visit {
    state: web::Data<State>,
    method: Method,
    uri: Uri,
    family: Family,
    began: Instant,
    grant: Option<Arc<Grant>>,
}

impl Visit {
    pub fn begin(
        request: &HttpRequest,
        state: web::Data<State>,
        grant: Option<Arc<Grant>>,
    ) -> Self {
        let began = Instant::now();
        watchdog::saw(request, began);
        let family = routes::family(request);
        Self {
            state,
            method: request.method().clone(),
            uri: request.uri().clone(),
            family,
            began,
            grant,
        }
    }

    /// Awaits the handler and records its answer. After `limit` the handler is dropped, which stops its work.
    pub async fn finish(
        self,
        handler: impl Future<Output = actix_web::Result<ServiceResponse>>,
        limit: Duration,
    ) -> actix_web::Result<ServiceResponse> {
        let Ok(answer) = timeout(limit, handler).await else { return Err(self.give_up(limit)) };
        let mut answer = answer?;
        if routes::depends_on_query(answer.request()) {
            lifetime::keep_private(answer.headers_mut());
        }
        if let Some(grant) = &self.grant {
            keep_to_holder(grant, answer.headers_mut());
        }
        self.answered(answer.response_mut());
        Ok(answer)
    }

    fn give_up(&self, limit: Duration) -> actix_web::Error {
        let seconds = limit.as_secs();
        tracing::warn!(
            method = self.method.as_str(),
            path = &*without_tokens(self.uri.path()),
            seconds,
            "gave up"
        );
        let why = format!(
            "the answer took over {seconds} s, so the server gave up. Ask for less, or raise its --timeout"
        );
        let problem = Problem::new(StatusCode::SERVICE_UNAVAILABLE, why);
        let mut response = problem.error_response();
        self.answered(&mut response);
        InternalError::from_response(problem, response).into()
    }

    fn answered(&self, response: &mut HttpResponse) {
        response
            .headers_mut()
            .insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, const { HeaderValue::from_static("*") });
        if self.state.maps.secrets().is_some() {
            // A page's own URL has its token.
            response
                .headers_mut()
                .insert(header::REFERRER_POLICY, const { HeaderValue::from_static("no-referrer") });
        }
        let status = response.status();
        let took = self.began.elapsed();
        self.state.metrics.answered(self.family, status, took);
        let method = self.method.as_str();
        let path = || without_tokens(self.uri.path());
        if let Some(error) = response.error().filter(|_| status.as_u16() == 500) {
            tracing::error!(method, path = &*path(), error = error.to_string(), "failed");
        } else {
            let ms = took.as_micros() as f64 / 1000.0;
            let query = || self.uri.query().map(without_tokens);
            tracing::debug!(
                method,
                path = &*path(),
                query = query().as_deref(),
                status = status.as_u16(),
                ms,
                "answered"
            );
        }
    }
}

/// Keeps an answer from outliving its token in any cache, and from reaching the holder of another.
fn keep_to_holder(grant: &Grant, headers: &mut HeaderMap) {
    if !grant.is_in_path {
        lifetime::keep_private(headers);
        headers.append(header::VARY, const { HeaderValue::from_static("Authorization") });
    }
    lifetime::end_within((grant.claims.exp - Claims::now()) as u64, headers);
}
