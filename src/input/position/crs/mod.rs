//! Coordinate reference systems, and the conversion from each to WGS 84 degrees.

mod methods;
mod node;
mod projjson;
#[cfg(test)]
mod sweep;
mod systems;
mod wkt;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use serde_json::Value;

use self::node::Node;
use self::wkt::Wkt;
use crate::grid::LonLat;
use crate::input::error::Fault;
use crate::input::guard::contain;
use crate::words::{self, excerpt};

const WGS_84: u32 = 4326;
/// A datum shift whose error may exceed this many metres gets a warning.
const TOLERANCE: f64 = 25.0;

/// NAD27 is defined by grid files. This is the usual stand-in, good to about 10 m in the USA.
const NAD27: &str = "+ellps=clrk66 +towgs84=-8,160,176";

/// PROJ's flag for projecting an ellipsoid's degrees as if on a sphere. proj4rs cannot shift such a datum.
const ON_A_SPHERE: &str = "+R_A";

#[derive(Clone)]
pub struct Crs {
    pub name: String,
    /// The text that the user named the system by. It is empty for a system that a file declares.
    pub given: String,
    /// `None` if the system is WGS 84, or close enough to need no conversion.
    conversion: Option<Arc<Conversion>>,
    /// The possible error of the datum shift, in metres. `None` if no shift is known.
    accuracy: Option<f64>,
}

struct Conversion {
    from: Proj,
    to: Proj,
    /// The factor applied to x and y: radians per unit for a geographic system, and otherwise 1.
    scale: f64,
}

impl Crs {
    /// The system that has an EPSG code, or one of ESRI's.
    pub fn epsg(code: u32) -> Result<Self, Fault> {
        let name = format!("EPSG:{code}");
        let code = match code {
            // Code 0 means that the system is not known, and so is taken to be the usual one.
            0 | WGS_84 | 4979 => {
                return Ok(Self {
                    name,
                    given: String::new(),
                    conversion: None,
                    accuracy: Some(0.0),
                });
            }
            900_913 | 102_100 | 102_113 => 3857,
            other => other,
        };
        let system = systems::by_code(code).ok_or_else(|| Fault::Crs(name.clone()))?;
        let shift = system.shift.map(|shift| (shift.parameters, shift.metres));
        Self::with_shift(name, system.definition, shift)
    }

    /// Parses a code in any usual spelling, WKT, PROJJSON, or a PROJ string.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}');
        let unknown = || Fault::Crs(excerpt(text));
        if text.starts_with('{') {
            Self::from_json(&serde_json::from_str(text).map_err(|_| unknown())?)
        } else if text.contains('[') {
            Self::from_wkt(text)
        } else if text.starts_with('+') && !text.starts_with("+init=") {
            Self::from_proj(text)
        } else {
            Self::epsg(code_of(text).ok_or_else(unknown)?)
        }
    }

    /// Parses PROJJSON, the `crs` member of early GeoJSON, or Esri's `spatialReference`.
    pub fn from_json(json: &Value) -> Result<Self, Fault> {
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let (id, properties) = (&json["id"], &json["properties"]);
        let code = [&properties["code"], &json["latestWkid"], &json["wkid"]]
            .into_iter()
            .find(|code| !code.is_null());
        let text = [json, &properties["name"], &json["wkt"]].into_iter().find_map(Value::as_str);
        match (code, text) {
            _ if json.is_null() => Self::epsg(WGS_84),
            _ if id.is_object()
                && let Ok(crs) =
                    Self::parse(&format!("{}:{}", plain(&id["authority"]), plain(&id["code"]))) =>
            {
                Ok(crs)
            }
            _ if let Some(wkt) = projjson::to_wkt(json) => Self::from_wkt(&wkt),
            _ if let Some(part) = projjson::horizontal(json) => Self::from_json(part),
            (Some(code), _) => Self::parse(&format!("EPSG:{}", plain(code))),
            (_, Some(text)) if !text.trim_start().starts_with('{') => Self::parse(text),
            _ if json["type"] == "GeographicCRS" && plain(&json["name"]).contains("WGS 84") => {
                Self::epsg(WGS_84)
            }
            _ => Err(Fault::Crs(excerpt(
                json["name"].as_str().unwrap_or("a system with no EPSG code"),
            ))),
        }
    }

    fn from_wkt(text: &str) -> Result<Self, Fault> {
        let name = excerpt(text.split('"').nth(1).unwrap_or(text));
        let unknown = || Fault::Crs(name.clone());
        let root = Node::parse(text).ok_or_else(unknown)?;
        let wkt = Wkt::of(&root).ok_or_else(unknown)?;
        if let Some(crs) = wkt.code().and_then(|code| Self::epsg(code).ok()) {
            return Ok(crs);
        }
        let (definition, own) = (wkt.definition().ok_or_else(unknown)?, wkt.own_shift());
        if wkt.known().is_some_and(|system| system.definition.contains(ON_A_SPHERE)) {
            return Err(unknown());
        }
        let known = || wkt.known()?.shift.map(|shift| (shift.parameters, shift.metres));
        let shift = own.as_deref().map(|own| (own, 0.0)).or_else(known);
        Self::with_shift(
            name,
            &definition,
            shift.or_else(|| wkt.is_on_wgs_84().then_some(("0", 0.0))),
        )
    }

    /// Parses a PROJ string. As in PROJ, a GRS80 or WGS84 ellipsoid stands for the datum.
    fn from_proj(text: &str) -> Result<Self, Fault> {
        let proj = text.replace("+datum=NAD27", NAD27).replace("+nadgrids=nzgd2kgrid0005.gsb", "");
        let is_placed = ["+towgs84", "+datum", "@null", "+ellps=GRS80", "+ellps=WGS84"]
            .iter()
            .any(|part| proj.contains(part));
        Self::new(excerpt(text), &proj, is_placed.then_some(0.0))
    }

    fn with_shift(
        name: String,
        definition: &str,
        shift: Option<(&str, f64)>,
    ) -> Result<Self, Fault> {
        match shift {
            // An all-zero shift is left out, so that degrees carry over unchanged between the ellipsoids.
            Some((parameters, metres)) if parameters.split(',').any(|number| number != "0") => {
                Self::new(name, &format!("{definition} +towgs84={parameters}"), Some(metres))
            }
            _ => Self::new(name, definition, shift.map(|shift| shift.1)),
        }
    }

    fn new(name: String, proj: &str, accuracy: Option<f64>) -> Result<Self, Fault> {
        let (proj, unit) =
            proj.split_once(" +to_degree=").map_or((proj.to_owned(), 1.0), |(before, rest)| {
                let (unit, after) = rest.split_once(' ').unwrap_or((rest, ""));
                (format!("{before} {after}"), unit.parse().unwrap_or(f64::NAN))
            });
        // Refuse shift grids: they are files, and a definition in an input must not make us open a file.
        let needs_grid = proj.replace("+nadgrids=@null", "").contains("grids");
        let parse = |text: &str| contain(|| Proj::from_proj_string(text).ok()).flatten();
        let from = (!needs_grid && !proj.contains(ON_A_SPHERE)).then(|| parse(&proj)).flatten();
        let from = from.filter(|from| from.has_inverse() && !from.is_geocent());
        let (from, to) = from
            .zip(parse("+proj=longlat +datum=WGS84"))
            .ok_or_else(|| Fault::Crs(name.clone()))?;
        let unshifted = proj.replace("+datum=WGS84", "").replace("+datum=NAD83", "");
        let is_moved =
            ["+towgs84", "+datum", "+pm", "+axis"].iter().any(|key| unshifted.contains(key));
        let is_wgs_84 =
            from.is_latlong() && !is_moved && (unit - 1.0_f64).abs() < 1e-9 && accuracy.is_some();
        let scale = if from.is_latlong() { unit.to_radians() } else { 1.0 };
        let conversion = (!is_wgs_84).then(|| Arc::new(Conversion { from, to, scale }));
        Ok(Self { name, given: String::new(), conversion, accuracy })
    }

    pub fn is_wgs_84(&self) -> bool {
        self.conversion.is_none()
    }

    pub fn is_projected(&self) -> bool {
        self.conversion.as_ref().is_some_and(|conversion| !conversion.from.is_latlong())
    }

    /// A warning, if the datum is so uncertain that points may end up noticeably out of place.
    pub fn warning(&self) -> Option<String> {
        let name = &self.name;
        match self.accuracy {
            None => Some(format!(
                "the datum of {name} is not known, so points may be some hundreds of metres off. --crs can name the system"
            )),
            Some(metres) if metres > TOLERANCE => {
                Some(format!("the datum of {name} is known only to about {metres} m"))
            }
            Some(_) => None,
        }
    }

    /// Converts a position to WGS 84 degrees. The result is infinite if the conversion fails.
    pub fn to_degrees(&self, at: LonLat) -> LonLat {
        let conversion = self.conversion.as_deref().filter(|_| !(at.lon + at.lat).is_nan());
        let Some(Conversion { from, to, scale }) = conversion else { return at };
        let moved = transform_xy(from, to, at.lon * scale, at.lat * scale).ok();
        let (lon, lat) = moved
            .filter(|(lon, lat)| (lon + lat).is_finite())
            .unwrap_or((f64::INFINITY, f64::INFINITY));
        // A prime meridian other than Greenwich can carry a longitude past the date line.
        let mut lon = lon.to_degrees();
        if (180.001..540.0).contains(&lon.abs()) {
            lon -= 360f64.copysign(lon);
        }
        LonLat { lon, lat: lat.to_degrees() }
    }
}

/// The EPSG code for a system's name or code, in any usual spelling. Of a compound system's, it is the first.
fn code_of(text: &str) -> Option<u32> {
    let upper = text.trim_start_matches("+init=").to_ascii_uppercase();
    let horizontal = upper.trim_start_matches("URN:OGC:DEF:CRS,").split(['+', ',']).next()?.trim();
    let plain = words::plain(horizontal);
    let named = [("crs84", WGS_84), ("crs84h", WGS_84), ("crs83", 4269), ("crs27", 4267)];
    if let Some((_, code)) = named.into_iter().find(|(name, _)| plain.ends_with(name)) {
        return Some(code);
    } else if wkt::is_wgs_84_name(horizontal) || plain.ends_with("wgs84") {
        return Some(WGS_84);
    }
    let is_known = ["EPSG", "ESRI", "SRID"].iter().any(|name| horizontal.contains(name))
        || !horizontal.contains(':');
    horizontal.rsplit([':', '/', '#', ' ', '=']).next()?.parse().ok().filter(|_| is_known)
}

impl FromStr for Crs {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text).map(|crs| Self { given: text.to_owned(), ..crs }).map_err(
            |_| "not a system that Stipple knows; give a code such as EPSG:2154, or a PROJ string",
        )
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_read_in_every_spelling() {
        for (text, name) in [
            ("EPSG:27700+5701", "EPSG:27700"),
            ("urn:ogc:def:crs,crs:EPSG::2056,crs:EPSG::5728", "EPSG:2056"),
            ("+init=epsg:3067", "EPSG:3067"),
            ("OGC:CRS83", "EPSG:4269"),
            ("urn:ogc:def:crs:OGC:1.3:CRS27", "EPSG:4267"),
            ("CRS:84", "EPSG:4326"),
            ("WGS-84", "EPSG:4326"),
            ("GCS_WGS_1984", "EPSG:4326"),
        ] {
            assert_eq!(Crs::parse(text).unwrap().name, name, "{text}");
        }
        assert!(Crs::parse("srid:0").unwrap().is_wgs_84());
    }

    #[test]
    fn wgs_84_by_another_name_gets_no_warning_and_another_datum_does() {
        let warning = |datum: &str, flattening: f64| {
            let wkt = format!(
                r#"GEOGCS["Lat Long",DATUM["{datum}",SPHEROID["x",6378137,{flattening}]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]"#
            );
            Crs::parse(&wkt).unwrap().warning()
        };
        for datum in [
            "D_WGS84",
            "WGS 84",
            "World_Geodetic_System_1984",
            "unknown",
            "Unknown based on WGS 84 ellipsoid",
        ] {
            assert_eq!(warning(datum, 298.257_223_563), None, "{datum}");
        }
        assert_eq!(warning("ETRS89", 298.257_222_101), None);
        assert!(warning("Harbour Survey 1988", 298.257_222_101).is_some());
        assert!(warning("unknown", 298.3).is_some());
    }
}
