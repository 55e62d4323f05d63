//! What the highlight endpoint learns, and what it suggests.

use std::collections::HashSet;
use std::fmt::Write;

use geo::{Contains, Point, Polygon};
use serde_json::{Value, json};

use crate::support::server::filtered;
use crate::support::{Server, Workspace, assert_mentions};

pub const PATH: &str = "/maps/map/highlight";
const ROOMS: [&str; 3] = ["Entire home", "Private room", "Shared room"];
/// A quarter in which nearly every listing is a shared room.
const QUARTER: [f64; 2] = [2.30, 48.85];

fn room(id: u64) -> &'static str {
    if id <= 150 { ROOMS[2] } else { ROOMS[[0, 0, 0, 0, 0, 0, 1, 1, 1, 2][id as usize % 10]] }
}

fn price(id: u64) -> u64 {
    20 + id * 7919 % 281
}

pub fn listings(count: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = "id,lon,lat,name,room,price,beds,district,reviews\n".to_owned();
    for id in 1..=count {
        let spread = if id <= 150 { 0.004 } else { 0.2 };
        let [lon, lat] = QUARTER.map(|middle| middle + (rng.f64() - 0.5) * spread);
        let district = format!("D{}-{}", (lon * 25.0) as u32, (lat * 25.0) as u32);
        let (beds, reviews) = (rng.u32(1..5), rng.u32(..500));
        writeln!(
            text,
            "{id},{lon},{lat},Flat {id},{},${},{beds},{district},{reviews}",
            room(id),
            price(id)
        )
        .unwrap();
    }
    text
}

pub fn serve(count: u64) -> (Workspace, Server) {
    let workspace = Workspace::with("flats.csv", listings(count));
    workspace.succeed("build flats.csv -o map.mbtiles --layers points --priority reviews");
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, server)
}

#[track_caller]
pub fn ask(server: &Server, request: &Value) -> Value {
    let response = server.post(PATH, request);
    assert_eq!(response.status, 200, "{}", String::from_utf8_lossy(&response.body));
    assert_eq!(response.header("cache-control"), "no-store");
    response.json()
}

pub fn features<'a>(answer: &'a Value, collection: &str) -> &'a [Value] {
    answer[collection]["features"].as_array().unwrap()
}

pub fn ids(answer: &Value) -> Vec<u64> {
    features(answer, "highlights").iter().map(|point| point["id"].as_u64().unwrap()).collect()
}

pub fn place(feature: &Value) -> Point {
    serde_json::from_value::<[f64; 2]>(feature["geometry"]["coordinates"].clone()).unwrap().into()
}

fn polygon(feature: &Value) -> Polygon {
    let ring: Vec<[f64; 2]> =
        serde_json::from_value(feature["geometry"]["coordinates"][0].clone()).unwrap();
    Polygon::new(ring.into(), Vec::new())
}

/// A move each 200 ms, within about 25 px of a place at zoom 13.
pub fn linger([lon, lat]: [f64; 2], steps: std::ops::Range<u64>) -> Vec<Value> {
    let mut rng = fastrand::Rng::with_seed(steps.start);
    let mut near = |degrees: f64| degrees + (rng.f64() - 0.5) * 0.003;
    steps.map(|i| json!({"lon": near(lon), "lat": near(lat), "t": i * 200, "zoom": 13})).collect()
}

pub fn events(kind: &str, ids: impl IntoIterator<Item = u64>) -> Vec<Value> {
    ids.into_iter().map(|id| json!({"type": kind, "id": id})).collect()
}

fn is_cheap_room(id: u64) -> bool {
    room(id) == "Private room" && price(id) <= 80
}

#[test]
fn with_no_evidence_the_highlights_are_important_and_spread() {
    let (_workspace, server) = serve(4000);
    let (spread, plain) = (ask(&server, &json!({})), ask(&server, &json!({"spread": false})));
    assert_eq!(ids(&spread).len(), 10);
    for point in features(&spread, "highlights") {
        assert!(point["properties"]["reviews"].as_u64().unwrap() > 480);
        assert_eq!(point["properties"]["because"], "Among the highest by reviews");
    }
    let apart = |answer: &Value| -> f64 {
        let places = || features(answer, "highlights").iter().map(place);
        places().flat_map(|a| places().map(move |b| (a - b).x().hypot((a - b).y()))).sum()
    };
    assert!(apart(&spread) > 1.2 * apart(&plain));
    assert_eq!((&spread["rules"], &spread["facets"]), (&json!([]), &json!([])));
}

#[test]
fn lingering_makes_a_region_and_suggests_its_like_elsewhere() {
    let (_workspace, server) = serve(4000);
    let answer = ask(&server, &json!({"moves": linger(QUARTER, 0..75)}));
    let [region] = features(&answer, "regions") else { panic!("{}", answer["regions"]) };
    let all = server.json("/maps/map/points");
    let inside =
        all["features"].as_array().unwrap().iter().filter(|p| polygon(region).contains(&place(p)));
    assert_eq!(region["properties"]["point_count"], inside.count());
    for point in features(&answer, "highlights") {
        assert!(!polygon(region).contains(&place(point)));
        assert_mentions(
            point["properties"]["because"].as_str().unwrap(),
            &["lingered", "Shared room"],
        );
    }
    let facets = answer["facets"].as_array().unwrap();
    assert_eq!(
        (&facets[0]["attribute"], &facets[0]["value"]),
        (&json!("room"), &json!("Shared room"))
    );
    assert!((facets.iter().map(|f| f["weight"].as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 0.01);
    let attributes: HashSet<_> = facets.iter().map(|f| f["attribute"].as_str().unwrap()).collect();
    assert_eq!(attributes, HashSet::from(["room", "price", "beds", "reviews"]));
}

#[test]
fn moves_may_come_in_several_requests_and_regions_may_be_given() {
    let (_workspace, server) = serve(4000);
    let mut answer = json!({});
    for (start, regions) in [(0, 0), (10, 0), (20, 1), (30, 1), (40, 1)] {
        answer = ask(
            &server,
            &json!({"moves": linger(QUARTER, start..start + 10), "profile": answer["profile"]}),
        );
        assert_eq!(features(&answer, "regions").len(), regions, "after {start}");
    }
    let given = ask(&server, &json!({"regions": [features(&answer, "regions")[0]["geometry"]]}));
    assert!(ids(&given).iter().all(|&id| room(id) == "Shared room"));
}

#[test]
fn a_sweep_makes_no_region_at_any_speed() {
    let (_workspace, server) = serve(500);
    let mut rng = fastrand::Rng::with_seed(1);
    for steps in [10, 30, 60, 150, 300] {
        let mut step = |i: u32| {
            let lon = 2.25 + 0.11 * f64::from(i) / f64::from(steps) + rng.f64() * 4e-4;
            json!({"lon": lon, "lat": 48.85 + rng.f64() * 4e-4, "t": i * 200, "zoom": 13})
        };
        let answer = ask(&server, &json!({"moves": (0..steps).map(&mut step).collect::<Value>()}));
        assert!(features(&answer, "regions").is_empty(), "{steps} steps");
    }
}

#[test]
fn a_region_may_cross_180_degrees() {
    let workspace = Workspace::with(
        "map.csv",
        "lon,lat,kind\n179.9995,10,a\n-179.9995,10,a\n20,20,a\n30,30,b\n31,31,b\n",
    );
    let server = Server::start(&workspace, "serve map.csv");
    let answer = ask(&server, &json!({"moves": linger([180.0, 10.0], 0..50), "k": 1}));
    assert_eq!(features(&answer, "regions")[0]["properties"]["point_count"], 2);
    assert_eq!(ids(&answer), [3]);
}

#[test]
fn a_few_likes_bring_a_rule_and_more_points_that_fit_it() {
    let (_workspace, server) = serve(4000);
    let liked: Vec<u64> = (1..4000).filter(|&id| is_cheap_room(id)).take(6).collect();
    let answer = ask(&server, &json!({"events": events("like", liked.clone())}));
    assert!(ids(&answer).iter().all(|id| is_cheap_room(*id) && !liked.contains(id)));
    assert_mentions(
        answer["rules"][0]["text"].as_str().unwrap(),
        &["room is Private room", "price", "$"],
    );

    let forget = json!([{"where": answer["rules"][0]["where"], "interesting": null}]);
    let after = ask(&server, &json!({"rules": forget, "profile": answer["profile"]}));
    let texts = |answer: &Value| -> Vec<Value> {
        answer["rules"].as_array().unwrap().iter().map(|rule| rule["text"].clone()).collect()
    };
    let (before, left) = (texts(&answer), texts(&after));
    assert!(before.len() > 1 && !left.contains(&before[0]));
    assert!(before[1..].iter().all(|other| left.contains(other)), "{before:?} became {left:?}");
    assert!(ids(&after).iter().all(|id| is_cheap_room(*id)), "the likes no longer count");
    assert_eq!(texts(&ask(&server, &json!({"profile": after["profile"]}))), left);
}

#[test]
fn a_fine_critique_says_which_attribute_matters() {
    let (_workspace, server) = serve(4000);
    let answer = ask(
        &server,
        &json!({"events": [{"type": "like", "id": 159, "attributes": ["room"]}], "k": 30}),
    );
    assert!(ids(&answer).iter().all(|&id| room(id) == "Shared room"));
    assert_eq!(answer["rules"][0]["where"], json!({"room": ["Shared room"]}));
}

#[test]
fn views_and_inspections_are_weak_evidence() {
    let (_workspace, server) = serve(4000);
    let view = |zoom, ms| json!({"views": [{"lon": 2.3, "lat": 48.85, "zoom": zoom, "width": 1280, "height": 800, "ms": ms}]});
    for request in [view(16, 6000), json!({"events": events("inspect", 1..9)})] {
        assert!(
            ids(&ask(&server, &request)).iter().filter(|&&id| room(id) == "Shared room").count()
                >= 9
        );
    }
    for glance_or_overview in [view(16, 500), view(8, 60_000)] {
        assert_eq!(ids(&ask(&server, &glance_or_overview)), ids(&ask(&server, &json!({}))));
    }
}

#[test]
fn stated_rules_hold_on_raw_values_until_they_are_forgotten() {
    let (_workspace, server) = serve(4000);
    let wanted = json!({"price": {"max": 43}, "room": ["Private room"]});
    let rules = json!([{"where": wanted, "interesting": true}, {"where": {"beds": [1, 2]}, "interesting": false}]);
    let first = ask(&server, &json!({"rules": rules}));
    let later = ask(&server, &json!({"profile": first["profile"], "k": 25}));
    for point in features(&later, "highlights").iter().map(|point| &point["properties"]) {
        assert!(point["price"].as_u64().unwrap() <= 43 && point["beds"].as_u64().unwrap() > 2);
        assert_eq!(point["because"], "Fits your rule: room is Private room and price up to $43");
    }
    let last = ask(
        &server,
        &json!({"profile": later["profile"], "rules": [{"where": wanted, "interesting": null}]}),
    );
    assert_eq!(
        last["stated"],
        json!([{"where": {"beds": [1, 2]}, "interesting": false, "text": "beds is 1 or 2",
            "filter": "\"beds\" IN (1, 2)", "liked": 0, "disliked": 0}])
    );
}

#[test]
fn the_mouse_and_likes_combine() {
    let (_workspace, server) = serve(4000);
    let dear = (1..4000).filter(|&id| price(id) > 260 && room(id) != "Shared room").take(8);
    let liked = ask(&server, &json!({"events": events("like", dear)}));
    let both = ask(&server, &json!({"moves": linger(QUARTER, 0..75), "profile": liked["profile"]}));
    assert!(ids(&both).iter().all(|&id| price(id) > 240));
    assert!(ids(&both).iter().filter(|&&id| room(id) == "Shared room").count() >= 7);
}

#[test]
fn a_change_of_interest_is_followed() {
    let (_workspace, server) = serve(4000);
    let mut answer = ask(
        &server,
        &json!({"events": events("like", (1..4000).filter(|&id| is_cheap_room(id)).take(60))}),
    );
    let is_grand = |id: &u64| room(*id) == "Entire home" && price(*id) > 250;
    for id in (1..4000).filter(is_grand).take(6) {
        answer =
            ask(&server, &json!({"events": events("like", [id]), "profile": answer["profile"]}));
    }
    assert!(ids(&answer).iter().all(is_grand), "{}", answer["rules"]);
}

#[test]
fn the_tour_visits_the_areas_along_a_tree() {
    let (_workspace, server) = serve(4000);
    let answer =
        ask(&server, &json!({"rules": [{"where": {"room": "Shared room"}, "interesting": true}]}));
    let (areas, tour) = (features(&answer, "areas"), answer["tour"].as_array().unwrap());
    assert!(areas.len() > 2 && polygon(&areas[0]).contains(&Point::from(QUARTER)));
    for (order, area) in areas.iter().enumerate().skip(1) {
        assert!(area["properties"]["parent"].as_u64().unwrap() < order as u64);
    }
    assert!(tour.iter().map(|stop| stop["area"].as_u64()).is_sorted());
    for stop in tour {
        let at = Point::new(stop["lon"].as_f64().unwrap(), stop["lat"].as_f64().unwrap());
        assert!(polygon(&areas[stop["area"].as_u64().unwrap() as usize]).contains(&at));
        assert_eq!(room(stop["id"].as_u64().unwrap()), "Shared room");
    }
}

#[test]
fn starts_contrast_and_choosing_one_teaches_its_rule() {
    let (_workspace, server) = serve(4000);
    let around = |start: &Value| {
        let [lon, lat] = ["lon", "lat"].map(|axis| start[axis].as_f64().unwrap());
        [lon - 1e-6, lat - 1e-6, lon + 1e-6, lat + 1e-6]
    };
    let starts = server.json("/maps/map/starts")["starts"].take();
    let texts: HashSet<_> =
        starts.as_array().unwrap().iter().map(|start| start["text"].as_str().unwrap()).collect();
    assert!(texts.len() >= 3 && texts.len() == starts.as_array().unwrap().len(), "{starts}");
    for start in starts.as_array().unwrap() {
        let rule = json!([{"where": start["where"], "interesting": true}]);
        let fitting = ask(&server, &json!({"rules": rule, "k": 1, "within": around(start)}));
        assert_eq!(ids(&fitting), [start["id"].as_u64().unwrap()]);
        assert_mentions(fitting["highlights"].to_string().as_str(), &["Fits your rule"]);

        let chosen = ask(&server, &json!({"events": [{"type": "start", "id": start["id"]}]}));
        let learnt = chosen["rules"][0]["where"].as_object().unwrap();
        assert!(learnt.keys().all(|name| start["where"].get(name).is_some()), "{start} {learnt:?}");
    }
}

#[test]
fn a_map_larger_than_its_sample_is_read_where_it_matters() {
    let (_workspace, server) = serve(130_000);
    let within = [2.35, 48.9, 2.352, 48.902];
    let there = server.json("/maps/map/points?bbox=2.35,48.9,2.352,48.902");
    let there: HashSet<_> =
        there["features"].as_array().unwrap().iter().map(|p| p["id"].as_u64().unwrap()).collect();
    assert!(there.len() > 5);
    assert_eq!(
        ids(&ask(&server, &json!({"within": within, "k": 100})))
            .into_iter()
            .collect::<HashSet<_>>(),
        there
    );

    let half = json!({"type": "Polygon", "coordinates": [[[2.1, 48.7], [2.3, 48.7], [2.3, 49], [2.1, 49], [2.1, 48.7]]]});
    let answer = ask(&server, &json!({"regions": [half]}));
    let region = &features(&answer, "regions")[0]["properties"];
    assert!(
        region["estimated"] == true
            && region["point_count"].as_u64().unwrap().abs_diff(65_000) < 1500
    );
}

#[test]
fn two_servers_give_the_same_answer() {
    let (workspace, first) = serve(4000);
    let second = Server::start(&workspace, "serve map.mbtiles --workers 1");
    let request = json!({"moves": linger(QUARTER, 0..75), "events": events("like", [206, 307]), "time_limit_ms": 5000});
    assert_eq!(first.post(PATH, &request).body, second.post(PATH, &request).body);
    assert_eq!(first.json("/maps/map/starts"), second.json("/maps/map/starts"));
}

#[test]
fn the_profile_stays_small_however_long_the_visit() {
    // Many facets, and ids that take eight bytes.
    let mut rng = fastrand::Rng::with_seed(1);
    let id = |row: u64| (1 << 53) - row;
    let mut text = (0..32).fold("id,lon,lat".to_owned(), |header, i| format!("{header},c{i}"));
    for row in 0..3000 {
        write!(text, "\n{},{},{}", id(row), 170.0 + rng.f64() * 0.1, -70.0 + rng.f64() * 0.03)
            .unwrap();
        (0..32).for_each(|_| write!(text, ",{}", rng.f32()).unwrap());
    }
    let workspace = Workspace::with("map.csv", text);
    workspace.succeed("build map.csv --layers points -o map.mbtiles");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let mut answer = json!({});
    for round in 0..30 {
        let mut rule = serde_json::Map::new();
        for column in 0..8 {
            rule.insert(format!("c{column}"), json!([rng.f64(), rng.f64(), rng.f64()]));
        }
        let spot = [170.005 + (round % 6) as f64 * 0.016, -69.997 + (round / 6) as f64 * 0.006];
        let request = json!({
            "profile": answer["profile"],
            "k": 100,
            "moves": linger(spot, round * 100..round * 100 + 100),
            "events": events(["like", "dislike"][round as usize % 2], (round * 90..round * 90 + 90).map(id)),
            "rules": [{"where": rule, "interesting": false}],
        });
        answer = ask(&server, &request);
        assert!(answer["profile"].to_string().len() < 64_000);
    }
    println!("the profile has {} bytes", answer["profile"].to_string().len());
    assert!(ids(&answer).iter().all(|suggested| !(id(2699)..=id(700)).contains(suggested)));
}

#[test]
fn after_a_rebuild_the_profile_is_reset_with_a_notice() {
    let profile = ask(&serve(500).1, &json!({"events": events("like", [1, 2])}))["profile"].take();
    let answer = ask(&serve(600).1, &json!({"profile": profile}));
    assert_mentions(answer["notices"][0].as_str().unwrap(), &["reset", "another build"]);
    assert_eq!(answer["rules"], json!([]));
}

#[test]
fn a_map_of_one_bare_point_answers() {
    let workspace = Workspace::with("map.csv", "lon,lat\n1,2\n");
    let server = Server::start(&workspace, "serve map.csv");
    assert_eq!(ids(&ask(&server, &json!({}))), [1]);
    assert!(
        ids(&ask(
            &server,
            &json!({"events": events("like", [1]), "moves": linger([1.0, 2.0], 0..60)})
        ))
        .is_empty()
    );
    assert_eq!(server.json("/maps/map/starts"), json!({"starts": []}));
}

#[test]
fn each_start_that_is_chosen_is_an_interest_with_its_share_of_suggestions() {
    let (_workspace, server) = serve(4000);
    let starts = server.json("/maps/map/starts")["starts"].take();
    let starts = starts.as_array().unwrap();
    let fits = |start: &Value, id: u64| {
        let point = filtered(&format!("/maps/map/points/{id}"), start["filter"].as_str().unwrap());
        server.get(&point).status == 200
    };
    for pair in starts.windows(2) {
        let chosen = pair.iter().map(|start| start["id"].as_u64().unwrap());
        let answer = ask(&server, &json!({"events": events("start", chosen)}));
        let rules = answer["rules"].as_array().unwrap();
        let interests: HashSet<_> = rules.iter().map(|rule| rule["interest"].as_u64()).collect();
        assert_eq!(interests.len(), 2, "{rules:?}");
        for start in pair {
            let own = ids(&answer).into_iter().filter(|&id| fits(start, id)).count();
            assert!(own >= 3, "{own} of 10 fit {}", start["text"]);
        }
    }
}

#[test]
fn a_verdict_that_is_undone_leaves_no_trace() {
    let (_workspace, server) = serve(4000);
    let likes = events("like", [159, 169, 179]);
    let before = ask(&server, &json!({"events": likes}));
    for verdict in ["like", "dislike"] {
        let judged = json!({"events": events(verdict, [500]), "profile": before["profile"]});
        let judged = ask(&server, &judged);
        assert_ne!(judged["highlights"], before["highlights"]);
        let undone =
            ask(&server, &json!({"events": events("undo", [500]), "profile": judged["profile"]}));
        assert_eq!(
            [&undone["highlights"], &undone["rules"]],
            [&before["highlights"], &before["rules"]]
        );
    }
}
