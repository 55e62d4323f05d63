//! Looks and measures, in styles, tiles, tables, pictures, exports and recipes.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::support::store::decode;
use crate::support::{Server, Workspace, assert_mentions};

const ROWS: &str = "lon,lat,kind,price,year,sold
10.1,50.1,cafe,10,2018,2018-03-01
10.1,50.1,cafe,20,2019,2019-03-01
10.2,50.1,other,60,2019,2019-05-01
10.2,50.1,cafe,,2019,2019-07-01
11.1,50.1,bar,-5,2018,2018-01-01
11.2,50.1,bar,7,2018,2018-02-01
";
const AREAS: &str = r#"name,people,wkt
=West,200,"POLYGON ((10 50, 11 50, 11 51, 10 51, 10 50))"
East,0,"POLYGON ((11 50, 12 50, 12 51, 11 51, 11 50))"
Far,500,"POLYGON ((12 50, 13 50, 13 51, 12 51, 12 50))"
"#;

fn built(flags: &str) -> Workspace {
    let workspace = Workspace::with("rows.csv", ROWS);
    workspace.write("areas.csv", AREAS);
    workspace.write(
        "look.toml",
        "[look]\ntype = 'scatter'\ntitle = 'Shops'\ncolours = { cafe = 'ff8800' }\nbbox = [10, 50, 11, 51]",
    );
    workspace.build(&format!("rows.csv --areas areas.csv --category kind --max-zoom 6 {flags}"));
    workspace
}

fn served(flags: &str) -> (Workspace, Server) {
    let workspace = built(flags);
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, server)
}

/// A path of the map, with a query whose values are escaped here.
fn path(ending: &str, query: &str) -> String {
    let escaped = |pair: &str| {
        let (key, value) = pair.split_once('=')?;
        Some(format!("{key}={}", utf8_percent_encode(value, NON_ALPHANUMERIC)))
    };
    format!(
        "/maps/map/{ending}?{}",
        query.split('&').filter_map(escaped).collect::<Vec<_>>().join("&")
    )
}

fn legend(server: &Server, query: &str) -> Value {
    server.json(&path("style.json", query))["metadata"]["stipple:legend"].take()
}

fn entries(legend: &Value, field: &str) -> Vec<String> {
    let all = legend["zooms"][0]["entries"].as_array().unwrap();
    all.iter().map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_measure_has_the_same_values_in_tiles_and_tables() {
    let (_workspace, server) = served("");
    for (query, values) in [
        ("by=mean:price", json!([30.0, 1.0, null])),
        ("by=median:price", json!([20.0, 1.0, null])),
        ("by=min:price&filter=year = 2019", json!([20.0, null, null])),
        ("by=share:kind = 'cafe'", json!([0.75, 0.0, null])),
        ("per=people", json!([0.02, null, 0.0])),
        ("filter=year = 2019&versus=year = 2018", json!([2.0, -2.0, 0.0])),
        (
            "by=sum:price&filter=year = 2019&versus=year = 2018&change=ratio",
            json!([8.0, 0.0, null]),
        ),
    ] {
        let table = server.json(&path("areas.geojson", query));
        let listed = table["features"].as_array().unwrap().iter();
        let listed = listed.map(|area| area["properties"]["value"].clone());
        assert_eq!(listed.collect::<Value>(), values, "{query}");

        let mut areas = decode(&server.get(&path("areas/3/4/2.mvt", query)).body);
        let mut areas = areas.remove("areas").unwrap();
        areas.sort_by_key(|area| area.id);
        let drawn = areas.iter().map(|area| area.properties.get("value").and_then(Value::as_f64));
        assert_eq!(drawn.collect::<Value>(), values, "{query}");
    }
}

#[test]
fn a_legend_names_its_measure_and_shows_what_is_missing() {
    let (_workspace, server) = served("");
    let mean = legend(&server, "type=areas&by=mean:price&breaks=0,25");
    assert_eq!(mean["title"], "Mean price");
    assert_eq!(entries(&mean, "label"), ["under 0", "0 to 24", "25 or more", "no value"]);
    assert_mentions(&mean["zooms"][0]["note"].to_string(), &["fewer than 5"]);
    assert_mentions(&legend(&server, "per=people")["title"].to_string(), &["Per 1", "of people"]);
    assert_eq!(legend(&server, "by=mean:price&legend=Euros")["title"], "Euros");

    let kinds = legend(&server, "type=scatter&colours=bar:0055aa");
    assert_eq!(entries(&kinds, "label"), ["cafe", "bar", "other"]);
    assert_eq!(entries(&kinds, "colour")[1], "#0055aa");
    assert_eq!(entries(&legend(&server, "type=scatter&by=year"), "label"), ["2018", "2019"]);
    assert_mentions(&entries(&legend(&server, "type=dots&by=sold"), "label").concat(), &["2019"]);
}

#[test]
fn classes_suit_changes_of_one_sign_and_negative_values() {
    let row = |n: i32| format!("{n},50,a,${}.5,{}\n{n},50,b,$1,-5\n", 50 + n, -10 * n * n);
    let rows: String = (1..=20).map(row).collect();
    let workspace = Workspace::with("rows.csv", format!("lon,lat,kind,price,depth\n{rows}"));
    workspace.build("rows.csv --max-zoom 6 --hexagon 8");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let top =
        |query: &str| legend(&server, &format!("type=hexbin&zoom=6&filter=kind = 'a'&{query}"));

    let rises = entries(&top("by=mean:price&versus=kind = 'b'"), "label");
    assert!(rises.len() > 1 && rises.iter().all(|label| label.starts_with("+$")), "{rises:?}");
    assert!(entries(&top("by=mean:depth&breaks=log"), "label").len() > 4);
    assert_eq!(top("by=mean:depth&versus=kind = 'b'&change=ratio")["title"], "Ratio of mean depth");
    assert_eq!(top("versus=kind = 'b'&change=ratio")["title"], "Percent change in points");
    assert_eq!(top("by=share:price < 0")["title"], "Share where price is under $0");
    assert_mentions(&workspace.fail("render map.mbtiles a.png --versus depth>0"), &["--versus"]);
}

#[test]
fn a_wrong_look_is_refused_with_what_would_work() {
    let (workspace, server) = served("");
    let long = format!("title={}", "a".repeat(201));
    let many =
        format!("by=price&breaks={}", (0..16).map(|n| n.to_string()).collect::<Vec<_>>().join(","));
    for (query, parts) in [
        ("by=mean:prize", &["`by`", "prize", "price"][..]),
        ("by=mode:price", &["no such measure", "median:COL"]),
        ("by=mean:kind", &["holds text", "share:"]),
        ("type=hexbin&per=people", &["`per`", "areas"]),
        ("per=name", &["`per`", "people"]),
        ("type=scatter&by=mean:price", &["hexbin"]),
        ("type=heatmap&by=median:price", &["mean, sum and share"]),
        ("versus=yeer = 1", &["`versus`", "year"]),
        ("change=ratio", &["versus"]),
        ("versus=year = 2018&ramp=viridis", &["diverging", "rdbu"]),
        ("by=price&breaks=5,1", &["greater"]),
        ("type=scatter&colours=caff:ff0000", &["caff", "cafe"]),
        ("mark_size=100", &["0.1 to 8"]),
        ("opacty=1", &["opacty", "opacity"]),
        (&long, &["200"]),
        (&many, &["15"]),
    ] {
        for ending in ["style.json", "picture.svg", "qgis.qlr"] {
            assert_mentions(&server.get(&path(ending, query)).problem(400), parts);
        }
    }
    assert_mentions(
        &workspace.fail("render map.mbtiles a.png --by mean:prize"),
        &["--by", "price"],
    );
    workspace.write("wrong.toml", "[look]\nby = 'mean:prize'");
    assert_mentions(&workspace.fail("build rows.csv -o a.mbtiles --config wrong.toml"), &["prize"]);
    assert!(!workspace.path("a.mbtiles").exists());
}

#[test]
fn texts_stay_text() {
    let (_workspace, server) = served("");
    let text = |ending, query| String::from_utf8(server.get(&path(ending, query)).body).unwrap();
    for ending in ["picture.svg", "qgis.qlr"] {
        let document = text(ending, "by=mean:price&title=<b>]]>&legend=<b>&subtitle=<b>");
        assert!(document.contains("&lt;b") && !document.contains("<b>"), "{ending}");
    }
    assert_mentions(&text("areas.csv", ""), &["'=West,"]);
    assert!(!text("areas.csv", "formulas=keep").contains('\''));
}

#[test]
fn a_recipes_look_is_the_default_until_another_is_asked_for() {
    let (workspace, server) = served("--config look.toml");
    let style = server.json("/maps/map/style.json");
    let about = &style["metadata"];
    assert_eq!([&about["stipple:type"], &about["stipple:title"]], ["scatter", "Shops"]);
    assert_eq!(entries(&about["stipple:legend"], "colour")[0], "#ff8800");
    assert!((style["center"][0].as_f64().unwrap() - 10.5).abs() < 1e-6);
    assert_eq!(legend(&server, "by=mean:price")["title"], "Mean price");
    workspace.succeed("render map.mbtiles a.svg");
    assert_mentions(&String::from_utf8(workspace.read("a.svg")).unwrap(), &["Shops", "#ff8800"]);
}

#[test]
fn an_export_has_the_look_in_its_style_and_the_values_in_its_tiles() {
    let (workspace, server) = served("");
    workspace.succeed("export map.mbtiles out --type areas --by median:price --breaks 5");
    let style: Value = serde_json::from_slice(&workspace.read("out/style.json")).unwrap();
    let asked = legend(&server, "type=areas&by=median:price&breaks=5");
    assert_eq!(style["metadata"]["stipple:legend"], asked);
    let areas = decode(&workspace.read("out/3/4/2.mvt")).remove("areas").unwrap();
    let west = areas.iter().find(|area| area.id == 1).unwrap();
    assert_eq!(west.properties["value"], 20.0);
}

#[test]
fn with_filters_off_a_measure_on_request_is_refused() {
    let workspace = built("--aggregate mean:price");
    let server = Server::start(&workspace, "serve map.mbtiles --filters off");
    assert_eq!(legend(&server, "type=areas&by=mean:price")["title"], "Mean price");
    for query in ["by=median:price", "by=share:price > 5", "versus=year = 2018"] {
        for ending in ["style.json", "areas.csv", "areas/3/4/2.mvt"] {
            assert_mentions(&server.get(&path(ending, query)).problem(400), &["off"]);
        }
    }
}
