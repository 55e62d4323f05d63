//! The trait of every layer: it names its fields, fits its scales, draws tiles, and checks a store.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::audit::{AuditLog, AuditedPoint, Check};
use super::figures::Figure;
use super::painter::Painter;
use super::raster::{Pixels, RasterRequest, Smoothing};
use super::records::Record;
use super::reduction::Driver;
use super::schema::{Plan, Schema};
use super::source::{Columns, SourceError};
use super::tally::ZoomSummary;
use crate::encode::mvt;
use crate::grid::{TileId, Zoom};
use crate::table::ColumnType;

pub trait Layer: Sync {
    /// The layer's name, as written in `--layers`.
    fn name(&self) -> &'static str;

    /// The layer whose choice also enables this one. `--layers` cannot name a layer that has one.
    fn comes_with(&self) -> Option<&'static str> {
        None
    }

    /// The name and geometry of each layer that this one puts in vector tiles.
    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[]
    }

    /// The attributes of the features in one of `vector_layers`.
    fn fields<'a>(&self, _schema: Schema<'a>, _vector_layer: &str) -> Vec<Field<'a>> {
        Vec::new()
    }

    /// Fits the layer's scales to some rows, and puts them in `plan` under its name. The schema's own
    /// plan has the recipe's options in a build, and the whole map's scales under a filter.
    fn fit(&self, _schema: Schema, _fit: &Fit, _plan: &mut Plan) -> Result<(), SourceError> {
        Ok(())
    }

    /// Computes the layer's part of a zoom's summary without drawing tiles. A build tallies its tiles
    /// instead.
    fn summarise(
        &self,
        _schema: Schema,
        _fit: &Fit,
        _summary: &mut ZoomSummary,
    ) -> Result<(), SourceError> {
        Ok(())
    }

    /// Draws a raster tile. `None` if it would be clear, or the layer has no raster tiles.
    fn rasterise(
        &self,
        _schema: Schema,
        _request: RasterRequest,
    ) -> Result<Option<Pixels>, SourceError> {
        Ok(None)
    }

    /// Whether the layer's part of a stored plan is valid, so that it can be used without further checks.
    fn has_sound_plan(&self, _schema: Schema) -> bool {
        true
    }

    /// The painter that draws the layer's part of each vector tile, if it has one.
    fn painter<'a>(&self, _schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        None
    }

    /// Whether the layer is written last in a tile, so that a client with no style draws it on top.
    fn is_on_top(&self) -> bool {
        false
    }

    /// Notes what the tiles should show of some of a store's points.
    fn audit_points(
        &self,
        _schema: Schema,
        _points: &Columns,
        _ids: &[u64],
        _ledger: &mut AuditLog,
    ) {
    }

    /// Notes what the tiles should show of one of a store's records.
    fn audit_record(&self, _record: Record, _ledger: &mut AuditLog) -> Result<(), SourceError> {
        Ok(())
    }

    /// Notes what a tile actually shows. The marks returned for four sibling tiles are passed to their parent
    /// as `below`.
    fn audit_tile(
        &self,
        _schema: Schema,
        _tile: (TileId, &[mvt::Layer]),
        _below: &[AuditedPoint],
        _ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        Vec::new()
    }

    /// Checks the layer's guarantees against what its audits have noted in `ledger`.
    fn checks(&self, _schema: Schema, _ledger: &AuditLog) -> Vec<Check> {
        Vec::new()
    }
}

/// The variants are named as GeoJSON names them.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub enum Geometry {
    Point,
    LineString,
    Polygon,
}

#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub name: Cow<'a, str>,
    pub kind: ColumnType,
    /// The field's least and greatest possible values. GDAL tells integers from floats by these.
    pub range: Option<[f64; 2]>,
}

impl<'a> Field<'a> {
    pub const fn new(name: &'a str, kind: ColumnType) -> Self {
        Self { name: Cow::Borrowed(name), kind, range: None }
    }

    pub const fn integer(name: &'a str, least: u64, greatest: u64) -> Self {
        Self {
            name: Cow::Borrowed(name),
            kind: ColumnType::Integer,
            range: Some([least as f64, greatest as f64]),
        }
    }
}

/// The fields of a measure's figures, if the schema is that of tiles which have them.
pub fn figure_fields(schema: Schema<'_>) -> impl Iterator<Item = Field<'_>> {
    let fields = schema.plan.has(Figure::PLAN_KEY).then_some(Figure::FIELDS);
    fields.into_iter().flatten().map(|(name, kind)| Field::new(name, kind))
}

/// What a layer fits its scales to.
pub struct Fit<'a> {
    pub rows: &'a dyn Driver,
    /// The zooms to fit, at one pass over the rows each. Any other zoom copies the nearest of these.
    pub zooms: RangeInclusive<Zoom>,
    pub smoothing: Smoothing,
}

impl Fit<'_> {
    /// The zooms that are fitted, in order.
    pub fn each_zoom(&self) -> impl Iterator<Item = Zoom> + Clone + use<> {
        self.zooms.start().through(*self.zooms.end())
    }

    /// The fitted zoom whose figures `zoom` gets.
    pub fn nearest(&self, zoom: Zoom) -> Zoom {
        zoom.clamp(*self.zooms.start(), *self.zooms.end())
    }

    /// Extends `figures`, one for each fitted zoom, to one for each zoom from 0 to `top`.
    pub fn spread<T: Clone>(&self, figures: &[T], top: Zoom) -> Vec<T> {
        let figure =
            |zoom| figures[self.nearest(zoom).index() - self.zooms.start().index()].clone();
        Zoom::MIN.through(top).map(figure).collect()
    }
}
