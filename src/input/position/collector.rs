//! Collects a geometry from one of geozero's readers. Unlike geozero's `GeoWriter`, it does not allocate
//! for the counts that a file claims, and it refuses nesting that would exhaust the stack.

use geo::{Coord, Geometry, LineString};
use geozero::GeomProcessor;
use geozero::error::{GeozeroError, Result};

use super::arc;
use super::location::{Location, polygon_of};
use crate::input::limits;
use crate::input::skipped::Reason;

#[derive(Default)]
pub struct Collector {
    pub srid: Option<u32>,
    parts: Vec<Geometry>,
    /// The vertices of the points or the line being read.
    vertices: Vec<Coord>,
    /// The rings of the polygon being read.
    rings: Option<Vec<LineString>>,
    /// The sections so far of the compound curve being read, end to end.
    compound: Option<Vec<Coord>>,
    /// How many vertices have been made for arcs.
    made: u64,
    depth: usize,
}

impl Collector {
    pub fn into_location(mut self) -> std::result::Result<Location, Reason> {
        match self.parts.pop() {
            Some(only) if self.parts.is_empty() => Location::of(only),
            last => Location::of(Geometry::GeometryCollection(
                self.parts.into_iter().chain(last).collect(),
            )),
        }
    }

    fn end_points(&mut self) {
        self.parts.push(Geometry::MultiPoint(std::mem::take(&mut self.vertices).into()));
    }

    fn end_line(&mut self) {
        if let Some(compound) = &mut self.compound {
            return compound.append(&mut self.vertices);
        }
        let line = LineString(std::mem::take(&mut self.vertices));
        match &mut self.rings {
            Some(rings) => rings.push(line),
            None => self.parts.push(line.into()),
        }
    }
}

impl GeomProcessor for Collector {
    fn srid(&mut self, srid: Option<i32>) -> Result<()> {
        self.srid = srid.and_then(|srid| srid.try_into().ok()).filter(|&srid| srid > 0);
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _: usize) -> Result<()> {
        self.vertices.push(Coord { x, y });
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    fn point_end(&mut self, _: usize) -> Result<()> {
        self.end_points();
        Ok(())
    }

    fn multipoint_end(&mut self, _: usize) -> Result<()> {
        self.end_points();
        Ok(())
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Result<()> {
        self.end_line();
        Ok(())
    }

    fn circularstring_end(&mut self, _: usize) -> Result<()> {
        let controls = std::mem::take(&mut self.vertices);
        self.vertices.extend(controls.first());
        for &three in controls.array_windows().step_by(2) {
            let before = self.vertices.len();
            arc::append(three, &mut self.vertices);
            self.made += (self.vertices.len() - before) as u64;
            if self.made > limits::AREA_VERTICES {
                return Err(GeozeroError::GeometryFormat);
            }
        }
        self.end_line();
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Result<()> {
        self.rings = Some(Vec::new());
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Result<()> {
        self.parts.extend(self.rings.take().and_then(polygon_of).map(Geometry::Polygon));
        Ok(())
    }

    fn curvepolygon_begin(&mut self, size: usize, place: usize) -> Result<()> {
        self.polygon_begin(true, size, place)
    }

    fn curvepolygon_end(&mut self, place: usize) -> Result<()> {
        self.polygon_end(true, place)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }

    // Compound curves can also nest without end, so they share the collections' depth limit.
    fn compoundcurve_begin(&mut self, size: usize, place: usize) -> Result<()> {
        self.compound.get_or_insert_default();
        self.geometrycollection_begin(size, place)
    }

    fn compoundcurve_end(&mut self, place: usize) -> Result<()> {
        if let Some(mut whole) = self.compound.take() {
            whole.dedup();
            self.vertices = whole;
            self.end_line();
        }
        self.geometrycollection_end(place)
    }
}
