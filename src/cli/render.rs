//! `stipple render`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::{basemap, print};
use crate::advice::MapType;
use crate::export::source;
use crate::fonts::Fonts;
use crate::picture::{self, Limits, Request, Size, Subject};
use crate::storage;
use crate::store::{self, Draft, Fault, Overwrite, Store};
use crate::style::{Look, Options};
use crate::words;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple render tiles/listings.mbtiles map.png
  stipple render tiles/listings.mbtiles poster.pdf --type shapes --size A2 --tone light
  stipple render tiles/listings.mbtiles prices.png --by median:price
  stipple render tiles/listings.mbtiles cheap.svg --type hexbin --filter \"price < 80\"")]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Args {
    /// The store to draw
    store: PathBuf,
    /// A file whose name ends in .svg, .pdf, .png, .jpg or .webp
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// In pixels of 1/96 inch, or a paper such as A2 or A4-portrait [default: 1600x1000]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The file's pixels for each of those: 2 for a sharp screen, 3.125 for 300 dpi
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    scale: f64,
    /// Only the points that match, as in "category = 'cafe' AND price < 30"
    #[arg(long, value_name = "CQL2")]
    filter: Option<String>,
    /// Streets under the marks: your own MBTiles or PMTiles file, in the schema of OpenMapTiles or Protomaps
    #[arg(long, value_name = "FILE")]
    basemap: Option<PathBuf>,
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
    #[command(flatten)]
    look: Look,
}

pub fn run(args: &Args) -> Outcome {
    let (path, output) = (&args.store, &args.output);
    storage::check_local(path).and(storage::check_local(output))?;
    let extension = output.extension().unwrap_or_default().to_string_lossy();
    let request = Request {
        format: extension.parse().map_err(|why| {
            format!("{}: its name must end in a format, and {why}", output.display())
        })?,
        size: args.size.unwrap_or_default(),
        scale: args.scale,
        is_bare: args.bare,
        is_colourless: args.colourless,
    };
    let explain = |error| match error {
        picture::Error::Refused(flag, why) => format!("--{flag} is not valid: {why}"),
        picture::Error::Store(fault) => store::Error::new(path, fault).to_string(),
    };
    request.check(Limits::FILE).map_err(explain)?;
    let (store, fonts) = (source::open(path, output)?, Fonts::load(&args.font)?);
    let options = options(args, &store).map_err(|why| format!("{}: {why}", path.display()))?;
    let map_type = options.map_type.name();
    let rows = source::rows_to_draw(&store, path, args.filter.as_deref(), &options)?;
    let view = rows.view();

    let in_output = |fault| store::Error::new(output, fault);
    let draft =
        Draft::beside(output, Overwrite::Picture.or_any_file(args.force)).map_err(in_output)?;
    let tileset = basemap::open(args.basemap.as_deref())?;
    let subject = Subject::new(&view, options, &request).map_err(explain)?;
    let subject = subject.over(basemap::streets(tileset.as_ref()));
    let picture = picture::draw(&subject, &fonts, &request).map_err(explain)?;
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
    print::field("Wrote", format_args!("{} ({map_type}{names}, {size})", output.display()));
    Ok(())
}

fn options(args: &Args, store: &Store) -> Result<Options, String> {
    let manifest = &store.manifest;
    let mut look = args.look.clone();
    if args.colourless && !look.has("type") {
        look = look.with("type", MapType::Shapes.name());
    }
    if args.no_outlines {
        look = look.with("outlines", "false");
    }
    Options::to_draw(&look, manifest)
}
