//! Everything that a build can be told. One struct is both the flags and the recipe's keys, so
//! the two cannot drift apart; its doc comments are the `--help` text.

use std::collections::BTreeMap;
use std::num::{NonZeroU16, NonZeroU32};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

use crate::advice::Overrides;
use crate::config::{self, ByteSize, list, one_or_many, parsed};
use crate::grid::Zoom;
use crate::input::{
    self, AxisOrder, Crs, Delimiter, Encoding, Notation, STANDARD_INPUT, StatedType,
};
use crate::layers::density::Bandwidth;
use crate::layers::hexbins::{Statistic, Width};
use crate::layers::{LayerKind, areas, shapes};
use crate::storage;
use crate::style::Look;
use crate::time::{DateOrder, Zone};

const READING: &str = "Reading";
const COLUMNS: &str = "Columns";
const AREAS: &str = "Areas";
const MAP: &str = "The map";
const RUNNING: &str = "Running";

#[derive(Clone, Debug, Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    /// Files or URLs of points, or a postgresql:// URL, which together make one map; - is standard input
    #[arg(value_name = "INPUT")]
    #[serde(alias = "inputs", deserialize_with = "inputs")]
    pub input: Option<Vec<PathBuf>>,
    /// The store to write [default: tiles/NAME.mbtiles]
    #[arg(short, long, value_name = "OUT.mbtiles")]
    pub output: Option<PathBuf>,

    /// The longitude column
    #[arg(long, value_name = "COL", help_heading = READING)]
    pub lon: Option<String>,
    /// The latitude column
    #[arg(long, value_name = "COL", help_heading = READING)]
    pub lat: Option<String>,
    /// A column with the whole position: "lat, lon", WKT, WKB, GeoJSON, or a code such as H3 or a geohash
    #[arg(long, value_name = "COL", help_heading = READING)]
    pub geometry: Option<String>,
    /// The system that positions are in, if not WGS 84 or what the file says
    #[arg(long, value_name = "EPSG:N", help_heading = READING)]
    #[serde(deserialize_with = "parsed")]
    pub crs: Option<Crs>,
    /// The order within a geometry or a pair: lat,lon or lon,lat
    #[arg(long, value_name = "ORDER", help_heading = READING)]
    #[serde(alias = "axis-order", deserialize_with = "parsed")]
    pub axis_order: Option<AxisOrder>,
    /// The sheet, layer or zipped file to read [default: the first with positions]
    #[arg(long, alias = "sheet", value_name = "NAME", help_heading = READING)]
    #[serde(alias = "input-layer", alias = "sheet")]
    pub input_layer: Option<String>,
    /// The table or view of the database to read
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub table: Option<String>,
    /// A SELECT to run in the database, in place of --table
    #[arg(long, value_name = "SQL", allow_hyphen_values = true, help_heading = READING)]
    pub query: Option<String>,
    /// The decimal mark, for numbers such as 1,234 that could have either
    #[arg(long, value_name = "MARK", help_heading = READING)]
    pub decimal: Option<Notation>,
    /// The order of day, month and year in dates such as 03/04/05, where a column does not show it
    #[arg(long, value_name = "ORDER", help_heading = READING)]
    #[serde(alias = "date-order")]
    pub date_order: Option<DateOrder>,
    /// The map's time zone, such as Europe/Paris or +05:30: for times with none, filters and the timeline
    /// [default: UTC]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = READING)]
    #[serde(alias = "time-zone")]
    pub time_zone: Option<Zone>,
    /// The encoding of text input, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = READING)]
    #[serde(deserialize_with = "parsed")]
    pub encoding: Option<Encoding>,
    /// The character between fields, or "tab" or "space"
    #[arg(long, value_name = "C", help_heading = READING)]
    #[serde(deserialize_with = "parsed")]
    pub delimiter: Option<Delimiter>,
    /// The first row is data. The columns are called `column_1`, `column_2` and so on
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = READING)]
    #[serde(alias = "no-header")]
    pub no_header: Option<bool>,
    /// Skip rows at 0,0, which often stands for an unknown position
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = READING)]
    #[serde(alias = "skip-zero")]
    pub skip_zero: Option<bool>,
    /// Map only the rows that match, as in "category = 'cafe' AND price < 30"
    #[arg(long, value_name = "CQL2", help_heading = READING)]
    pub filter: Option<String>,
    /// Fail on a row that would be skipped
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = READING)]
    pub strict: Option<bool>,

    /// The column that names each row. The last row with a key replaces the others, and ids outlive rebuilds
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub key: Option<String>,
    /// The column of feature ids ("" for none)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub id: Option<String>,
    /// The column of names ("" for none)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub label: Option<String>,
    /// The column that colours points, and whose mix thinning keeps ("" for none)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub category: Option<String>,
    /// A numeric column: points with higher values show from further out ("" for none)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub priority: Option<String>,
    /// The column of areas that are each thinned in proportion
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub region: Option<String>,
    /// A numeric column that weights the density
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub weight: Option<String>,
    /// A column that says which shape each point is in, instead of clustering
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub cluster: Option<String>,
    /// The column of dates or times that the timeline shows ("" for none)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub time: Option<String>,
    /// Keep only these columns as attributes
    #[arg(long, value_name = "COL,..", help_heading = COLUMNS)]
    #[serde(deserialize_with = "one_or_many")]
    pub include: Option<Vec<String>>,
    /// Leave these columns out of the store altogether
    #[arg(long, value_name = "COL,..", help_heading = COLUMNS)]
    #[serde(deserialize_with = "one_or_many")]
    pub exclude: Option<Vec<String>>,
    /// Figures for each hexagon and area: count, sum, mean, min or max of a column
    #[arg(long, value_name = "mean:COL,..", help_heading = COLUMNS)]
    #[serde(deserialize_with = "one_or_many")]
    pub aggregate: Option<Vec<AggregateRequests>>,

    /// A file of polygons to count the points in. Each point gets the attribute `area`
    #[arg(long, value_name = "FILE", help_heading = AREAS)]
    pub areas: Option<PathBuf>,
    /// The column of that file that names each area ("" for its row number)
    #[arg(long, value_name = "COL", help_heading = AREAS)]
    #[serde(alias = "area-label")]
    pub area_label: Option<String>,
    /// The sheet, layer, zipped file or table of it to read [default: the first with polygons]
    #[arg(long, value_name = "NAME", help_heading = AREAS)]
    #[serde(alias = "area-layer")]
    pub area_layer: Option<String>,
    /// The system that it is in, if not WGS 84 or what it says
    #[arg(long, value_name = "EPSG:N", help_heading = AREAS)]
    #[serde(alias = "area-crs", deserialize_with = "parsed")]
    pub area_crs: Option<Crs>,

    /// Which of points, hexbins, density, shapes and areas to build [default: all]
    #[arg(long, value_name = "LAYER,..", value_delimiter = ',', help_heading = MAP)]
    #[serde(deserialize_with = "list")]
    pub layers: Option<Vec<LayerKind>>,
    /// Keep only the tiles that are slow to draw; `stipple serve` draws the rest from the table
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = MAP)]
    pub lean: Option<bool>,
    /// The first zoom [default: 0]
    #[arg(long, value_name = "Z", help_heading = MAP)]
    #[serde(alias = "min-zoom")]
    pub min_zoom: Option<Zoom>,
    /// The last zoom, which holds every point [default: 14]
    #[arg(long, value_name = "Z", help_heading = MAP)]
    #[serde(alias = "max-zoom")]
    pub max_zoom: Option<Zoom>,
    /// How points are thinned below the last zoom [default: budget]
    #[arg(long, value_name = "METHOD", help_heading = MAP)]
    pub thinning: Option<Method>,
    /// The budget: the most points in a tile [default: 10000]
    #[arg(long, value_name = "N", help_heading = MAP)]
    #[serde(alias = "tile-points")]
    pub tile_points: Option<NonZeroU32>,
    /// The rate: the share of points that each zoom out keeps [default: 0.6]
    #[arg(long, value_name = "R", help_heading = MAP)]
    #[serde(alias = "keep-rate")]
    pub keep_rate: Option<f64>,
    /// The width of the stored hexagons: 8, 16, 32 or 64 pixels [default: 32]
    #[arg(long, value_name = "PX", help_heading = MAP)]
    pub hexagon: Option<Width>,
    /// The map's title [default: the input's name]
    #[arg(long, value_name = "TEXT", help_heading = MAP)]
    pub name: Option<String>,
    /// A sentence about the map
    #[arg(long, value_name = "TEXT", help_heading = MAP)]
    pub description: Option<String>,
    /// The credit that clients show, as plain text
    #[arg(long, value_name = "TEXT", help_heading = MAP)]
    pub attribution: Option<String>,

    /// Keep running: look at the input this often, and build again when it has changed
    #[arg(long, value_name = "SECONDS", help_heading = RUNNING)]
    pub follow: Option<f64>,
    /// Worker threads [default: one a core]
    #[arg(long, value_name = "N", help_heading = RUNNING)]
    pub threads: Option<NonZeroU16>,
    /// Memory to use before spilling to disk [default: 2G]
    #[arg(long, value_name = "SIZE", help_heading = RUNNING)]
    #[serde(deserialize_with = "parsed")]
    pub memory: Option<ByteSize>,
    /// Build even if the disk seems too small, as it may where the file system compresses
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    #[serde(alias = "skip-disk-check")]
    pub skip_disk_check: Option<bool>,
    /// Replace the output even if it is not an MBTiles file, or if a change leaves the map empty
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub force: Option<bool>,
    /// Print only warnings and errors
    #[arg(short, long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub quiet: Option<bool>,
    /// Print the report as JSON
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub json: Option<bool>,

    #[arg(skip)]
    pub types: BTreeMap<String, StatedType>,
    #[arg(skip)]
    pub advice: Overrides,
    #[arg(skip)]
    pub look: Look,
    #[arg(skip)]
    pub density: Density,
    #[arg(skip)]
    pub shapes: shapes::Options,
}

/// A list of inputs, or one string with commas between them. The commas in a URL are its own.
fn inputs<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Vec<PathBuf>>, D::Error> {
    config::list_unless(from, |text| input::address::is_streamed(text.as_ref()))
}

/// The recipe's `[density]` table.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Density {
    pub bandwidth: Bandwidth,
    /// Whole zooms are drawn ahead while their tiles number no more than this.
    pub precompute_tiles: usize,
}

impl Default for Density {
    fn default() -> Self {
        Self { bandwidth: Bandwidth::default(), precompute_tiles: 2000 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Budget,
    Rate,
    None,
}

/// One aggregate, such as `mean:price`, before its column has been looked up.
#[derive(Clone, Debug)]
pub struct AggregateRequest {
    pub statistic: Statistic,
    pub column: String,
}

/// A list such as `mean:price,max:price`. A part with no colon continues the previous column's name.
#[derive(Clone, Debug)]
pub struct AggregateRequests(pub Vec<AggregateRequest>);

impl FromStr for AggregateRequests {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut requests: Vec<AggregateRequest> = Vec::new();
        for part in text.split(',') {
            if let Some((statistic, column)) = part.split_once(':') {
                let (statistic, column) = (statistic.trim().parse()?, column.to_owned());
                requests.push(AggregateRequest { statistic, column });
            } else {
                let last = requests.last_mut().ok_or("write an aggregate as mean:COLUMN")?;
                last.column.extend([",", part]);
            }
        }
        Ok(Self(requests))
    }
}

impl Recipe {
    /// A recipe for one input, with every option at its default.
    pub fn of(input: &Path) -> Self {
        Self { input: Some(vec![input.to_owned()]), ..Self::default() }
    }

    /// Reads a recipe file. Paths in it are relative to its folder.
    pub fn load(path: &Path) -> Result<Self, config::Error> {
        Ok(config::load::<Self>(path)?.relative_to(path.parent().unwrap_or(path)))
    }

    pub(super) fn relative_to(mut self, folder: &Path) -> Self {
        for named in self.input.iter_mut().flatten().chain(&mut self.output).chain(&mut self.areas)
        {
            if *named != Path::new(STANDARD_INPUT) && storage::scheme(named).is_none() {
                *named = folder.join(&named);
            }
        }
        self
    }

    /// The layers to build, in the registry's order.
    pub fn chosen_layers(&self) -> Vec<LayerKind> {
        let is_usual = |layer: &LayerKind| layer.name() != areas::NAME || self.areas.is_some();
        match &self.layers {
            Some(named) => LayerKind::all().filter(|layer| named.contains(layer)).collect(),
            None => LayerKind::all().filter(is_usual).collect(),
        }
    }

    pub fn inputs(&self) -> &[PathBuf] {
        self.input.as_deref().unwrap_or_default()
    }

    /// Whether the recipe has one input, and no option that changes the store's content.
    pub fn has_default_options(&self) -> bool {
        let for_the_store = Self {
            input: None,
            output: None,
            strict: None,
            follow: None,
            threads: None,
            memory: None,
            skip_disk_check: None,
            force: None,
            quiet: None,
            json: None,
            ..self.clone()
        };
        // Compare the debug text, so that a new option is covered without being listed here.
        self.inputs().len() == 1 && format!("{for_the_store:?}") == format!("{:?}", Self::default())
    }

    pub fn reading(&self) -> input::Options {
        input::Options {
            lon: self.lon.clone(),
            lat: self.lat.clone(),
            geometry: self.geometry.clone(),
            crs: self.crs.clone(),
            axis_order: self.axis_order,
            layer: self.input_layer.clone(),
            decimal: self.decimal,
            date_order: self.date_order,
            time_zone: self.time_zone,
            time: self.time.clone(),
            key: self.key.clone().filter(|name| !name.is_empty()),
            table: self.table.clone(),
            query: self.query.clone(),
            types: self.types.clone(),
            encoding: self.encoding,
            delimiter: self.delimiter,
            no_header: self.no_header.unwrap_or(false),
            skip_zero: self.skip_zero.unwrap_or(false),
            strict: self.strict.unwrap_or(false),
            ..input::Options::default()
        }
    }

    /// The options for reading the `--areas`.
    pub fn reading_areas(&self) -> input::Options {
        input::Options {
            layer: self.area_layer.clone(),
            table: self.area_layer.clone(),
            crs: self.area_crs.clone(),
            strict: self.strict == Some(true),
            wants_polygons: true,
            ..input::Options::default()
        }
    }
}
