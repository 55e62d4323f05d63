//! The guarantees on real files and on the benchmark table. `.ci/run` runs these, with
//! `STIPPLE_DATA` naming the folder of files and `STIPPLE_MILLION` the table.

use std::path::PathBuf;

use crate::guarantees::check_rate;
use crate::lean::assert_same_tiles;
use crate::shapes::check_shapes;
use crate::support::{Known, Server, Workspace, oracle};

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
    let cramped =
        "build million.csv -o cramped.mbtiles --aggregate mean:price --threads 1 --memory 16M";
    std::thread::scope(|scope| {
        scope.spawn(|| workspace.succeed(cramped));
        check(&workspace, "million.csv", ["lon", "lat", "category", "price"], "");
    });
    let id = |store: &str| workspace.json(&format!("inspect {store}.mbtiles"))["build"].take();
    assert_eq!(id("cramped"), id("map"));
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn lean_stores_of_real_files_have_the_same_tiles() {
    for file in ["sidewalk_seattle.csv", "usgs_all_month.csv", "osm_vancouver_amenities.json.gz"] {
        assert_same_tiles(&real(file), file, 1);
    }
}

#[test]
#[ignore = "needs STIPPLE_MILLION"]
fn a_lean_store_of_the_million_has_the_same_tiles() {
    let workspace =
        Workspace::with("million.csv", std::fs::read(from_environment("STIPPLE_MILLION")).unwrap());
    assert_same_tiles(&workspace, "million.csv", 40);
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn every_real_file_builds_with_no_flags_and_gives_the_count_and_box_in_its_readme() {
    let folder = from_environment("STIPPLE_DATA");
    let readme = std::fs::read_to_string(folder.join("README.md")).unwrap();
    let mut checked = vec!["README.md".to_owned()];
    for row in readme.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        for file in cells[1].split(", ").map(|name| name.trim_matches('`')) {
            let workspace = real(file);
            let report = workspace.json(&format!("build {file} -o map.mbtiles"));
            assert_eq!(report["points"].to_string(), cells[2].replace(',', ""), "{file}");
            for (edge, expected) in cells[3].split(", ").filter(|edge| !edge.is_empty()).enumerate()
            {
                let error =
                    report["bounds"][edge].as_f64().unwrap() - expected.parse::<f64>().unwrap();
                assert!(error.abs() < 1e-5, "{file}: {}", report["bounds"]);
            }
            workspace.succeed("verify map.mbtiles");
            checked.push(file.to_owned());
        }
    }
    assert_eq!(checked.len(), std::fs::read_dir(folder).unwrap().count());
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn cologne_is_spelt_right() {
    let store = real("db_bahnhof_2017.csv").build("db_bahnhof_2017.csv --layers points");
    assert!(store.column("NAME").as_array().unwrap().contains(&"Köln Hbf".into()));
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn lambert_93_lands_within_a_metre_of_wgs_84() {
    let workspace = real("sncf_liste_des_gares.csv");
    for flags in ["--lon x_l93 --lat y_l93", ""] {
        workspace
            .build(&format!("sncf_liste_des_gares.csv --layers points --crs EPSG:2154 {flags}"));
        let points = Server::start(&workspace, "serve map.mbtiles").json("/maps/map/points");
        let metres = |point: &serde_json::Value| {
            let [lon, lat] =
                [0, 1].map(|axis| point["geometry"]["coordinates"][axis].as_f64().unwrap());
            let [x, y] =
                ["x_wgs84", "y_wgs84"].map(|name| point["properties"][name].as_f64().unwrap());
            ((lon - x) * lat.to_radians().cos()).hypot(lat - y) * 111_320.0
        };
        let errors: Vec<f64> = points["features"].as_array().unwrap().iter().map(metres).collect();
        let worst = errors.iter().copied().fold(0.0, f64::max);
        println!("the worst of {} stations is {worst:.3} m off", errors.len());
        assert!(errors.len() == 3819 && worst < 1.0);
    }
}

#[test]
#[ignore = "needs STIPPLE_DATA"]
fn seattles_first_view_shows_every_severe_obstacle() {
    let workspace = real("sidewalk_seattle.csv");
    workspace.build("sidewalk_seattle.csv --lean --layers points");
    let part = crate::filtering::exported(
        &workspace,
        "map.mbtiles",
        "label_type = 'Obstacle' AND severity = 5",
    );
    assert!((0..=14).all(|zoom| part.points(zoom).len() == 725));
}
