//! A store with its in-memory index, and the queries for the points in a box.

use std::sync::OnceLock;

use super::sample::bitmap_index::BitmapIndex;
use super::sample::pool::CodedPoints;
use super::selection::rim::Outskirts;
use super::selection::starts::{self, Start};
use crate::facets::Facet;
use crate::grid::Bounds;
use crate::store::{Fault, Point, SampledPoint, Store};
use crate::table::Value;
use crate::view::{View, Viewport};

/// The in-memory sample is used for a box only if it has at least this many typical points there.
const LEAST_SAMPLED: usize = 150;
/// The most points read from the store to estimate a box that the sample covers too thinly.
const MOST_READ: usize = 3000;

/// A store's sample and the bitmaps over it. It is loaded once, when it is first needed.
pub struct Index {
    pub(super) sample: CodedPoints,
    pub(super) bitmaps: BitmapIndex,
    pub(super) rim: Outskirts,
    /// How many points of the map each typical point of the sample stands for.
    pub(super) scale: f64,
    starts: OnceLock<Vec<Start>>,
}

impl Index {
    pub fn points(&self) -> usize {
        self.sample.ids.len()
    }

    pub fn load(view: &View) -> Result<Self, Fault> {
        let facets = &view.store.manifest.facets;
        let sample = CodedPoints::new(facets, view.sample()?);
        let typical = sample.typical.iter().filter(|&&typical| typical).count();
        let scale = view.count()? as f64 / typical.max(1) as f64;
        let bitmaps = BitmapIndex::new(&view.store.manifest, &sample);
        let rim = Outskirts::new(bitmaps.points.iter().map(|&point| sample.position(point)));
        Ok(Self { sample, bitmaps, rim, scale, starts: OnceLock::new() })
    }
}

/// Answers requests for highlights among the points of one view.
pub struct Highlighter<'a> {
    pub(super) store: &'a Store,
    view: &'a View<'a>,
    pub(super) index: &'a Index,
}

/// The points in a box, or a sample of them.
pub(super) struct Subset<'a> {
    sample: &'a CodedPoints,
    read: Option<CodedPoints>,
    /// Indices into [`Subset::pool`].
    pub points: Vec<usize>,
    /// How many points of the map each of `points` stands for.
    pub scale: f64,
}

impl Subset<'_> {
    pub fn pool(&self) -> &CodedPoints {
        self.read.as_ref().unwrap_or(self.sample)
    }
}

impl<'a> Highlighter<'a> {
    /// `index` must have been loaded from `view`.
    pub fn new(view: &'a View<'a>, index: &'a Index) -> Self {
        Self { store: view.store, view, index }
    }

    /// Finds a point by id in the whole store, even if the view's filter excludes it.
    pub(super) fn any_point(&self, id: u64) -> Result<Option<Point>, Fault> {
        View::whole(self.store).point(id)
    }

    pub(super) fn facets(&self) -> &[Facet] {
        &self.store.manifest.facets
    }

    pub(super) fn starts(&self) -> &[Start] {
        let Index { sample, bitmaps, starts, .. } = self.index;
        starts.get_or_init(|| starts::find(self.facets(), bitmaps, sample))
    }

    /// The points in a box, or a uniform sample of them, for estimating counts and shares.
    pub(super) fn typical_in(&self, bounds: Bounds) -> Result<Subset<'_>, Fault> {
        let Index { sample, scale, .. } = self.index;
        let mut points = sample.inside(&bounds.rects());
        points.retain(|&point| sample.typical[point]);
        let estimate = points.len() as f64 * scale;
        if *scale <= 1.0 || (points.len() >= LEAST_SAMPLED && estimate > MOST_READ as f64) {
            return Ok(Subset { sample, read: None, points, scale: *scale });
        }
        let (read, truncated) = self.read(bounds, MOST_READ)?;
        let scale =
            if truncated { estimate.max(MOST_READ as f64 + 1.0) / MOST_READ as f64 } else { 1.0 };
        Ok(Subset { sample, points: (0..read.len()).collect(), read: Some(read), scale })
    }

    /// The points in a box that suggestions may be drawn from.
    pub(super) fn candidates_in(&self, bounds: Bounds) -> Result<Subset<'_>, Fault> {
        let Index { sample, scale, .. } = self.index;
        let points = sample.inside(&bounds.rects());
        if *scale <= 1.0 || points.len() >= MOST_READ {
            return Ok(Subset { sample, read: None, points, scale: *scale });
        }
        let (read, _) = self.read(bounds, 4 * MOST_READ)?;
        let scale = (points.len() as f64 * scale / read.len().max(1) as f64).max(1.0);
        Ok(Subset { sample, points: (0..read.len()).collect(), read: Some(read), scale })
    }

    /// Reads the points in a box from the store, and says whether the limit left any out.
    fn read(&self, bounds: Bounds, limit: usize) -> Result<(CodedPoints, bool), Fault> {
        let manifest = &self.store.manifest;
        let (mut points, truncated) =
            self.view.points_in(Viewport { bounds, zoom: manifest.max_zoom, limit })?;
        let column = manifest.roles.priority.as_ref().and_then(|name| manifest.column(name));
        if let Some(column) = column {
            let priority =
                |point: &Point| point.row().get(column).and_then(Value::number).unwrap_or(f64::MIN);
            points.sort_by(|a, b| priority(b).total_cmp(&priority(a)));
        }
        let sampled = |(point, rank)| SampledPoint { point, rank, typical: true };
        let ranked = points.into_iter().zip(0..).map(sampled).collect();
        Ok((CodedPoints::new(self.facets(), ranked), truncated))
    }
}
