//! `stipple export`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::print;
use super::progress::Progress;
use crate::export::{self, Request};
use crate::fonts::Fonts;
use crate::grid::{Resolution, Zoom};
use crate::progress::Event;
use crate::server::PublicUrl;
use crate::storage;
use crate::style::Look;
use crate::view::MOST_HELD;
use crate::words;

const LOCAL_URL: &str = "http://localhost:8000";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple export tiles/listings.mbtiles listings.pmtiles
  stipple export tiles/listings.mbtiles density.mbtiles --layer density
  stipple export tiles/listings.mbtiles site/listings --public-url https://example.org/listings")]
pub struct Args {
    /// The store to read
    store: PathBuf,
    /// A .pmtiles file, a .mbtiles file, or else a new folder
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// density, dots, or some of the vector layers [default: all the vector layers]
    #[arg(long, value_name = "LAYER,..", value_delimiter = ',')]
    layer: Vec<String>,
    /// Only the points that match, as in "category = 'cafe' AND price < 30"
    #[arg(long, value_name = "CQL2")]
    filter: Option<String>,
    /// 2 for raster tiles of 1,024 px
    #[arg(long, value_name = "N", default_value = "1")]
    scale: Resolution,

    /// The last zoom [default: the store's; for a raster, as deep as 20,000 tiles allow]
    #[arg(long, value_name = "Z")]
    max_zoom: Option<Zoom>,
    /// Where a folder will be hosted, for its TileJSON and styles
    #[arg(long, value_name = "URL", default_value = LOCAL_URL)]
    public_url: PublicUrl,
    /// For a folder's labels: a font file, or a folder of them, for scripts that the built-in fonts lack
    #[arg(long, value_name = "PATH")]
    font: Vec<PathBuf>,
    /// Replace the output even if it is a store, or another kind of file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    look: Look,
}

pub fn run(args: Args) -> Outcome {
    storage::check_local(&args.store).and(storage::check_local(&args.output))?;
    let request = Request {
        store: args.store,
        output: args.output,
        layers: args.layer,
        look: args.look,
        resolution: args.scale,
        filter: args.filter.filter(|text| !text.trim().is_empty()),
        max_zoom: args.max_zoom,
        public_url: args.public_url.to_string(),
        fonts: Fonts::load(&args.font)?,
        force: args.force,
    };
    let (progress, mut shown) = (Progress::new(true), 0);
    let exported = export::export(&request, &mut |done, total| {
        if shown == 0 {
            progress.show(&Event::Stage { name: "export", total: Some(total) });
        }
        progress.show(&Event::Advance(done - std::mem::replace(&mut shown, done)));
    })?;
    drop(progress);
    let (tiles, (first, last)) = (words::count(exported.tiles, "tile"), exported.zooms);
    let output = request.output.display();
    print::field("Wrote", format_args!("{output} ({tiles}, zooms {first} to {last})"));
    if exported.stops_early {
        print::field("Note", "deeper zooms would take many more tiles; --max-zoom asks for them");
    }
    if exported.lacks_shapes {
        let most = words::grouped(MOST_HELD);
        let note = format!(
            "over {most} points match, so there are no shapes; `build --filter` has no such limit"
        );
        print::field("Note", note);
    }
    if exported.is_folder {
        let url = &request.public_url;
        let style =
            format!("{url}/style.json, once the folder is hosted there; --public-url changes that");
        print::field("Style", style);
    }
    Ok(())
}
