//! The HTTP server. It only reads, and keeps nothing about visitors.

mod assets;
mod cache;
mod catalog;
mod problem;
mod public_url;
mod reply;
mod routes;
mod workers;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;

use actix_web::http::header;
use actix_web::middleware::DefaultHeaders;
use actix_web::{App, HttpServer, web};
pub use catalog::Catalog;
pub use public_url::PublicUrl;

use self::cache::TileCache;
use self::workers::Workers;
use crate::fonts::Fonts;

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";

#[derive(Clone, Debug)]
pub struct Config {
    pub listen: String,
    pub workers: usize,
    pub public_url: Option<PublicUrl>,
    pub cache_bytes: u64,
    /// Font files, or folders of them.
    pub fonts: Vec<PathBuf>,
}

impl Default for Config {
    fn default() -> Self {
        let workers = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            listen: DEFAULT_ADDRESS.to_owned(),
            workers,
            public_url: None,
            cache_bytes: 256 << 20,
            fonts: Vec::new(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot serve on {address}: {cause}. Choose another with --listen, such as 127.0.0.1:8081")]
pub struct Error {
    address: String,
    cause: io::Error,
}

/// What every request can reach.
struct State {
    catalog: Catalog,
    fonts: Fonts,
    cache: TileCache,
    /// For drawing and for queries, which would stall the threads that answer requests.
    workers: Workers,
    /// For highlights, so that they never keep a tile waiting.
    advisers: Workers,
    public_url: Option<PublicUrl>,
}

/// Calls `ready` once connections are being accepted, and returns when the process is told to stop.
pub fn serve(
    catalog: Catalog,
    fonts: Fonts,
    config: &Config,
    ready: impl FnOnce(SocketAddr),
) -> Result<(), Error> {
    let state = web::Data::new(State {
        catalog,
        fonts,
        cache: TileCache::new(config.cache_bytes),
        workers: Workers::for_drawing(config.workers),
        advisers: Workers::for_highlights(config.workers),
        public_url: config.public_url.clone(),
    });
    let app = move || {
        let cors = DefaultHeaders::new().add((header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"));
        App::new().app_data(state.clone()).wrap(cors).configure(routes::register)
    };
    let run = async {
        let listener = TcpListener::bind(&config.listen)?;
        let address = listener.local_addr()?;
        let server = HttpServer::new(app)
            .workers(config.workers)
            .shutdown_timeout(5)
            .listen(listener)?
            .run();
        ready(address);
        server.await
    };
    actix_web::rt::System::new()
        .block_on(run)
        .map_err(|cause| Error { address: config.listen.clone(), cause })
}
