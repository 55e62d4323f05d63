//! Counting points in the user's own polygons.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::server::filtered;
use crate::support::store::{Feature, decode};
use crate::support::workspace::gunzip;
use crate::support::{Server, Store, Workspace, assert_mentions, clumps, csv};

fn square([west, south, east, north]: [f64; 4]) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

/// Each area is a name and the rings of each of its parts.
fn collection(areas: &[(&str, Value)]) -> String {
    let feature = |(name, parts): &(&str, Value)| {
        json!({
            "type": "Feature", "properties": { "name": name, "density": "its own" },
            "geometry": { "type": "MultiPolygon", "coordinates": parts },
        })
    };
    json!({ "type": "FeatureCollection", "features": areas.iter().map(feature).collect::<Value>() })
        .to_string()
}

fn counts(features: impl IntoIterator<Item = Feature>) -> BTreeMap<String, u64> {
    let entry = |Feature { properties, .. }| {
        (
            properties["name"].as_str().unwrap().to_owned(),
            properties["point_count"].as_u64().unwrap(),
        )
    };
    features.into_iter().map(entry).collect()
}

fn counts_at(store: &Store, layer: &str, zoom: u32) -> BTreeMap<String, u64> {
    counts(store.layer(layer, zoom).flat_map(|(_, features)| features))
}

/// Twice the area of a feature's rings, holes taken off.
fn doubled_area(feature: &Feature) -> i64 {
    let starts = std::iter::once(0).chain(feature.ring_ends.iter().copied());
    let rings = starts.zip(&feature.ring_ends).map(|(start, &end)| &feature.vertices[start..end]);
    let edges = rings.flat_map(|ring| ring.iter().zip(ring[1..].iter().chain(ring)));
    edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum()
}

fn awkward() -> Workspace {
    let areas = collection(&[
        ("ring", json!([[square([0.0, 0.0, 10.0, 10.0]), square([4.0, 4.0, 6.0, 6.0])]])),
        ("next door", json!([[square([10.0, 0.0, 14.0, 10.0])]])),
        ("islands", json!([[square([20.0, 0.0, 21.0, 1.0])], [square([30.0, 0.0, 31.0, 1.0])]])),
        ("enclave", json!([[square([1.0, 1.0, 2.0, 2.0])]])),
        ("date line", json!([[square([175.0, -20.0, -175.0, -10.0])]])),
        ("empty", json!([[square([-60.0, 0.0, -50.0, 10.0])]])),
        ("speck", json!([[square([50.0, 50.0, 50.000_1, 50.000_1])]])),
    ]);
    let points = "lon,lat,area,kind\n8,8,1,a\n5,5,2,a\n10,5,3,b\n20.5,0.5,4,a\n30.5,0.5,5,b\n1.5,1.5,6,a\n\
                  179,-15,7,a\n-179,-15,8,a\n180,-15,9,b\n50.00005,50.00005,10,a\n";
    let workspace = Workspace::with("areas.geojson", areas);
    workspace.write("points.csv", points);
    workspace
}

#[test]
fn holes_parts_overlaps_borders_and_180_degrees_count_each_point_once() {
    let workspace = awkward();
    let store = workspace.build(
        "points.csv --areas areas.geojson --category kind --aggregate sum:area_2 --max-zoom 6",
    );
    let expected = [
        ("ring", 1),
        ("next door", 1),
        ("islands", 2),
        ("enclave", 1),
        ("date line", 3),
        ("empty", 0),
        ("speck", 1),
    ];
    let expected = BTreeMap::from(expected.map(|(name, count)| (name.to_owned(), count)));
    for zoom in 0..=6 {
        assert_eq!(counts_at(&store, "areas", zoom), expected, "zoom {zoom}");
        assert_eq!(counts_at(&store, "area_labels", zoom), expected, "zoom {zoom}");
    }
    assert_eq!(
        store.column("area"),
        json!([
            "ring",
            null,
            "next door",
            "islands",
            "islands",
            "enclave",
            "date line",
            "date line",
            "date line",
            "speck"
        ])
    );
    let (_, world) = store.layer("areas", 0).next().unwrap();
    assert_eq!(
        json!(world[4].properties),
        json!({
            "name": "date line", "density_2": "its own", "point_count": 3, "density": 2.524e-6,
            "top_category": "a", "category_counts": r#"{"a":2,"b":1}"#, "sum_area_2": 24.0,
        })
    );
    assert_eq!(world[4].ring_ends.len(), 2, "it shows at both edges of the world");
    assert_eq!(
        store.report["areas"],
        json!({ "count": 7, "empty": 1, "label": "name", "points_inside": 9, "points_outside": 1, "points_in_overlaps": 1 })
    );
    assert_mentions(
        &store.report["warnings"].to_string(),
        &["1 point outside", "overlap at 1 point"],
    );
    assert_mentions(&store.report["notes"].to_string(), &["`area` is kept as `area_2`"]);
    workspace.succeed("verify map.mbtiles");
}

#[test]
fn neighbours_with_jagged_borders_leave_no_gap_at_any_zoom() {
    const CELLS: usize = 5;
    const STEPS: usize = 40;
    // One jittered lattice, whose outer edge is straight. Each area is a block of it.
    let (mut random, last) = (fastrand::Rng::with_seed(5), CELLS * STEPS);
    let mut jitter = |i: usize| {
        (i as f64 + if i.is_multiple_of(last) { 0.0 } else { random.f64() * 0.8 - 0.4 })
            / last as f64
    };
    let lattice: Vec<Vec<[f64; 2]>> = (0..=last)
        .map(|x| (0..=last).map(|y| [1.0 + 4.0 * jitter(x), 1.0 + 4.0 * jitter(y)]).collect())
        .collect();
    let block = |number: usize| {
        let side = |[x, y]: [usize; 2], [dx, dy]: [isize; 2]| {
            let (x, y) = ((number % CELLS + x) * STEPS, (number / CELLS + y) * STEPS);
            (0..STEPS as isize)
                .map(move |i| (x.wrapping_add_signed(dx * i), y.wrapping_add_signed(dy * i)))
        };
        let ways = [([0, 0], [1, 0]), ([1, 0], [0, 1]), ([1, 1], [-1, 0]), ([0, 1], [0, -1])];
        let ring: Vec<_> = ways
            .into_iter()
            .flat_map(|(from, way)| side(from, way))
            .map(|(x, y)| lattice[x][y])
            .collect();
        ("block", json!([[ring]]))
    };
    let workspace = Workspace::with(
        "blocks.geojson",
        collection(&(0..CELLS * CELLS).map(block).collect::<Vec<_>>()),
    );
    workspace.write("points.csv", "lon,lat\n2,2\n");
    let store = workspace.build("points.csv --areas blocks.geojson --layers areas --max-zoom 6");
    for zoom in 0..=6 {
        let (_, blocks) =
            store.layer("areas", zoom).max_by_key(|(_, blocks)| blocks.len()).unwrap();
        let side = |axis: usize| {
            let all = || blocks.iter().flat_map(|block| &block.vertices).map(|at| at[axis]);
            all().max().unwrap() - all().min().unwrap()
        };
        assert_eq!(
            blocks.iter().map(doubled_area).sum::<i64>(),
            2 * side(0) * side(1),
            "zoom {zoom}"
        );
    }
}

fn halves() -> Workspace {
    let workspace = Workspace::with("points.csv", csv(&clumps(3000)));
    let halves = [
        ("west", json!([[square([13.0, 52.0, 13.6, 53.0])]])),
        ("east", json!([[square([13.6, 52.0, 14.4, 53.0])]])),
    ];
    workspace.write("areas.geojson", collection(&halves));
    workspace
}

#[test]
fn a_lean_store_draws_the_same_areas_and_they_follow_a_filter() {
    let (workspace, flags) = (
        halves(),
        "points.csv --areas areas.geojson --region area --aggregate mean:value --max-zoom 10",
    );
    let store = workspace.build(flags);
    workspace.succeed(&format!("build {flags} --lean -o lean.mbtiles"));
    workspace.succeed("verify lean.mbtiles");
    let server = Server::start(&workspace, "serve lean.mbtiles");
    for zoom in 0..=10 {
        for ((x, y), tile) in store.blobs("tiles", zoom) {
            assert!(server.get(&format!("/maps/lean/{zoom}/{x}/{y}.mvt")).body == gunzip(&tile));
        }
    }
    let cafes: Vec<_> = clumps(3000)
        .into_iter()
        .filter(|point| point.category == "cafe" && point.lon < 13.6)
        .collect();
    let tile =
        server.get(&filtered("/maps/lean/areas/0/0/0.mvt", "category = 'cafe' AND area = 'west'"));
    let areas = decode(&tile.body).remove("areas").unwrap();
    let values: Vec<f64> = cafes.iter().filter_map(|point| point.value).collect();
    assert_eq!(areas[0].properties["mean_value"], values.iter().sum::<f64>() / values.len() as f64);
    assert_eq!(
        counts(areas),
        [("west".to_owned(), cafes.len() as u64), ("east".to_owned(), 0)].into()
    );
}

#[test]
fn the_map_opens_as_areas_and_other_types_have_their_outlines() {
    let workspace = halves();
    let store =
        workspace.build("points.csv --areas areas.geojson --max-zoom 18 --layers points,areas");
    let server = Server::start(&workspace, "serve map.mbtiles");
    assert_eq!(server.json("/maps/map/style.json")["metadata"]["stipple:type"], "areas");
    assert_eq!(workspace.json("advise points.csv --areas areas.geojson")["type"], "areas");
    let has_outlines = |query| {
        server.json(&format!("/maps/map/style.json?{query}"))["layers"]
            .to_string()
            .contains("area_outlines")
    };
    assert!(
        has_outlines("type=dots")
            && has_outlines("type=scatter")
            && !has_outlines("type=dots&outlines=false")
    );

    // No point is near this tile, and it is too deep to be stored for the areas alone.
    assert_mentions(&store.report["notes"].to_string(), &["nothing but areas"]);
    assert!(!store.blobs("tiles", 18).contains_key(&(140_611, 86_470)));
    assert_eq!(
        decode(&server.get("/maps/map/18/140611/86470.mvt").body)["areas"][0].properties["name"],
        "west"
    );
}

#[test]
fn areas_come_from_any_format_and_system_and_each_point_of_a_multipoint_has_its_own() {
    let workspace = Workspace::with("points.csv", "wkt\n\"MULTIPOINT (1 1, 5 5, 7 7)\"\n");
    let esri = json!({ "features": [{
        "attributes": { "code": "007" },
        "geometry": { "rings": [
            [[0, 0], [0, 2], [2, 2], [2, 0], [0, 0]], [[4, 4], [4, 8], [8, 8], [8, 4], [4, 4]],
            [[4.5, 4.5], [5.5, 4.5], [5.5, 5.5], [4.5, 5.5], [4.5, 4.5]],
        ] },
    }] });
    let kml = "<kml><Placemark><name>007</name><MultiGeometry><Point><coordinates>1,1</coordinates></Point><Polygon>\
        <outerBoundaryIs><LinearRing><coordinates>0,0 8,0 8,8 6,8 6,2 0,2</coordinates></LinearRing></outerBoundaryIs>\
        </Polygon></MultiGeometry></Placemark></kml>";
    let metres = "code,shape\n007,\"POLYGON ((0 0, 9e5 0, 9e5 9e5, 7e5 9e5, 7e5 2e5, 0 2e5, 0 0))\"\n008,POINT (1 1)\n";
    for (file, content, flags) in [
        ("esri.json", &*esri.to_string(), ""),
        ("pinned.kml", kml, ""),
        ("metres.csv", metres, "--area-crs EPSG:3857"),
    ] {
        workspace.write(file, content);
        let store = workspace.build(&format!("points.csv --areas {file} {flags} --max-zoom 2"));
        assert_eq!(store.column("area"), json!(["007", null, "007"]), "{file}");
    }
    assert_mentions(
        &workspace.fail("build points.csv --areas metres.csv"),
        &["metres.csv", "with --area-crs"],
    );
    let said =
        workspace.succeed("build points.csv --areas metres.csv --area-crs EPSG:3857 -o m.mbtiles");
    assert_mentions(&said, &["metres.csv: 1 row skipped because it has no polygon: line 3"]);
}

#[test]
fn unfit_areas_are_refused_with_a_remedy() {
    let workspace = halves();
    for (flags, mentions) in [
        ("--areas points.csv", &["points.csv", "no row has a polygon"][..]),
        ("--areas missing.geojson", &["missing.geojson", "cannot open"]),
        ("--areas areas.geojson --area-label nmae", &["areas.geojson", "Did you mean `name`"]),
        ("--areas areas.geojson -o areas.geojson --force", &["would replace an input"]),
        ("--area-label name", &["--areas"]),
        ("--layers areas", &["--areas"]),
    ] {
        assert_mentions(&workspace.fail(&format!("build points.csv {flags}")), mentions);
    }
    workspace.write("far.geojson", collection(&[("far", json!([[square([0.0, 0.0, 1.0, 1.0])]]))]));
    assert_mentions(
        &workspace.succeed("build points.csv --areas far.geojson --max-zoom 3"),
        &["no point is inside any area"],
    );
}
