//! A route's handler, with what OpenAPI says of it.

use actix_web::http::{Method, header};
use actix_web::{FromRequest, Handler, HttpRequest, HttpResponse, Resource, Responder, web};
use serde_json::Value;

use super::handler::Answer;
use crate::server::problem::Problem;

pub const READ_METHODS: &str = "GET, HEAD, OPTIONS";
const POST_METHODS: &str = "POST, OPTIONS";

pub struct Route {
    pub path: &'static str,
    pub summary: &'static str,
    pub content_type: &'static str,
    /// The names of the route's query parameters, which `openapi` describes.
    pub query: &'static [&'static str],
    /// Whether the route takes the keys of a look too.
    pub takes_look: bool,
    /// Whether answers are private even to a request with no query. A shared cache that ignores queries would
    /// give that answer to every reader, and nearly all requests to such a route have a query.
    pub is_private: bool,
    /// For an answer in JSON, the name of its schema.
    pub answer: Option<&'static str>,
    /// For a POST, the JSON Schema of its body.
    pub body: Option<fn() -> Value>,
    /// `None` for a tile route, which the router does not match by its pattern.
    pub resource: Option<Resource>,
}

impl Route {
    pub fn tile(path: &'static str, content_type: &'static str, summary: &'static str) -> Self {
        Self {
            path,
            summary,
            content_type,
            query: &[],
            takes_look: false,
            is_private: false,
            answer: None,
            body: None,
            resource: None,
        }
    }

    /// A route for GET, which answers HEAD too.
    pub fn get<F, Args>(
        path: &'static str,
        handler: F,
        content_type: &'static str,
        summary: &'static str,
    ) -> Self
    where
        F: Handler<Args, Output: Responder + 'static>,
        Args: FromRequest + 'static,
    {
        let resource = resource(path, READ_METHODS)
            .route(web::get().to(handler.clone()))
            .route(web::head().to(handler));
        Self { resource: Some(resource), ..Self::tile(path, content_type, summary) }
    }

    pub fn post<F, Args>(
        path: &'static str,
        handler: F,
        body: fn() -> Value,
        summary: &'static str,
    ) -> Self
    where
        F: Handler<Args, Output: Responder + 'static>,
        Args: FromRequest + 'static,
    {
        let resource = Some(resource(path, POST_METHODS).route(web::post().to(handler)));
        Self { resource, body: Some(body), ..Self::tile(path, crate::server::reply::JSON, summary) }
    }

    pub fn answer(self, schema: &'static str) -> Self {
        Self { answer: Some(schema), ..self }
    }

    pub fn query(self, query: &'static [&'static str]) -> Self {
        Self { query, ..self }
    }

    /// The route takes the keys of a look, and these other parameters.
    pub fn look_and(self, query: &'static [&'static str]) -> Self {
        Self { query, takes_look: true, ..self }
    }

    pub fn private(self) -> Self {
        Self { is_private: true, ..self }
    }
}

fn resource(path: &str, methods: &'static str) -> Resource {
    web::resource(path).default_service(web::to(move |request: HttpRequest| async move {
        other_method(&request, methods)
    }))
}

/// Answers a CORS preflight, and refuses any other method. Every origin is allowed, since no answer depends
/// on cookies, and a browser sends no token unless the page gives it one.
pub fn other_method(request: &HttpRequest, methods: &'static str) -> Answer {
    if request.method() != Method::OPTIONS {
        return Err(Problem::wrong_method(methods));
    }
    Ok(HttpResponse::NoContent()
        .insert_header((header::ALLOW, methods))
        .insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, methods))
        .insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, "Content-Type, Authorization, *"))
        .insert_header((header::ACCESS_CONTROL_MAX_AGE, "86400"))
        .finish())
}
