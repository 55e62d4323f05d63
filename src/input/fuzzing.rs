//! The fuzz targets for what one cell holds, and for a coordinate system.

use super::number::{self, Notation};
use super::position::{self, AxisOrder, CellCode, Crs, pair};
use crate::grid::LonLat;

pub fn cell(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    _ = [Notation::Point, Notation::Comma].map(|notation| number::parse(text, notation));
    _ = (number::plain_integer(text), number::is_missing(text), number::is_error(text));
    _ = (pair::locate(text, AxisOrder::LatLon), pair::address(text), pair::height(text));
    _ = CellCode::ALL.map(|code| code.middle(text));
    _ = position::text::geometry(text);
}

pub fn cell_seeds() -> Vec<Vec<u8>> {
    let cells = [
        "-1,234.5e3",
        "(€ 1.200,50)",
        "12 %",
        "48°51'30.5\"N 2°21′E",
        "1 Main St\n(48.86, 2.35)",
        "geo:48.86,2.35,30",
        "891fb466257ffff",
        "8FW4V75V+8Q",
        "31U DQ 48251 11932",
        "TQ 3003 8038",
        "u09tvw0f",
        "SRID=4326;MULTIPOLYGON Z (((0 0 1, 1 0 1, 1 1 1, 0 0 1)))",
        "GEOMETRYCOLLECTION(POINT EMPTY, LINESTRING(1 2, 3 4))",
        "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0, 1 1, 2 0), (2 0, 0 0)))",
        "0101000000000000000000F03F0000000000000040",
        r#"{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}"#,
    ];
    cells.map(Vec::from).into()
}

pub fn wkb(bytes: &[u8]) {
    _ = position::wkb::locate(bytes);
}

pub fn wkb_seeds() -> Vec<Vec<u8>> {
    let shape = |words: &[u32], numbers: &[f64]| -> Vec<u8> {
        let start = std::iter::once(1).chain(words.iter().flat_map(|word| word.to_le_bytes()));
        start.chain(numbers.iter().flat_map(|number| number.to_le_bytes())).collect()
    };
    let ring = [0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0];
    let (polygon, arc) = (shape(&[3, 1, 4], &ring), shape(&[8, 3], &ring[..6]));
    let around = |kind, inner: &[u8]| [&shape(&[kind, 2], &[]), inner, inner].concat();
    let points = [shape(&[0x2000_0001, 4326], &[1.0, 2.0]), shape(&[1001], &[1.0, 2.0, 3.0])];
    let collections =
        [around(6, &polygon), around(7, &around(4, &points[1])), around(10, &around(9, &arc))];
    [shape(&[2, 4], &ring), polygon, arc].into_iter().chain(points).chain(collections).collect()
}

pub fn crs(bytes: &[u8]) {
    match Crs::parse(&String::from_utf8_lossy(bytes)) {
        Ok(crs) => {
            _ = crs.warning();
            _ = [2.0, 5e5].map(|lon| crs.to_degrees(LonLat { lon, lat: lon * 9.0 }));
        }
        Err(fault) => _ = fault.to_string(),
    }
}

pub fn crs_seeds() -> Vec<Vec<u8>> {
    let base = r#"GEOGCS["Old",DATUM["D_Old",SPHEROID["Old",6377563.4,299.32],TOWGS84[446,-125,542,0.1,0.2,0.8,-20]],PRIMEM["Paris",2.337],UNIT["Degree",0.0174532925199433]]"#;
    let projected = |method| {
        format!(
            r#"PROJCS["Grid",{base},PROJECTION["{method}"],PARAMETER["Central_Meridian",-2],PARAMETER["Standard_Parallel_1",40],PARAMETER["Standard_Parallel_2",50],PARAMETER["Scale_Factor",0.9996],PARAMETER["False_Easting",4e5],UNIT["Foot",0.3048]]"#
        )
    };
    let others = [
        base,
        r#"PROJCRS["Grid",BASEGEOGCRS["WGS 84",DATUM["World",ELLIPSOID["WGS 84",6378137,298.257,LENGTHUNIT["metre",1]]]],CONVERSION["UTM",METHOD["Transverse Mercator",ID["EPSG",9807]],PARAMETER["Longitude of natural origin",3,ANGLEUNIT["degree",0.01745]]],CS[Cartesian,2],AXIS["E",east],AXIS["N",north],LENGTHUNIT["metre",1],ID["EPSG",32631]]"#,
        r#"{"type": "GeographicCRS", "name": "Old", "datum": {"name": "Old", "ellipsoid": {"semi_major_axis": 6378137, "inverse_flattening": 298}}}"#,
        "urn:ogc:def:crs:EPSG::27700",
        "+proj=utm +zone=31 +ellps=GRS80",
    ];
    let methods = ["Transverse_Mercator", "Lambert_Conformal_Conic", "Albers", "Mercator"];
    methods
        .map(|method| projected(method).into())
        .into_iter()
        .chain(others.map(Vec::from))
        .collect()
}
