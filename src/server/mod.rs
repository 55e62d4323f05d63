//! The HTTP server. It only reads, and keeps nothing about visitors.

mod assets;
mod cache;
mod catalog;
mod config;
mod descriptors;
mod features;
mod filters;
mod lanes;
mod lifetime;
mod links;
mod metrics;
mod online_basemap;
mod problem;
mod public_url;
mod question;
mod render;
mod reply;
mod routes;
mod state;
mod target;
mod watchdog;
mod workers;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use actix_web::dev::{Service, ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderValue};
use actix_web::{App, HttpServer, web};
pub use catalog::Catalog;
pub use config::{Config, DEFAULT_ADDRESS, LogFormat, LogLevel};
pub use descriptors::Descriptors;
pub use public_url::PublicUrl;

use self::state::State;
use crate::fonts::Fonts;

/// An idle connection is kept for so many times the timeout: by default, longer than proxies keep
/// theirs, so that they never send on one that is being closed.
const IDLE_TIMEOUTS: u32 = 7;

#[derive(Debug, thiserror::Error)]
#[error("cannot serve on {address}: {cause}. Choose another with --listen, such as 127.0.0.1:8081")]
pub struct Error {
    address: String,
    cause: io::Error,
}

/// Calls `ready` once connections are being accepted, and returns when `stop` has resolved and
/// the requests in hand are answered.
pub fn serve(
    catalog: Catalog,
    fonts: Fonts,
    config: &Config,
    descriptors: Descriptors,
    stop: impl Future<Output = ()> + Send + 'static,
    ready: impl FnOnce(SocketAddr),
) -> Result<(), Error> {
    // For tiles that are drawn from many chunks. A build before serving may have started it already.
    _ = rayon::ThreadPoolBuilder::new().num_threads(config.threads()).build_global();
    let run = async {
        let state = web::Data::new(State::new(catalog, fonts, config)?);
        follow_files(&state);
        let app = move || {
            let observer = state.clone();
            App::new().app_data(state.clone()).configure(routes::register).wrap_fn(move |request: ServiceRequest, service| {
                let (state, start) = (observer.clone(), Instant::now());
                watchdog::saw(request.request(), start);
                let answer = service.call(request);
                async move { answer.await.map(|response| finish(response, &state, start.elapsed())) }
            })
        };
        let listener = TcpListener::bind(config.address())?;
        let (address, timeout) = (listener.local_addr()?, config.timeout());
        let server = HttpServer::new(app)
            .workers(config.threads())
            .max_connections(descriptors.connections(config.threads()))
            // A client that closes its side has left, so its handler is dropped, and its work with it.
            .h1_allow_half_closed(false)
            .client_request_timeout(timeout)
            .keep_alive(timeout * IDLE_TIMEOUTS)
            .on_connect(move |connection, data| {
                watchdog::watch(connection, data, timeout * (IDLE_TIMEOUTS + 1));
            })
            .shutdown_signal(async {
                stop.await;
                tracing::info!("stopping");
            })
            .shutdown_timeout(timeout.as_secs())
            .listen(listener)?
            .run();
        ready(address);
        server.await
    };
    actix_web::rt::System::new()
        .block_on(run)
        .map_err(|cause| Error { address: config.address().to_owned(), cause })
}

/// What every answer gets, errors too.
fn finish(mut response: ServiceResponse, state: &State, took: Duration) -> ServiceResponse {
    response
        .headers_mut()
        .insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, const { HeaderValue::from_static("*") });
    if routes::depends_on_query(response.request()) {
        lifetime::keep_private(response.headers_mut());
    }
    let (request, status) = (response.request(), response.status());
    state.metrics.answered(routes::family(request), status, took);
    let (method, path, ms) =
        (request.method().as_str(), request.path(), took.as_micros() as f64 / 1000.0);
    if let Some(error) = response.response().error().filter(|_| status.as_u16() == 500) {
        tracing::error!(method, path, error = error.to_string(), "failed");
    } else {
        tracing::debug!(method, path, status = status.as_u16(), ms, "answered");
    }
    response
}

fn follow_files(state: &Arc<State>) {
    let state = Arc::downgrade(state);
    std::thread::spawn(move || {
        while let Some(state) = state.upgrade() {
            let start = Instant::now();
            state.refresh(start);
            drop(state);
            // Looking at thousands of files should take no more than a twentieth of a core.
            std::thread::sleep((start.elapsed() * 20).clamp(catalog::POLL, 10 * catalog::POLL));
        }
    });
}
