//! A filtered map is the map of the matching rows.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::server::filtered;
use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Known, Server, Store, Workspace, assert_mentions, clumps, csv, oracle};

const FILTER: &str = "category <> 'school' AND NOT value >= 60";

fn matching(points: &[Known]) -> Vec<Known> {
    let matches = |point: &&Known| {
        point.category != "school" && point.value.is_some_and(|value| value < 60.0)
    };
    points.iter().filter(matches).cloned().collect()
}

fn served(count: u64, flags: &str) -> (Workspace, Server, Vec<Known>) {
    let points = clumps(count);
    let workspace = Workspace::with("all.csv", csv(&points));
    workspace.succeed(&format!("build all.csv -o all.mbtiles --lean {flags}"));
    let server = Server::start(&workspace, "serve all.mbtiles");
    (workspace, server, matching(&points))
}

/// The vector tiles of the matching rows of a store.
pub fn exported(workspace: &Workspace, store: &str, filter: &str) -> Store {
    let output = workspace
        .command(&format!("export {store} part.mbtiles --filter"))
        .arg(filter)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Store::open(&workspace.path("part.mbtiles"), Value::Null)
}

fn ids(collection: &Value) -> BTreeSet<u64> {
    collection["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| each["id"].as_u64().unwrap())
        .collect()
}

#[test]
fn every_layer_and_scale_is_that_of_a_build_of_the_matching_rows() {
    // The first has chunks enough to be shared between threads.
    for (count, flags) in [
        (60_000, "--max-zoom 9 --tile-points 900 --aggregate sum:value"),
        (5000, "--max-zoom 8 --tile-points 300 --priority value --weight value --include name"),
    ] {
        let flags = format!("--id id --category category {flags}");
        let (workspace, server, matches) = served(count, &flags);
        workspace.write("matches.csv", csv(&matches));
        let built = workspace.build(&format!("matches.csv {flags}"));
        // A tie for the commonest category goes by the whole map's counts.
        let plain = |tile: &[u8]| {
            let mut layers = decode(tile);
            for feature in layers.values_mut().flatten() {
                feature.properties.remove("top_category");
                if let Some(json) = feature.properties.get_mut("category_counts") {
                    let counts: Value = serde_json::from_str(json.as_str().unwrap()).unwrap();
                    *json = counts.as_object().unwrap().values().cloned().collect();
                }
            }
            layers
        };
        for zoom in 0..=built.top_zoom() {
            let get = |(x, y), kind| {
                server.get(&filtered(&format!("/maps/all/{zoom}/{x}/{y}.{kind}"), FILTER)).body
            };
            for (xy, tile) in built.blobs("tiles", zoom) {
                assert!(
                    plain(&get(xy, "mvt")) == plain(&gunzip(&tile)),
                    "{zoom}/{xy:?} of {flags}"
                );
            }
            for ((x, y), hexagons) in built.layer("hexbins", zoom) {
                let alone =
                    server.get(&filtered(&format!("/maps/all/hexbins/{zoom}/{x}/{y}.mvt"), FILTER));
                let alone = &decode(&alone.body)["hexbins"];
                assert!(
                    alone.len() == hexagons.len()
                        && *alone == decode(&get((x, y), "mvt"))["hexbins"]
                );
            }
            for (xy, picture) in built.blobs("stipple_density", zoom) {
                assert!(get(xy, "png") == picture, "the density of {zoom}/{xy:?} of {flags}");
            }
        }
        let own = Server::start(&workspace, "serve map.mbtiles");
        for kind in ["hexbin", "bubble", "heatmap"] {
            let style = |map| format!("/maps/{map}/style.json?type={kind}&tone=dark&hexagon=32");
            assert_eq!(
                server.json(&filtered(&style("all"), FILTER))["layers"],
                own.json(&style("map"))["layers"]
            );
        }
        let scales =
            server.json(&filtered("/maps/all/raster.json", FILTER))["stipple:scales"].take();
        assert_eq!(scales, own.json("/maps/map/raster.json")["stipple:scales"]);
    }
}

#[test]
fn more_matches_than_can_be_held_keep_the_guarantees_and_have_no_shapes() {
    let points = clumps(262_000);
    let workspace = Workspace::with("all.csv", csv(&points));
    let matches: Vec<_> =
        points.into_iter().filter(|point| point.value.is_none_or(|value| value < 99.0)).collect();
    assert!(matches.len() > 250_000);
    for flags in ["--layers points", "--layers points,shapes --priority value"] {
        workspace.succeed(&format!("build all.csv -o all.mbtiles --lean --max-zoom 9 --include category --id id {flags} --aggregate max:value"));
        let part = exported(&workspace, "all.mbtiles", "value < 99 OR value IS NULL");
        let worst = oracle::check_thinning(&part, &matches, 8);
        assert!((4000..=10_000).contains(&worst.tile_points) && worst.mix <= 0.05, "{worst:?}");
        assert_eq!(part.layer("shapes", 8).count(), 0);
    }
}

#[test]
fn build_takes_the_same_filter_even_on_a_column_that_it_excludes() {
    let points = clumps(3000);
    let workspace = Workspace::with("all.csv", csv(&points));
    workspace.write("part.toml", format!("filter = \"{FILTER}\""));
    let built = workspace.build("all.csv --config part.toml --exclude value --max-zoom 7");
    let matches = matching(&points);
    assert!(built.points(7).keys().eq(matches.iter().map(|point| &point.id)));
    let counts = [&built.report["points"], &built.report["filtered_out"]];
    assert_eq!(counts, [matches.len(), points.len() - matches.len()]);
    workspace.succeed("verify map.mbtiles");
    assert_eq!(workspace.json("inspect all.csv --config part.toml")["points"], matches.len());
    assert_mentions(
        &workspace.fail("build all.csv --filter value>1000"),
        &["--filter", "matches no row"],
    );
    assert_mentions(
        &workspace.fail("build all.csv --filter valu>1"),
        &["--filter", "character 1", "`value`"],
    );
    assert_mentions(
        &workspace.fail("export map.mbtiles x.pmtiles --filter id<0"),
        &["matches no point"],
    );
}

#[test]
fn counts_points_shapes_advice_and_highlights_follow_a_filter() {
    let (_workspace, server, matches) = served(9000, "--max-zoom 10 --tile-points 400");
    let ask = |path: &str| server.json(&filtered(&format!("/maps/all/{path}"), FILTER));
    let all: BTreeSet<u64> = matches.iter().map(|point| point.id).collect();
    assert_eq!(ask("count"), json!({ "count": all.len(), "estimated": false }));
    let west = matches.iter().filter(|point| point.lon < 13.6).count();
    assert_eq!(ask("count?bbox=13,52,13.6,53")["count"], west);
    assert_eq!(ask("advice?bbox=12,51,16,54")["points"], all.len());

    assert_eq!(ids(&ask("points")), all);
    let (far, some) = (ids(&ask("points?zoom=3")), ask("points?limit=1500"));
    assert!(far.len() <= 400 && far.is_subset(&ids(&some)) && ids(&some).is_subset(&all));
    assert_eq!((ids(&some).len(), &some["truncated"]), (1500, &json!(true)));
    let other = (1..100).find(|id| !all.contains(id)).unwrap();
    server.get(&filtered(&format!("/maps/all/points/{other}"), FILTER)).problem(404);
    assert_eq!(ask(&format!("points/{}", matches[0].id))["id"], matches[0].id);

    let tile = server.get(&filtered("/maps/all/shapes/7/68/41.mvt", FILTER));
    let shape = ask(&format!("shapes/{}?limit=9000", decode(&tile.body)["shapes"][0].id));
    assert!(ids(&shape["members"]).is_subset(&all));
    assert_eq!(ids(&shape["members"]).len(), shape["properties"]["point_count"]);

    for within in [Value::Null, json!([13, 52, 13.6, 53])] {
        let request = json!({ "filter": FILTER, "within": within, "k": 30, "events": [{ "type": "like", "id": other }] });
        let suggested = ids(&server.post("/maps/all/highlight", &request).json()["highlights"]);
        assert!(suggested.len() == 30 && suggested.is_subset(&all));
    }
}

#[test]
fn a_filter_that_matches_little_or_nothing_gets_an_answer_from_every_route() {
    let (_workspace, server, _) = served(2000, "--max-zoom 6 --weight value");
    // The last weighs nothing.
    for (filter, count) in [("id < 0", 0), ("id = 1", 1), ("id = 17", 1)] {
        for path in [
            "0/0/0.mvt",
            "points:1/0/0/0.mvt",
            "0/0/0.png",
            "vector.json",
            "raster.json",
            "qgis.json",
            "qgis.qlr",
            "WMTSCapabilities.xml",
            "points?limit=0",
            "advice",
            "starts",
            "stats?columns=value,name",
        ] {
            let status = server.get(&filtered(&format!("/maps/all/{path}"), filter)).status;
            assert!([200, 204].contains(&status), "{path} gave {status} for {filter}");
        }
        for kind in ["scatter", "bubble", "hexbin", "heatmap", "shapes"] {
            for path in ["style.json", "preview.svg"] {
                assert_eq!(
                    server.get(&filtered(&format!("/maps/all/{path}?type={kind}"), filter)).status,
                    200
                );
            }
        }
        let lingering = |t| json!({ "lon": 13.4, "lat": 52.5, "t": t * 200, "zoom": 9 });
        let busy = json!({
            "events": [{ "type": "like", "id": 2 }, { "type": "dislike", "id": 3 }, { "type": "inspect", "id": 4 }],
            "moves": (0..60).map(lingering).collect::<Value>(),
            "views": [{ "lon": 13.4, "lat": 52.5, "zoom": 9, "width": 900, "height": 600, "ms": 9000 }],
            "rules": [{ "where": { "category": ["cafe"] } }],
        });
        for (mut request, least) in [(json!({}), count), (busy, 0)] {
            request["filter"] = json!(filter);
            let answer = server.post("/maps/all/highlight", &request).json();
            assert!((least..=count).contains(&ids(&answer["highlights"]).len()), "{filter}");
            let next = json!({ "profile": answer["profile"] });
            assert_eq!(server.post("/maps/all/highlight", &next).status, 200);
        }
    }
}

#[test]
fn stats_count_every_value_once() {
    let rows = "lon,lat,\"a,b\",kind,open\n1,1,0.5,x,true\n2,1,2,y,true\n3,1,,x,false\n4,1,3.5,,\n50,1,1,z,true\n";
    let workspace = Workspace::with("few.csv", rows);
    workspace.build("few.csv --max-zoom 3");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let bins =
        json!([{ "from": 0.0, "to": 2.0, "count": 1 }, { "from": 2.0, "to": 4.0, "count": 2 }]);
    let counted = |value: Value, count| json!({ "value": value, "count": count });
    let names = |kind, values| json!({ "type": kind, "missing": 1, "too_many": false, "other": 0, "values": values });
    assert_eq!(
        server.json("/maps/map/stats?columns=a,b,kind,open&bbox=0,0,9,9&bins=2"),
        json!({ "count": 4, "columns": {
            "a,b": { "type": "float", "missing": 1, "min": 0.5, "max": 3.5, "bins": bins },
            "kind": names("string", [counted(json!("x"), 2), counted(json!("y"), 1)]),
            "open": names("boolean", [counted(json!(true), 2), counted(json!(false), 1)]),
        } })
    );
    let open = server.json(&filtered("/maps/map/stats?columns=kind&bins=1", "open = TRUE"));
    assert_eq!((&open["count"], &open["columns"]["kind"]["other"]), (&json!(3), &json!(2)));
}

#[test]
fn documents_put_the_filter_in_a_path_that_any_replica_answers() {
    let (workspace, server, _) = served(3000, "--max-zoom 6");
    let replica = Server::start(&workspace, "serve all.mbtiles");
    let ask = |path: &str| server.json(&filtered(&format!("/maps/all/{path}"), FILTER));
    for (template, plain) in [
        (&ask("vector.json")["tiles"][0], "0/0/0.mvt"),
        (&ask("raster.json")["tiles"][0], "0/0/0.png"),
        (&ask("style.json?type=hexbin")["sources"]["stipple"]["tiles"][0], "hexbins/0/0/0.mvt"),
    ] {
        let path = template
            .as_str()
            .unwrap()
            .strip_prefix(&server.url)
            .unwrap()
            .replace("{z}/{x}/{y}", "0/0/0");
        let (by_path, plain) = (replica.get(&path), format!("/maps/all/{plain}"));
        let by_query = server.get(&filtered(&plain, FILTER));
        assert!(
            !path.contains('?')
                && by_path.body == by_query.body
                && by_path.body != server.get(&plain).body
        );
        assert_eq!(by_path.header("cache-control"), "public, max-age=31536000, immutable");
        assert_eq!(by_query.header("cache-control"), "private, max-age=60");
    }
}

#[test]
fn fit_takes_the_scales_from_another_filter() {
    let (_workspace, server, _) = served(3000, "--max-zoom 6");
    let ask = |path: &str| server.get(&filtered(&format!("/maps/all/{path}"), "value < 10"));
    let whole = server.json("/maps/all/style.json?type=hexbin")["layers"].take();
    assert_eq!(ask("style.json?type=hexbin&fit=TRUE").json()["layers"], whole);
    assert_ne!(ask("style.json?type=hexbin").json()["layers"], whole);
    let scales = server.json("/maps/all/raster.json")["stipple:scales"].take();
    assert_eq!(ask("raster.json?fit=TRUE").json()["stipple:scales"], scales);
    assert!(ask("0/0/0.png?fit=TRUE").body != ask("0/0/0.png").body);
}
