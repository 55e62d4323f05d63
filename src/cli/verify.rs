//! `stipple verify`

use std::path::PathBuf;

use serde_json::json;

use super::outcome::Outcome;
use super::print;
use crate::layers::Check;
use crate::store::Store;
use crate::{view, words};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple verify tiles/listings.mbtiles
  stipple verify tiles/listings.mbtiles --json")]
pub struct Args {
    /// The store to check. The exit status is 1 if a check fails
    store: PathBuf,
    /// Print the checks as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let checks = view::verify(&Store::open(&args.store)?);
    let failed = checks.iter().filter(|check| !check.ok).count() as u64;
    if args.json {
        print::json(&json!({ "ok": failed == 0, "checks": checks }));
    } else {
        for Check { name, expected, found, ok } in &checks {
            let verdict = if *ok { "ok" } else { "FAILED" };
            print::say(format_args!("{verdict:<7}{name}: expected {expected}, found {found}"));
        }
    }
    if failed > 0 {
        let (path, checks) = (args.store.display(), words::count(failed, "check"));
        return Err(format!("{path}: {checks} failed. Copy or build it again").into());
    }
    Ok(())
}
