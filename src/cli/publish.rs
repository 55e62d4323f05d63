//! `stipple publish`

use std::path::PathBuf;

use super::outcome::Outcome;
use super::progress::with_progress;
use super::{basemap, print};
use crate::advice::MapType;
use crate::fonts::Fonts;
use crate::grid::Zoom;
use crate::publish::{self, Published, Request};
use crate::server::PublicUrl;
use crate::style::Look;
use crate::{storage, web, words};

/// More attributes than this are counted and not named, unless the user chose them.
const MOST_NAMED: usize = 30;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple publish tiles/listings.mbtiles listings.html
  stipple publish tiles/listings.mbtiles site/map --types scatter,hexbin --columns name,price
  stipple publish tiles/listings.mbtiles prices.html --by median:price --title \"A night's price\"")]
pub struct Args {
    /// The store to read
    store: PathBuf,
    /// One .html file that opens from disk, or else a folder for a static host
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The types that the reader can choose among [default: the look's alone]
    #[arg(long, value_name = "TYPE,..", value_delimiter = ',')]
    types: Vec<MapType>,
    /// The attributes that a click shows, or none [default: all, or in one file as many as keep it small]
    #[arg(long, value_name = "COL,..")]
    columns: Option<String>,
    /// Only the points that match, as in "category = 'cafe' AND price < 30"
    #[arg(long, value_name = "CQL2")]
    filter: Option<String>,
    /// The last zoom to write [default: chosen by size]
    #[arg(long, value_name = "Z")]
    max_zoom: Option<Zoom>,
    /// Streets under the marks: your own MBTiles or PMTiles file, in the schema of OpenMapTiles or Protomaps
    #[arg(long, value_name = "FILE")]
    basemap: Option<PathBuf>,
    /// Where a folder will be hosted. Most sites need it to show the picture with a link
    #[arg(long, value_name = "URL")]
    public_url: Option<PublicUrl>,
    /// For the Python package: leave out whatever would make one file large
    #[arg(long, hide = true)]
    abridge: bool,
    /// Write into a folder that has other files, or over a page that Stipple did not publish
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    look: Look,
}

pub fn run(args: &Args) -> Outcome {
    storage::check_local(&args.store).and(storage::check_local(&args.output))?;
    let tileset = basemap::open(args.basemap.as_deref())?;
    let public_url = args.public_url.as_ref().map(ToString::to_string);
    let request = Request {
        store: &args.store,
        output: &args.output,
        look: &args.look,
        filter: args.filter.as_deref(),
        types: &args.types,
        columns: args.columns.as_deref(),
        max_zoom: args.max_zoom,
        basemap: basemap::streets(tileset.as_ref()).zip(args.basemap.as_deref()),
        public_url: public_url.as_deref(),
        is_abridged: args.abridge,
        force: args.force,
    };
    let fonts = Fonts::load(&[])?;
    let published =
        with_progress("publish", |progress| publish::publish(&request, &fonts, progress))?;
    if web::elsewhere("maplibre-gl.mjs").is_some() {
        print::warn(
            "warning: this binary was compiled without MapLibre, so the page loads it from a CDN. Compile it with npm installed",
        );
    }
    if !published.unused.is_empty() {
        let names = listed(&published.unused);
        print::warn(format_args!(
            "warning: --columns names what no type of this page shows, so these are left out: {names}"
        ));
    }
    for warning in &published.warnings {
        print::warn(format_args!("warning: {warning}"));
    }
    let (files, size) =
        (words::count(published.files as u64, "file"), words::size(published.bytes));
    print::field("Wrote", format_args!("{} ({files}, {size})", args.output.display()));
    if published.lacks_context {
        print::field(
            "Note",
            "at this scale the plain basemap has no coasts or streets; --basemap adds your own",
        );
    }
    say_contents(&published, args.columns.is_some());
    Ok(())
}

/// Every name, since the user is about to give these away.
fn listed(names: &[String]) -> String {
    names.iter().map(|name| words::excerpt(name)).collect::<Vec<_>>().join(", ")
}

fn say_contents(published: &Published, has_chosen: bool) {
    let Published { types, drawn, details, too_large, area_columns, .. } = published;
    let with_zooms: Vec<_> =
        types.iter().map(|(kind, top)| format!("{} to zoom {top}", kind.name())).collect();
    print::field("Types", with_zooms.join(", "));
    let points = words::count(published.points, "point");
    let has = |kinds: &[MapType]| types.iter().any(|(kind, _)| kinds.contains(kind));
    let mut held = details.clone();
    held.extend(drawn.iter().filter(|name| !details.contains(name)).cloned());
    let holds = if held.len() > MOST_NAMED && !has_chosen {
        let which = if too_large.is_empty() { "all " } else { "" };
        format!("the places of {points}, and {which}{} of their attributes", held.len())
    } else if !held.is_empty() {
        format!("the places of {points}, and their {}", listed(&held))
    } else if types.iter().any(|(kind, _)| kind.shows_points()) {
        format!("the places of {points} as they are drawn, and no attributes")
    } else if has(&[MapType::Bubble, MapType::Heatmap, MapType::Shapes]) {
        format!("summaries of {points} and no attributes, though a lone point's place shows")
    } else {
        format!(
            "counts and values of {points}, and no single point, though one that is alone in its hexagon or area shows in those"
        )
    };
    print::field("Holds", holds);
    if published.has_category_counts {
        print::field("", "the commonest categories of each hexagon or area");
    }
    if !area_columns.is_empty() {
        print::field("", format_args!("the areas' own {}", listed(area_columns)));
    }
    if let Some(top) = published.streets {
        print::field("", format_args!("the streets around the map, to zoom {top}"));
    }
    if !too_large.is_empty() {
        let names = listed(too_large);
        print::field(
            "Left out",
            format_args!("{names}, to keep the file small. --columns chooses others"),
        );
    }
}
