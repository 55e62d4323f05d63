//! A map's areas as records, each made when it is asked for.

use std::sync::Arc;

use super::records::Record;
use crate::grid::LonLat;
use crate::layers::areas::{self, CountedArea};
use crate::layers::{Figure, Outlines, Totals};
use crate::polygons::ring::Point;
use crate::store::{Fault, Manifest};
use crate::table::Column;
use crate::view::{Measured, View};

pub struct AreaTable<'a> {
    pub columns: Vec<Column>,
    plan: areas::Plan,
    outlines: &'a Outlines,
    totals: Arc<Vec<Totals>>,
    /// Empty unless the view has a measure.
    figures: Arc<Vec<Figure>>,
    categories: &'a [String],
    aggregates: &'a [String],
}

impl<'a> AreaTable<'a> {
    /// The columns of a map's areas: their own, and what is counted in them.
    pub fn columns(manifest: &Manifest, has_measure: bool) -> Vec<Column> {
        let mut manifest = manifest.clone();
        if has_measure {
            manifest.plan.set(Figure::PLAN_KEY, &true);
        }
        let layer = manifest.layer(areas::NAME);
        let fields = layer.map(|layer| layer.fields(manifest.schema(), areas::NAME));
        fields.into_iter().flatten().map(|field| Column::new(field.name, field.kind)).collect()
    }

    /// `None` if the map has no areas.
    pub fn new(view: &View<'a>) -> Result<Option<Self>, Fault> {
        let store = view.store;
        let Some((plan, all)) = store.manifest.areas().zip(store.areas()?) else { return Ok(None) };
        let figures = view.measured().map(Measured::areas).transpose()?;
        Ok(Some(Self {
            columns: Self::columns(&store.manifest, figures.is_some()),
            plan,
            outlines: &all.outlines,
            totals: view.totals_of_areas()?,
            figures: figures.unwrap_or_default(),
            categories: store.categories()?,
            aggregates: &store.manifest.aggregates,
        }))
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Each area's id, in the order of their places.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = u64> {
        self.outlines.areas.iter().map(|area| area.id)
    }

    /// An area's cells as a packed row.
    pub fn row(&self, place: usize) -> Vec<u8> {
        let area = CountedArea {
            record: &self.outlines.areas[place],
            totals: &self.totals[place],
            figure: self.figures.get(place),
            categories: self.categories,
        };
        let mut row = Vec::new();
        area.each_property(&self.plan, self.aggregates, |name, value| {
            let column = self.columns.iter().position(|column| column.name == name);
            column.inspect(|&column| value.pack(column, &mut row));
        });
        row
    }

    pub fn polygons(&self, place: usize) -> impl Iterator<Item = Vec<Vec<[f64; 2]>>> {
        // A part that crosses 180° runs on past the world's edge.
        let degrees = |&[x, y]: &Point| LonLat::from_world(x as f64, y as f64).rounded();
        let rings = move |rings: Vec<Vec<Point>>| {
            rings.iter().map(|ring| ring.iter().map(degrees).collect()).collect()
        };
        self.outlines.polygons(place).map(rings)
    }

    pub fn record(&self, place: usize) -> Record {
        let id = self.outlines.areas[place].id;
        Record { id, row: self.row(place), polygons: self.polygons(place).collect() }
    }
}
