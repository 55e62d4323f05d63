//! OGC API Features. Real clients read it in `tests/oracles/test_features.py`.

use serde_json::{Value, json};

use crate::rows::ids;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually, filtered};

const ITEMS: &str = "/ogc/collections/map/items";

fn next(page: &Value) -> Option<&str> {
    page["links"].as_array().unwrap().iter().find(|link| link["rel"] == "next")?["href"].as_str()
}

#[test]
fn pages_stay_on_the_build_that_the_first_came_from() {
    let known = clumps(9000);
    let workspace = Workspace::with("points.csv", csv(&known));
    workspace.build("points.csv --lean --layers points");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let mut page = server.json(&filtered(&format!("{ITEMS}?limit=700"), "value > ( - (5))"));
    workspace.write("points.csv", csv(&clumps(50)));
    workspace.build("points.csv --lean --layers points");
    eventually("the new build is served", || server.json(ITEMS)["numberMatched"] == 50);

    let due: Vec<_> = known.iter().filter(|p| p.value.is_some()).map(|point| point.id).collect();
    let mut all = ids(&page);
    while let Some(url) = next(&page) {
        page = server.json(url);
        assert_eq!(
            [&page["numberMatched"], &page["numberReturned"]],
            [due.len(), ids(&page).len()]
        );
        all.extend(ids(&page));
    }
    all.sort_unstable();
    assert_eq!(all, due);
}

#[test]
fn times_are_typed_and_tested_in_the_maps_zone() {
    let rows = "id,lon,lat,opened,day,season\n\
                1,1,1,31/03/2024 23:30,2024-01-02,2024-03\n\
                2,2,2,01/04/2024 00:30,2024-01-03,2024-04\n\
                3,3,3,,,\n";
    let workspace = Workspace::with("a.csv", rows);
    workspace.build("a.csv --time opened --time-zone Europe/Paris --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let due = json!({ "id": 1, "opened": "2024-03-31T23:30:00+02:00", "day": "2024-01-02", "season": "2024-03" });
    assert_eq!(server.json(&format!("{ITEMS}/1"))["properties"], due);
    let properties = &server.json("/ogc/collections/map/queryables")["properties"];
    let formats = ["opened", "day", "season"].map(|name| properties[name]["format"].as_str());
    assert_eq!(formats, [Some("date-time"), Some("date"), None]);
    for (datetime, due) in [
        ("2024-03-31", &[1, 3][..]),
        ("2024-03-31T22:00:00Z/..", &[2, 3]),
        ("/2024-03-31T23:30:00%2B02:00", &[1, 3]),
        ("2020-01-01T00:00:00Z", &[3]),
    ] {
        let mut found = ids(&server.json(&format!("{ITEMS}?datetime={datetime}")));
        found.sort_unstable();
        assert_eq!(found, due, "{datetime}");
    }
    for query in ["datetime=soon", "bbox=1,2,3", "limit=0", "colour=red", "filter-lang=cql2-json"] {
        let why = server.get(&format!("{ITEMS}?{query}")).problem(400);
        assert_mentions(&why, &[query.split('=').next().unwrap()]);
    }
    server.get("/ogc/collections/map.areas").problem(404);
    assert_eq!(server.json("/ogc"), server.json("/ogc/"));
}

#[test]
fn areas_are_features_that_are_filtered_by_their_own_properties_and_outlines() {
    let areas = "name,people,wkt\n\
                 West,10,\"POLYGON ((0 0, 4 0, 0 4, 0 0))\"\n\
                 East,,\"POLYGON ((5 0, 9 0, 9 4, 5 0))\"\n";
    let workspace = Workspace::with("areas.csv", areas);
    workspace.write("a.csv", "lon,lat\n1,1\n1,2\n8,1\n");
    workspace.build("a.csv --areas areas.csv --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let items = "/ogc/collections/map.areas/items";
    let first = server.json(&format!("{items}?limit=1"));
    let second = server.json(next(&first).unwrap());
    assert_eq!((ids(&first), ids(&second), next(&second)), (vec![1], vec![2], None));
    let east = &second["features"][0];
    assert_eq!(
        [&east["properties"]["point_count"], &east["properties"]["people"]],
        [&json!(1), &json!(null)]
    );
    assert_eq!(east["geometry"], server.json(&format!("{items}/2"))["geometry"]);
    assert_eq!(ids(&server.json(&filtered(items, "point_count > 1 AND name ILIKE 'w%'"))), [1]);
    assert_eq!(ids(&server.json(&format!("{items}?bbox=3,3,8.5,3.2"))), [2]);
}
