//! What the highlight endpoint refuses, and how.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde_json::json;

use crate::highlights::{PATH, ask, linger, serve};
use crate::support::{Server, Workspace, assert_mentions};

#[test]
fn a_wrong_field_is_named() {
    let (_workspace, server) = serve(300);
    let step = json!({"lon": 0, "lat": 0, "t": 0, "zoom": 1});
    let rule = |conditions| json!({"rules": [{"where": conditions, "interesting": true}]});
    for (request, field) in [
        (json!([1]), "`body`"),
        (json!({"k": 101}), "`k`"),
        (json!({"k": -1}), "`k`"),
        (json!({"move": []}), "`move`"),
        (json!({"within": [0, 5, 1, 4]}), "`within[3]`"),
        (json!({"moves": vec![step.clone(); 10_001]}), "`moves`"),
        (json!({"moves": [step, {"lon": 0, "lat": 91, "t": 0, "zoom": 1}]}), "`moves[1].lat`"),
        (json!({"moves": [{"lon": "east"}]}), "`moves[0].lon`"),
        (json!({"views": [{"lon": 0}]}), "`views[0]`"),
        (
            json!({"regions": [{"type": "Polygon", "coordinates": [[[0, 0]]]}]}),
            "`regions[0].coordinates`",
        ),
        (json!({"events": [{"type": "love", "id": 1}]}), "`events[0].type`"),
        (json!({"events": [{"type": "like", "id": 301}]}), "`events[0].id`"),
        (
            json!({"events": [{"type": "like", "id": 1, "attributes": ["prise"]}]}),
            "`events[0].attributes[0]`",
        ),
        (
            json!({"events": [{"type": "like", "id": 1, "attributes": vec!["price"; 7]}]}),
            "`events[0].attributes`",
        ),
        (rule(json!({"name": ["Flat 1"]})), "`rules[0].where.name`"),
        (rule(json!({"price": {"most": 5}})), "`rules[0].where.price`"),
        (rule(json!({"room": {"max": 5}})), "`rules[0].where.room`"),
        (json!({"profile": "x"}), "`profile`"),
        (json!({"profile": {"a": 1}}), "`profile.version`"),
    ] {
        assert_mentions(&server.post(PATH, &request).problem(400), &[field]);
    }
    assert_mentions(&server.request("POST", PATH, &[], b"{\"k\":").problem(400), &["`body`"]);
    assert_mentions(
        &server.request("POST", PATH, &[], &vec![b' '; 1_000_001]).problem(413),
        &["1 MB"],
    );
    server.get(PATH).problem(405);
    server.post("/maps/other/highlight", &json!({})).problem(404);
}

#[test]
fn an_altered_profile_is_refused_or_harmless_even_with_a_right_checksum() {
    let (_workspace, server) = serve(300);
    let request = json!({
        "moves": linger([2.3, 48.85], 0..40),
        "events": [{"type": "like", "id": 7, "attributes": ["price"]}],
        "rules": [{"where": {"price": {"max": 90}, "room": ["Shared room"]}, "interesting": true}],
    });
    let mut profile = ask(&server, &request)["profile"].take();
    let mut bytes = BASE64.decode(profile["state"].as_str().unwrap()).unwrap();
    bytes.truncate(bytes.len() - 8);
    profile["state"] = json!(BASE64.encode(&bytes));
    assert_mentions(
        &server.post(PATH, &json!({"profile": profile})).problem(400),
        &["`profile.state`"],
    );

    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..400 {
        let mut altered = bytes.clone();
        altered[rng.usize(..bytes.len())] = rng.u8(..);
        altered.extend(xxhash_rust::xxh3::xxh3_64(&altered).to_le_bytes());
        profile["state"] = json!(BASE64.encode(altered));
        let status = server
            .post(PATH, &json!({"profile": profile, "moves": linger([2.3, 48.85], 40..60)}))
            .status;
        assert!(matches!(status, 200 | 400), "{status}");
    }
}

#[test]
fn past_its_queue_it_says_to_retry_and_tiles_still_come() {
    let workspace = Workspace::with("map.csv", crate::highlights::listings(3000));
    let server = Server::start(&workspace, "serve map.csv --workers 1");
    let heavy = json!({"events": (1..=2000).map(|id| json!({"type": "like", "id": id})).collect::<Vec<_>>()});
    let refusals = std::thread::scope(|scope| {
        let readers: Vec<_> = (0..48).map(|_| scope.spawn(|| server.post(PATH, &heavy))).collect();
        assert_eq!(server.get("/maps/map/0/0/0.mvt").status, 200);
        let answers = readers.into_iter().map(|reader| reader.join().unwrap());
        answers.filter(|answer| answer.status != 200).collect::<Vec<_>>()
    });
    assert!(!refusals.is_empty());
    for refusal in refusals {
        refusal.problem(429);
        assert_eq!(refusal.header("retry-after"), "1");
    }
}

#[test]
fn a_page_on_another_site_may_post() {
    let (_workspace, server) = serve(10);
    let asked = [("origin", "https://example.org"), ("access-control-request-method", "POST")];
    let response = server.request("OPTIONS", PATH, &asked, &[]);
    assert_eq!((response.status, response.header("access-control-allow-origin")), (204, "*"));
    assert_mentions(response.header("access-control-allow-methods"), &["POST"]);
    assert_mentions(response.header("access-control-allow-headers"), &["Content-Type"]);
}
