//! Arrow and Parquet keep what their types say.

use serde_json::json;

use crate::support::{Workspace, files};

#[test]
fn every_type_reads_the_same_from_each() {
    let expected = json!({
        "code": ["7E2", "1.50"],
        "kind": ["a rather long value", null],
        "seen": ["2021-06-01T10:00:00Z", null],
        "clock": ["2021-06-01T12:00:00.250", null],
        "day": ["1969-12-31", null],
        "wait": ["PT90.5S", null],
        "half": [1.5, null],
        "price": [-12.25, null],
        "ratio": [0.1, null],
        "open": [true, false],
        "hours": ["[[8,null],[],null,[13]]", null],
        "owner.name": ["Ines", null],
        "tags.roof": ["flat", null],
    });
    for (name, content) in files::COLUMNAR {
        let store = Workspace::with(name, content).build(&format!("{name} --layers points"));
        let bounds = store.report["bounds"]
            .as_array()
            .unwrap()
            .iter()
            .map(|degrees| degrees.as_f64().unwrap().round());
        assert_eq!(bounds.collect::<Vec<_>>(), [1.0, 2.0, 3.0, 4.0], "{name}");
        for (column, values) in expected.as_object().unwrap() {
            assert_eq!(store.column(column), *values, "{name}: {column}");
        }
        assert_eq!(store.report["columns"].as_object().unwrap().len(), 13, "{name}");
    }
}
