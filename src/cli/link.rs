//! `stipple link`

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::outcome::Outcome;
use super::print;
use crate::build::DEFAULT_FOLDER;
use crate::paths::has_extension;
use crate::server::{self, Claims, DEFAULT_ADDRESS, PATH_PREFIX, PublicUrl, Secrets};
use crate::store::Store;
use crate::view::OwnedView;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple link shops --secret-file secret.txt
  stipple link shops --secret-file secret.txt --filter \"chain = 'Aldo'\" --expires 12h")]
pub struct Args {
    /// The map's name, or its file
    map: String,
    /// The server's file of secrets. The first signs the token
    #[arg(long, value_name = "FILE", env = "STIPPLE_SECRET_FILE")]
    secret_file: PathBuf,
    /// Open only the rows that match
    #[arg(long, value_name = "CQL2")]
    filter: Option<String>,
    /// How long the link works, in s, m, h, d or w
    #[arg(long, value_name = "TIME", default_value = "7d")]
    expires: Seconds,
    /// The URL at which clients reach the server [default: `http://127.0.0.1:8080`]
    #[arg(long, value_name = "URL", env = "STIPPLE_PUBLIC_URL")]
    public_url: Option<PublicUrl>,
}

#[derive(Clone, Copy)]
struct Seconds(f64);

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const UNITS: [(&str, f64); 6] =
            [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("w", 604_800.0), ("", 1.0)];
        let read =
            |&(unit, seconds)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds);
        let seconds = UNITS.iter().find_map(read).filter(|seconds| (1.0..1e10).contains(seconds));
        seconds.map(Self).ok_or("give a time such as 90s, 15m, 12h or 7d")
    }
}

pub fn run(args: &Args) -> Outcome {
    let secrets = Secrets::load(&args.secret_file)?;
    let given = Path::new(&args.map);
    let stem = given.file_stem().filter(|_| has_extension(given, &["mbtiles", "pmtiles"]));
    let (map, file) = match stem {
        Some(stem) => (stem.to_string_lossy().into_owned(), given.to_owned()),
        None => (args.map.clone(), Path::new(DEFAULT_FOLDER).join(format!("{}.mbtiles", args.map))),
    };
    if let Some(filter) = &args.filter {
        if filter.trim().is_empty() {
            return Err("--filter is empty. Leave it out to open every row".into());
        }
        // The store may be on another machine. If so, the server refuses a filter that does not suit it.
        if let Ok(store) = Store::read(&file) {
            OwnedView::new(&store, Some(filter), None)
                .map_err(|why| format!("--filter is not valid: {why}"))?;
        }
    }
    let path = server::path_of(&map);
    let exp = (Claims::now() + args.expires.0).ceil();
    let token = Claims { map, exp, nbf: None, filter: args.filter.clone() }.to_token(&secrets);
    let root =
        args.public_url.as_ref().map_or(format!("http://{DEFAULT_ADDRESS}"), ToString::to_string);
    print::say(format_args!("{root}{PATH_PREFIX}{token}{path}/"));
    Ok(())
}
