//! Converts TopoJSON, whose geometries share arcs and may be quantised, into GeoJSON features.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::members::{malformed, syntax};
use crate::input::error::Fault;
use crate::input::limits;

#[derive(Deserialize)]
pub struct Topology {
    pub objects: Map<String, Value>,
    transform: Option<Transform>,
    #[serde(default)]
    arcs: Vec<Vec<Vec<f64>>>,
    /// How many more vertices may be generated. Limited because arcs can be reused any number of times.
    #[serde(skip)]
    allowance: std::cell::Cell<usize>,
}

#[derive(Clone, Copy, Deserialize)]
struct Transform {
    scale: [f64; 2],
    translate: [f64; 2],
}

pub fn has_polygons(object: &Value) -> bool {
    let mut parts = object["geometries"].as_array().into_iter().flatten();
    object["type"].as_str().is_some_and(|kind| kind.ends_with("Polygon")) || parts.any(has_polygons)
}

impl Topology {
    pub fn parse(json: &str) -> Result<Self, Fault> {
        let topology: Self = serde_json::from_str(json).map_err(|error| syntax(&error))?;
        topology.allowance.set(json.len().max(limits::BLOCK_BYTES));
        Ok(topology)
    }

    pub fn features(&self, object: &Value) -> Result<Vec<String>, Fault> {
        let geometries =
            object["geometries"].as_array().map_or(std::slice::from_ref(object), Vec::as_slice);
        let feature = |own: &Value| {
            let geometry = self
                .geometry(own)
                .ok_or_else(|| malformed("its geometries do not match its arcs"))?;
            Ok(json!({"type": "Feature", "id": own["id"], "properties": own["properties"], "geometry": geometry}).to_string())
        };
        geometries.iter().map(feature).collect()
    }

    fn geometry(&self, own: &Value) -> Option<Value> {
        let coordinates = match &own["type"] {
            Value::Null => return Some(Value::Null),
            kind if kind == "GeometryCollection" => {
                let parts: Option<Vec<_>> =
                    own["geometries"].as_array()?.iter().map(|part| self.geometry(part)).collect();
                return Some(json!({"type": kind, "geometries": parts?}));
            }
            kind if kind == "Point" || kind == "MultiPoint" => self.points(&own["coordinates"])?,
            _ => self.lines(&own["arcs"])?,
        };
        Some(json!({"type": own["type"], "coordinates": coordinates}))
    }

    fn points(&self, points: &Value) -> Option<Value> {
        match points[0].as_f64().zip(points[1].as_f64()) {
            Some(at) => Some(self.placed(at.into())),
            None => points.as_array()?.iter().map(|point| self.points(point)).collect(),
        }
    }

    /// Joins each list of arc indices into one line. A negative index means the arc reversed.
    fn lines(&self, arcs: &Value) -> Option<Value> {
        if !arcs[0].is_number() {
            return arcs.as_array()?.iter().map(|part| self.lines(part)).collect();
        }
        let mut line = Vec::new();
        for number in arcs.as_array()? {
            let (number, start, mut at) = (number.as_i64()?, line.len(), [0.0; 2]);
            let arc = self.arcs.get(number.max(!number) as usize)?;
            self.allowance.set(self.allowance.get().checked_sub(arc.len())?);
            for vertex in arc {
                // In a quantised topology, each vertex is a delta from the one before.
                let from = if self.transform.is_some() { at } else { [0.0; 2] };
                at = [from[0] + vertex.first()?, from[1] + vertex.get(1)?];
                line.push(self.placed(at));
            }
            if number < 0 {
                line[start..].reverse();
            }
        }
        Some(line.into())
    }

    fn placed(&self, at: [f64; 2]) -> Value {
        json!(self.transform.map_or(at, |grid| {
            [0, 1].map(|axis| at[axis] * grid.scale[axis] + grid.translate[axis])
        }))
    }
}
