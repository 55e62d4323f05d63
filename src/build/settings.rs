//! A recipe with its defaults filled in, checked before any work is done.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::error::Error;
use super::recipe::{Method, Recipe};
use crate::grid::Zoom;
use crate::input::{self, STANDARD_INPUT, address};
use crate::layers::{LayerKind, areas, shapes};
use crate::paths::{has_extension, without_compression};
use crate::storage;
use crate::store::{About, Origin, StoreFile};
use crate::thinning::Thinning;

/// Where maps are built and served by default.
pub const DEFAULT_FOLDER: &str = "tiles";

const DEFAULT_MAX_ZOOM: Zoom = Zoom::clamped(14);
const DEFAULT_KEEP_RATE: f64 = 0.6;
const DEFAULT_MEMORY: u64 = 2 << 30;
const MOST_THREADS: u16 = 1024;

#[derive(Clone)]
pub struct Settings {
    pub output: PathBuf,
    pub about: About,
    pub origin: Origin,
    pub layers: Vec<LayerKind>,
    pub is_lean: bool,
    /// Whether the rows come from a store's table, and not from an input.
    pub is_of_store: bool,
    may_replace_any_file: bool,
    pub min_zoom: Zoom,
    pub max_zoom: Zoom,
    pub thinning: Thinning,
    /// The number of worker threads. 0 means one for each core.
    pub threads: usize,
    /// The part of `--memory` that the table may take. The rest is for work in flight.
    pub table_bytes: usize,
}

impl Settings {
    pub fn of(recipe: &Recipe) -> Result<Self, Error> {
        let Some(first) = recipe.inputs().first() else {
            return Err(refusal(
                "there is no input. Name a file, as in `stipple build points.csv`",
            ));
        };
        let name = match &recipe.table {
            Some(table) if address::is_postgres(first) => table_stem(table),
            _ => stem(first),
        };
        let output = recipe.output.clone().unwrap_or_else(|| output_named(&name));
        check_sources(recipe)?;
        check_output(recipe, &output)?;
        Self::with_output(recipe, output, name)
    }

    /// The settings for a recipe whose input and output need no checks. `name` is the map's default one.
    pub fn with_output(recipe: &Recipe, output: PathBuf, name: String) -> Result<Self, Error> {
        let refuse = |problem: &str| Err(refusal(problem));
        let min_zoom = recipe.min_zoom.unwrap_or(Zoom::MIN);
        let max_zoom = recipe.max_zoom.unwrap_or(DEFAULT_MAX_ZOOM);
        if min_zoom > max_zoom {
            return refuse(&format!(
                "--min-zoom {min_zoom} is past --max-zoom {max_zoom}. Change one of them"
            ));
        }
        let layers = recipe.chosen_layers();
        if layers.is_empty() {
            return refuse("`layers` is empty. Name at least one");
        }
        if let Some(kind) = recipe.advice.map_type
            && layers.iter().all(|layer| layer.name() != kind.is_built_with())
        {
            return refuse(&format!(
                "`advice.type` is {}, which needs the {} layer. Add that to the layers",
                kind.name(),
                kind.is_built_with()
            ));
        }
        if !recipe.density.bandwidth.is_valid() {
            return refuse("a fixed `density.bandwidth` must be from 2 to 64 pixels");
        }
        let shapes = &recipe.shapes;
        if !shapes::Options::RADII.contains(&shapes.radius) {
            return refuse("`shapes.radius` must be from 6 to 96 pixels");
        }
        if shapes.min_points == 0 || shapes.separator.as_deref() == Some("") {
            return refuse(
                "`shapes.min_points` must be at least 1, and `shapes.separator` cannot be empty",
            );
        }
        let threads = recipe.threads.map_or(0, u16::from);
        if threads > MOST_THREADS {
            return refuse(&format!("--threads can be at most {MOST_THREADS}"));
        }
        Ok(Self {
            about: About {
                name: recipe.name.clone().unwrap_or(name),
                description: recipe.description.clone(),
                attribution: recipe.attribution.clone(),
            },
            origin: Origin::new(recipe.has_default_options(), recipe.inputs()),
            output,
            layers,
            may_replace_any_file: recipe.force == Some(true),
            is_lean: recipe.lean == Some(true),
            is_of_store: false,
            min_zoom,
            max_zoom,
            thinning: thinning(recipe)?,
            threads: threads.into(),
            table_bytes: table_bytes(recipe),
        })
    }

    pub fn on_threads<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads).build()?.install(work)
    }

    pub fn create_output(&self) -> Result<StoreFile, Error> {
        StoreFile::create(&self.output, self.may_replace_any_file)
            .map_err(|fault| Error::in_store(&self.output, fault))
    }

    pub fn has(&self, layer: &str) -> bool {
        self.layers.iter().any(|kind| kind.name() == layer)
    }
}

fn refusal(problem: &str) -> Error {
    Error::Recipe(problem.to_owned())
}

pub fn check_sources(recipe: &Recipe) -> Result<(), Error> {
    let mut sources = recipe.inputs().iter().chain(&recipe.areas);
    sources.try_for_each(|path| address::check(path)).map_err(Error::Recipe)?;
    let has_database = recipe.inputs().iter().any(|path| address::is_postgres(path));
    let wants_areas = recipe.area_label.is_some()
        || recipe.area_layer.is_some()
        || recipe.area_crs.is_some()
        || recipe.chosen_layers().iter().any(|layer| layer.name() == areas::NAME);
    Err(refusal(match (&recipe.table, &recipe.query) {
        (Some(_), Some(_)) => "--table and --query each choose the rows. Give one of them",
        (Some(_), _) | (_, Some(_)) if !has_database => {
            "--table and --query are for a postgresql:// input. In a file, --input-layer chooses a table"
        }
        _ if wants_areas && recipe.areas.is_none() => {
            "there are no areas to count in. Name a file of polygons with --areas"
        }
        _ => return Ok(()),
    }))
}

fn check_output(recipe: &Recipe, output: &Path) -> Result<(), Error> {
    let is_output = |input: &PathBuf| {
        input.canonicalize().is_ok_and(|real| output.canonicalize().ok() == Some(real))
    };
    if recipe.inputs().iter().chain(&recipe.areas).any(is_output) {
        return Err(refusal("the output would replace an input. Give -o another name"));
    }
    if storage::is_remote(output) {
        let problem =
            "a store is written to a disk. Give -o a path, and copy the store to S3 afterwards";
        return Err(refusal(problem));
    }
    storage::check_local(output).map_err(|problem| Error::Recipe(format!("-o: {problem}")))?;
    if has_extension(output, &["pmtiles"]) {
        return Err(refusal("a build writes MBTiles. Give -o a name that ends in .mbtiles"));
    }
    Ok(())
}

fn thinning(recipe: &Recipe) -> Result<Thinning, Error> {
    let keep_rate = recipe.keep_rate.unwrap_or(DEFAULT_KEEP_RATE);
    if !(keep_rate > 0.0 && keep_rate <= 1.0) {
        let problem =
            format!("--keep-rate is {keep_rate}. Give a share above 0 and up to 1, such as 0.6");
        return Err(Error::Recipe(problem));
    }
    // A rate with no method can only mean thinning by rate.
    let implied = if recipe.keep_rate.is_some() && recipe.tile_points.is_none() {
        Method::Rate
    } else {
        Method::Budget
    };
    Ok(match recipe.thinning.unwrap_or(implied) {
        Method::Budget => Thinning::Budget {
            tile_points: recipe.tile_points.map_or(Thinning::DEFAULT_TILE_POINTS, u32::from),
        },
        Method::Rate => Thinning::Rate { keep_rate },
        Method::None => Thinning::None,
    })
}

pub fn table_bytes(recipe: &Recipe) -> usize {
    (memory(recipe) / 3 * 2).try_into().unwrap_or(usize::MAX)
}

pub fn memory(recipe: &Recipe) -> u64 {
    recipe.memory.map_or(DEFAULT_MEMORY, |size| size.0)
}

/// The store's default path: `data/shops.csv.gz` gives `tiles/shops.mbtiles`.
pub fn default_output(input: &Path) -> PathBuf {
    output_named(&stem(input))
}

fn output_named(name: &str) -> PathBuf {
    Path::new(DEFAULT_FOLDER).join(format!("{name}.mbtiles"))
}

const USUAL_NAME: &str = "points";

/// The map's default name: `data/shops.csv.gz` gives `shops`.
fn stem(path: &Path) -> String {
    if address::is_streamed(path) {
        let shown = input::name_of(path);
        let last = shown
            .splitn(4, '/')
            .nth(3)
            .and_then(|own| own.rsplit('/').find(|part| !part.is_empty()));
        let name = percent_decode_str(last.unwrap_or_default()).decode_utf8_lossy();
        return stem(as_file_name(&name).as_ref());
    }
    // A glob is named after the folder that contains it.
    let mut ancestors = path.ancestors().filter(|path| !input::is_glob(path));
    let plain = without_compression(ancestors.next().unwrap_or(path));
    let stem = plain.file_stem().filter(|_| path != STANDARD_INPUT);
    stem.map_or(USUAL_NAME.into(), |stem| stem.to_string_lossy().into_owned())
}

/// The map's default name: `public."Shops"` gives `Shops`.
fn table_stem(table: &str) -> String {
    as_file_name(table.rsplit('.').next().unwrap_or(table))
}

/// A name with nothing in it that would lead to another folder, or that some system refuses.
fn as_file_name(name: &str) -> String {
    let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|["#.contains(c), "_");
    let name = name.trim_matches(['_', '.', ' ']);
    if name.is_empty() { USUAL_NAME } else { name }.to_owned()
}
