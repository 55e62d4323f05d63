//! Well-known binary, in its ISO and extended forms. No count or depth in it is taken on trust.

use geo::{Coord, Geometry, LineString, MultiPoint, Point, Polygon};

use super::Location;
use super::text::Tagged;
use crate::grid::LonLat;
use crate::input::{Reason, limits};

const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
const HAS_SRID: u32 = 1 << 29;

#[inline]
pub fn locate(bytes: &[u8]) -> Result<Tagged, Reason> {
    let mut reader = Reader { bytes, little_endian: true, dimensions: 2, srid: None };
    let location = match reader.geometry(0).ok_or(Reason::UnreadablePosition)? {
        Geometry::Point(Point(Coord { x, y })) => Location::Point(LonLat { lon: x, lat: y }),
        other => Location::of(&other)?,
    };
    Ok((location, reader.srid))
}

struct Reader<'a> {
    bytes: &'a [u8],
    little_endian: bool,
    dimensions: u32,
    srid: Option<u32>,
}

impl Reader<'_> {
    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        self.little_endian = *self.bytes.split_off_first().filter(|&&order| order <= 1)? == 1;
        let code = self.integer()?;
        if code & HAS_SRID != 0 {
            self.srid = Some(self.integer()?).filter(|&srid| srid > 0);
        }
        let (extra, kind) = ((code & 0xffff) / 1000, (code & 0xffff) % 1000);
        self.dimensions = 2 + (code & (HAS_Z | HAS_M)).count_ones() + extra.count_ones();
        Some(match kind {
            1 => Point(self.coord()?).into(),
            2 => self.line()?.into(),
            3 => {
                let mut rings = self.list(Self::line)?.into_iter();
                Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect()).into()
            }
            4 if depth < limits::NESTING => {
                MultiPoint(self.list(|reader| reader.geometry(depth + 1)?.try_into().ok())?).into()
            }
            5..=7 if depth < limits::NESTING => {
                Geometry::GeometryCollection(self.list(|reader| reader.geometry(depth + 1))?.into())
            }
            _ => return None,
        })
    }

    fn line(&mut self) -> Option<LineString> {
        self.list(Self::coord).map(LineString)
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.integer()?).map(|_| item(self)).collect()
    }

    fn coord(&mut self) -> Option<Coord> {
        let coord =
            Coord { x: f64::from_le_bytes(self.take()?), y: f64::from_le_bytes(self.take()?) };
        self.bytes.split_off(..8 * (self.dimensions as usize - 2))?;
        Some(coord)
    }

    fn integer(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// The next number's bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.bytes.split_off(..N)?.try_into().ok()?;
        if !self.little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}
