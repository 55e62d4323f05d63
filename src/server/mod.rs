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
mod private;
mod problem;
mod public_url;
mod render;
mod reply;
mod routes;
mod row_filter;
mod shared;
mod state;
mod stream;
mod target;
mod visit;
mod watchdog;
mod workers;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Instant;

use actix_web::dev::{Service, ServiceRequest};
use actix_web::{App, HttpServer, web};
pub use catalog::{Catalog, path_of};
pub use config::{Config, DEFAULT_ADDRESS, LogFormat, LogLevel};
pub use descriptors::Descriptors;
use futures_util::future::Either;
pub use private::{Claims, PATH_PREFIX, SecretFile, Secrets};
pub use public_url::PublicUrl;

use self::private::Maps;
use self::state::State;
use self::visit::Visit;
use crate::fonts::Fonts;

/// The keep-alive time, as a multiple of the timeout. By default it is longer than that of proxies, so that
/// a proxy never sends on a connection that is being closed.
const IDLE_TIMEOUTS: u32 = 7;
/// A connection that makes no progress is closed after this multiple of the timeout.
const STALLED_TIMEOUTS: u32 = IDLE_TIMEOUTS + 1;
/// A request is given up after this multiple of the timeout, while its connection is open to take the error.
const WORK_TIMEOUTS: u32 = STALLED_TIMEOUTS - 1;

#[derive(Debug, thiserror::Error)]
#[error("cannot serve on {address}: {cause}. Choose another with --listen, such as 127.0.0.1:8081")]
pub struct Error {
    address: String,
    cause: io::Error,
}

/// Calls `ready` once connections are being accepted, and returns when `stop` has resolved and
/// the requests in hand are answered. With `secrets`, every map is private.
pub fn serve(
    catalog: Catalog,
    secrets: Option<SecretFile>,
    fonts: Fonts,
    config: &Config,
    descriptors: Descriptors,
    stop: impl Future<Output = ()> + Send + 'static,
    ready: impl FnOnce(SocketAddr),
) -> Result<(), Error> {
    // With huge pages, each of the many threads would hold on to far more of its heap than it uses.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
    // Rayon's pool draws tiles that span many chunks. A build before serving may have started it already.
    _ = rayon::ThreadPoolBuilder::new().num_threads(config.threads()).build_global();
    let run = async {
        let state = web::Data::new(State::new(Maps::new(catalog, secrets, config), fonts, config)?);
        follow_files(&state);
        let timeout = config.timeout();
        let app = move || {
            let observer = state.clone();
            App::new().app_data(state.clone()).configure(routes::register).wrap_fn(
                move |mut request: ServiceRequest, service| {
                    let secrets = observer.maps.secrets();
                    let admitted =
                        secrets.map_or(Ok(None), |own| private::admit(&mut request, own));
                    let grant = admitted.as_ref().ok().cloned().flatten();
                    let visit = Visit::begin(request.request(), observer.clone(), grant);
                    let handler = match admitted {
                        Ok(_) => Either::Left(service.call(request)),
                        Err(refusal) => {
                            Either::Right(std::future::ready(Ok(request.error_response(refusal))))
                        }
                    };
                    visit.finish(handler, timeout * WORK_TIMEOUTS)
                },
            )
        };
        let listener = TcpListener::bind(config.address())?;
        let address = listener.local_addr()?;
        let server = HttpServer::new(app)
            .workers(config.threads())
            .max_connections(descriptors.connections(config.threads()))
            // Treat a half-closed connection as gone, which drops its handler and cancels its work.
            .h1_allow_half_closed(false)
            .client_request_timeout(timeout)
            .keep_alive(timeout * IDLE_TIMEOUTS)
            .on_connect(move |connection, data| {
                watchdog::watch(connection, data, timeout * STALLED_TIMEOUTS);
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
