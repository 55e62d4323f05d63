//! Well-known binary, in its ISO and extended forms, and as a GeoPackage wraps it.

use geozero::wkb::{WkbDialect, process_wkb_type_geom};

use super::collector::Collector;
use super::location::Location;
use crate::grid::LonLat;
use crate::input::skipped::Reason;

/// A location, and the EPSG code that extended WKT or WKB gives with it.
pub type LocationWithSrid = (Location, Option<u32>);

#[inline]
pub fn locate(mut bytes: &[u8]) -> Result<LocationWithSrid, Reason> {
    let dialect = match *bytes {
        // A fast path for nearly every geometry: a little-endian point with no height.
        [1, 1, 0, 0, 0, ref xy @ ..] if xy.len() == 16 => {
            let [lon, lat] = [0, 1].map(|axis| f64::from_le_bytes(xy.as_chunks().0[axis]));
            return Ok((Location::Point(LonLat { lon, lat }), None));
        }
        [b'G', b'P', ..] => WkbDialect::Geopackage,
        // The extended form has its flags in the highest byte of the type.
        [1, _, _, _, 0, ..] | [0, 0, ..] => WkbDialect::Wkb,
        [0 | 1, ..] => WkbDialect::Ewkb,
        _ => return Err(Reason::UnreadablePosition),
    };
    let mut collector = Collector::default();
    process_wkb_type_geom(&mut bytes, &mut collector, dialect)
        .map_err(|_| Reason::UnreadablePosition)?;
    let srid = collector.srid;
    Ok((collector.into_location()?, srid))
}
