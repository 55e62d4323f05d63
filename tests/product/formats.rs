//! The same points give the same map in every format, and a damaged file gives none.

use flatgeobuf::{ColumnType, FgbWriter, GeometryType};
use geozero::{ColumnValue, PropertyProcessor};
use serde_json::{Value, json};

use crate::support::workspace::gzip;
use crate::support::{Known, Workspace, assert_mentions, clumps, csv};

fn features(points: &[Known]) -> Vec<Value> {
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

/// The build id, which stands for every byte of the map.
#[track_caller]
pub fn map_of(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Value {
    Workspace::with(name, content)
        .build(&format!("{name} --layers points --max-zoom 6 {flags}"))
        .report["build"]
        .take()
}

#[test]
fn every_format_gives_the_same_map_plain_or_gzipped() {
    // Enough for several blocks of each.
    let points = clumps(35_000);
    let lines: Vec<String> = features(&points).iter().map(Value::to_string).collect();
    let expected = map_of("points.csv", csv(&points), "");
    for (name, content) in [
        ("points.csv", csv(&points).into_bytes()),
        ("points.geojson", collection(&points).into_bytes()),
        ("points.geojsonl", lines.join("\n").into_bytes()),
        ("points.geojsons", format!("\u{1e}{}\n", lines.join("\n\u{1e}")).into_bytes()),
        ("points.fgb", flatgeobuf(&points)),
    ] {
        assert_eq!(map_of(name, &content, ""), expected, "{name}");
        assert_eq!(map_of("unnamed", gzip(&content), ""), expected, "{name}, gzipped");
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error_not_a_smaller_map() {
    let points = clumps(300);
    for (name, whole) in [
        ("a.csv.gz", gzip(csv(&points))),
        ("a.geojson", collection(&points).into_bytes()),
        ("a.fgb", flatgeobuf(&points)),
    ] {
        for len in [whole.len() / 7, whole.len() / 2, whole.len() - 1] {
            assert_mentions(
                &Workspace::with(name, &whole[..len]).fail(&format!("inspect {name}")),
                &[name],
            );
        }
    }
}

#[test]
fn a_fault_in_geojson_is_given_its_line() {
    let text = collection(&clumps(3)).replace("\"Place 2\"", "Place 2");
    let line = text.lines().position(|line| line.contains("Place 2")).unwrap() + 1;
    assert_mentions(
        &Workspace::with("a.geojson", text).fail("inspect a.geojson"),
        &[&format!("a.geojson, line {line}:"), "not valid JSON"],
    );
}

#[test]
fn other_geometries_are_mapped_by_their_points_and_the_report_says_so() {
    let geometries = [
        json!({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 1], [1, 1], [1, 9], [0, 9], [0, 0]]]}),
        json!({"type": "MultiPoint", "coordinates": [[20, 20, 5], [21, 21, 5]]}),
        json!(null),
        json!({"type": "Point", "coordinates": []}),
    ];
    let lines = geometries.map(|geometry| {
        json!({"type": "Feature", "geometry": geometry, "properties": null}).to_string()
    });
    let store = Workspace::with("mixed.json", lines.join("\n")).build("mixed.json --layers points");
    assert_eq!(store.points(14).into_keys().collect::<Vec<_>>(), [1, 2, 2 + (1 << 32)]);
    assert_eq!(store.report["skipped"], json!({"missing_position": 2}));
    assert_eq!(store.report["bounds"][0], 0.5, "the centroid of an L is outside it");
    assert_mentions(
        &store.report["notes"].to_string(),
        &["1 row with a line or polygon", "1 row with a multipoint"],
    );
}

#[test]
fn a_feature_keeps_both_its_own_id_and_an_id_property() {
    let text = r#"{"type": "Feature", "id": "node/1", "geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"id": 5}}"#;
    let store = Workspace::with("one.geojson", text).build("one.geojson --layers points");
    assert_eq!((store.column("feature_id"), store.column("id")), (json!(["node/1"]), json!([5])));
}
