//! Nothing of an excluded column, or of a row that a filter left out, reaches anyone.

use std::fmt::Write;
use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::workspace::gunzip;
use crate::support::{Known, Server, Workspace, assert_mentions, clumps, files_under};

const TYPES: [&str; 7] = ["scatter", "dots", "bubble", "hexbin", "heatmap", "areas", "shapes"];
/// A filtered picture keeps its map's look, which is advised for all the rows. So this one is named.
const HEXAGON: u32 = 16;
const EXCLUDED: &str = "--exclude phone,salary,warden";

/// What is planted. Every text has `hushhush` in it.
#[derive(Clone, Copy, Debug)]
struct Secrets {
    number: u32,
    year: u32,
    lon: f64,
    lat: f64,
}

fn secrets() -> impl Strategy<Value = Secrets> {
    (7_000_000..9_000_000u32, 2100..9000u32, -170.0..-30.0, -60.0..-10.0)
        .prop_map(|(number, year, lon, lat)| Secrets { number, year, lon, lat })
}

/// The rows that are left out are `private`. There are enough of them to set the first view, and to
/// be the commonest category.
fn planted(Secrets { number, year, lon, lat }: Secrets) -> Workspace {
    let mut text = "id,lon,lat,name,kind,rating,seen,private,phone,salary\n".to_owned();
    for Known { id, lon, lat, category, .. } in clumps(200) {
        let seen = format!("2020-01-{:02}", 1 + id % 28);
        let cells = format!("Place {id},{category},{},{seen},false", id % 5);
        writeln!(text, "{id},{lon},{lat},{cells},hushhush {number},{number}").unwrap();
    }
    for id in 201..350 {
        let cells =
            format!("hushhush {id},hushhush_{number},{number},{year}-06-01,true,hushhush,1");
        writeln!(text, "{id},{},{lat},{cells}", lon + f64::from(id) / 1e4).unwrap();
    }
    let workspace = Workspace::with("all.csv", text);
    let ring = [[13, 52], [15, 52], [15, 53], [13, 53], [13, 52]];
    let area = json!({
        "type": "Feature", "geometry": { "type": "Polygon", "coordinates": [ring] },
        "properties": { "name": "Town", "Warden": "hushhush", "salary": number, "size": 3 },
    });
    workspace.write("areas.geojson", area.to_string());
    workspace
}

fn build(workspace: &Workspace, flags: &str) {
    let roles = "--category kind --priority rating --aggregate max:rating --areas areas.geojson";
    workspace.succeed(&format!("build all.csv -o map.mbtiles --max-zoom 5 {roles} {flags}"));
}

/// All that a file says: an SQLite file's values, and what they hold once they are inflated.
fn contents(path: &Path) -> Vec<Vec<u8>> {
    if path.extension().is_none_or(|extension| extension != "mbtiles") {
        return vec![std::fs::read(path).unwrap()];
    }
    let database = rusqlite::Connection::open(path).unwrap();
    let mut select =
        database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").unwrap();
    let mut values = Vec::new();
    for table in select.query_map([], |row| row.get::<_, String>(0)).unwrap() {
        let mut select = database.prepare(&format!("SELECT * FROM {}", table.unwrap())).unwrap();
        let columns = select.column_count();
        let mut rows = select.query([]).unwrap();
        while let Some(row) = rows.next().unwrap() {
            values.extend((0..columns).map(|column| match row.get_ref(column).unwrap() {
                rusqlite::types::ValueRef::Blob(bytes @ [0x1f, 0x8b, 8, ..]) => gunzip(bytes),
                rusqlite::types::ValueRef::Blob(bytes) | rusqlite::types::ValueRef::Text(bytes) => {
                    bytes.to_vec()
                }
                other => format!("{other:?}").into(),
            }));
        }
    }
    values
}

/// Every export and picture of `map.mbtiles`, by name.
fn outputs(workspace: &Workspace, flags: &str) -> Vec<(String, Vec<Vec<u8>>)> {
    for export in
        ["a.mbtiles", "a.pmtiles", "site", "dots --layer dots", "b.mbtiles --layer density"]
    {
        workspace.succeed(&format!("export map.mbtiles out/{export} {flags}"));
    }
    for kind in TYPES {
        let picture = format!("out/{kind}.svg --type {kind} --size 500x400 --hexagon {HEXAGON}");
        workspace.succeed(&format!("render map.mbtiles {picture} {flags}"));
    }
    let mut files = files_under(&workspace.path("out"));
    files.sort();
    let name = |path: &Path| path.strip_prefix(workspace.path("")).unwrap().display().to_string();
    files.iter().map(|path| (name(path), contents(path))).collect()
}

fn answers(workspace: &Workspace, routes: &[String]) -> Vec<(String, Vec<Vec<u8>>)> {
    let server = Server::start(workspace, "serve map.mbtiles --public-url http://example.org");
    let answer = |route: &String| {
        let answer = server.get(route);
        assert_eq!(answer.status, 200, "{route}");
        (route.clone(), vec![answer.body])
    };
    routes.iter().map(answer).collect()
}

/// Outputs that are the same whatever the secrets are tell nothing of them, in any encoding.
fn assert_blind(secrets: [Secrets; 2], made: impl Fn(&Workspace) -> Vec<(String, Vec<Vec<u8>>)>) {
    let [first, second] = secrets.map(|secrets| made(&planted(secrets)));
    assert_eq!(first.len(), second.len());
    for ((name, one), (_, other)) in first.iter().zip(&second) {
        let has_mark = |bytes: &Vec<u8>| bytes.windows(8).any(|window| window == b"hushhush");
        assert!(!one.iter().any(has_mark), "{name} has a marked text");
        let text =
            |bytes: &[u8]| String::from_utf8_lossy(&bytes[..bytes.len().min(3000)]).into_owned();
        if let Some((one, other)) = one.iter().zip(other).find(|(one, other)| one != other) {
            panic!("{name} depends on the secrets:\n{}\n{}", text(one), text(other));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, max_shrink_iters: 0, rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_filtered_build_and_all_that_comes_from_it_are_blind(secrets in [secrets(), secrets()]) {
        assert_blind(secrets, |workspace| {
            build(workspace, &format!("{EXCLUDED} --filter private=FALSE"));
            // The origin is a hash of the input's name and size, which the secrets change.
            let database = rusqlite::Connection::open(workspace.path("map.mbtiles")).unwrap();
            database.execute("DELETE FROM metadata WHERE name = 'stipple:origin'", []).unwrap();
            let routes = [
                "", "vector.json", "raster.json", "points", "stats?columns=rating,seen,kind", "advice",
                "qgis.qlr", "WMTSCapabilities.xml", "starts", "0/0/0.mvt", "preview.svg",
            ];
            let styles = TYPES.map(|kind| format!("style.json?type={kind}"));
            let routes = routes.map(str::to_owned).into_iter().chain(styles);
            let routes: Vec<_> = routes.map(|route| format!("/maps/map/{route}")).collect();
            let store = vec![("the store".to_owned(), contents(&workspace.path("map.mbtiles")))];
            [store, outputs(workspace, ""), answers(workspace, &routes)].concat()
        });
    }

    #[test]
    fn filtered_exports_and_pictures_are_blind(secrets in [secrets(), secrets()]) {
        assert_blind(secrets, |workspace| {
            build(workspace, EXCLUDED);
            let routes = TYPES
                .map(|kind| format!("/maps/map/picture.svg?type={kind}&hexagon={HEXAGON}&filter=private%3DFALSE"));
            [outputs(workspace, "--filter private=FALSE"), answers(workspace, &routes)].concat()
        });
    }
}

#[test]
fn the_areas_keep_their_label_and_their_other_attributes() {
    let workspace = planted(Secrets { number: 7, year: 2100, lon: 0.0, lat: 0.0 });
    let store = workspace.build("all.csv --max-zoom 2 --areas areas.geojson --exclude name,warden");
    let area = &store.layer("areas", 0).next().unwrap().1[0].properties;
    let own = ["name", "Warden", "salary", "size"].map(|name| area.get(name).cloned());
    assert_eq!(json!(own), json!(["Town", Value::Null, 7, 3]));
    assert_mentions(&store.report["warnings"].to_string(), &["`name` names the areas"]);
    assert_eq!(store.report["columns"].get("name"), None);
}
