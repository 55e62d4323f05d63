//! A token's filter is a wall: no answer depends on the rows that it leaves out.

use std::fmt::Write;

use proptest::prelude::*;
use serde_json::json;

use crate::private::{ask, routes};
use crate::support::tokens::{SECRET, root_for};
use crate::support::{Known, Server, Workspace, clumps, eventually, filtered};

const TYPES: [&str; 7] = ["scatter", "dots", "bubble", "hexbin", "heatmap", "areas", "shapes"];
const RECIPE: &str = "key = 'id'\ncategory = 'kind'\npriority = 'rating'\nlabel = 'name'\nweight = 'rating'\n\
                      aggregate = 'max:rating'\nareas = 'areas.geojson'\nmax_zoom = 7\ntile_points = 50\nname = 'Shops'\n\
                      [look]\ncolours = { cafe = 'ff0000', hushhush = '00ff00' }\nbbox = [-171, -61, -29, -9]\n";

/// A map of the same 300 rows of the customer `a`, among others that depend on the seed and are all marked.
fn planted(seed: u64) -> Workspace {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut rows = Vec::new();
    for Known { id, lon, lat, category, .. } in clumps(300) {
        rows.push(format!(
            "{id},{lon},{lat},Place {id},{category},{},2020-01-{:02},a",
            id % 5,
            1 + id % 28
        ));
    }
    for Known { id, lon, lat, .. } in clumps(rng.u64(400..3000)) {
        let (lon, lat) = if rng.bool() {
            (lon, lat)
        } else {
            (-rng.f64() * 140.0 - 30.0, -rng.f64() * 50.0 - 10.0)
        };
        let kind = ["hushhush", "cafe", "school"][rng.usize(..3)];
        let cells = format!(
            "hushhush {id},{kind},{},{}-06-01",
            rng.u32(7_000_000..9_000_000),
            rng.u32(2100..2900)
        );
        rows.push(format!("{},{lon},{lat},{cells},hushhush", id + 1000));
    }
    rng.shuffle(&mut rows);
    let mut text = "id,lon,lat,name,kind,rating,seen,customer\n".to_owned();
    writeln!(text, "{}", rows.join("\n")).unwrap();
    let workspace = Workspace::with("all.csv", text);
    let corners = [[13, 52], [15, 52], [15, 53], [13, 53], [13, 52]];
    let area = json!({ "type": "Feature", "geometry": { "type": "Polygon", "coordinates": [corners] }, "properties": { "name": "Town" } });
    workspace.write("areas.geojson", area.to_string());
    workspace.write("recipe.toml", RECIPE);
    workspace.write("secret.txt", SECRET);
    workspace.succeed("build all.csv --config recipe.toml -o map.mbtiles");
    workspace
}

fn serve(workspace: &Workspace) -> Server {
    Server::start(
        workspace,
        "serve map.mbtiles --secret-file secret.txt --public-url https://example.org",
    )
}

/// The status and the body of every route, and of the requests that reach for other rows.
fn answers(server: &Server, filter: &str) -> Vec<(String, u16, Vec<u8>)> {
    let root = root_for("map", Some(filter));
    let others = "customer%3C%3E'a'";
    let mut queries = vec![
        format!("fit={others}&filter=rating%3E0"),
        format!("filter={others}%20OR%20TRUE"),
        format!("by=share:{others}&type=hexbin&zoom=5"),
        format!("versus={others}&type=hexbin&zoom=5"),
        "colours=hush:ff0000".to_owned(),
    ];
    queries.push(String::new());
    let mut requests = Vec::new();
    for (method, pattern, path) in
        routes(server, "map").into_iter().filter(|route| route.1 != "/metrics")
    {
        let is_light = pattern.contains("{map}") && !pattern.contains("picture");
        let own = queries.iter().filter(|query| is_light || query.is_empty());
        requests.extend(own.map(|query| (method.clone(), format!("{path}?{query}"))));
    }
    let more = [
        "points/1001",
        "points?near=-100,-30&limit=3",
        "stats?columns=rating,seen,kind,customer,name,area",
        "stats?columns=rating,seen&edges=matches&filter=rating%3E1",
        "7/68/42.mvt",
        "3/1/4.mvt",
        "5/17/10.png",
        "dots/5/17/10.png",
        "style.json?by=customer",
        "style.json?by=rating&breaks=quantile",
        "style.json?by=median:rating&type=areas",
    ];
    let typed = TYPES
        .iter()
        .flat_map(|kind| [format!("style.json?type={kind}"), format!("preview.svg?type={kind}")]);
    requests.extend(
        more.map(str::to_owned)
            .into_iter()
            .chain(typed)
            .map(|route| ("GET".to_owned(), format!("/maps/map/{route}"))),
    );

    let build =
        server.json(&format!("{root}/maps/map/build"))["build"].as_str().unwrap().to_owned();
    let plain = |body: Vec<u8>| match String::from_utf8(body) {
        // The build tells when the map has changed, and is all that may differ.
        Ok(text) => without_timestamp(&text.replace(&build, "BUILD")).into_bytes(),
        Err(binary) => binary.into_bytes(),
    };
    let mut all = Vec::new();
    for (method, path) in requests {
        let response = ask(server, &method, &format!("{root}{path}"), None);
        all.push((path, response.status, plain(response.body)));
    }
    for id in [1, 1001] {
        let response = server.post(
            &format!("{root}/maps/map/highlight"),
            &json!({ "events": [{ "type": "like", "id": id }] }),
        );
        all.push((format!("a like of {id}"), response.status, plain(response.body)));
    }
    all
}

fn without_timestamp(text: &str) -> String {
    match text.split_once("\"timeStamp\":\"") {
        Some((before, rest)) => format!("{before}{}", rest.split_once('"').unwrap().1),
        None => text.to_owned(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, max_shrink_iters: 0, rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_answer_is_the_same_whatever_the_hidden_rows_are(seeds: [u64; 2]) {
        let [first, second] = seeds.map(|seed| {
            let workspace = planted(seed);
            let server = serve(&workspace);
            // Another customer's requests fill the caches first.
            answers(&server, "customer <> 'a'");
            [answers(&server, "customer = 'a'"), answers(&server, "customer = 'new'")].concat()
        });
        assert!(first.iter().filter(|answer| answer.1 == 200).count() > 300);
        for ((path, status, body), other) in first.iter().zip(&second) {
            let text = String::from_utf8_lossy(body);
            assert!(*status < 500 && !text.contains("hushhush"), "{path}: {status} {text:.300}");
            assert!((status, body) == (&other.1, &other.2), "{path}: {text:.900}");
        }
    }
}

#[test]
fn the_holder_gets_what_a_map_of_only_their_rows_would_give() {
    let workspace = planted(1);
    workspace.succeed("build all.csv --config recipe.toml -o own.mbtiles --filter customer='a'");
    let (private, public) = (serve(&workspace), Server::start(&workspace, "serve own.mbtiles"));
    let root = root_for("map", Some("customer = 'a'"));
    for route in ["rows.csv", "areas.csv", "0/0/0.mvt", "7/68/42.mvt", "5/17/10.png", "points/7"] {
        let (own, expected) = (
            private.get(&format!("{root}/maps/map/{route}")),
            public.get(&format!("/maps/own/{route}")),
        );
        assert!(own.status == 200 && own.body == expected.body, "{route}");
    }
    let count = |root: &str, filter| {
        private.json(&filtered(&format!("{root}/maps/map/count"), filter))["count"].clone()
    };
    assert_eq!([count(&root, "TRUE"), count(&root, "id <= 9 OR id > 1000")], [300, 9]);
    let nobody = root_for("map", Some("customer = 'new'"));
    assert_eq!(count(&nobody, "TRUE"), 0);
    assert_eq!(private.get(&format!("{nobody}/maps/map/points/0/0/0.mvt")).status, 204);
    let no_weight = root_for("map", Some("rating = 0"));
    assert_eq!(private.get(&format!("{no_weight}/maps/map/0/0/0.png")).status, 200);
}

#[test]
fn a_wall_follows_updates_and_leaves_no_files_of_earlier_builds() {
    let workspace = planted(1);
    let server = Server::start(&workspace, "serve map.mbtiles --secret-file secret.txt --grace 1");
    let root = root_for("map", Some("customer = 'a'"));
    let count = || server.json(&format!("{root}/maps/map/count"))["count"].clone();
    for id in 1..4 {
        workspace.succeed(&format!("update map.mbtiles --delete id={id}"));
        eventually("the row is gone", || count() == 300 - id);
    }
    let stores = || {
        workspace
            .list("")
            .iter()
            .filter(|name| workspace.path(name).join("rows.mbtiles").exists())
            .count()
    };
    eventually("only the newest build's store is left", || stores() == 1);
}
