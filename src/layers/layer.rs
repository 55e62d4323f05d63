//! The seam that every layer fits: it says its fields, plans, draws, and checks a store.

use std::borrow::Cow;

use super::audit::{Check, Ledger, Mark};
use super::painter::Painter;
use super::records::{Page, Record};
use super::schema::{Plan, Schema};
use super::source::{Cause, Columns, Unreadable};
use crate::encode::mvt;
use crate::grid::TileId;
use crate::progress::Stages;
use crate::table::{ColumnType, Partitions};
use crate::work::Halt;

pub trait Layer: Sync {
    /// As `--layers` has it.
    fn name(&self) -> &'static str;

    /// The layers that it puts in vector tiles.
    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[]
    }

    /// The attributes of one of those.
    fn fields<'a>(&self, _schema: Schema<'a>, _vector_layer: &str) -> Vec<Field<'a>> {
        Vec::new()
    }

    /// Summarises each partition, and merges the summaries into its part of the plan.
    fn plan(&self, _planning: &mut Planning) -> Result<(), PlanError> {
        Ok(())
    }

    /// Whether its part of a stored plan can be used without further checks.
    fn has_sound_plan(&self, _schema: Schema) -> bool {
        true
    }

    /// What draws its part of each vector tile.
    fn painter<'a>(&self, _schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        None
    }

    /// Whether it follows the other layers in a tile, so that a client with no style shows it.
    fn is_on_top(&self) -> bool {
        false
    }

    /// Notes what the tiles should show of some of a store's points.
    fn audit_points(&self, _schema: Schema, _points: &Columns, _ids: &[u64], _ledger: &mut Ledger) {
    }

    /// Notes what the tiles should show of one of a store's records.
    fn audit_record(&self, _record: Record, _ledger: &mut Ledger) -> Result<(), Unreadable> {
        Ok(())
    }

    /// Notes what a tile does show. What it returns is given to the tile's parent, with that of
    /// the other three children, as `below`.
    fn audit_tile(
        &self,
        _schema: Schema,
        _tile: (TileId, &[mvt::Layer]),
        _below: &[Mark],
        _ledger: &mut Ledger,
    ) -> Vec<Mark> {
        Vec::new()
    }

    /// Its guarantees, held against those notes.
    fn checks(&self, _schema: Schema, _ledger: &Ledger) -> Vec<Check> {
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
    /// The least and the greatest that it can be. GDAL tells integers from floats by these.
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

pub struct Planning<'a, 'b> {
    pub partitions: &'a Partitions,
    /// Its plan holds the recipe's options, under each layer's name.
    pub schema: Schema<'a>,
    pub stages: &'a mut Stages<'b>,
    pub plan: &'a mut Plan,
    /// Takes the layer's records, if it has any.
    pub keep: &'a mut dyn FnMut(Vec<Page>) -> Result<(), PlanError>,
}

#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    /// The column that a flag names does not suit the layer.
    #[error("{flag} cannot use `{name}`: {problem}")]
    UnfitColumn { flag: &'static str, name: String, problem: String },
    /// [`Planning::keep`] did not take the records.
    #[error(transparent)]
    NotKept(Cause),
    #[error(transparent)]
    Halt(#[from] Halt),
}
