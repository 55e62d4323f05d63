//! `stipple upgrade`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::print;
use super::progress::Progress;
use crate::store::{self, FORMAT};
use crate::words;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple upgrade tiles/listings.mbtiles")]
pub struct Args {
    /// The store to rewrite. It is replaced only when the new one is whole
    store: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    let progress = Progress::new(true);
    let upgraded = store::upgrade(&args.store, &|event| progress.show(&event))?;
    drop(progress);
    let path = args.store.display();
    match upgraded {
        Some(store::Upgraded { from_format, build, bytes }) => print::say(format_args!(
            "Upgraded {path} from store format {from_format} to {FORMAT} ({}, build {build})",
            words::size(bytes)
        )),
        None => print::say(format_args!("{path} is in store format {FORMAT} already")),
    }
    Ok(())
}
