//! The library's public API. Its types are opaque, and structured data is passed as the TOML and JSON that
//! the manual describes, so that no dependency's type is part of the API.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::OnceLock;

use crate::filter::Conjunction;
use crate::grid::{Address, Resolution, TileId};
use crate::highlights::{Highlighter, Index, Request};
use crate::style::Raster;
use crate::view::{Engine, Matches, View};
use crate::{build, config, highlights, store};

/// What went wrong. Its message names the file, the place, the cause and a remedy.
#[derive(Debug)]
pub struct Error(String);

impl Error {
    fn from(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// What to build. The default guesses everything. To set options, parse TOML with the keys of
/// `stipple build --config`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let [table, map] = ["trees.csv", "trees.mbtiles"].map(|name| folder.path().join(name));
/// std::fs::write(&table, "lon,lat,height\n4.89,52.37,12\n4.90,,9\n")?;
///
/// let recipe: stipple::Recipe = "priority = 'height'\nmax_zoom = 10".parse()?;
/// let report = recipe.input(&table).output(&map).build()?;
///
/// assert_eq!(report.points(), 1);
/// assert!(report.warnings()[0].contains("line 3"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Recipe(build::Recipe);

impl Recipe {
    /// Reads a recipe file. Paths in it are relative to its folder.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or an unfit value.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        build::Recipe::load(path.as_ref()).map(Self).map_err(Error::from)
    }

    /// Adds a file of points. All inputs together make one map; `-` is the process's standard input.
    #[must_use]
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.input.get_or_insert_default().push(path.into());
        self
    }

    /// Names the store to write, in place of `tiles/NAME.mbtiles`.
    #[must_use]
    pub fn output(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.output = Some(path.into());
        self
    }

    /// Builds the store, and prints nothing.
    ///
    /// Some readers of binary formats can panic on a damaged file. The build turns that into an
    /// error, by unwinding, and wraps the process's panic hook once to keep those panics quiet.
    ///
    /// # Errors
    /// If the input cannot be read or the store cannot be written. A store that is already at the
    /// output then stays as it was.
    pub fn build(&self) -> Result<Report, Error> {
        let report = build::build(&self.0, &|_| ()).map_err(Error::from)?;
        Ok(Report {
            points: report.manifest.points,
            warnings: report.findings.skips_and_warnings(),
            json: report.to_json().to_string(),
        })
    }
}

impl FromStr for Recipe {
    type Err = Error;

    fn from_str(toml: &str) -> Result<Self, Error> {
        config::parse(Path::new("the recipe"), toml).map(Self).map_err(Error::from)
    }
}

/// What a build found and made.
#[derive(Clone, Debug)]
pub struct Report {
    points: u64,
    warnings: Vec<String>,
    json: String,
}

impl Report {
    /// The number of points on the map.
    #[must_use]
    pub fn points(&self) -> u64 {
        self.points
    }

    /// A sentence for each kind of skipped row, and then the JSON report's `warnings`.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The whole report, as `stipple build --json` prints it.
    #[must_use]
    pub fn json(&self) -> &str {
        &self.json
    }
}

/// An open store. Any number of threads may read it at once.
pub struct Store {
    path: PathBuf,
    content: store::Store,
    index: OnceLock<Index>,
}

impl Store {
    /// Opens a store of this or any earlier format.
    ///
    /// # Errors
    /// If the file is missing, damaged, of a newer format, or not made by Stipple.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let content = store::Store::open(path.as_ref()).map_err(Error::from)?;
        Ok(Self { path: path.as_ref().to_owned(), content, index: OnceLock::new() })
    }

    /// A Mapbox Vector Tile with all the vector layers; `y` counts from the north. It is
    /// `None` where the map is empty, and at zooms that it does not have.
    ///
    /// # Errors
    /// If no such tile can exist, or the store is damaged.
    pub fn gzipped_vector_tile(&self, z: u8, x: u32, y: u32) -> Result<Option<Vec<u8>>, Error> {
        self.tile(z, x, y, |tile| self.view().tiles().vector_tile(tile))
    }

    /// The density as a PNG of 512 px, in the default colours. It is `None` where no point is near,
    /// at zooms that the map does not have, and if it was built without density.
    ///
    /// # Errors
    /// If no such tile can exist, or the store is damaged.
    pub fn density_tile(&self, z: u8, x: u32, y: u32) -> Result<Option<Vec<u8>>, Error> {
        self.tile(z, x, y, |tile| {
            Raster::default().draw(
                &mut self.view().tiles(),
                &self.content.manifest,
                tile,
                Resolution::Single,
            )
        })
    }

    /// Suggests where to look next. The request and the answer are the JSON of
    /// `POST /maps/{map}/highlight`; `{}` asks for important, well-spread points.
    ///
    /// # Errors
    /// If a field of the request is not valid, or the store is damaged.
    pub fn highlight(&self, request: &str) -> Result<String, Error> {
        let answer = || {
            let request = Request::parse(request.as_bytes())?;
            let Some(text) = request.filter.as_deref().filter(|text| !text.trim().is_empty())
            else {
                return Highlighter::new(&self.view(), self.index()?).highlight(&request);
            };
            let invalid = |why| highlights::Error::Invalid { field: "filter".to_owned(), why };
            let matches =
                Matches::new(&self.content, &Conjunction::new([text])).map_err(invalid)?;
            let engine = Engine::alone().map_err(|cause| invalid(cause.to_string()))?;
            let view = self.view().filter(&matches, None, &engine);
            Highlighter::new(&view, &Index::load(&view)?).highlight(&request)
        };
        answer().map(|answer| answer.to_string()).map_err(|error| match error {
            highlights::Error::Store(fault) => self.error(fault),
            invalid @ highlights::Error::Invalid { .. } => Error::from(invalid),
        })
    }

    fn view(&self) -> View<'_> {
        View::whole(&self.content)
    }

    fn tile(
        &self,
        z: u8,
        x: u32,
        y: u32,
        read: impl Fn(TileId) -> Result<Option<Vec<u8>>, store::Fault>,
    ) -> Result<Option<Vec<u8>>, Error> {
        let address = Address::new(z, x, y).ok_or_else(|| {
            let deepest = Address::DEEPEST;
            Error(format!(
                "there is no tile {z}/{x}/{y}. Keep z to {deepest}, and x and y under 2^z"
            ))
        })?;
        let tile = address.tile().filter(|tile| self.content.manifest.has_zoom(tile.zoom));
        tile.map_or(Ok(None), read).map_err(|fault| self.error(fault))
    }

    fn index(&self) -> Result<&Index, store::Fault> {
        match self.index.get() {
            Some(index) => Ok(index),
            None => Index::load(&self.view()).map(|index| self.index.get_or_init(|| index)),
        }
    }

    fn error(&self, fault: store::Fault) -> Error {
        Error::from(store::Error::new(&self.path, fault))
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("path", &self.path).finish_non_exhaustive()
    }
}
