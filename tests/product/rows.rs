//! Rows taken out of a map: by download, by export, and as the nearest to a place.

use serde_json::{Value, json};

use crate::support::{Known, Server, Workspace, assert_mentions, clumps, csv, filtered, gunzip};

const BUILD: &str = "points.csv --lean --layers points,hexbins";

fn served(count: u64) -> (Vec<Known>, Workspace, Server) {
    let known = clumps(count);
    let workspace = Workspace::with("points.csv", csv(&known));
    workspace.build(BUILD);
    let server = Server::start(&workspace, "serve map.mbtiles");
    (known, workspace, server)
}

pub fn ids(collection: &Value) -> Vec<u64> {
    let features = collection["features"].as_array().unwrap();
    features.iter().map(|feature| feature["id"].as_u64().unwrap()).collect()
}

#[test]
fn pages_of_rows_join_up_to_every_match_in_every_order() {
    let (known, _workspace, server) = served(30_000);
    let of = |id: u64| &known[id as usize - 1];
    let rows = |query: &str| {
        let path = format!("/maps/map/rows.geojson?bbox=13.39,52,14.2,53&{query}");
        ids(&server.json(&filtered(&path, "category <> 'cafe'")))
    };
    let in_table = rows("");
    let mut all = in_table.clone();
    all.sort_unstable();
    let due = known.iter().filter(|p| p.category != "cafe" && (13.39..=14.2).contains(&p.lon));
    assert_eq!(all, due.map(|point| point.id).collect::<Vec<_>>());

    let (mut by_value, mut by_two) = (in_table.clone(), in_table.clone());
    let quarters = |id| of(id).value.map(|value| (value * 4.0) as i64);
    by_value.sort_by_key(|&id| (quarters(id).is_none(), quarters(id).map(|n| -n)));
    by_two.sort_by_key(|&id| (std::cmp::Reverse(&of(id).category), format!("Place {id}")));
    for (sort, due) in [("", in_table), ("-value", by_value), ("-category,name", by_two)] {
        assert!(rows(&format!("sort={sort}")) == due, "{sort}");
        let page = |number| rows(&format!("sort={sort}&limit=4001&offset={}", number * 4001));
        assert!((0..7).flat_map(page).eq(due), "{sort}");
    }
    assert_eq!(rows("limit=0"), [0u64; 0]);
    assert_eq!(rows(&format!("offset={0}&limit={0}&sort=id", u64::MAX)), [0u64; 0]);
}

#[test]
fn every_format_is_the_same_by_either_way_and_builds_again_to_the_same_rows() {
    let (_, workspace, server) = served(20_000);
    let table = |store: &str| {
        let flags = "--force --sort id --columns id,name,category,value --filter value<>1";
        workspace.succeed(&format!("export {store} table.csv {flags}"));
        workspace.read("table.csv")
    };
    for ending in ["csv", "geojson", "parquet", "fgb"] {
        let said = workspace.succeed(&format!("export map.mbtiles out.{ending}"));
        assert_mentions(&said, &["20,000 rows"]);
        let path = format!("/maps/map/rows.{ending}");
        let answer = server.get(&path);
        assert!(answer.body == workspace.read(&format!("out.{ending}")), "{ending}");
        assert_mentions(answer.header("content-disposition"), &[&format!("map.{ending}")]);
        assert_mentions(answer.header("cache-control"), &["private"]);
        let packed = server.get_with(&path, &[("accept-encoding", "gzip")]).body;
        assert!(answer.body == if ending == "parquet" { packed } else { gunzip(&packed) });
        workspace.succeed(&format!("build out.{ending} -o again.mbtiles --lean --layers points"));
        assert!(table("again.mbtiles") == table("map.mbtiles"), "{ending}");
    }
}

#[test]
fn a_table_keeps_its_values_and_leaves_out_what_was_excluded() {
    let rows = "x,y,code,lon,n,rate,open,note,phone\n\
                2.5,48.25,00123456789012345678,far,-7,3.0,true,=1+1,555\n\
                2.75,48.5,02,,,0.5,false,\"a,\"\"b\"\"\",556\n";
    let workspace = Workspace::with("a.csv", rows);
    workspace.build("a.csv --lon x --lat y --exclude phone --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let text =
        |query| String::from_utf8(server.get(&format!("/maps/map/rows.csv?{query}")).body).unwrap();
    assert_eq!(
        text("sort=n"),
        "longitude,latitude,code,lon,n,rate,open,note\r\n\
         2.5,48.25,00123456789012345678,far,-7,3.0,true,'=1+1\r\n\
         2.75,48.5,02,,,0.5,false,\"a,\"\"b\"\"\"\r\n"
    );
    assert_eq!(
        text("columns=note,n&formulas=keep&sort=-rate&limit=1"),
        "lon,lat,note,n\r\n2.5,48.25,=1+1,-7\r\n"
    );
    let properties = &server.json("/maps/map/rows.geojson?sort=rate")["features"][0]["properties"];
    let due = json!({ "code": "02", "lon": null, "n": null, "rate": 0.5, "open": false, "note": "a,\"b\"" });
    assert_eq!(*properties, due);
    for query in ["columns=phone", "sort=phone"] {
        let why = server.get(&format!("/maps/map/rows.csv?{query}")).problem(400);
        assert_mentions(&why, &["no column `phone`"]);
    }
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let (_, workspace, server) = served(300);
    for (path, parts) in [
        ("rows.csv?colums=id", ["colums", "`columns`"]),
        ("rows.csv?limit=-1", ["limit", "digit"]),
        ("rows.fgb?sort=vaule", ["sort", "`value`"]),
        ("rows.csv?near=1,2", ["near", "S_DWITHIN"]),
        ("points?sort=id", ["sort", "rows.geojson"]),
        ("points?offset=5", ["offset", "rows.geojson"]),
        ("points?near=52,130", ["near", "latitude"]),
        ("points?near=13,52&zoom=3", ["zoom", "all the points"]),
    ] {
        assert_mentions(&server.get(&format!("/maps/map/{path}")).problem(400), &parts);
    }
    let input = workspace.read("points.csv");
    assert_mentions(&workspace.fail("export map.mbtiles points.csv"), &["points.csv", "--force"]);
    assert_eq!(workspace.read("points.csv"), input);
    assert_mentions(&workspace.fail("export map.mbtiles a.csv --by value"), &["--by", "tiles"]);
    assert_mentions(&workspace.fail("export map.mbtiles a.pmtiles --sort id"), &["--sort", ".csv"]);

    let closed = Server::start(&workspace, "serve map.mbtiles --downloads off");
    for path in
        ["/maps/map/rows.csv", "/maps/map/rows.fgb", "/ogc/", "/ogc/collections/map/items/1"]
    {
        assert_mentions(&closed.get(path).problem(403), &["--downloads off"]);
    }
    assert!(!String::from_utf8(closed.get("/maps/map/qgis.qlr").body).unwrap().contains("OAPIF"));
    let unfiltered = Server::start(&workspace, "serve map.mbtiles --filters off");
    assert_eq!(ids(&unfiltered.json("/maps/map/rows.geojson")).len(), 300);
}

#[test]
fn sorting_has_a_limit_that_a_page_stays_within() {
    let rows: Vec<_> = (0..250_001).map(|n| format!("{},1,{n}", n % 90)).collect();
    let workspace = Workspace::with("points.csv", format!("lon,lat,n\n{}", rows.join("\n")));
    workspace.build("points.csv --lean --layers points --max-zoom 1");
    let why = workspace.fail("export map.mbtiles a.csv --sort n");
    assert_mentions(&why, &["250,000", "250,001", "limit"]);
    workspace.succeed("export map.mbtiles a.csv --sort -n --offset 249999 --limit 1");
    assert_eq!(workspace.read("a.csv"), b"lon,lat,n\r\n1.0,1.0,1\r\n");
}

#[test]
fn the_nearest_are_those_of_a_search_through_every_point() {
    let (known, _workspace, server) = served(20_000);
    let mut random = fastrand::Rng::with_seed(3);
    for spread in [0.01, 1.0, 170.0].repeat(8) {
        let [lon, lat] =
            [13.5 + spread * (random.f64() - 0.5), (52.5 - spread * random.f64()).max(-89.0)];
        let metres = |point: &Known| {
            let unit = |lon: f64, lat: f64| {
                let ((x, y), (z, r)) = (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
                [r * x, r * y, z]
            };
            let pairs = unit(lon, lat).into_iter().zip(unit(point.lon, point.lat));
            let chord = pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            2.0 * 6_371_008.8 * (chord / 2.0).asin()
        };
        let mut due: Vec<_> = known.iter().filter(|p| p.category == "school").map(metres).collect();
        due.sort_by(f64::total_cmp);
        let path = format!("/maps/map/points?near={lon},{lat}&limit=25");
        let answer = server.json(&filtered(&path, "category = 'school'"));
        assert_eq!((ids(&answer).len(), &answer["truncated"]), (25, &json!(true)));
        for (feature, due) in answer["features"].as_array().unwrap().iter().zip(due) {
            let point = &known[feature["id"].as_u64().unwrap() as usize - 1];
            let distance = feature["properties"]["distance"].as_f64().unwrap();
            assert!((distance - due).abs() < 0.03 && (metres(point) - due).abs() < 0.03, "{path}");
        }
    }
}

#[test]
fn a_lean_store_tells_other_readers_what_they_miss() {
    let workspace = Workspace::with("points.csv", csv(&clumps(20_000)));
    let said = workspace.succeed(&format!("build {BUILD} -o map.mbtiles --description Towns"));
    let last_lines = said.rsplit("Wrote").next().unwrap();
    assert_mentions(last_lines, &["GDAL", "20,000", "stipple export map.mbtiles points.fgb"]);
    let store = workspace.build(&format!("{BUILD} --description Towns"));
    assert_mentions(&store.metadata("description"), &["Towns\n", "20,000", "stipple export"]);
    let server = Server::start(&workspace, "serve map.mbtiles");
    assert_eq!(server.json("/maps/map/vector.json")["description"], "Towns");
}
