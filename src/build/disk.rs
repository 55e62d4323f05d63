//! How much disk a build needs, so that too little is refused before the time is spent.
//!
//! While the input is read, the estimate leaves out all that depends on where the points lie. Once
//! they are sorted and thinned, it is for the whole store. The constants are fitted to real stores.

use std::path::{Path, PathBuf};

use super::{Recipe, Settings};
use crate::encode::gzip::Deflater;
use crate::input::Fault;
use crate::layers::Kind;
use crate::layers::points::{MinZooms, Thinning};
use crate::table::{Run, Table, cell_counts};

/// Rows are compressed this many bytes at a time to learn how far they shrink.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLES: usize = 16;

/// The bytes that one point takes beside its attributes: in a run, in the table, in the store's
/// table, and in a tile.
const IN_RUN: f64 = 24.0;
const IN_TABLE: f64 = 32.0;
const IN_STORE: f64 = 11.0;
const IN_TILE: f64 = 13.0;
/// Attributes take this much more room in a tile than in the store's table.
const TILE_GROWTH: f64 = 1.3;
/// What an occupied tile costs in itself, and what each of those layers adds by being in it.
const PER_TILE: f64 = 100.0;
const POINTS_PER_TILE: f64 = 230.0;
const HEXBINS_PER_TILE: f64 = 60.0;
/// What hexagons take, and what shapes take, for each occupied square of 32 px.
const PER_SQUARE: f64 = 42.0;
const SQUARE_DEPTH: usize = 4;
const PER_DENSITY_TILE: f64 = 15_000.0;

/// The folder of the store and the scratch files.
pub struct Disk<'a> {
    folder: PathBuf,
    settings: &'a Settings,
    recipe: &'a Recipe,
    free_at_first: Option<u64>,
    /// The points so far, and the bytes of their rows as read and compressed.
    seen: [f64; 3],
}

impl<'a> Disk<'a> {
    pub fn new(folder: &Path, recipe: &'a Recipe, settings: &'a Settings) -> Self {
        Self {
            folder: folder.to_owned(),
            settings,
            recipe,
            free_at_first: free(folder),
            seen: [0.0; 3],
        }
    }

    /// Takes each run in turn, and refuses if the `expected` points cannot fit, wherever they lie.
    pub fn check_reading(&mut self, run: &Run, expected: u64) -> Result<(), Fault> {
        let (sample, bytes) =
            (&run.rows()[..run.rows().len().min(SAMPLE_BYTES)], run.row_bytes() as f64);
        let more = [run.len() as f64, bytes, bytes * shrinkage(sample)];
        self.seen = [0, 1, 2].map(|i| self.seen[i] + more[i]);
        let [_, read, compressed] = self.seen.map(|total| total / self.seen[0].max(1.0));
        // The rest of a file may be unlike its start, so only half of that is counted on.
        let points = self.seen[0].midpoint(expected as f64);
        // Where columns are left out, it may be all of them.
        let kept = f64::from(self.recipe.include.is_none() && self.recipe.exclude.is_none());
        let Settings { min_zoom, max_zoom, thinning, table_bytes, .. } = *self.settings;
        let rate = match thinning {
            Thinning::Budget { .. } => 0.0,
            Thinning::Rate { keep_rate } => keep_rate,
            Thinning::None => 1.0,
        };
        let copies: f64 = min_zoom.through(max_zoom).zip(0..).map(|(_, out)| rate.powi(out)).sum();
        let store = self.point_bytes(points, points * copies, kept * compressed);
        let (runs, table) = (points * (IN_RUN + read), points * (IN_TABLE + kept * read));
        let spilled = |bytes: f64| (bytes - table_bytes as f64).max(0.0);
        let peak = spilled(runs + table).max(spilled(table) + store);
        self.check("at least", peak as u64, self.free_at_first)
    }

    /// Gives the store's likely size, or refuses if that does not fit.
    pub fn check_store(&self, table: &Table, zooms: &MinZooms) -> Result<u64, Fault> {
        let Settings { min_zoom, max_zoom, layers, .. } = self.settings;
        let occupied = cell_counts(&table.keys);
        let by_zoom = |depth: usize| {
            min_zoom.through(*max_zoom).map(move |zoom| occupied[zoom.index() + depth] as f64)
        };
        let (tiles, squares): (f64, f64) = (by_zoom(0).sum(), by_zoom(SQUARE_DEPTH).sum());
        // Points that each have a square to themselves make no shapes.
        let shared_squares: f64 = by_zoom(SQUARE_DEPTH)
            .map(|squares| squares.min(2.0 * (table.len() as f64 - squares)))
            .sum();
        let of_layer = |layer: &Kind| match layer {
            Kind::Points => POINTS_PER_TILE * tiles,
            Kind::Hexbins => HEXBINS_PER_TILE * tiles + PER_SQUARE * squares,
            Kind::Shapes => PER_SQUARE * shared_squares,
            Kind::Density => {
                PER_DENSITY_TILE * tiles.min(self.recipe.density.precompute_tiles as f64)
            }
        };
        let is_tiled = layers.iter().any(|layer| matches!(layer, Kind::Points | Kind::Hexbins));
        let copies = (0..table.len()).map(|i| u64::from(max_zoom.get() - zooms.get(i).get()) + 1);
        let bytes =
            self.point_bytes(table.len() as f64, copies.sum::<u64>() as f64, compressed_row(table))
                + PER_TILE * tiles * f64::from(is_tiled)
                + layers.iter().map(of_layer).sum::<f64>();
        self.check("about", bytes as u64, free(&self.folder)).map(|()| bytes as u64)
    }

    /// The stored table, and the `copies` of its points in tiles.
    fn point_bytes(&self, points: f64, copies: f64, compressed_row: f64) -> f64 {
        let copies = if self.settings.layers.contains(&Kind::Points) { copies } else { 0.0 };
        points * (IN_STORE + compressed_row) + copies * (IN_TILE + TILE_GROWTH * compressed_row)
    }

    fn check(&self, how: &'static str, needed: u64, free: Option<u64>) -> Result<(), Fault> {
        match free.filter(|&free| self.recipe.skip_disk_check != Some(true) && free < needed) {
            Some(free) => Err(Fault::NoRoom { how, needed, folder: self.folder.clone(), free }),
            None => Ok(()),
        }
    }
}

/// Some network file systems report no size at all.
fn free(folder: &Path) -> Option<u64> {
    let stats = fs4::statvfs(folder).ok()?;
    (stats.total_space() > 0).then(|| stats.available_space())
}

fn shrinkage(bytes: &[u8]) -> f64 {
    (Deflater::default().zlib(bytes).len() as f64 / bytes.len().max(1) as f64).min(1.0)
}

/// The mean size of a row once compressed, from stretches all along the table.
fn compressed_row(table: &Table) -> f64 {
    let rows = SAMPLE_BYTES.div_ceil(table.bytes_per_row().max(1));
    let stretch = |start: usize| {
        let rows = start..table.len().min(start + rows);
        let bytes = rows.clone().map(|index| table.row(index).0).collect::<Vec<_>>().concat();
        bytes.len() as f64 * shrinkage(&bytes) / rows.len() as f64
    };
    let starts = (0..table.len()).step_by(table.len().div_ceil(SAMPLES).max(rows));
    starts.clone().map(stretch).sum::<f64>() / starts.len() as f64
}
