//! The same points in every format.

use std::fmt::Write as _;
use std::io::{Cursor, Write};
use std::sync::Arc;

use flatgeobuf::{ColumnType, FgbWriter, GeometryType};
use geozero::{ColumnValue, PropertyProcessor};
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use serde_json::{Value, json};

use super::{Known, csv};

/// Names and contents.
pub fn every_format(points: &[Known]) -> Vec<(&'static str, Vec<u8>)> {
    let lines: Vec<String> = features(points).iter().map(Value::to_string).collect();
    let record = |p: &Known| json!({"id": p.id, "at": {"lng": p.lon, "lat": p.lat}, "name": name(p), "category": p.category, "value": p.value});
    let records: Vec<Value> = points.iter().map(record).collect();
    let json_lines = records.iter().map(Value::to_string).collect::<Vec<_>>().join("\r\n");
    vec![
        ("points.csv", csv(points).into()),
        ("points.tsv", csv(points).replace(',', "\t").into()),
        ("points.geojson", collection(points).into()),
        ("points.geojsonl", lines.join("\n").into()),
        ("points.geojsons", format!("\u{1e}{}\n", lines.join("\n\u{1e}")).into()),
        ("points.json", json!(records).to_string().into()),
        (
            "wrapped.json",
            json!({"tags": [{"a": 1}], "data": {"n": 1, "list": records}, "ttl": 5})
                .to_string()
                .into(),
        ),
        ("points.jsonl", json_lines.into()),
        ("points.fgb", flatgeobuf(points)),
        ("points.parquet", parquet(points, None)),
        ("points.geoparquet", parquet(points, Some(json!({"encoding": "WKB"})))),
        ("points.gpkg", geopackage(&[("places", points)], 4326)),
        ("points.xlsx", workbook(&[("Places", &csv(points))])),
        ("points.gpx", gpx(points).into()),
        ("points.kml", kml(points).into()),
        ("points.kmz", zip(&[("files/icon.png", vec![1, 2]), ("doc.kml", kml(points).into())])),
        ("shapefile.zip", zip(&shapefile(points))),
        (
            "table.zip",
            zip(&[("README.txt", "Places".into()), ("a/points.csv", csv(points).into())]),
        ),
    ]
}

fn name(point: &Known) -> String {
    format!("Place {}", point.id)
}

pub fn features(points: &[Known]) -> Vec<Value> {
    let feature = |Known { id, lon, lat, category, value }: &Known| {
        let properties =
            json!({"name": format!("Place {id}"), "category": category, "value": value});
        json!({"type": "Feature", "id": id, "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties})
    };
    points.iter().map(feature).collect()
}

pub fn collection(points: &[Known]) -> String {
    format!("{:#}", json!({"type": "FeatureCollection", "features": features(points)}))
}

pub fn flatgeobuf(points: &[Known]) -> Vec<u8> {
    let mut writer = FgbWriter::create("points", GeometryType::Point).unwrap();
    let columns = [
        ("id", ColumnType::Long),
        ("name", ColumnType::String),
        ("category", ColumnType::String),
        ("value", ColumnType::Float),
    ];
    for (name, kind) in columns {
        writer.add_column(name, kind, |_, _| ());
    }
    for point in points {
        let name = format!("Place {}", point.id);
        let cells = [
            ColumnValue::Long(point.id as i64),
            ColumnValue::String(&name),
            ColumnValue::String(&point.category),
        ];
        let cells =
            cells.into_iter().chain(point.value.map(|value| ColumnValue::Float(value as f32)));
        let geometry = geo::Geometry::Point(geo::Point::new(point.lon, point.lat));
        let added = writer.add_feature_geom(geometry, |feature| {
            for (i, cell) in cells.enumerate() {
                feature.property(i, columns[i].0, &cell).unwrap();
            }
        });
        added.unwrap();
    }
    let mut bytes = Vec::new();
    writer.write(&mut bytes).unwrap();
    bytes
}

pub fn wkb(point: &Known) -> Vec<u8> {
    [&[1, 1, 0, 0, 0][..], &point.lon.to_le_bytes(), &point.lat.to_le_bytes()].concat()
}

pub type Group<'a, 'b> = SerializedRowGroupWriter<'a, &'b mut Vec<u8>>;

/// Writes the next column, with its definition and repetition levels.
pub fn leaf<T: DataType>(group: &mut Group, values: &[T::T], levels: [Option<&[i16]>; 2]) {
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(values, levels[0], levels[1]).unwrap();
    column.close().unwrap();
}

pub fn parquet_of(
    fields: &str,
    geo: Option<Value>,
    groups: usize,
    mut fill: impl FnMut(usize, &mut Group),
) -> Vec<u8> {
    let schema =
        parquet::schema::parser::parse_message_type(&format!("message points {{ {fields} }}"))
            .unwrap();
    let geo =
        geo.map(|about| json!({"primary_column": "geometry", "columns": {"geometry": about}}));
    let metadata = geo.map(|geo| vec![KeyValue::new("geo".to_owned(), geo.to_string())]);
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(metadata);
    let mut bytes = Vec::new();
    let mut writer =
        SerializedFileWriter::new(&mut bytes, Arc::new(schema), Arc::new(properties.build()))
            .unwrap();
    for number in 0..groups {
        let mut group = writer.next_row_group().unwrap();
        fill(number, &mut group);
        group.close().unwrap();
    }
    writer.close().unwrap();
    bytes
}

/// `geo` describes the geometry column; with none, the position is two columns.
pub fn parquet(points: &[Known], geo: Option<Value>) -> Vec<u8> {
    let is_geo = geo.is_some();
    let position = if is_geo {
        "required binary geometry;"
    } else {
        "required double lon; required double lat;"
    };
    let fields = format!(
        "required int64 id; {position} required binary name (UTF8); required binary category (UTF8); optional double value;"
    );
    let halves: Vec<_> = points.chunks(points.len().div_ceil(2)).collect();
    parquet_of(&fields, geo, halves.len(), |half, group| {
        let each = || halves[half].iter();
        let bytes =
            |of: fn(&Known) -> Vec<u8>| each().map(|p| ByteArray::from(of(p))).collect::<Vec<_>>();
        leaf::<Int64Type>(group, &each().map(|p| p.id as i64).collect::<Vec<_>>(), [None; 2]);
        if is_geo {
            leaf::<ByteArrayType>(group, &bytes(wkb), [None; 2]);
        } else {
            leaf::<DoubleType>(group, &each().map(|p| p.lon).collect::<Vec<_>>(), [None; 2]);
            leaf::<DoubleType>(group, &each().map(|p| p.lat).collect::<Vec<_>>(), [None; 2]);
        }
        leaf::<ByteArrayType>(group, &bytes(|p| name(p).into()), [None; 2]);
        leaf::<ByteArrayType>(group, &bytes(|p| p.category.clone().into()), [None; 2]);
        let defined: Vec<i16> = each().map(|p| p.value.is_some().into()).collect();
        leaf::<DoubleType>(
            group,
            &each().filter_map(|p| p.value).collect::<Vec<_>>(),
            [Some(&defined), None],
        );
    })
}

pub fn geopackage(layers: &[(&str, &[Known])], epsg: u32) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let database = rusqlite::Connection::open(file.path()).unwrap();
    let run = |sql: String| database.execute_batch(&sql).unwrap();
    run(format!(
        "PRAGMA page_size = 512; BEGIN;
         CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
         CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);
         INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', {epsg}, 'undefined')"
    ));
    for (layer, points) in layers {
        run(format!(
            "CREATE TABLE '{layer}' (id INTEGER PRIMARY KEY, geom POINT, name TEXT, category TEXT, value REAL);
             INSERT INTO gpkg_geometry_columns VALUES ('{layer}', 'geom', 'POINT', 7)"
        ));
        let mut insert =
            database.prepare(&format!("INSERT INTO '{layer}' VALUES (?, ?, ?, ?, ?)")).unwrap();
        for p in *points {
            let geometry = [&b"GP\0\x01\x07\0\0\0"[..], &wkb(p)].concat();
            insert.execute((p.id as i64, geometry, name(p), &p.category, p.value)).unwrap();
        }
    }
    run("COMMIT".to_owned());
    std::fs::read(file.path()).unwrap()
}

pub fn zip(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default().compression_level(Some(1)))
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet is given as lines of cells between commas. A cell such as `@45000` is a date.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    zip(&workbook_parts(sheets))
}

pub fn workbook_parts(sheets: &[(&str, &str)]) -> Vec<(&'static str, Vec<u8>)> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut related, mut parts) = (String::new(), String::new(), Vec::new());
    for ((name, text), part) in sheets.iter().zip(["xl/a.xml", "xl/b.xml", "xl/c.xml"]) {
        write!(listed, r#"<sheet name="{name}" sheetId="{}" r:id="{part}"/>"#, parts.len() + 1)
            .unwrap();
        write!(
            related,
            r#"<Relationship Id="{part}" Type="{RELATIONS}/worksheet" Target="/{part}"/>"#
        )
        .unwrap();
        let mut xml = "<worksheet><sheetData>".to_owned();
        for (line, row) in text.lines().zip(1..) {
            write!(xml, r#"<row r="{row}">"#).unwrap();
            for (cell, column) in line.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
                let content = match (cell.parse::<f64>(), cell.strip_prefix('@')) {
                    (Ok(_), _) => format!("><v>{cell}</v>"),
                    (_, Some(date)) => format!(r#" s="1"><v>{date}</v>"#),
                    _ if cell.starts_with("SUM(") => format!("><f>{cell}</f><v>9</v>"),
                    _ if cell.starts_with('~') => format!(r#" s="2"><v>{}</v>"#, &cell[1..]),
                    _ => format!(r#" t="inlineStr"><is><t>{cell}</t></is>"#),
                };
                write!(xml, r#"<c r="{column}{row}"{content}</c>"#).unwrap();
            }
            xml += "</row>";
        }
        parts.push((part, xml + "</sheetData></worksheet>"));
    }
    let root = format!(
        r#"<Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    parts.extend([
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>")),
        (
            "xl/styles.xml",
            r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000\-00"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>"#
                .to_owned(),
        ),
    ]);
    parts.into_iter().map(|(name, xml)| (name, xml.into())).collect()
}

pub fn kml(points: &[Known]) -> String {
    let mut xml = "<?xml version=\"1.0\"?>\n<kml>\n<Document>\n".to_owned();
    for Known { id, lon, lat, category, value } in points {
        let data = |name: &str, value: &dyn std::fmt::Display| {
            format!(r#"<Data name="{name}"><value>{value}</value></Data>"#)
        };
        let (id_data, value) =
            (data("id", id), value.map_or(String::new(), |value| data("value", &value)));
        let cells =
            [id_data, data("name", &format!("Place {id}")), data("category", category), value]
                .concat();
        let point = format!("<Point><coordinates>\n{lon},{lat},0\n</coordinates></Point>");
        writeln!(xml, "<Placemark><ExtendedData>{cells}</ExtendedData>{point}</Placemark>")
            .unwrap();
    }
    xml + "</Document>\n</kml>\n"
}

/// By the usual extension of each kind of compression besides gzip.
pub fn compressed(bytes: &[u8]) -> [(&'static str, Vec<u8>); 3] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    bzip2.write_all(bytes).and_then(|()| xz.write_all(bytes)).unwrap();
    [
        ("a.zst", zstd::encode_all(bytes, 1).unwrap()),
        ("a.bz2", bzip2.finish().unwrap()),
        ("a.xz", xz.finish().unwrap()),
    ]
}

/// One table with every type, as `tools/scripts/make_columnar.py` has pyarrow write it.
pub const COLUMNAR: [(&str, &[u8]); 4] = [
    ("types.feather", include_bytes!("../../fixtures/types.feather")),
    ("types.arrow", include_bytes!("../../fixtures/types.arrow")),
    ("types.arrows", include_bytes!("../../fixtures/types.arrows")),
    ("types.parquet", include_bytes!("../../fixtures/types.parquet")),
];

pub fn gpx(points: &[Known]) -> String {
    let mut xml = "<?xml version=\"1.0\"?>\n<gpx version=\"1.1\">\n".to_owned();
    for Known { id, lon, lat, category, value } in points {
        let value = value.map_or(String::new(), |value| format!("<x:value>{value}</x:value>"));
        let body =
            format!("<id>{id}</id><name>Place&#32;{id}</name><category>{category}</category>");
        writeln!(
            xml,
            r#"<wpt lat="{lat}" lon="{lon}">{body}<extensions>{value}</extensions></wpt>"#
        )
        .unwrap();
    }
    xml + "</gpx>"
}

/// The `.shp`, `.shx` and `.dbf`. Each character of a category is one byte of it.
pub fn shapefile(points: &[Known]) -> Vec<(&'static str, Vec<u8>)> {
    let (mut shapes, mut index) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
    let places: Vec<_> = points.iter().map(|p| shapefile::Point::new(p.lon, p.lat)).collect();
    shapefile::ShapeWriter::with_shx(&mut shapes, &mut index).write_shapes(&places).unwrap();
    let mut table = [[3, 0, 0, 0], (points.len() as u32).to_le_bytes(), [161, 0, 49, 0]].concat();
    table.resize(32, 0);
    for (name, kind) in [("id", 'N'), ("name", 'C'), ("category", 'C'), ("value", 'N')] {
        table.extend(format!("{name:\0<11}{kind}\0\0\0\0{:\0<16}", '\u{c}').bytes());
    }
    table.push(b'\r');
    for p in points {
        let value = p.value.map_or("*".repeat(12), |value| format!("{value:.2}"));
        table.extend(
            format!(" {:12}{:12}{:12}{value:>12}", p.id, name(p), p.category)
                .chars()
                .map(|c| c as u8),
        );
    }
    vec![
        ("points.shp", shapes.into_inner()),
        ("points.shx", index.into_inner()),
        ("points.dbf", table),
    ]
}
