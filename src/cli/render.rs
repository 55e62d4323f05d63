//! `stipple render`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::print;
use crate::advice::{Colour, MapType, Tone};
use crate::fonts::Fonts;
use crate::grid::Bounds;
use crate::layers::Smoothing;
use crate::layers::hexbins::{self, Width};
use crate::picture::{self, Limits, Request, Size};
use crate::storage;
use crate::store::{self, Draft, Fault, Granularity, Overwrite, Store};
use crate::style::{Choices, Options, Ramp};
use crate::words;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple render tiles/listings.mbtiles map.png
  stipple render tiles/listings.mbtiles poster.pdf --type shapes --size A2 --tone light
  stipple render tiles/listings.mbtiles cheap.svg --type hexbin --filter \"price < 80\"")]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Args {
    /// The store to draw
    store: PathBuf,
    /// A file whose name ends in .svg, .pdf, .png, .jpg or .webp
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// scatter, dots, bubble, hexbin, heatmap, areas or shapes [default: the advised one]
    #[arg(long = "type", value_name = "TYPE")]
    map_type: Option<MapType>,
    /// The box to show, in degrees [default: the map's first view]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    bbox: Option<Bounds>,
    /// In pixels of 1/96 inch, or a paper such as A2 or A4-portrait [default: 1600x1000]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The file's pixels for each of those: 2 for a sharp screen, 3.125 for 300 dpi
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    scale: f64,
    /// The basemap: light, dark or streets [default: the advised one]
    #[arg(long)]
    tone: Option<Tone>,
    /// Only the points that match, as in "category = 'cafe' AND price < 30"
    #[arg(long, value_name = "CQL2")]
    filter: Option<String>,
    /// "" for none [default: the map's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// For marks with no category, and their ramp, such as ff8800
    #[arg(long, alias = "color", value_name = "RRGGBB")]
    colour: Option<Colour>,
    /// The colours of counts. Dots then show counts, not categories
    #[arg(long)]
    ramp: Option<Ramp>,
    /// The width of hexagons: 8, 16, 32 or 64 pixels
    #[arg(long, value_name = "PX")]
    hexagon: Option<Width>,
    /// The heatmap's: finer, usual or coarser
    #[arg(long, value_name = "STEP")]
    bandwidth: Option<Smoothing>,
    /// Draw shapes in one ink
    #[arg(long, alias = "colorless")]
    colourless: bool,
    /// Leave out the outlines of the map's areas
    #[arg(long)]
    no_outlines: bool,
    /// Leave out the title, legend, scale bar and credit
    #[arg(long)]
    bare: bool,
    /// A font file, or a folder of them, for scripts that the built-in fonts lack
    #[arg(long, value_name = "PATH")]
    font: Vec<PathBuf>,
    /// Replace the output even if it is not a picture
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Outcome {
    let (path, output) = (&args.store, &args.output);
    storage::check_local(path).and(storage::check_local(output))?;
    let extension = output.extension().unwrap_or_default().to_string_lossy();
    let request = Request {
        format: extension.parse().map_err(|why| {
            format!("{}: its name must end in a format, and {why}", output.display())
        })?,
        bounds: args.bbox,
        size: args.size.unwrap_or_default(),
        scale: args.scale,
        title: args.title.clone(),
        filter: args.filter.clone().filter(|text| !text.trim().is_empty()),
        is_bare: args.bare,
        is_colourless: args.colourless,
    };
    let explain = |error| match error {
        picture::Error::Refused(flag, why) => format!("--{flag} is not valid: {why}"),
        picture::Error::Store(fault) => store::Error::new(path, fault).to_string(),
    };
    request.check(Limits::FILE).map_err(explain)?;
    let (store, fonts) = (Store::open(path)?, Fonts::load(&args.font)?);
    if output.canonicalize().ok() == path.canonicalize().ok() {
        return Err("the output would replace the store. Give it another name".into());
    }
    let options = options(args, &store).map_err(|why| format!("{}: {why}", path.display()))?;

    let in_output = |fault| store::Error::new(output, fault);
    let draft =
        Draft::beside(output, Overwrite::Picture.or_any_file(args.force)).map_err(in_output)?;
    let picture = picture::render(&store, options, &fonts, &request).map_err(explain)?;
    let written = std::fs::write(draft.path(), &picture.bytes).map_err(Fault::write);
    let size = words::size(written.and_then(|()| draft.publish()).map_err(in_output)?);

    if let Some(first) = picture.lacking.first() {
        let texts = words::count(picture.lacking.len() as u64, "text");
        let first = words::excerpt(first);
        print::warn(format_args!(
            "warning: no font has all the letters of {texts}, such as `{first}`. Names and labels among them are left out; add a font with --font"
        ));
    }
    let names = if picture.names > 0 {
        format!(" with {}", words::count(picture.names as u64, "name"))
    } else {
        String::new()
    };
    let map_type = options.map_type.name();
    print::field("Wrote", format_args!("{} ({map_type}{names}, {size})", output.display()));
    Ok(())
}

fn options(args: &Args, store: &Store) -> Result<Options, String> {
    let (manifest, advised) = (&store.manifest, Choices::of(&store.manifest).options(args.tone));
    let map_type =
        args.map_type.or(args.colourless.then_some(MapType::Shapes)).unwrap_or(advised.map_type);
    let is_other =
        |width: &Width| map_type.needs() == hexbins::NAME && *width != manifest.hexagon();
    let hexagon = args.hexagon.or(manifest.advised_width(map_type)).filter(is_other);
    if !manifest.has(map_type.needs()) {
        let types = words::list(Choices::of(manifest).types().into_iter().map(MapType::name));
        return Err(format!(
            "it was built without the {} layer. Its types are {types}",
            map_type.is_built_with()
        ));
    }
    let colour = args.colour.unwrap_or(advised.colour);
    Ok(Options {
        map_type,
        colour,
        ramp: args.ramp.unwrap_or(Ramp::made_from(colour, advised.tone)),
        granularity: Granularity { hexagon, smoothing: args.bandwidth.unwrap_or_default() },
        is_by_count: advised.is_by_count || args.ramp.is_some(),
        has_outlines: !args.no_outlines,
        ..advised
    })
}
