//! Errors, as `application/problem+json` (RFC 9457).

use std::fmt::Display;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderName};
use actix_web::{HttpResponse, ResponseError};
use serde_json::json;

use super::lifetime::Lifetime;
use crate::highlights;
use crate::store::Fault;
use crate::style::Refusal;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    status: StatusCode,
    detail: String,
    /// A response header that tells the client what to do instead, such as `Allow` or `Retry-After`.
    advice: Option<(HeaderName, &'static str)>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Display) -> Self {
        Self { status, detail: detail.to_string(), advice: None }
    }

    pub fn not_found(detail: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    /// A parameter or field of the request is wrong.
    pub fn invalid(field: &str, why: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, format_args!("`{field}` is not valid: {why}"))
    }

    pub fn wrong_method(allowed: &'static str) -> Self {
        let problem =
            Self::new(StatusCode::METHOD_NOT_ALLOWED, format_args!("the methods are {allowed}"));
        Self { advice: Some((header::ALLOW, allowed)), ..problem }
    }

    pub fn unauthorised(why: &str) -> Self {
        let problem = Self::new(StatusCode::UNAUTHORIZED, why);
        Self { advice: Some((header::WWW_AUTHENTICATE, "Bearer")), ..problem }
    }

    pub fn needs_token() -> Self {
        Self::unauthorised(
            "this server's maps are private. Put a token after /t/, or in `Authorization: Bearer`",
        )
    }

    pub fn busy(status: StatusCode) -> Self {
        Self::temporary(status, "too much work is waiting")
    }

    pub fn overwritten() -> Self {
        Self::temporary(StatusCode::SERVICE_UNAVAILABLE, "the map's file is being overwritten")
    }

    fn temporary(status: StatusCode, why: &str) -> Self {
        let problem = Self::new(status, format_args!("{why}; try again shortly"));
        Self { advice: Some((header::RETRY_AFTER, "1")), ..problem }
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, cause)
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::PastLimit(why) => Self::new(StatusCode::BAD_REQUEST, why),
            fault => Self::internal(format_args!("the store failed: {fault}")),
        }
    }
}

impl From<Refusal> for Problem {
    fn from(Refusal { key, why, .. }: Refusal) -> Self {
        Self::invalid(key, why)
    }
}

impl From<highlights::Error> for Problem {
    fn from(error: highlights::Error) -> Self {
        match error {
            highlights::Error::Invalid { field, why } => Self::invalid(&field, why),
            highlights::Error::Store(fault) => fault.into(),
        }
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        self.status
    }

    /// Errors are never cacheable, or a CDN could keep the 404 of a replica that lags behind a rebuild.
    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status);
        response.content_type("application/problem+json");
        if let Some(advice) = self.advice.clone() {
            response.insert_header((header::ACCESS_CONTROL_EXPOSE_HEADERS, advice.0.as_str()));
            response.insert_header(advice);
        }
        let title = self.status.canonical_reason();
        let body = json!({ "type": "about:blank", "title": title, "status": self.status.as_u16(), "detail": self.detail });
        let mut response = response.body(body.to_string());
        Lifetime::Never.add_to(response.headers_mut());
        response
    }
}
