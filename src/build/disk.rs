//! Estimates the disk space that a build needs, so that a build that cannot fit fails early.
//!
//! While the input is read, the estimate leaves out all that depends on where the points lie. Once they
//! are sorted and thinned, it covers the whole store. The constants are fitted to real stores.

use std::path::{Path, PathBuf};

use super::error::Error;
use super::recipe::Recipe;
use super::settings::Settings;
use crate::encode::gzip::Deflater;
use crate::grid::Zoom;
use crate::input::{self, Fault};
use crate::layers::{density, hexbins, points, shapes};
use crate::table::{Partitions, Run, Table};

/// The size of each sample of rows that is compressed to measure the compression ratio.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLES: usize = 16;

/// The bytes a point takes, attributes aside: in a run, the sorted table, the stored table and a tile.
const IN_RUN: f64 = 24.0;
const IN_TABLE: f64 = 32.0;
const IN_STORE: f64 = 13.0;
const IN_TILE: f64 = 11.0;
/// The size of attributes in a tile, and in the stored table, as a multiple of their compressed rows' size.
const IN_TILE_SHARE: f64 = 1.3;
const IN_STORE_SHARE: f64 = 0.7;
/// The fixed bytes of an occupied tile, and the fixed bytes that the points and hexbins layers add to it.
const PER_TILE: f64 = 45.0;
const POINTS_PER_TILE: f64 = 250.0;
const HEXBINS_PER_TILE: f64 = 60.0;
/// The bytes for each occupied square of 32 px: of hexagons, of shapes in tiles, and of shapes' records.
const HEXBINS_PER_SQUARE: f64 = 38.0;
const SHAPES_PER_SQUARE: f64 = 22.0;
const RECORDS_PER_SQUARE: f64 = 15.0;
const SQUARE_DEPTH: usize = 4;
const PER_DENSITY_TILE: f64 = 13_000.0;

/// Checks for free space in the folder that holds the store and the scratch files.
pub struct DiskCheck<'a> {
    folder: PathBuf,
    settings: &'a Settings,
    recipe: &'a Recipe,
    free_at_first: Option<u64>,
    /// Totals so far: the number of points, their rows' bytes as read, and those bytes once compressed.
    seen: [f64; 3],
}

impl<'a> DiskCheck<'a> {
    pub fn new(folder: &Path, recipe: &'a Recipe, settings: &'a Settings) -> Self {
        Self {
            folder: folder.to_owned(),
            settings,
            recipe,
            free_at_first: free(folder),
            seen: [0.0; 3],
        }
    }

    /// Adds a run to the estimate, and fails if the `expected` points cannot fit on disk, wherever they lie.
    pub fn check_reading(&mut self, run: &Run, expected: u64) -> Result<(), Fault> {
        let sample = &run.rows()[..run.rows().len().min(SAMPLE_BYTES)];
        let bytes = run.row_bytes() as f64;
        let more = [run.len() as f64, bytes, bytes * shrinkage(sample)];
        self.seen = [0, 1, 2].map(|i| self.seen[i] + more[i]);
        let [_, read, compressed] = self.seen.map(|total| total / self.seen[0].max(1.0));
        // The rest of a file may be unlike its start, so count only half of the points still expected.
        let points = self.seen[0].midpoint(expected as f64);
        // This is a lower bound, so assume that `--include` or `--exclude` drops every attribute.
        let kept = f64::from(self.recipe.include.is_none() && self.recipe.exclude.is_none());
        let Settings { min_zoom, max_zoom, thinning, table_bytes, .. } = *self.settings;
        let copies: f64 =
            (0..=max_zoom.get() - min_zoom.get()).map(|out| thinning.share(out)).sum();
        let store = self.point_bytes(points, points * copies, kept * compressed);
        let (runs, table) = (points * (IN_RUN + read), points * (IN_TABLE + kept * read));
        let spilled = |bytes: f64| (bytes - table_bytes as f64).max(0.0);
        let peak = spilled(runs + table).max(spilled(table) + store);
        self.check("at least", peak as u64, self.free_at_first)
    }

    /// Returns the store's likely size, or refuses if that does not fit. `occupied` counts the occupied
    /// cells at each level of the quadtree.
    pub fn check_store(&self, partitions: &Partitions, occupied: &[u64]) -> Result<u64, Error> {
        let Settings { min_zoom, max_zoom, is_lean, .. } = *self.settings;
        let count = partitions.points as f64;
        let by_zoom = |depth: usize| {
            min_zoom.through(max_zoom).map(move |zoom| occupied[zoom.index() + depth] as f64)
        };
        let (tiles, squares): (f64, f64) = (by_zoom(0).sum(), by_zoom(SQUARE_DEPTH).sum());
        // Points that each have a square to themselves make no shapes.
        let shared_squares: f64 =
            by_zoom(SQUARE_DEPTH).map(|squares| squares.min(2.0 * (count - squares))).sum();
        let has = |layer| f64::from(self.settings.has(layer));
        let in_tiles = PER_TILE * tiles * has(points::NAME).max(has(hexbins::NAME))
            + has(points::NAME) * POINTS_PER_TILE * tiles
            + has(hexbins::NAME) * (HEXBINS_PER_TILE * tiles + HEXBINS_PER_SQUARE * squares)
            + has(shapes::NAME) * SHAPES_PER_SQUARE * shared_squares
            + has(density::NAME)
                * PER_DENSITY_TILE
                * tiles.min(self.recipe.density.precompute_tiles as f64);
        let (copies, (sampled, compressed)) = partitions
            .summarise("copies", |table| (copies(table, max_zoom), compressed_rows(table)))?;
        let bytes =
            self.point_bytes(count, copies as f64, compressed as f64 / sampled.max(1) as f64)
                + has(shapes::NAME) * RECORDS_PER_SQUARE * shared_squares
                + if is_lean { 0.0 } else { in_tiles };
        partitions.once("disk", || {
            let fits = self.check("about", bytes as u64, free(&self.folder));
            fits.map(|()| bytes as u64)
                .map_err(|fault| input::Error::of_all(self.recipe.inputs(), fault).into())
        })
    }

    /// The bytes of the stored table, and of the `copies` of its points in tiles. A lean store's copies are
    /// ignored, since it keeps few tiles and which ones is not known yet.
    fn point_bytes(&self, points: f64, copies: f64, compressed_row: f64) -> f64 {
        let copies =
            if self.settings.has(points::NAME) && !self.settings.is_lean { copies } else { 0.0 };
        points * (IN_STORE + IN_STORE_SHARE * compressed_row)
            + copies * (IN_TILE + IN_TILE_SHARE * compressed_row)
    }

    fn check(&self, how: &'static str, needed: u64, free: Option<u64>) -> Result<(), Fault> {
        match free.filter(|&free| self.recipe.skip_disk_check != Some(true) && free < needed) {
            Some(free) => Err(Fault::NoRoom { how, needed, folder: self.folder.clone(), free }),
            None => Ok(()),
        }
    }
}

/// The free bytes in `folder`, or `None` if unknown: some network file systems report no size at all.
fn free(folder: &Path) -> Option<u64> {
    let stats = fs4::statvfs(folder).ok()?;
    (stats.total_space() > 0).then(|| stats.available_space())
}

fn shrinkage(bytes: &[u8]) -> f64 {
    (Deflater::default().zlib(bytes).len() as f64 / bytes.len().max(1) as f64).min(1.0)
}

/// The number of zooms at which a point shows, summed over all points.
fn copies(table: &Table, top: Zoom) -> u64 {
    table.min_zooms.iter().map(|&first| u64::from(top.get() - first) + 1).sum()
}

/// Samples rows from all along the table. Returns their number and their compressed size in bytes.
fn compressed_rows(table: &Table) -> (u64, u64) {
    let rows = (SAMPLE_BYTES * table.len()).div_ceil(table.row_bytes().max(1) as usize).max(1);
    let starts = (0..table.len()).step_by(table.len().div_ceil(SAMPLES).max(rows));
    starts.fold((0, 0), |(count, size), start| {
        let rows = start..table.len().min(start + rows);
        let bytes = rows.clone().map(|index| table.row(index).0).collect::<Vec<_>>().concat();
        (count + rows.len() as u64, size + (bytes.len() as f64 * shrinkage(&bytes)) as u64)
    })
}
