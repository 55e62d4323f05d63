//! The guarantees on real files and on the benchmark table. `.ci/run` runs these, with
//! `STIPPLE_DATA` naming the folder of files and `STIPPLE_MILLION` the table.

use std::path::PathBuf;

use crate::guarantees::check_rate;
use crate::shapes::check_shapes;
use crate::support::{Known, Workspace, oracle};

fn from_environment(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set")).into()
}

/// A workspace with a copy of one of the real files.
pub fn real(name: &str) -> Workspace {
    Workspace::with(name, std::fs::read(from_environment("STIPPLE_DATA").join(name)).unwrap())
}

/// `columns` are those of longitude, latitude, category and a number. Ids are row numbers.
fn check(workspace: &Workspace, file: &str, columns: [&str; 4], flags: &str) {
    let store = workspace.build(&format!("{file} --aggregate mean:{} {flags}", columns[3]));
    assert_eq!(store.report["roles"]["category"], columns[2]);
    workspace.succeed("verify map.mbtiles");

    let mut reader = csv::Reader::from_path(workspace.path(file)).unwrap();
    let header = reader.headers().unwrap().clone();
    let [lon, lat, category, value] =
        columns.map(|name| header.iter().position(|known| known == name).unwrap());
    let rows = reader.records().map(Result::unwrap).zip(1..).map(|(row, id)| Known {
        id,
        lon: row[lon].parse().unwrap(),
        lat: row[lat].parse().unwrap(),
        category: row[category].to_owned(),
        value: row[value].parse().ok(),
    });
    let known: Vec<_> = rows.filter(|point| point.lat.abs() < 85.0511).collect();
    oracle::check_default_thinning(&store, &known);
    check_shapes(&store);
    oracle::check_hexagons(&store, &known, &format!("mean_{}", columns[3]));
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn seattle_keeps_the_guarantees() {
    let file = "sidewalk_seattle.csv";
    for flags in ["", "--priority severity", "--priority severity --region neighbourhood"] {
        check(&real(file), file, ["lng", "lat", "label_type", "severity"], flags);
    }
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn seattle_by_rate_keeps_the_most_severe_of_each_stratum() {
    let flags = "--thinning rate --category label_type --priority severity --region neighbourhood";
    let store = real("sidewalk_seattle.csv").build(&format!("sidewalk_seattle.csv {flags}"));
    check_rate(&store, 0.6, &["label_type", "neighbourhood"], "severity");
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn earthquakes_keep_the_guarantees_across_180_degrees() {
    let file = "usgs_all_month.csv";
    check(&real(file), file, ["longitude", "latitude", "type", "mag"], "");
    assert_eq!(
        real(file).json(&format!("inspect {file}"))["skipped"],
        serde_json::json!({"past_mercator_limit": 1})
    );
}

#[test]
#[ignore = "needs STIPPLE_MILLION"]
fn the_million_keep_the_guarantees_however_they_are_built() {
    let workspace =
        Workspace::with("million.csv", std::fs::read(from_environment("STIPPLE_MILLION")).unwrap());
    check(&workspace, "million.csv", ["lon", "lat", "category", "price"], "");
    let usual = workspace.json("inspect map.mbtiles")["build"].take();
    assert_eq!(
        workspace.build("million.csv --aggregate mean:price --threads 1 --memory 16M").report["build"],
        usual
    );
}
