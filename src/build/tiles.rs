//! Draws, counts and compresses the vector tiles.
//!
//! A partition draws the tiles that depend on its points alone. For the rest (low zooms, and tiles on its
//! borders) it sends a partial tile to the tile's owner, which merges the partials and draws the tile.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::lean;
use super::records::{Records, owner};
use crate::encode::gzip::Deflater;
use crate::grid::{TileId, Zoom};
use crate::layers::{
    CountedAreas, LayerKind, Partial, RecordIndex, Renderer, Schema, SourceError, TableSource,
    Tally, areas,
};
use crate::parallel;
use crate::store::{Fault, TileTable, Writer};
use crate::summary::Summary;
use crate::table::{Neighbourhood, Partitions, Scratch, Table};

/// A job's target cost, in bytes of rows read. Each tile and each point adds a fixed cost.
const JOB_COST: usize = 4 << 20;
const TILE_COST: usize = 4 << 10;
const POINT_COST: usize = 32;

pub struct VectorTiles<'a> {
    pub partitions: &'a Partitions,
    pub scratch: &'a Scratch,
    pub areas: Option<&'a CountedAreas>,
    pub schema: Schema<'a>,
    pub layers: &'a [LayerKind],
    /// The last zoom that a lean store keeps whole.
    pub whole_to: Zoom,
    pub is_lean: bool,
}

/// Statistics of the tiles that were written.
#[derive(Serialize, Deserialize)]
pub struct TileStats {
    /// `tallies` and `records` are both indexed by zoom, from 0.
    pub tallies: Vec<Tally>,
    pub records: Vec<u64>,
    /// The bytes of the tiles that a lean store would leave out.
    pub spared: u64,
}

impl Default for TileStats {
    fn default() -> Self {
        let tallies = std::iter::repeat_with(Tally::default).take(Zoom::COUNT).collect();
        Self { tallies, records: vec![0; Zoom::COUNT], spared: 0 }
    }
}

impl Summary for TileStats {
    fn merge(&mut self, other: Self) {
        self.tallies.merge(other.tallies);
        self.records.merge(other.records);
        self.spared += other.spared;
    }
}

/// One partition's contribution to a tile that depends on several partitions.
#[derive(Serialize, Deserialize)]
struct PartialTile {
    tile: TileId,
    first_row: u64,
    /// The number of the partition's points in the tile, without its margin.
    own: u64,
    partial: Partial,
}

const SHARES: &str = "partials";

/// The output of one job, which is a batch of tiles.
#[derive(Default)]
struct JobOutput {
    /// The tiles of the zooms that are stored whole, then a lean store's slow tiles of deeper zooms.
    tiles: [Vec<(TileId, Vec<u8>)>; 2],
    outcome: TileStats,
    shares: Vec<PartialTile>,
    /// The number of points in the job's tiles, shown or not, for reporting progress.
    covered: u64,
}

/// A worker's reusable memory.
struct Worker<'a> {
    renderer: Renderer<'a>,
    source: TableSource<'a>,
    deflater: Deflater,
}

impl<'a> VectorTiles<'a> {
    pub fn write(
        &self,
        records: Records,
        writer: &mut Writer,
        advance: &mut dyn FnMut(u64),
    ) -> Result<TileStats, Fault> {
        let (partitions, messenger) = (self.partitions, self.partitions.messenger());
        let mut keep = |all: &mut TileStats, drawn: Result<JobOutput, SourceError>| {
            let JobOutput { tiles: [whole, slow], outcome, shares, covered } = drawn?;
            all.merge(outcome);
            advance(covered);
            writer.tiles(TileTable::Vector, &whole)?;
            writer.tiles(TileTable::SlowVector, &slow).map(|()| shares)
        };
        let margin = Renderer::new(self.schema, self.layers).margin();
        let draw_own = |table: &Table| {
            let records = &records.index(|_| true)?;
            let mut all = TileStats { records: records.counts.into(), ..TileStats::default() };
            let mut shares = Vec::new();
            let draw = |worker: &mut Option<_>, job| {
                let worker = worker.get_or_insert_with(|| self.worker(table, records));
                self.draw(worker, table, margin, job)
            };
            parallel::in_order(self.jobs(table, records, margin), draw, |drawn| {
                keep(&mut all, drawn).map(|more| shares.extend(more))
            })?;
            let addressed =
                shares.into_iter().map(|share| (messenger.find(owner(share.tile)), share));
            messenger.send(SHARES, addressed)?;
            Ok::<_, Fault>(all)
        };
        let mut all = partitions.once("tiles", || partitions.gather("tiles", draw_own))?;
        all.merge(partitions.answer("shared tiles", || {
            let (mut all, mut tiles) = (TileStats::default(), BTreeMap::<_, Vec<_>>::new());
            for share in messenger.receive::<PartialTile>(SHARES)? {
                tiles.entry(share.tile).or_default().push(share);
            }
            if tiles.is_empty() {
                return Ok(all);
            }
            let records = &Records::new(messenger.clone(), self.scratch)
                .index(|tile| tiles.contains_key(&tile))?;
            let draw = |worker: &mut Option<_>, (tile, mut shares): (TileId, Vec<PartialTile>)| {
                // The merged partial holds all the point data, so any partition's table will do.
                let worker = worker.get_or_insert_with(|| self.worker(partitions.any(), records));
                shares.sort_unstable_by_key(|share| share.first_row);
                worker.renderer.merge(shares.iter().map(|share| &share.partial));
                let own = shares.iter().map(|share| share.own).sum();
                let mut drawn = JobOutput::default();
                self.finish(worker, (tile, own), |_| Ok(()), &mut drawn).map(|()| drawn)
            };
            parallel::in_order(tiles.into_iter(), draw, |drawn| keep(&mut all, drawn).map(drop))?;
            Ok::<_, Fault>(all)
        })?);
        Ok(all)
    }

    fn worker<'t>(&self, table: &'t Table, records: &'t RecordIndex) -> Worker<'t>
    where
        'a: 't,
    {
        let mut source = TableSource::new(table, Some(records));
        source.areas = self.areas;
        let renderer = Renderer::new(self.schema, self.layers);
        Worker { renderer, source, deflater: Deflater::default() }
    }

    fn jobs<'t>(
        &self,
        table: &'t Table,
        records: &'t RecordIndex,
        margin: i32,
    ) -> impl Iterator<Item = Vec<Neighbourhood>> + use<'t> {
        let Schema { min_zoom, max_zoom, .. } = self.schema;
        let near_points = Neighbourhood::walk(&table.keys, max_zoom, margin)
            .filter(move |around| around.tile.zoom >= min_zoom);
        // The middle of a large shape can be far from any point.
        let under_records = records.tiles();
        let point_cost = POINT_COST + self.partitions.bytes_per_row as usize;
        let mut under_areas = Vec::new();
        if let Some((plan, areas)) =
            self.schema.plan.get::<areas::Plan>(areas::NAME).zip(self.areas)
        {
            under_areas
                .extend(self.schema.zooms().flat_map(|zoom| plan.tiles(&areas.outlines, zoom)));
            under_areas.retain(|tile: &TileId| table.owns(*tile.keys().start()));
            under_areas.sort_by_cached_key(|tile| tile.walk_order());
        }
        let tiles = Neighbourhood::and_also(near_points, under_records);
        let tiles = Neighbourhood::and_also(tiles, under_areas.into_iter());
        parallel::batches(tiles, JOB_COST, move |around| {
            TILE_COST + around.own().len() * point_cost
        })
    }

    fn draw(
        &self,
        worker: &mut Worker,
        table: &Table,
        margin: i32,
        job: Vec<Neighbourhood>,
    ) -> Result<JobOutput, SourceError> {
        let mut drawn = JobOutput::default();
        let fetch = |worker: &mut Worker| worker.renderer.fetch(&worker.source);
        for around in job {
            let (tile, own) = (around.tile, around.own().len() as u64);
            worker.source.around = Some(around);
            worker.renderer.gather(tile, &worker.source)?;
            drawn.covered += own;
            if table.is_alone_around(tile, margin) {
                self.finish(worker, (tile, own), fetch, &mut drawn)?;
            } else {
                fetch(worker)?;
                let (first_row, partial) = (table.row_number(0), worker.renderer.partial());
                drawn.shares.push(PartialTile { tile, first_row, own, partial });
            }
        }
        Ok(drawn)
    }

    /// Tallies a gathered tile, which contains `own` points, and draws it if it is to be stored.
    fn finish(
        &self,
        worker: &mut Worker,
        (tile, own): (TileId, u64),
        fetch: impl Fn(&mut Worker) -> Result<(), SourceError>,
        drawn: &mut JobOutput,
    ) -> Result<(), SourceError> {
        let tally = &mut drawn.outcome.tallies[tile.zoom.index()];
        let work = worker.renderer.tally(tile, tally);
        let is_in_lean = tile.zoom <= self.whole_to || lean::is_slow(work, own, self.partitions);
        let is_stored = is_in_lean || !self.is_lean;
        if !is_stored && work.features > 0 {
            tally.add_tile(tile, 0);
            return Ok(());
        }
        fetch(worker)?;
        let plain = worker.renderer.draw(tile, &worker.source)?;
        if is_stored && !plain.is_empty() {
            let gzipped = worker.deflater.gzip(plain);
            tally.add_tile(tile, gzipped.len());
            drawn.outcome.spared +=
                if is_in_lean { 0 } else { (gzipped.len() + Writer::BYTES_PER_TILE) as u64 };
            drawn.tiles[usize::from(self.is_lean && tile.zoom > self.whole_to)]
                .push((tile, gzipped));
        } else if !plain.is_empty() {
            tally.add_tile(tile, 0);
        }
        Ok(())
    }
}
