//! Cluster shapes, in tiles and in detail.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Area, Contains, MultiPolygon, Point, Polygon, Validation};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::guarantees::{awkward_points, seeded};
use crate::serving_points::ids;
use crate::support::store::Feature;
use crate::support::{Known, Server, Store, Workspace, clumps, csv};

fn polygons(feature: &Feature) -> MultiPolygon {
    let starts = std::iter::once(&0).chain(&feature.ring_ends);
    let ring = |(&start, &end): (&usize, &usize)| {
        feature.vertices[start..end].iter().map(|at| (at[0] as f64, at[1] as f64)).collect()
    };
    starts.zip(&feature.ring_ends).map(|span| Polygon::new(ring(span), vec![])).collect()
}

/// Checks every tile's shapes, and returns each shape's properties by id.
pub fn check_shapes(store: &Store) -> BTreeMap<u64, Value> {
    let mut all = BTreeMap::new();
    for zoom in 0..=store.top_zoom() {
        let (mut labels, mut shapes): (BTreeMap<_, _>, _) =
            (store.layer("shape_labels", zoom).collect(), BTreeMap::new());
        let mut labelled = BTreeSet::new();
        for (xy, features) in store.layer("shapes", zoom) {
            for feature in &features {
                let pieces = polygons(feature);
                assert!(
                    pieces.is_valid() && pieces.iter().all(|piece| piece.signed_area() > 0.0),
                    "{zoom}/{xy:?}"
                );
                assert_eq!(
                    *shapes.entry(feature.id).or_insert_with(|| feature.properties.clone()),
                    feature.properties
                );
                let on_the_edge = |pair: &[[i64; 2]]| {
                    (0..2).any(|i| {
                        pair[0][i] == pair[1][i]
                            && [0, 4096].contains(&pair[0][i])
                            && (pair[0][1 - i] - pair[1][1 - i]).abs() >= 4096
                    })
                };
                assert!(
                    !feature.vertices.windows(2).any(on_the_edge),
                    "a cut shows in {zoom}/{xy:?}"
                );
            }
            for label in labels.remove(&xy).unwrap_or_default() {
                assert!(
                    labelled.insert(label.id) && label.is_owned(),
                    "shape {} has two labels",
                    label.id
                );
                assert_eq!(shapes[&label.id], label.properties);
                let at = Point::new(label.vertices[0][0] as f64, label.vertices[0][1] as f64);
                assert!(
                    features
                        .iter()
                        .any(|shape| shape.id == label.id && polygons(shape).contains(&at))
                );
            }
        }
        assert!(labelled.iter().eq(shapes.keys()), "a shape has no label at zoom {zoom}");
        for name in store.layer("shape_names", zoom).flat_map(|tile| tile.1) {
            assert!(
                shapes.contains_key(&name.properties["shape"].as_u64().unwrap())
                    && name.vertices.len() >= 2
            );
        }
        for (id, properties) in shapes {
            let relevance = properties["relevance"].as_f64().unwrap();
            assert!(
                (0.0..=1.0).contains(&relevance)
                    && properties["weight"] == ((relevance * 8.0) as u8 + 1).min(8)
            );
            assert!(all.insert(id, properties.into()).is_none(), "id {id} is used at two zooms");
        }
    }
    all
}

/// Checks that the detail of each shape lists as many members as it counts, all inside its outline.
fn check_details(server: &Server, shapes: &BTreeMap<u64, Value>) {
    for (id, properties) in shapes {
        let shape = server.json(&format!("/maps/map/shapes/{id}?limit=10000"));
        let position = |at: &Value| (at[0].as_f64().unwrap(), at[1].as_f64().unwrap());
        let outline = Polygon::new(
            shape["geometry"]["coordinates"][0].as_array().unwrap().iter().map(position).collect(),
            vec![],
        );
        let members = shape["members"]["features"].as_array().unwrap();
        assert_eq!(
            (&shape["properties"], &json!(members.len())),
            (properties, &properties["point_count"])
        );
        assert!(outline.signed_area() > 0.0);
        for (lon, lat) in members.iter().map(|member| position(&member["geometry"]["coordinates"]))
        {
            assert!(
                [0.0, 360.0].iter().any(|turn| outline.contains(&Point::new(lon + turn, lat))),
                "shape {id}"
            );
        }
    }
}

/// `count` points in a square about 700 m wide.
fn block(
    first_id: u64,
    count: u64,
    lon: f64,
    category: &str,
    value: f64,
) -> impl Iterator<Item = Known> {
    let mut rng = fastrand::Rng::with_seed(first_id);
    (first_id..first_id + count).map(move |id| {
        let lon = lon + (rng.f64() - 0.5) * 0.006;
        let lon = if lon > 180.0 { lon - 360.0 } else { lon };
        Known {
            id,
            lon,
            lat: (rng.f64() - 0.5) * 0.006,
            category: category.to_owned(),
            value: Some(value),
        }
    })
}

fn served(points: &[Known], recipe: &str) -> (Workspace, Store, Server) {
    let workspace = Workspace::with("points.csv", csv(points));
    workspace.write("recipe.toml", recipe);
    let store = workspace.build("points.csv --config recipe.toml --layers points,shapes");
    workspace.succeed("verify map.mbtiles");
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, store, server)
}

/// Each shape's id and these of its properties, in order of the properties.
fn labels(store: &Store, zoom: u32, names: &[&str]) -> (Vec<u64>, Value) {
    let all = store.layer("shape_labels", zoom).flat_map(|tile| tile.1);
    let mut all: Vec<_> = all
        .map(|label| {
            (
                label.id,
                names.iter().map(|&name| json!(label.properties.get(name))).collect::<Value>(),
            )
        })
        .collect();
    all.sort_by_key(|label| label.1.to_string());
    (all.iter().map(|label| label.0).collect(), all.into_iter().map(|label| label.1).collect())
}

#[test]
fn towns_get_sound_shapes_at_every_zoom() {
    let (_workspace, store, server) = served(&clumps(6000), "");
    let shapes = check_shapes(&store);
    assert!(shapes.len() > 100);
    check_details(&server, &shapes);
}

#[test]
fn clusters_merge_on_zooming_out_and_cross_180_degrees_whole() {
    let points: Vec<_> =
        block(1, 400, 180.0, "cafe", 1.0).chain(block(401, 300, 179.95, "cafe", 1.0)).collect();
    let (_workspace, store, server) = served(&points, "category = ''");
    assert_eq!(
        labels(&store, 14, &["category", "point_count"]).1,
        json!([[null, 300], [null, 400]])
    );
    assert_eq!(labels(&store, 4, &["point_count"]).1, json!([[700]]));
    check_details(&server, &check_shapes(&store));
}

#[test]
fn relevance_follows_the_mean_priority() {
    let blocks = [(1, 1.0), (2, 2.0), (3, 5.0)]
        .map(|(i, value)| block(i * 1000, 400 / i, i as f64, "cafe", value));
    let (_workspace, store, _) =
        served(&blocks.into_iter().flatten().collect::<Vec<_>>(), "priority = 'value'");
    assert_eq!(
        labels(&store, 12, &["relevance", "weight"]).1,
        json!([[0.0, 1], [0.25, 3], [1.0, 8]])
    );
}

#[test]
fn a_point_with_several_categories_joins_the_shapes_of_each() {
    let points: Vec<_> =
        block(1, 500, 1.0, "cafe; bar", 1.0).chain(block(501, 300, 2.0, "bar", 1.0)).collect();
    let (_workspace, store, server) =
        served(&points, "category = 'category'\nshapes.separator = ';'");
    let (ids, found) = labels(&store, 14, &["category", "point_count"]);
    assert_eq!(found, json!([["bar", 300], ["bar", 500], ["cafe", 500]]));
    let detail = server.json(&format!("/maps/map/shapes/{}", ids[1]));
    assert_eq!(
        (&detail["related"], &detail["categories"]),
        (&json!([ids[0]]), &json!([{"name": "cafe", "count": 500}]))
    );
    assert_eq!(detail["members"]["features"][0]["properties"]["category"], "cafe; bar");
}

#[test]
fn given_clusters_are_drawn_as_they_are() {
    let parts = [
        block(1, 30, 1.0, "cafe", 7.0),
        block(31, 10, 1.05, "bar", 7.0),
        block(41, 1, 2.0, "bar", 8.0),
    ];
    let (_workspace, store, server) =
        served(&parts.into_iter().flatten().collect::<Vec<_>>(), "cluster = 'value'");
    assert_eq!(
        labels(&store, 14, &["category", "point_count"]).1,
        json!([["bar", 1], ["cafe", 40]])
    );
    check_details(&server, &check_shapes(&store));
}

#[test]
fn a_cluster_many_screens_wide_is_split() {
    let road: Vec<_> = (0..80)
        .flat_map(|i| block(1 + i * 100, 100, 1.0 + i as f64 * 0.006, "shop", 1.0))
        .collect();
    let (_workspace, store, _) = served(&road, "category = ''");
    let counts = labels(&store, 14, &["point_count"]).1;
    let counts: Vec<u64> =
        counts.as_array().unwrap().iter().map(|count| count[0].as_u64().unwrap()).collect();
    assert!(counts.len() >= 5 && counts.iter().sum::<u64>() > 7900, "{counts:?}");
    check_shapes(&store);
}

#[test]
fn the_most_important_names_run_along_the_outline() {
    let points: Vec<_> = block(1, 600, 1.0, "cafe", 0.0)
        .map(|point| Known { value: Some(point.id as f64), ..point })
        .collect();
    let (_workspace, store, _) = served(&points, "priority = 'value'");
    let names = store.layer("shape_names", 14).flat_map(|tile| tile.1);
    let names: BTreeSet<String> =
        names.map(|line| line.properties["name"].as_str().unwrap().to_owned()).collect();
    assert!(names.len() >= 5);
    assert_eq!(names, (0..names.len()).map(|i| format!("Place {}", 600 - i)).collect());
}

#[test]
fn members_come_in_pages() {
    let (_workspace, store, server) =
        served(&block(1, 250, 1.0, "cafe", 1.0).collect::<Vec<_>>(), "tile_points = 40");
    let id = labels(&store, 10, &[]).0[0];
    let (mut seen, mut offset, mut pages) = (BTreeSet::new(), json!(0), 0);
    while !offset.is_null() {
        let mut page =
            server.json(&format!("/maps/map/shapes/{id}?offset={offset}"))["members"].take();
        seen.extend(ids(&page));
        (offset, pages) = (page["next_offset"].take(), pages + 1);
    }
    assert_eq!((seen, pages), ((1..=250).collect(), 3));
    server.get("/maps/map/shapes/0").problem(404);
    assert!(
        server.get(&format!("/maps/map/shapes/{id}?limit=99999")).problem(400).contains("`limit`")
    );
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn shapes_are_sound_at_corners_poles_and_180_degrees(points in awkward_points(), given: bool) {
        let (_workspace, store, server) = served(&points, if given { "cluster = 'category'" } else { "shapes.min_points = 1" });
        check_details(&server, &check_shapes(&store));
    }
}
