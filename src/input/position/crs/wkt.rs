//! A system in well-known text, as in a `.prj` file: ESRI's or OGC's version 1, or version 2.

use super::methods::{self, Measure, Parameters};
use super::node::Node;
use super::systems::{self, System};
use crate::words::plain;

const PROJECTED: [&str; 3] = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: [&str; 5] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const UNIT: [&str; 4] = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];
const WEB_MERCATOR: [&str; 3] = ["auxiliarysphere", "pseudomercator", "webmercator"];

/// The horizontal part of a coordinate system in WKT.
pub struct Wkt<'a>(&'a Node<'a>);

impl<'a> Wkt<'a> {
    pub fn of(root: &'a Node<'a>) -> Option<Self> {
        let system = root.find(&PROJECTED).or_else(|| root.find(&GEOGRAPHIC));
        system.or(root.find(&["GEODCRS"])).map(Self)
    }

    pub fn code(&self) -> Option<u32> {
        let id =
            self.0.child(&["AUTHORITY", "ID"]).filter(|id| ["EPSG", "ESRI"].contains(&id.name()));
        let names = [self.0.name(), self.method().unwrap_or_default()].map(plain);
        let is_web = WEB_MERCATOR.iter().any(|part| names.iter().any(|name| name.contains(part)));
        id.and_then(|id| id.values.get(1)?.parse().ok()).or(is_web.then_some(3857))
    }

    /// The known system with the same name and datum, or else with just the same datum.
    pub fn known(&self) -> Option<&'static System> {
        systems::by_name(self.0.name(), self.0.find(&["DATUM", "ENSEMBLE"])?.name())
    }

    /// Whether the datum is WGS 84, or one within a metre or two of it, by a name that no known system has. As
    /// in a PROJ string, the ellipsoid of WGS 84 or GRS 80 stands for a datum that is not named.
    pub fn is_on_wgs_84(&self) -> bool {
        let ellipsoid = self.0.find(&["SPHEROID", "ELLIPSOID"]);
        let is_near = |place, wanted: f64| {
            ellipsoid
                .and_then(|node| node.number(place))
                .is_some_and(|own| (own - wanted).abs() < 1e-3)
        };
        let datum = self.0.find(&["DATUM", "ENSEMBLE"]).map_or("", Node::name);
        let name = plain(datum.trim_start_matches("D_"));
        let is_alike =
            ["unknown", "unnamed", "notspecified", "wgs84", "wgs1984", "etrs", "nad83", "itrf"]
                .iter()
                .any(|start| name.starts_with(start));
        is_near(1, 6_378_137.0)
            && is_near(2, 298.257)
            && (is_wgs_84_name(datum) || name.is_empty() || is_alike)
    }

    /// The value for `+towgs84`, if the WKT has a `TOWGS84` node.
    pub fn own_shift(&self) -> Option<String> {
        let shift = self.0.find(&["TOWGS84"])?;
        let numbers = (0..shift.values.len()).map(|place| Some(shift.number(place)?.to_string()));
        Some(numbers.collect::<Option<Vec<_>>>()?.join(","))
    }

    /// The system as a PROJ string, without the datum shift.
    pub fn definition(&self) -> Option<String> {
        let geographic = self.0.find(&GEOGRAPHIC).unwrap_or(self.0);
        let angle = unit_of_axes(geographic).map_or(1.0, f64::to_degrees);
        let ellipsoid = geographic.find(&["SPHEROID", "ELLIPSOID"])?;
        let radius = ellipsoid.number(1)? * unit(ellipsoid).unwrap_or(1.0);
        let flattening = ellipsoid.number(2)?;
        let polar_radius = if flattening > 0.0 { radius - radius / flattening } else { radius };
        // WKT 1 gives the prime meridian in degrees, whatever unit its other angles are in.
        let meridian = geographic.child(&["PRIMEM"]).map_or(Some(0.0), |meridian| {
            Some(meridian.number(1)? * unit(meridian).map_or(1.0, f64::to_degrees))
        })?;
        let pm = if meridian == 0.0 { String::new() } else { format!(" +pm={meridian}") };
        let earth = format!("+a={radius} +b={polar_radius}{pm}");
        if !self.0.is(&PROJECTED) {
            return Some(format!("+proj=longlat {earth} +to_degree={angle}"));
        }
        let length = unit_of_axes(self.0)?;
        let parameters = self.parameters(length, angle)?;
        let direction = |axis: &Node| axis.values.get(1)?.to_lowercase().chars().next();
        let axes: String = self.axes().take(2).filter_map(direction).collect();
        let projection = methods::projection(&plain(self.method()?), parameters, &axes)?;
        Some(format!("{projection} {earth} +to_meter={length}"))
    }

    fn conversion(&self) -> &Node<'a> {
        self.0.child(&["CONVERSION"]).unwrap_or(self.0)
    }

    fn method(&self) -> Option<&'a str> {
        self.conversion().child(&["PROJECTION", "METHOD"]).map(Node::name)
    }

    fn axes(&self) -> impl Iterator<Item = &Node<'a>> {
        self.0.children.iter().filter(|child| child.is(&["AXIS"]))
    }

    /// `length` and `angle` are the metres and degrees per unit, for parameters that name no unit.
    fn parameters(&self, length: f64, angle: f64) -> Option<Parameters> {
        let convert = |node: &Node| {
            let (key, measure) = methods::parameter(&plain(node.name()))?;
            let factor = match measure {
                Measure::Length => unit(node).unwrap_or(length),
                Measure::Angle => unit(node).map_or(angle, f64::to_degrees),
                Measure::Ratio => unit(node).unwrap_or(1.0),
            };
            // Rounded, since a degree in radians times 180/π is not quite 1, and a pole must be 90.
            Some((key, (node.number(1)? * factor * 1e10).round() / 1e10))
        };
        let nodes = self.conversion().children.iter().filter(|child| child.is(&["PARAMETER"]));
        nodes.map(convert).collect::<Option<_>>().map(Parameters)
    }
}

pub fn is_wgs_84_name(name: &str) -> bool {
    let name = plain(name);
    let rest = ["gcs", "d"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name);
    let spellings = ["wgs84", "wgs1984", "worldgeodeticsystem1984", "worldgeodeticsystemof1984"];
    spellings.contains(&rest)
}

/// The size of a node's unit, in metres or radians.
fn unit(node: &Node) -> Option<f64> {
    node.child(&UNIT)?.number(1)
}

fn unit_of_axes(system: &Node) -> Option<f64> {
    unit(system).or_else(|| unit(system.child(&["AXIS"])?))
}
