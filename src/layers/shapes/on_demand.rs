//! The shapes of one zoom of a table that is in memory. They are all chosen at once, since each affects its
//! neighbours, but each is outlined only when it is first asked for.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::district::{Context, District};
use super::find::{self, ChosenCluster};
use super::groups::GroupStats;
use super::members::MemberCollector;
use super::options::Options;
use crate::grid::Zoom;
use crate::layers::{Page, Record, TileSpan};
use crate::table::Table;

/// The approximate memory of one shape, with its record but without its cells.
const SHAPE_BYTES: usize = 800;

pub struct LazyShapes {
    table: Arc<Table>,
    options: Options,
    label: Option<usize>,
    figures: Vec<GroupStats>,
    zoom: Zoom,
    shapes: Vec<LazyShape>,
}

struct LazyShape {
    chosen: ChosenCluster,
    /// The tiles that the shape's outline could reach.
    reach: TileSpan,
    /// A single page that holds only this shape's record. It is filled on first use.
    pages: OnceLock<Vec<Page>>,
}

impl LazyShapes {
    /// `label` is the attribute that holds names. Shapes get the ids that a build of `zooms` would give them.
    pub fn new(
        table: Arc<Table>,
        options: Options,
        label: Option<usize>,
        zoom: Zoom,
        zooms: &[Zoom],
    ) -> Self {
        let points = &*table;
        let Ok(context) = Context::new(&points, points, points.len() as u64, &options, label);
        let Ok(districts) = District::all(&points, zooms);
        let mut shapes = Vec::new();
        for district in districts.iter().filter(|district| district.zoom == zoom) {
            let Ok(chosen) = find::choose(&context, &points, district);
            shapes.extend(chosen.into_iter().map(|chosen| LazyShape {
                reach: chosen.cluster.reach(zoom),
                chosen,
                pages: OnceLock::new(),
            }));
        }
        let figures = context.groups.figures;
        Self { table, options, label, figures, zoom, shapes }
    }

    /// The approximate memory in use once every shape is outlined, not counting the table.
    pub fn bytes(&self) -> usize {
        let cells = self.shapes.iter().map(|shape| size_of_val(&shape.chosen.cluster.cells[..]));
        cells.sum::<usize>() + SHAPE_BYTES * self.shapes.len()
    }

    /// The records of the shapes that `is_wanted` accepts, by their ids and the tiles that they could reach.
    pub fn records(&self, is_wanted: impl Fn(u64, TileSpan) -> bool) -> Vec<Record<'_>> {
        let wanted: Vec<_> =
            self.shapes.iter().filter(|shape| is_wanted(shape.chosen.id, shape.reach)).collect();
        let context = Context::with(&self.table, self.figures.clone(), &self.options, self.label);
        let records = wanted.into_par_iter().map_init(
            || MemberCollector::new(&context, &self.table, self.zoom),
            |gatherer, LazyShape { chosen, pages, .. }| {
                let pages = pages.get_or_init(|| {
                    let shape = chosen.shape(&context, self.zoom, gatherer.gather(&chosen.cluster));
                    let mut pages = Vec::with_capacity(1);
                    chosen.append(&shape, &mut pages);
                    pages
                });
                Page::records(&pages[0].bytes).next()
            },
        );
        records.flatten().collect()
    }
}
