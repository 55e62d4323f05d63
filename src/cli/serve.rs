//! `stipple serve`

use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{ArgMatches, FromArgMatches};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::outcome::Outcome;
use super::{basemap, print, serve_inputs, signals};
use crate::build::DEFAULT_FOLDER;
use crate::fonts::Fonts;
use crate::server::{self, Catalog, Config, Descriptors, LogFormat, LogLevel, SecretFile};
use crate::{storage, temporary};

const LISTED_MAPS: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple serve
  stipple serve listings.csv
  stipple serve maps/ --listen 0.0.0.0:8080 --public-url https://example.org/tiles")]
pub struct Args {
    /// These options in TOML. A flag beats a variable, which beats the file
    #[arg(long = "config", value_name = "FILE", env = "STIPPLE_CONFIG")]
    file: Option<PathBuf>,
    #[command(flatten)]
    config: Config,
}

pub fn run(args: Args, flags: &ArgMatches) -> Outcome {
    let mut config = args.config;
    if let Some(file) = &args.file {
        config = Config::load(file)?;
        config.update_from_arg_matches(flags)?;
    }
    let mut paths = config.paths.clone().unwrap_or_else(|| vec![DEFAULT_FOLDER.into()]);
    paths.iter().try_for_each(|path| storage::check_local(path))?;
    serve_inputs::build_inputs(&mut paths)?;
    basemap::open(config.basemap.as_deref())?;
    paths.extend(config.basemap.clone());
    stores(&paths, &config)
}

/// Serves until the process is told to stop.
pub fn stores(paths: &[PathBuf], config: &Config) -> Outcome {
    start_log(config);
    let secrets = config.secret_file.as_deref().map(SecretFile::open).transpose()?;
    let is_private = secrets.is_some();
    let descriptors = Descriptors::raise_limit();
    let catalog = Catalog::open(paths, config.policy(descriptors))?;
    let mut maps = catalog.maps();
    maps.sort_by_key(|map| map.summary.is_streets);
    let pages: Vec<String> = maps.into_iter().map(|map| map.path()).collect();
    let fonts = Fonts::load(config.font.as_deref().unwrap_or_default())?;
    let announce = |address: SocketAddr| {
        print::say(format_args!("Listening on http://{address}"));
        if is_private {
            print::say(
                "  Its maps are private. `stipple link MAP --secret-file FILE` prints a URL that opens one",
            );
        }
        for page in pages.iter().take(LISTED_MAPS).filter(|_| !is_private) {
            print::say(format_args!("  http://{address}{page}/"));
        }
        if pages.len() > LISTED_MAPS && !is_private {
            let more = pages.len() - LISTED_MAPS;
            print::say(format_args!("  and {more} more, at http://{address}/"));
        }
        if !std::io::stderr().is_terminal() {
            tracing::info!(address = address.to_string(), maps = pages.len(), "listening");
        }
    };
    server::serve(catalog, secrets, fonts, config, descriptors, signals::next(), announce)?;
    // Threads that are still winding down may hold the stores of tokens' rows.
    temporary::remove_all_and(|| ());
    Ok(())
}

/// Logs a line for each event to standard error. Of other crates, only `actix_server`'s errors are logged.
fn start_log(config: &Config) {
    let level = match config.log.unwrap_or(LogLevel::Info) {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Requests => Level::DEBUG,
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match config.log_format {
        Some(LogFormat::Json) => lines.json().flatten_event(true).boxed(),
        _ => lines.boxed(),
    };
    let wanted =
        Targets::new().with_target("stipple", level).with_target("actix_server", Level::ERROR);
    _ = tracing_subscriber::registry().with(lines).with(wanted).try_init();
}
