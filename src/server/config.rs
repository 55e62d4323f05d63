//! The server's settings. One struct defines the flags, the environment variables and the config file's
//! keys; its doc comments are the `--help` text.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::catalog::Policy;
use super::online_basemap::OnlineBasemap;
use super::{Descriptors, PublicUrl};
use crate::config::{self, ByteSize, list, parsed};

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";

#[derive(Clone, Debug, Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Stores, other MBTiles or PMTiles files, folders of those, or data files to build first [default: tiles]
    #[arg(value_name = "PATH", env = "STIPPLE_PATHS")]
    #[serde(deserialize_with = "list")]
    pub paths: Option<Vec<PathBuf>>,
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR", env = "STIPPLE_LISTEN")]
    pub listen: Option<String>,
    /// Threads that answer requests [default: one a core]
    #[arg(long, value_name = "N", env = "STIPPLE_WORKERS")]
    pub workers: Option<NonZeroU16>,
    /// The URL at which clients reach this server, if it is behind a proxy
    #[arg(long, value_name = "URL", env = "STIPPLE_PUBLIC_URL")]
    #[serde(alias = "public-url", deserialize_with = "parsed")]
    pub public_url: Option<PublicUrl>,
    /// Make every map private: only a token that is signed with a line of this file opens one
    #[arg(long, value_name = "FILE", env = "STIPPLE_SECRET_FILE")]
    #[serde(alias = "secret-file")]
    pub secret_file: Option<PathBuf>,
    /// Memory for tiles [default: 256M]
    #[arg(long, value_name = "SIZE", env = "STIPPLE_CACHE")]
    #[serde(deserialize_with = "parsed")]
    pub cache: Option<ByteSize>,
    /// A font file, or a folder of them, for scripts that the built-in font lacks
    #[arg(long, value_name = "PATH", env = "STIPPLE_FONT")]
    #[serde(deserialize_with = "list")]
    pub font: Option<Vec<PathBuf>>,
    /// Streets under the explorer's marks: your own tileset, in the schema of OpenMapTiles or Protomaps
    #[arg(long, value_name = "FILE", env = "STIPPLE_BASEMAP")]
    pub basemap: Option<PathBuf>,
    /// The style that the explorer offers as a basemap, with {tone} for the tone; or none [default: OpenFreeMap]
    #[arg(long, value_name = "URL", env = "STIPPLE_ONLINE_BASEMAP")]
    #[serde(alias = "online-basemap", deserialize_with = "parsed")]
    pub online_basemap: Option<OnlineBasemap>,
    /// The status of an empty vector tile: 204, or 200 for CDNs that do not keep a 204 [default: 204]
    #[arg(long, value_name = "STATUS", env = "STIPPLE_EMPTY_STATUS")]
    #[serde(alias = "empty-status")]
    pub empty_status: Option<EmptyStatus>,
    /// Whether to answer filters and stats, each of which can read the whole table [default: on]
    #[arg(long, value_name = "SWITCH", env = "STIPPLE_FILTERS")]
    pub filters: Option<Switch>,
    /// Whether to answer rows.csv and the like, and OGC API Features [default: on]
    #[arg(long, value_name = "SWITCH", env = "STIPPLE_DOWNLOADS")]
    pub downloads: Option<Switch>,
    /// For the Python package: remember the explorer's filter, at /selection
    #[arg(long, hide = true)]
    #[serde(skip)]
    pub keep_selection: bool,
    /// How long a replaced build goes on answering [default: 600]
    #[arg(long, value_name = "SECONDS", env = "STIPPLE_GRACE")]
    pub grace: Option<u32>,
    /// Files up to this size are served from a private copy, which survives their being overwritten [default: 256M; any on Windows]
    #[arg(long, value_name = "SIZE", env = "STIPPLE_COPY_LIMIT")]
    #[serde(alias = "copy-limit", deserialize_with = "parsed")]
    pub copy_limit: Option<ByteSize>,
    /// How long a client may take to send a request [default: 10]
    #[arg(long, value_name = "SECONDS", env = "STIPPLE_TIMEOUT")]
    pub timeout: Option<NonZeroU16>,
    /// What to log [default: info]
    #[arg(long, value_name = "LEVEL", env = "STIPPLE_LOG")]
    pub log: Option<LogLevel>,
    /// How to write each line of the log [default: text]
    #[arg(long, value_name = "FORMAT", env = "STIPPLE_LOG_FORMAT")]
    #[serde(alias = "log-format")]
    pub log_format: Option<LogFormat>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(try_from = "u16")]
pub enum EmptyStatus {
    #[value(name = "200")]
    Ok,
    #[value(name = "204")]
    NoContent,
}

impl TryFrom<u16> for EmptyStatus {
    type Error = &'static str;

    fn try_from(status: u16) -> Result<Self, Self::Error> {
        match status {
            200 => Ok(Self::Ok),
            204 => Ok(Self::NoContent),
            _ => Err("give 200 or 204"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    Error,
    Warn,
    Info,
    #[serde(alias = "debug")]
    #[value(alias = "debug")]
    Requests,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Switch {
    On,
    Off,
}

impl Config {
    /// Reads a config file. Paths in it are relative to the file's folder.
    pub fn load(path: &Path) -> Result<Self, config::Error> {
        let mut config: Self = config::load(path)?;
        let lists = config.paths.iter_mut().chain(&mut config.font).flatten();
        for named in lists.chain(&mut config.basemap).chain(&mut config.secret_file) {
            if crate::storage::scheme(named).is_none() {
                *named = path.parent().unwrap_or(path).join(&named);
            }
        }
        Ok(config)
    }

    pub(super) fn address(&self) -> &str {
        self.listen.as_deref().unwrap_or(DEFAULT_ADDRESS)
    }

    pub(super) fn threads(&self) -> usize {
        const MOST: usize = 512;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.workers.map_or_else(cores, |workers| workers.get().into()).min(MOST)
    }

    pub(super) fn cache_bytes(&self) -> u64 {
        self.cache.map_or(256 << 20, |size| size.0)
    }

    pub(super) fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout.map_or(10, |seconds| seconds.get().into()))
    }

    pub fn policy(&self, descriptors: Descriptors) -> Policy {
        let grace = Duration::from_secs(self.grace.unwrap_or(600).into());
        // Windows lets nothing replace a file that SQLite has open.
        let usual_limit = if cfg!(windows) { u64::MAX } else { 256 << 20 };
        let copy_limit = self.copy_limit.map_or(usual_limit, |size| size.0);
        // On a private server, the stores of tokens' rows take as many again.
        let shares = if self.secret_file.is_some() { 2 } else { 1 };
        Policy { grace, copy_limit, descriptors: descriptors.for_maps() / shares }
    }
}
