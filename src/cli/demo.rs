//! `stipple demo`

use super::outcome::Outcome;
use super::{build, serve};
use crate::build::Recipe;
use crate::server;
use crate::temporary::TemporaryFolder;

const CITIES: &[u8] = include_bytes!("../../tiles/demo/cities.csv.gz");
const RECIPE: &str = include_str!("../../tiles/demo/cities.toml");

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple demo
  stipple demo --listen 127.0.0.1:3000")]
pub struct Args {
    /// The address to listen on
    #[arg(long, value_name = "ADDR", default_value = server::DEFAULT_ADDRESS)]
    listen: String,
}

pub fn run(args: &Args) -> Outcome {
    let unwritable = |cause| {
        format!(
            "cannot write to the temporary folder: {cause}. Set TMPDIR to one that can be written"
        )
    };
    let folder = TemporaryFolder::new().map_err(unwritable)?;
    let recipe = folder.path().join("cities.toml");
    std::fs::write(folder.path().join("cities.csv.gz"), CITIES).map_err(unwritable)?;
    std::fs::write(&recipe, RECIPE).map_err(unwritable)?;
    let output = Some(folder.path().join("demo.mbtiles"));
    let report =
        build::with_report(&Recipe { output, lean: Some(true), ..Recipe::load(&recipe)? })?;
    super::print::say("");
    let config = server::Config { listen: Some(args.listen.clone()), ..server::Config::default() };
    serve::stores(&[report.run.output], &config)
}
