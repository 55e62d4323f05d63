//! The advised map: from the command, the server and the default style.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::store::decode;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv};

/// So many points spread evenly over a square.
fn square(count: usize, [lon, lat]: [f64; 2], side: f64) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for _ in 0..count {
        writeln!(text, "{:.5},{:.5}", lon + rng.f64() * side, lat + rng.f64() * side).unwrap();
    }
    text
}

fn advise(rows: &str) -> Value {
    Workspace::with("a.csv", format!("lon,lat\n{rows}")).json("advise a.csv")
}

#[test]
fn few_points_get_dots_and_a_million_do_not() {
    let few = advise(&square(200, [0.0, 0.0], 1.0));
    assert_eq!(
        (&few["types"][0]["type"], &few["type"], &few["tone"]),
        (&json!("scatter"), &json!("scatter"), &json!("streets"))
    );
    let shares: Vec<f64> = few["types"]
        .as_array()
        .unwrap()
        .iter()
        .map(|t| t["probability"].as_f64().unwrap())
        .collect();
    assert!(
        shares.len() == 4
            && shares.is_sorted_by(|a, b| a >= b)
            && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-9
    );
    assert_eq!(few["colours"].as_array().unwrap().len(), 5);
    assert_mentions(few["reasons"].as_str().unwrap(), &["200 points", "its own dot"]);

    assert_eq!(advise(&square(1_000_000, [0.0, 0.0], 1.0))["type"], "hexbin");
    let towns: String =
        (0..12).map(|i| square(2000, [f64::from(i), f64::from(i * i % 7)], 0.03)).collect();
    assert_eq!(advise(&towns)["type"], "bubble");
}

#[test]
fn the_input_the_store_the_server_and_the_style_agree() {
    let workspace = Workspace::with("a.csv", csv(&clumps(20_000)));
    workspace.build("a.csv --max-zoom 9");
    let (advice, server) =
        (workspace.json("advise a.csv"), Server::start(&workspace, "serve map.mbtiles"));
    assert_eq!(
        (&workspace.json("advise map.mbtiles"), &server.json("/maps/map/advice")),
        (&advice, &advice)
    );
    let style = &server.json("/maps/map/style.json")["metadata"];
    let first = &advice["colours"][0];
    assert_eq!(
        [&style["stipple:type"], &style["stipple:tone"], &style["stipple:ramp"]],
        [&advice["type"], &advice["tone"], &first["ramp"]]
    );
    assert_eq!(
        server.get(&format!("/maps/map/{}/0/0/0.png", first["ramp"].as_str().unwrap())).status,
        200
    );
    assert_mentions(&workspace.succeed("advise a.csv"), &["Type", "Basemap", "harmony", "Why"]);
}

#[test]
fn a_box_gets_advice_and_a_count_of_its_own_even_across_180_degrees() {
    let rows = square(60_000, [10.0, 10.0], 1.0)
        + &square(60, [179.0, 0.0], 1.0)
        + &square(40, [-180.0, 0.0], 1.0);
    let workspace = Workspace::with("a.csv", format!("lon,lat\n{rows}"));
    workspace.build("a.csv --max-zoom 3");
    let server = Server::start(&workspace, "serve map.mbtiles");
    for (bbox, kind, points) in [
        ("10,10,11.1,11.1", "hexbin", 60_000),
        ("178,-1,-178,2", "scatter", 100),
        ("0,0,1,1", "scatter", 0),
    ] {
        let advice = server.json(&format!("/maps/map/advice?bbox={bbox}"));
        assert_eq!((&advice["type"], &advice["points"]), (&json!(kind), &json!(points)));
        assert_eq!(
            server.json(&format!("/maps/map/count?bbox={bbox}")),
            json!({"count": points, "estimated": false})
        );
    }
    assert_mentions(&server.get("/maps/map/advice?bbox=1,2").problem(400), &["`bbox`"]);
}

#[test]
fn each_tone_occurs_where_it_suits_and_says_why() {
    let peaked = square(20_000, [0.0, 0.0], 1.0) + &square(20_000, [0.4, 0.4], 0.15);
    for (rows, tone, reason) in [
        (square(300, [0.0, 0.0], 1.0), "streets", "room for streets"),
        (square(20_000, [0.0, 0.0], 1.0), "light", "are only 1."),
        (peaked, "dark", "times the usual density"),
    ] {
        let advice = advise(&rows);
        assert_eq!(advice["tone"], tone);
        assert_mentions(advice["reasons"].as_str().unwrap(), &[reason]);
    }
}

#[test]
fn a_map_of_the_world_is_cut_where_it_has_few_points() {
    let around = |lons: &[f64]| {
        let rows: String = lons.iter().map(|&lon| square(100, [lon, 0.0], 10.0)).collect();
        let workspace = Workspace::with("a.csv", format!("lon,lat\n{rows}"));
        workspace
            .build("a.csv --max-zoom 1")
            .metadata("center")
            .split(',')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    assert!(around(&[-175.0, -120.0, -70.0, 10.0, 60.0, 120.0, 165.0]).abs() > 120.0);
    assert!(around(&[-140.0, -120.0, -70.0, 10.0, 60.0, 120.0, 165.0]).abs() < 30.0);
}

#[test]
fn a_recipe_overrides_each_choice() {
    let workspace = Workspace::with("a.csv", format!("lon,lat\n{}", square(50, [0.0, 0.0], 1.0)));
    workspace.write("r.toml", "[advice]\ntype = 'heatmap'\ntone = 'dark'\ncolours = ['#ff8800']\n");
    workspace.build("a.csv --max-zoom 3 --config r.toml");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let style = server.json("/maps/map/style.json");
    assert_mentions(&style["sources"]["stipple"]["tiles"].to_string(), &["/ff8800-on-dark/"]);
    assert_mentions(
        &server.json("/maps/map/style.json?type=scatter")["layers"].to_string(),
        &["#ff8800"],
    );
    assert_mentions(
        &workspace.fail("build a.csv --config r.toml --layers points"),
        &["`advice.type`", "density"],
    );
    workspace.write("r.toml", "[advice]\ncolours = ['orange']\n");
    assert_mentions(
        &workspace.fail("advise a.csv --config r.toml"),
        &["r.toml, line 2", "#ff8800"],
    );
}

#[test]
fn points_can_be_had_with_only_some_attributes_and_each_type_has_a_preview() {
    let (_workspace, _, server) = crate::serving::served("");
    let [whole, bare] = ["points", "points:2"]
        .map(|layers| decode(&server.get(&format!("/maps/map/{layers}/0/0/0.mvt")).body));
    assert_eq!(whole["points"].len(), bare["points"].len());
    for (all, few) in whole["points"].iter().zip(&bare["points"]) {
        assert_eq!(
            (all.id, &all.vertices, json!({"category": all.properties["category"]})),
            (few.id, &few.vertices, json!(few.properties))
        );
    }
    server.get("/maps/map/points:9/0/0/0.mvt").problem(404);
    for (kind, mark) in [
        ("scatter", "<circle"),
        ("bubble", "<circle"),
        ("hexbin", "<polygon"),
        ("heatmap", "<image"),
        ("shapes", "<polygon"),
    ] {
        assert_mentions(
            &String::from_utf8(server.get(&format!("/maps/map/preview.svg?type={kind}")).body)
                .unwrap(),
            &[mark],
        );
    }
}

#[test]
fn a_recipe_overrules_the_advice_for_a_store_too() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(50)));
    workspace.build("shops.csv --max-zoom 3");
    workspace.write("look.toml", "[advice]\ntype = 'shapes'\n");
    assert_ne!(workspace.json("advise map.mbtiles")["type"], "shapes");
    assert_eq!(workspace.json("advise map.mbtiles --config look.toml")["type"], "shapes");
}
