//! A table's records, and those of hexagons.

use crate::layers::Figure;
use crate::layers::hexbins::{Hex, Lattice};
use crate::store::Fault;
use crate::table::Value;
use crate::view::Measured;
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
