//! Where bubbles part.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Server, Workspace, clumps, csv, decode, filtered};

#[test]
fn a_bubble_parts_at_the_first_zoom_where_its_points_make_several() {
    let mut known = clumps(150);
    (known[0].lon, known[0].lat) = (known[1].lon, known[1].lat);
    let workspace = Workspace::with("points.csv", csv(&known));
    workspace.build("points.csv --layers hexbins --max-zoom 11");
    let server = Server::start(&workspace, "serve map.mbtiles");
    // Which hexagon a point is in at each zoom comes from a map of that point alone.
    let hexagon = |id: u64, zoom: u32| {
        let [x, y] = known[id as usize - 1].world().map(|n| n >> (32 - zoom));
        let path = format!("/maps/map/hexbins/{zoom}/{x}/{y}.mvt");
        decode(&server.get(&filtered(&path, &format!("id={id}"))).body)["hexbins"][0].id
    };
    let hexagons: Vec<Vec<u64>> =
        (1..=150).map(|id| (0..=11).map(|zoom| hexagon(id, zoom)).collect()).collect();
    let mut seen = BTreeSet::new();
    for zoom in [0, 5, 8, 11] {
        let tiles: BTreeSet<_> =
            known.iter().map(|p| p.world().map(|n| n >> (32 - zoom))).collect();
        for [x, y] in tiles {
            let tile = server.get(&format!("/maps/map/{zoom}/{x}/{y}.mvt?expand=true")).body;
            for bubble in decode(&tile).get("bubbles").into_iter().flatten() {
                let own: Vec<_> = hexagons.iter().filter(|each| each[zoom] == bubble.id).collect();
                let due =
                    (zoom..=11).find(|&later| own.iter().any(|each| each[later] != own[0][later]));
                let given = bubble.properties.get("expansion_zoom").and_then(Value::as_f64);
                assert_eq!(given, due.map(|zoom| zoom as f64));
                let alone = server.json(&format!("/maps/map/bubbles/{}", bubble.id));
                assert_eq!(alone, json!({ "expansion_zoom": due }));
                seen.insert(due);
            }
        }
    }
    assert!(seen.contains(&None) && seen.len() > 4, "{seen:?}");

    let has_zoom = |query: &str| {
        let style = server.json(&format!("/maps/map/style.json?type=bubble{query}"));
        let url = style["sources"]["stipple"]["tiles"][0].as_str().unwrap();
        let tile = decode(&server.get(&url.replace("{z}/{x}/{y}", "0/0/0")).body);
        tile["bubbles"][0].properties.contains_key("expansion_zoom")
    };
    assert_eq!([has_zoom(""), has_zoom("&expand=true")], [false, true]);
}
