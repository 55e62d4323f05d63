//! `stipple update` gives the store that a fresh build of the resulting table would.

use std::collections::BTreeMap;
use std::fmt::Write;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{Server, Store, Workspace, assert_mentions};

const HEADER: &str = "sku,lon,lat,kind,rating,seen,open,phone\n";
const KINDS: [&str; 4] = ["cafe", "shop", "school", "bar"];

#[derive(Clone)]
struct Row {
    lon: f64,
    lat: f64,
    kind: &'static str,
    rating: Option<u32>,
    day: u32,
    is_open: bool,
}

/// Many rows share a position, and some lie on the border between the areas.
fn row(rng: &mut fastrand::Rng) -> Row {
    let grain = [10.0, 1e5][rng.usize(..2)];
    let mut axis = |start: f64| start + (rng.f64().powi(2) * grain).round() / grain;
    let (lon, lat) = (axis(13.0), axis(52.0));
    let rating = (rng.u8(..9) > 0).then(|| rng.u32(..500));
    Row {
        lon,
        lat,
        kind: KINDS[rng.usize(..4)],
        rating,
        day: rng.u32(1..29),
        is_open: rng.u8(..8) > 0,
    }
}

fn table<'a>(rows: impl Iterator<Item = (&'a String, &'a Row)>) -> String {
    rows.fold(HEADER.to_owned(), |mut text, (sku, Row { lon, lat, kind, rating, day, is_open })| {
        let rating = rating.map_or(String::new(), |rating| rating.to_string());
        writeln!(text, "{sku},{lon},{lat},{kind},{rating},2024-02-{day:02},{is_open},555 {sku}")
            .unwrap();
        text
    })
}

fn areas() -> String {
    let area = |name: &str, west: f64, east: f64| {
        let ring = [[west, 52.0], [east, 52.0], [east, 52.7], [west, 52.7], [west, 52.0]];
        json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    json!({ "type": "FeatureCollection", "features": [area("West", 13.0, 13.3), area("East", 13.3, 13.9)] }).to_string()
}

/// What a server gives of a map: its rows, and its tiles at some zooms.
fn served(server: &Server, map: &str) -> Vec<(String, Vec<u8>)> {
    let tiles = ["0/0/0", "5/17/10", "7/68/42", "8/137/83", "8/137/84", "9/274/169", "9/275/168"];
    let tiles = tiles.iter().flat_map(|tile| [format!("{tile}.mvt"), format!("{tile}.png")]);
    let get = |route: String| {
        let response = server.get(&format!("/maps/{map}/{route}"));
        assert_eq!(response.status, 200, "{route}");
        (route, response.body)
    };
    tiles.chain(["rows.csv", "areas.csv"].map(str::to_owned)).map(get).collect()
}

fn ids(server: &Server, map: &str) -> BTreeMap<String, Value> {
    let all = server.json(&format!("/maps/{map}/rows.geojson"));
    let features = all["features"].as_array().unwrap().iter();
    features.map(|own| (own["properties"]["sku"].to_string(), own["id"].clone())).collect()
}

fn assert_follows_changes(seed: u64, flags: &str) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let prefix = ["", "shop "][rng.usize(..2)];
    let sku = |rng: &mut fastrand::Rng| format!("{prefix}{}", rng.u32(..16_000));
    let mut rows: BTreeMap<String, Row> =
        (0..14_000).map(|_| (sku(&mut rng), row(&mut rng))).collect();
    let workspace = Workspace::with("areas.geojson", areas());
    let build = |name: &str, rows: &BTreeMap<String, Row>| {
        workspace.write("all.csv", table(rows.iter()));
        workspace.succeed(&format!(
            "build all.csv -o {name}.mbtiles --key sku --category kind --priority rating --label sku --max-zoom 9 \
             --tile-points 300 --aggregate mean:rating --areas areas.geojson --exclude phone,open --filter open=TRUE {flags}"
        ));
    };
    build("map", &rows);
    let mut earlier = ids(&Server::start(&workspace, "serve map.mbtiles"), "map");
    // The last round has more rows than one job of the merge takes.
    for count in [rng.usize(1..20), rng.usize(..600), 40_000] {
        let (kind, least) = (KINDS[rng.usize(..4)], rng.u32(..500));
        rows.retain(|_, row| !(row.kind == kind && row.rating >= Some(least)));
        let key = |n: usize, rng: &mut fastrand::Rng| {
            if n < 1000 { sku(rng) } else { format!("{prefix}{}", n + 16_000) }
        };
        let mut changes: Vec<(String, Row)> =
            (0..count).map(|n| (key(n, &mut rng), row(&mut rng))).collect();
        changes.iter_mut().skip(1000).for_each(|(_, row)| (row.lon, row.lat) = (13.0, 52.0));
        workspace.write("changes.csv", table(changes.iter().map(|(sku, row)| (sku, row))));
        rows.extend(changes);
        let report = workspace.json(&format!(
            "update map.mbtiles changes.csv --delete \"kind = '{kind}' AND rating >= {least}\""
        ));
        assert_eq!(report["points"], rows.values().filter(|row| row.is_open).count());

        build("fresh", &rows);
        let server = Server::start(&workspace, "serve map.mbtiles fresh.mbtiles");
        for ((route, updated), (_, fresh)) in
            served(&server, "map").iter().zip(&served(&server, "fresh"))
        {
            assert!(updated == fresh, "{route} differs after {count} changes");
        }
        let [updated, fresh] = ["map", "fresh"]
            .map(|name| Store::open(&workspace.path(&format!("{name}.mbtiles")), Value::Null));
        assert!((0..=9).all(|zoom| updated.blobs("tiles", zoom) == fresh.blobs("tiles", zoom)));
        let now = ids(&server, "map");
        assert!(
            now.iter()
                .all(|(sku, id)| id.is_u64() && earlier.get(sku).is_none_or(|before| before == id))
        );
        earlier = now;
    }
    workspace.succeed("verify map.mbtiles");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, max_shrink_iters: 0, rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_complete_store_follows_random_changes(seed: u64) {
        assert_follows_changes(seed, "");
    }

    #[test]
    fn a_lean_store_follows_random_changes(seed: u64) {
        assert_follows_changes(seed, "--lean");
    }
}

fn update(workspace: &Workspace, args: &str) -> Store {
    let report = workspace.json(&format!("update map.mbtiles {args}"));
    Store::open(&workspace.path("map.mbtiles"), report)
}

#[test]
fn with_no_key_rows_are_added_after_the_others_which_keep_their_ids() {
    let workspace = Workspace::with("a.csv", "name,lon,lat\na,1,1\nb,2,2\nc,1,1\n");
    workspace.write("b.csv", "lat,lon,name\n1,1,d\n");
    workspace.succeed("build a.csv -o map.mbtiles --max-zoom 2");
    let store = update(&workspace, "b.csv --delete name='b'");
    assert_eq!(store.points(2).into_keys().collect::<Vec<_>>(), [1, 3, 4]);
    assert_eq!(store.column("name"), json!(["a", "c", "d"]));
    assert_eq!(
        [&store.report["added"], &store.report["deleted"], &store.report["replaced"]],
        [1, 1, 0]
    );
}

#[test]
fn categories_keep_their_colours_and_the_map_its_look() {
    let rows = |kinds: &str| {
        let each =
            kinds.split(' ').zip(0..).map(|(kind, n)| format!("{kind}{n},{},1,{kind}\n", 10 * n));
        format!("sku,lon,lat,kind\n{}", each.collect::<Vec<_>>().concat())
    };
    let workspace = Workspace::with("a.csv", rows("cafe cafe bar"));
    workspace.write("b.csv", rows("x zoo zoo zoo bar bar bar bar").replace(",1,", ",-50,"));
    workspace.write("recipe.toml", "name = 'Nights'\n[look]\ntitle = 'Out'\ntype = 'scatter'\n");
    workspace.succeed(
        "build a.csv --config recipe.toml -o map.mbtiles --key sku --category kind --max-zoom 3",
    );
    let look = || {
        let server = Server::start(&workspace, "serve map.mbtiles");
        let style = server.json("/maps/map/style.json");
        let legend = &style["metadata"]["stipple:legend"]["zooms"][0];
        let entries =
            legend["entries"].as_array().unwrap_or_else(|| panic!("{}", style["metadata"])).iter();
        let colours: BTreeMap<_, _> =
            entries.map(|own| (own["label"].to_string(), own["colour"].clone())).collect();
        let dots = image::load_from_memory(&server.get("/maps/map/dots/3/4/3.png").body)
            .unwrap()
            .to_rgba8();
        let hues: std::collections::BTreeSet<_> =
            dots.pixels().filter(|own| own[3] > 200).map(|own| own.0).collect();
        (colours, hues, style["name"].clone(), server.json("/maps")["maps"][0]["name"].clone())
    };
    let before = look();
    update(&workspace, "b.csv");
    let after = look();
    assert!(
        before.0.len() == 2 && before.0.iter().all(|(name, colour)| after.0[name] == *colour),
        "{before:?} {after:?}"
    );
    assert_eq!(
        after.0.values().map(Value::to_string).collect::<std::collections::BTreeSet<_>>().len(),
        4
    );
    assert!(before.1.len() >= 2 && before.1 == after.1, "{:?} {:?}", before.1, after.1);
    assert_eq!((after.2, after.3), (before.2, json!("Nights")));
}

#[test]
fn a_file_like_the_input_is_read_as_that_was_and_any_other_as_it_says() {
    let workspace = Workspace::with("a.csv", "sku;a;b;size\nx;652000;6862000;1,5\n");
    workspace.succeed(
        "build a.csv -o map.mbtiles --key sku --lon a --lat b --crs EPSG:2154 --max-zoom 2",
    );
    workspace.write("b.csv", "sku;a;b;size\ny;653000;6863000;1,250\n");
    let point = json!({ "type": "Point", "coordinates": [2.3, 48.8] });
    workspace.write(
        "c.geojson",
        json!({ "type": "Feature", "properties": { "sku": "z", "size": 2 }, "geometry": point })
            .to_string(),
    );
    update(&workspace, "b.csv");
    let store = update(&workspace, "c.geojson");
    let [west, south, east, north] =
        [0, 1, 2, 3].map(|edge| store.report["bounds"][edge].as_f64().unwrap());
    assert!(
        west > 2.29 && east < 2.4 && south > 48.79 && north < 48.9,
        "{}",
        store.report["bounds"]
    );
    let mut sizes: Vec<f64> = serde_json::from_value(store.column("size")).unwrap();
    sizes.sort_by(f64::total_cmp);
    assert_eq!(sizes, [1.25, 1.5, 2.0]);
}

#[test]
fn other_columns_are_told_of_and_an_update_that_changes_nothing_writes_nothing() {
    let workspace = Workspace::with("a.csv", "sku,lon,lat,price\nx,1,1,5\ny,2,2,6\n");
    workspace.succeed("build a.csv -o map.mbtiles --key sku --max-zoom 2");
    let modified = || workspace.path("map.mbtiles").metadata().unwrap().modified().unwrap();
    let before = modified();
    workspace.write("none.csv", "sku,lon,lat,price\n");
    for args in ["a.csv", "--delete price>9", "none.csv"] {
        assert_eq!(
            workspace.json(&format!("update map.mbtiles {args}"))["written"],
            false,
            "{args}"
        );
    }
    assert_eq!(modified(), before);
    workspace.write("b.csv", "sku,lon,lat,cost\nx,1,1,5\n");
    assert_mentions(
        &workspace.succeed("update map.mbtiles b.csv"),
        &["not kept: `cost`", "no value in them: `price`"],
    );
    assert_eq!(workspace.list(""), ["a.csv", "b.csv", "map.mbtiles", "none.csv"]);
}

#[test]
fn updates_at_once_all_land() {
    let workspace = Workspace::with("a.csv", "sku,lon,lat\nfirst,1,1\n");
    workspace.succeed("build a.csv -o map.mbtiles --key sku --max-zoom 6");
    let start = |n: u32| {
        workspace.write(&format!("{n}.csv"), format!("sku,lon,lat\nshop {n},{n},2\n"));
        workspace.command(&format!("update map.mbtiles {n}.csv --quiet")).spawn().unwrap()
    };
    let all: Vec<_> = (0..8).map(start).collect();
    assert!(all.into_iter().all(|mut update| update.wait().unwrap().success()));
    assert_eq!(workspace.json("inspect map.mbtiles")["points"], 9);
}

#[test]
fn a_map_can_be_emptied_by_force_and_filled_again() {
    for flags in ["", "--lean", "--thinning rate --layers points,density"] {
        let workspace = Workspace::with(
            "a.csv",
            "sku,lon,lat,kind,n,seen\nx,13.1,52.1,cafe,1,2024-01-01\ny,13.2,52.2,bar,2,2024-01-02\n",
        );
        workspace.write("areas.geojson", areas());
        let areas = if flags.contains("layers") { "" } else { "--areas areas.geojson" };
        let roles = "--key sku --category kind --weight n --priority n --max-zoom 5";
        let built = workspace.json(&format!("build a.csv -o map.mbtiles {roles} {areas} {flags}"));
        assert_mentions(
            &workspace.fail("update map.mbtiles --delete TRUE"),
            &["no rows", "--force"],
        );
        assert_eq!(workspace.json("update map.mbtiles --delete TRUE --force")["points"], 0);
        for command in ["verify map.mbtiles", "inspect map.mbtiles", "export map.mbtiles rows.csv"]
        {
            workspace.succeed(command);
        }
        assert_mentions(&workspace.fail("render map.mbtiles a.png"), &["it has no rows"]);
        assert_eq!(workspace.json("update map.mbtiles a.csv")["build"], built["build"]);
    }
}

#[test]
fn stores_of_earlier_releases_are_updated() {
    for name in ["format-1", "format-2", "format-2-lean"] {
        let packed =
            std::fs::read(crate::support::repository(&format!("tests/fixtures/{name}.mbtiles.gz")))
                .unwrap();
        let workspace = Workspace::with("map.mbtiles", crate::support::gunzip(&packed));
        let points = workspace.json("inspect map.mbtiles")["points"].as_u64().unwrap();
        let report = workspace.json("update map.mbtiles --delete \"id <= 10\"");
        assert_eq!([&report["deleted"], &report["points"]], [10, points - 10], "{name}");
        workspace.succeed("verify map.mbtiles");
    }
}
