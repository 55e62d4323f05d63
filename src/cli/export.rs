//! `stipple export`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::print;
use super::progress::with_progress;
use crate::export::{self, Container, Request, rows};
use crate::fonts::Fonts;
use crate::grid::{Resolution, Zoom};
use crate::paths::is_named_as_file;
use crate::server::PublicUrl;
use crate::storage;
use crate::style::Look;
use crate::view::MOST_HELD;
use crate::words;

const LOCAL_URL: &str = "http://localhost:8000";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple export tiles/listings.mbtiles listings.pmtiles
  stipple export tiles/listings.mbtiles cheap.csv --filter \"price < 80\" --sort price
  stipple export tiles/listings.mbtiles density.mbtiles --layer density
  stipple export tiles/listings.mbtiles site/listings --public-url https://example.org/listings")]
pub struct Args {
    /// The store to read
    store: PathBuf,
    /// For rows, a .csv, .geojson, .parquet or .fgb file. For tiles, a .pmtiles or .mbtiles file, or else a new folder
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
    /// Replace the output even if it is a store, or another kind of file, but never a folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    rows: rows::Request,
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
    match rows::Format::of(&request.output) {
        Some(format) => export_rows(&request, &args.rows, format),
        None if Container::of(&request.output) == Container::Folder && is_named_as_file(&request.output) => Err(format!(
            "{}: `export` cannot write this kind of file. For rows, end the name with .csv, .geojson, .parquet or \
             .fgb. For tiles, end it with .pmtiles or .mbtiles, or with / for a folder",
            request.output.display()
        )
        .into()),
        None if args.rows == rows::Request::default() => export_tiles(&request),
        None => Err("--columns, --sort, --limit, --offset and --formulas are for rows. End the \
                     output's name with .csv, .geojson, .parquet or .fgb"
            .into()),
    }
}

fn export_rows(request: &Request, asked: &rows::Request, format: rows::Format) -> Outcome {
    let of_look = request.look.pairs().map(|(key, _)| key).find(|&key| key != "bbox");
    let of_tiles = (!request.layers.is_empty()).then_some("layer");
    if let Some(flag) = of_look.or(of_tiles).or(request.max_zoom.map(|_| "max-zoom")) {
        let flag = flag.replace('_', "-");
        let table = if ["by", "per"].contains(&&*flag) {
            ", or ask a server for areas.csv or hexbins.csv"
        } else {
            ""
        };
        return Err(format!(
            "--{flag} is for tiles, and this output is for rows. Leave it out{table}"
        )
        .into());
    }
    let count =
        with_progress("export", |progress| rows::to_file(request, asked, format, progress))?;
    let count = words::count(count, "row");
    print::field("Wrote", format_args!("{} ({count})", request.output.display()));
    Ok(())
}

fn export_tiles(request: &Request) -> Outcome {
    let exported = with_progress("export", |progress| export::export(request, progress))?;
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
