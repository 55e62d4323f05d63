//! The records of areas and of hexagons.

use crate::grid::LonLat;
use crate::layers::Figure;
use crate::layers::areas::{self, CountedArea};
use crate::layers::hexbins::{Hex, Lattice};
use crate::polygons::ring::Point;
use crate::store::Fault;
use crate::table::Value;
use crate::view::{Measured, View};
use crate::words;

/// The most hexagons in a table, all of which are held while it is sent.
const MOST_HEXAGONS: usize = 1_000_000;

/// A ring in degrees. Its last vertex repeats its first.
pub type Ring = Vec<[f64; 2]>;

pub struct Record {
    pub id: u64,
    /// The cells as a packed row, numbered as the table's columns are.
    pub row: Vec<u8>,
    /// Each polygon's rings, the outer one first.
    pub polygons: Vec<Vec<Ring>>,
}

/// The names of a table's columns, and its records.
pub type Records = (Vec<String>, Box<dyn Iterator<Item = Record> + Send>);

pub fn of_areas(view: &View, measured: Measured) -> Result<Records, Fault> {
    let store = view.store;
    let mut manifest = store.manifest.clone();
    manifest.plan.set(Figure::PLAN_KEY, &true);
    let (Some(layer), Some(plan), Some(all)) =
        (manifest.layer(areas::NAME), manifest.areas(), store.areas()?)
    else {
        return Ok((Vec::new(), Box::new(std::iter::empty())));
    };
    let fields = layer.fields(manifest.schema(), areas::NAME);
    let names: Vec<String> = fields.into_iter().map(|field| field.name.into_owned()).collect();
    let (totals, figures, categories) =
        (view.totals_of_areas()?, measured.areas()?, store.categories()?);
    let record = |(place, record): (usize, _)| {
        let area =
            CountedArea { record, totals: &totals[place], figure: figures.get(place), categories };
        let mut row = Vec::new();
        area.each_property(&plan, &manifest.aggregates, |name, value| {
            names
                .iter()
                .position(|known| known == name)
                .inspect(|&column| value.pack(column, &mut row));
        });
        let degrees = |&[x, y]: &Point| LonLat::from_world(x as f64, y as f64).rounded();
        let rings = |rings: Vec<Vec<Point>>| {
            rings.iter().map(|ring| ring.iter().map(degrees).collect()).collect()
        };
        Record { id: record.id, row, polygons: all.outlines.polygons(place).map(rings).collect() }
    };
    let records: Vec<_> = all.outlines.areas.iter().enumerate().map(record).collect();
    Ok((names, Box::new(records.into_iter())))
}

pub fn of_hexagons(measured: Measured, lattice: Lattice) -> Result<Records, Fault> {
    let notation = measured.notation()?;
    let own = ["id", "lon", "lat", "point_count", "density"];
    let names = own.into_iter().chain(Figure::FIELDS.map(|(name, _)| name)).map(str::to_owned);
    let record = move |(hex, figure): (Hex, Figure)| {
        let (centre, corners) = lattice.on_the_ground(hex);
        let [lon, lat] = centre.rounded().map(Value::Float);
        let density = words::significant(figure.points as f64 / lattice.area(hex), 4);
        let id = lattice.id(hex);
        let figure = notation.labelled(figure);
        let cells = [
            Value::Integer(id as i64),
            lon,
            lat,
            Value::Integer(figure.points as i64),
            Value::Float(density),
        ];
        let mut row = Vec::new();
        for (column, value) in cells.into_iter().chain(figure.properties()).enumerate() {
            value.pack(column, &mut row);
        }
        let ring = corners.iter().chain(&corners[..1]).map(|corner| corner.rounded()).collect();
        Record { id, row, polygons: vec![vec![ring]] }
    };
    let hexagons = measured.all_hexagons(lattice, MOST_HEXAGONS)?;
    Ok((names.collect(), Box::new(hexagons.into_iter().map(record))))
}
