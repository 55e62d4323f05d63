//! Points by viewport and by id.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::serving::served;
use crate::support::{Server, Workspace, assert_mentions, clumps};

pub fn ids(collection: &Value) -> BTreeSet<u64> {
    collection["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|feature| feature["id"].as_u64().unwrap())
        .collect()
}

#[test]
fn a_viewport_gives_the_points_that_its_zoom_shows() {
    let (_workspace, store, server) = served("--layers points --tile-points 150");
    let inside = clumps(2000)
        .into_iter()
        .filter(|p| (13.39..=13.9).contains(&p.lon) && (52.3..=52.71).contains(&p.lat));
    let inside: BTreeSet<u64> = inside.map(|point| point.id).collect();
    for (asked, zoom) in [("0", 0), ("8.9", 8), ("10", 10), ("22", 10)] {
        let found =
            server.json(&format!("/maps/map/points?bbox=13.39,52.3,13.9,52.71&zoom={asked}"));
        assert_eq!(
            ids(&found),
            &inside & &store.points(zoom).into_keys().collect(),
            "zoom {asked}"
        );
        assert_eq!(found["truncated"], false);
    }
}

#[test]
fn a_limit_keeps_the_points_that_show_from_furthest_out_and_says_so() {
    let (_workspace, store, server) = served("--layers points --tile-points 150");
    let found = server.json("/maps/map/points?limit=700");
    assert_eq!((ids(&found).len(), &found["truncated"]), (700, &json!(true)));
    assert!(store.points(5).keys().all(|id| ids(&found).contains(id)));
    assert_eq!(server.json("/maps/map/points?limit=2000")["truncated"], false);
}

#[test]
fn a_viewport_may_cross_180_degrees() {
    let workspace = Workspace::with("pacific.csv", "lon,lat\n179.5,0\n-179.5,0\n0,0\n");
    let server = Server::start(&workspace, "serve pacific.csv");
    for bbox in ["179,-1,-179,1", "179,-1,181,1"] {
        assert_eq!(ids(&server.json(&format!("/maps/pacific/points?bbox={bbox}"))), [1, 2].into());
    }
}

#[test]
fn any_point_can_be_fetched_by_its_id() {
    let (_workspace, _, server) = served("--layers density --tile-points 150");
    for point in clumps(2000).iter().step_by(111) {
        let found = server.json(&format!("/maps/map/points/{}", point.id));
        assert_eq!(found["properties"]["name"], format!("Place {}", point.id));
        assert_eq!(found["properties"]["value"], json!(point.value));
        let at = &found["geometry"]["coordinates"];
        assert!(
            (at[0].as_f64().unwrap() - point.lon).abs() < 2e-7
                && (at[1].as_f64().unwrap() - point.lat).abs() < 2e-7
        );
    }
    for id in ["0", "2001", "18446744073709551615", "abc"] {
        server.get(&format!("/maps/map/points/{id}")).problem(404);
    }
}

#[test]
fn a_wrong_parameter_is_named() {
    let (_workspace, _, server) = served("--layers points");
    for (query, name) in [
        ("bbox=1,2,3", "`bbox`"),
        ("zoom=NaN", "`zoom`"),
        ("zoom=-1", "`zoom`"),
        ("limit=-1", "`limit`"),
        ("limit=999999", "`limit`"),
    ] {
        assert_mentions(&server.get(&format!("/maps/map/points?{query}")).problem(400), &[name]);
    }
}
