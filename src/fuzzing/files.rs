//! Whole files, read as a build reads them.

use super::fixtures::folder;
use crate::input::{self, InputFile, Options};

fn read(name: &str, bytes: &[u8]) {
    let path = folder().join(name);
    std::fs::write(&path, bytes).unwrap();
    let files = [InputFile::named(&path)];
    match input::read(&[path], &files, &Options::default(), &mut |_, _| Ok(())) {
        Ok(survey) => _ = (survey.skips(), survey.notes(), survey.warnings()),
        Err(error) => _ = error.to_string(),
    }
}

pub fn csv(bytes: &[u8]) {
    read("a.csv", bytes);
}

pub fn csv_seeds() -> Vec<Vec<u8>> {
    let utf_16 = "\u{feff}lon\tlat\tname\n1\t2\tÉ\n".encode_utf16().flat_map(u16::to_le_bytes);
    let tables = [
        "lon,lat,name,price,seen\r\n2.35,48.86,\"Le \"\"Flore\"\",\nParis\",\"$1,200.50\",2024-02-01\r\n,,x,NA,\r\n",
        "sep=;\nBreite;Länge;Preis\n48,86;2,35;1.200,5\n48°51'N;2°21'E;3 %\nTotal;;4\n",
        "# a title\n\nid|wkt|open\n007|POINT Z (1 2 3)|yes\n8|\"POLYGON((0 0,1 0,1 1,0 0))\"|no\n",
        "location,h3,when\n\"(48.86, 2.35)\",891fb466257ffff,13/04/22 9:05 PM\n",
    ];
    tables.map(Vec::from).into_iter().chain([utf_16.collect()]).collect()
}

pub fn json(bytes: &[u8]) {
    read("a.json", bytes);
}

pub fn json_seeds() -> Vec<Vec<u8>> {
    let documents = [
        r#"{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:3857"}},"features":[{"type":"Feature","id":1,"geometry":{"type":"MultiPoint","coordinates":[[1,2],[3,4,5]]},"properties":{"a":{"b":[1,"\u00e9"]},"c":null}}]}"#,
        "{\"lon\":1,\"lat\":2e1,\"a\":true}\n{\"lon\":\"3\",\"lat\":4,\"a\":\"\\ud83d\\ude00\"}\n",
        r#"{"type":"Feature","geometry":{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}]}}"#,
        r#"{"type":"Topology","transform":{"scale":[1,1],"translate":[0,0]},"arcs":[[[0,0],[1,0],[0,1],[-1,-1]]],"objects":{"a":{"type":"GeometryCollection","geometries":[{"type":"Polygon","arcs":[[-1]]},{"type":"Point","coordinates":[1,2]}]}}}"#,
        r#"{"spatialReference":{"wkid":4326},"features":[{"attributes":{"a":1},"geometry":{"x":1,"y":2}}]}"#,
        r#"{"columns":["lon","lat"],"index":[0],"data":[[1,2]]}"#,
        r#"{"lon":{"0":1,"1":2},"lat":{"0":3,"1":4}}"#,
        r#"{"result":{"items":[{"position":{"lat":1,"lng":2}}]}}"#,
    ];
    documents.map(Vec::from).into()
}

pub fn kml(bytes: &[u8]) {
    read("a.kml", bytes);
}

pub fn kml_seeds() -> Vec<Vec<u8>> {
    let placemarks = [
        "<name>A &amp; B&#233;</name><description><![CDATA[<table><tr><td>a</td><td>1</td></tr></table>]]></description><Point><coordinates>1,2,3</coordinates></Point>",
        r#"<TimeStamp><when>2024-02-01</when></TimeStamp><ExtendedData><Data name="a"><value>1</value></Data><SchemaData><SimpleData name="b">2</SimpleData></SchemaData></ExtendedData><LineString><coordinates>1,2 3,4</coordinates></LineString>"#,
        "<MultiGeometry><Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry>",
        "<gx:Track><when>2024-02-01T10:00:00Z</when><gx:coord>1 2 3</gx:coord></gx:Track>",
    ];
    let whole = |own| {
        format!(r#"<?xml version="1.0" encoding="UTF-8"?><kml><Folder><name>F</name><Placemark>{own}</Placemark></Folder></kml>"#).into()
    };
    placemarks.map(whole).into()
}

/// The bytes are the table of a Shapefile that has two points.
pub fn dbf(bytes: &[u8]) {
    let mut shapes = std::io::Cursor::new(Vec::new());
    let points = [shapefile::Point::new(1.0, 2.0); 2];
    shapefile::ShapeWriter::new(&mut shapes).write_shapes(&points).unwrap();
    std::fs::write(folder().join("a.dbf"), bytes).unwrap();
    read("a.shp", shapes.get_ref());
}

pub fn dbf_seeds() -> Vec<Vec<u8>> {
    let table = |&(kind, cell): &(u8, &[u8])| {
        let width = cell.len() as u8;
        let mut header = [0; 64];
        header[..12].copy_from_slice(&[3, 124, 2, 1, 2, 0, 0, 0, 65, 0, width + 1, 0]);
        (header[32], header[43], header[48]) = (b'A', kind, width);
        [&header, &b"\r "[..], cell, b" ", cell, b"\x1a"].concat()
    };
    let cells: [(u8, &[u8]); 7] = [
        (b'C', b"Caf\xe9  "),
        (b'N', b"  -12.50"),
        (b'D', b"20240201"),
        (b'L', b"T"),
        (b'I', &[1, 0, 0, 0]),
        (b'Y', &[1; 8]),
        (b'T', &[0x8c, 0x3d, 0x25, 0, 0, 1, 0, 0]),
    ];
    cells.iter().map(table).collect()
}
