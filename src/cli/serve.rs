//! `stipple serve`

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use super::{Outcome, build, print};
use crate::build::{DEFAULT_FOLDER, Recipe};
use crate::config::ByteSize;
use crate::fonts::Fonts;
use crate::input::STANDARD_INPUT;
use crate::server::{self, Catalog, Config, PublicUrl};
use crate::store::Store;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple serve
  stipple serve listings.csv
  stipple serve maps/ --listen 0.0.0.0:8080 --public-url https://example.org/tiles")]
pub struct Args {
    /// Stores, folders of stores, or data files to build first
    #[arg(value_name = "PATH", default_value = DEFAULT_FOLDER)]
    paths: Vec<PathBuf>,
    /// The address to listen on
    #[arg(long, value_name = "ADDR", default_value = server::DEFAULT_ADDRESS)]
    listen: String,
    /// Threads that answer requests [default: one a core]
    #[arg(long, value_name = "N")]
    workers: Option<NonZeroU16>,
    /// The URL at which clients reach this server, if it is behind a proxy
    #[arg(long, value_name = "URL")]
    public_url: Option<PublicUrl>,
    /// Memory for tiles [default: 256M]
    #[arg(long, value_name = "SIZE")]
    cache: Option<ByteSize>,
    /// A font file, or a folder of them, for scripts that the built-in font lacks
    #[arg(long, value_name = "PATH")]
    font: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let mut paths = args.paths.clone();
    for path in paths.iter_mut().filter(|path| is_input(path)) {
        *path = build::with_report(&Recipe::of(path))?.run.output;
        print::say("");
    }
    let defaults = Config::default();
    let config = Config {
        listen: args.listen.clone(),
        workers: args.workers.map_or(defaults.workers, |workers| workers.get().into()),
        public_url: args.public_url.clone(),
        cache_bytes: args.cache.map_or(defaults.cache_bytes, |size| size.0),
        fonts: args.font.clone(),
    };
    stores(&paths, &config)
}

fn is_input(path: &Path) -> bool {
    path == STANDARD_INPUT || (path.is_file() && !Store::is_at(path))
}

/// Serves until the process is told to stop.
pub fn stores(paths: &[PathBuf], config: &Config) -> Outcome {
    let (catalog, passed_over) = Catalog::open(paths)?;
    for error in passed_over {
        print::warn(format_args!("warning: not serving {error}"));
    }
    let pages: Vec<String> = catalog.maps().map(|map| map.path()).collect();
    server::serve(catalog, Fonts::load(&config.fonts)?, config, |address| {
        print::say(format_args!("Listening on http://{address}"));
        for page in pages {
            print::say(format_args!("  http://{address}{page}/"));
        }
    })?;
    Ok(())
}
