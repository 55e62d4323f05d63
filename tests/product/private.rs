//! With `--secret-file`, only a valid token opens a map.

use serde_json::{Value, json};

use crate::support::server::Response;
use crate::support::tokens::{SECRET, in_seconds, root_for, signed, token};
use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually};

const OPEN: [&str; 5] = ["/health", "/metrics", "/openapi.json", "/assets/{file}", "/fonts/"];

fn private_server(flags: &str) -> (Workspace, Server) {
    let workspace = Workspace::with("a.csv", csv(&clumps(200)));
    workspace.write("secret.txt", SECRET);
    workspace.succeed("build a.csv -o tiles/map.mbtiles --max-zoom 4 --name hushhush");
    workspace.succeed("build a.csv -o tiles/other.mbtiles --max-zoom 1");
    let server = Server::start(&workspace, &format!("serve --secret-file secret.txt {flags}"));
    (workspace, server)
}

/// Each route of the OpenAPI document: its method, its pattern, and a path that fits that.
pub fn routes(server: &Server, map: &str) -> Vec<(String, String, String)> {
    let document = server.json("/openapi.json");
    let route = |(pattern, item): (&String, &Value)| {
        let parts = [
            ("{map}", map),
            ("{z}", "0"),
            ("{x}", "0"),
            ("{y}", "0"),
            ("{id}", "1"),
            ("{layers}", "points"),
            ("{ramp}", "viridis"),
            ("{file}", "viewer.js"),
            ("{stack}", "Inter"),
            ("{range}", "0-255"),
        ];
        let path =
            parts.iter().fold(pattern.clone(), |path, (name, value)| path.replace(name, value));
        assert!(!path.contains('{'), "{path}");
        (item.as_object().unwrap().keys().next().unwrap().to_uppercase(), pattern.clone(), path)
    };
    document["paths"].as_object().unwrap().iter().map(route).collect()
}

pub fn ask(server: &Server, method: &str, path: &str, bearer: Option<&str>) -> Response {
    let bearer = bearer.map(|token| format!("Bearer {token}"));
    let headers: Vec<_> = bearer
        .iter()
        .map(|value| ("authorization", &**value))
        .chain([("content-type", "application/json")])
        .collect();
    server.request(method, path, &headers, if method == "POST" { b"{}" } else { b"" })
}

#[test]
fn every_route_refuses_every_kind_of_bad_token_alike_whether_or_not_the_map_exists() {
    let (_workspace, server) = private_server("");
    let claims = json!({ "map": "map", "exp": in_seconds(600) });
    let good = token(&claims);
    let with_header = |header: Value| signed(&header, &claims, SECRET);
    let unsigned = with_header(json!({ "alg": "none" }));
    let walled = token(&json!({ "map": "map", "exp": claims["exp"], "filter": "id = 1" }));
    let bad = [
        "nonsense".to_owned(),
        signed(&json!({ "alg": "HS256" }), &claims, "another secret, which is long enough too"),
        token(&json!({ "map": "map", "exp": in_seconds(-1) })),
        token(&json!({ "map": "map" })),
        token(&json!({ "exp": claims["exp"] })),
        token(&json!({ "map": "map", "exp": claims["exp"], "nbf": in_seconds(300) })),
        token(&json!({ "map": "map", "exp": claims["exp"], "filter": " " })),
        token(&json!({ "map": "map", "exp": claims["exp"], "filter": ["id = 1"] })),
        token(&json!({ "map": "map", "exp": claims["exp"], "filter": null })),
        token(&json!({ "map": "map", "exp": 1000 * in_seconds(600) })),
        with_header(json!({ "alg": "HS512" })),
        with_header(json!({ "alg": "RS256" })),
        with_header(json!({ "alg": "HS256", "crit": ["b64"] })),
        format!("{}.", unsigned.rsplit_once('.').unwrap().0),
        format!("{}.{}", good.rsplit_once('.').unwrap().0, walled.rsplit_once('.').unwrap().1),
    ];
    let others = token(&json!({ "map": "other", "exp": claims["exp"] }));
    let all = routes(&server, "map");
    assert!(all.len() > 50);
    for ((method, pattern, path), (.., unknown)) in all.iter().zip(routes(&server, "nothing")) {
        let is_open = OPEN.iter().any(|open| pattern.starts_with(open));
        let refusals = |token: &str, path: &str, status| {
            let in_path = ask(&server, method, &format!("/t/{token}{path}"), None).problem(status);
            assert!(is_open || ask(&server, method, path, Some(token)).problem(status) == in_path);
            in_path
        };
        if is_open {
            assert_eq!(ask(&server, method, path, None).status, 200, "{path}");
        } else {
            let refusal = ask(&server, method, path, None);
            assert_eq!(refusal.problem(401), ask(&server, method, &unknown, None).problem(401));
            assert_eq!(refusal.header("www-authenticate"), "Bearer");
        }
        for token in &bad {
            assert_eq!(refusals(token, path, 401), refusals(token, &unknown, 401));
        }
        if pattern.contains("{map}") {
            assert_eq!(refusals(&others, path, 403), refusals(&others, &unknown, 403), "{path}");
        } else {
            let body = ask(&server, method, path, Some(&others)).body;
            assert!(!String::from_utf8_lossy(&body).contains("hushhush"), "{path}");
        }
        let status = ask(&server, method, &format!("/t/{good}{path}"), None).status;
        assert!(![401, 403, 500].contains(&status), "{path}: {status}");
        assert_eq!(ask(&server, method, path, Some(&good)).status, status, "{path}");
    }
    let build =
        server.json(&format!("/t/{good}/maps/map/build"))["build"].as_str().unwrap().to_owned();
    for path in [
        "/other,map/0/0/0",
        "/other,map",
        &format!("/maps/map@{build}/0/0/0.mvt"),
        "/maps/m%61p~VFJVRQ/count",
        "/ogc/collections/map.areas",
    ] {
        ask(&server, "GET", path, Some(&others)).problem(403);
    }
    assert_eq!(server.request("OPTIONS", "/maps/map/count", &[], b"").status, 204);
}

#[test]
fn a_map_that_is_named_as_an_open_route_is_still_private() {
    let (workspace, _) = private_server("");
    workspace.write("tiles/fonts.mbtiles", workspace.read("tiles/map.mbtiles"));
    let server = Server::start(&workspace, "serve --secret-file secret.txt");
    server.get("/fonts/0/0/0").problem(401);
}

#[test]
fn urls_in_answers_carry_the_token_however_it_was_sent() {
    let (_workspace, server) = private_server("");
    let root = root_for("map", Some("category = 'cafe'"));
    let mut urls = 0;
    for (method, _, path) in
        routes(&server, "map").iter().filter(|route| route.1 != "/openapi.json")
    {
        for response in [
            ask(&server, method, &format!("{root}{path}"), None),
            ask(&server, method, path, Some(&root[3..])),
        ] {
            assert_eq!(response.header("referrer-policy"), "no-referrer");
            for rest in String::from_utf8_lossy(&response.body).split(&server.url).skip(1) {
                assert!(rest.starts_with(&root), "{path}: {rest:.80}");
                urls += 1;
            }
        }
    }
    assert!(urls > 40);
    let template = server.json(&format!("{root}/maps/map/vector.json"))["tiles"][0].clone();
    assert_eq!(server.get(&template.as_str().unwrap().replace("{z}/{x}/{y}", "0/0/0")).status, 200);
}

#[test]
fn no_cache_keeps_an_answer_past_its_token_or_for_another_holder() {
    let (_workspace, server) = private_server("");
    let own = token(&json!({ "map": "map", "exp": in_seconds(50) }));
    let build =
        server.json(&format!("/t/{own}/maps/map/build"))["build"].as_str().unwrap().to_owned();
    let tile = format!("/maps/map@{build}/0/0/0.mvt");
    for (method, _, path) in routes(&server, &format!("map@{build}")) {
        let response = ask(&server, &method, &format!("/t/{own}{path}"), None);
        let age = response.header("cache-control").split("max-age=").nth(1);
        assert!(
            age.is_none_or(|age| age.split(',').next().unwrap().parse::<u32>().unwrap() <= 50),
            "{path}"
        );
    }
    let kept = server.get(&format!("/t/{own}{tile}"));
    assert_mentions(kept.header("cache-control"), &["public, max-age=", "must-revalidate"]);
    assert!(!kept.header("cache-control").contains("max-age=0"));
    let response = ask(&server, "GET", &tile, Some(&own));
    assert!(response.header("cache-control").starts_with("private"));
    assert!(response.headers.get_all("vary").iter().any(|value| value == "Authorization"));
    let etag = |filter| {
        ask(&server, "GET", "/maps/map/rows.csv", Some(&root_for("map", Some(filter))[3..]))
            .header("etag")
            .to_owned()
    };
    assert_ne!(etag("id < 5"), etag("id > 5"));
}

#[test]
fn secrets_are_rotated_with_no_restart_and_reach_no_log() {
    let (workspace, server) = private_server("--log requests");
    let link = |flags: &str| {
        let url = workspace.succeed(&format!(
            "link map --secret-file secret.txt --public-url {} {flags}",
            server.url
        ));
        url.trim().to_owned() + "count"
    };
    let old = link("--filter \"id <= 7\" --expires 1h");
    assert_eq!(server.json(&old)["count"], 7);
    let newer = "a newer secret, which is long enough too";
    workspace.write("secret.txt", format!("{newer}\n{SECRET}\n"));
    let new = link("");
    eventually("the new secret works", || server.get(&new).status == 200);
    assert_eq!(server.get(&old).status, 200);
    workspace.write("secret.txt", "short-and-hushed");
    eventually("the short one is refused", || workspace.log().contains("at least 32"));
    assert_eq!(server.get(&old).status, 200);
    workspace.write("secret.txt", newer);
    eventually("the old secret stops working", || server.get(&old).status == 401);

    let own = new.split('/').nth(4).unwrap();
    for misplaced in [
        format!("/maps/map/count?token={own}"),
        format!("/tiles/t/{own}/maps"),
        format!("/t/{own}"),
    ] {
        server.get(&misplaced).problem(401);
    }
    let said = workspace.log() + &String::from_utf8(server.get("/metrics").body).unwrap();
    assert_mentions(&said, &["/maps/map/count"]);
    assert!(
        own.split('.').chain([newer, SECRET, "hushed"]).all(|secret| !said.contains(secret)),
        "{said}"
    );
}

#[test]
fn unfit_secrets_and_links_are_refused() {
    let (workspace, server) = private_server("");
    workspace.write("short.txt", "hunter2\n");
    workspace.write("empty.txt", "\n");
    for (args, said) in [
        ("serve --secret-file short.txt", "short.txt, line 1"),
        ("serve --secret-file empty.txt", "no secret"),
        ("serve --secret-file none.txt", "none.txt"),
        ("link map --secret-file short.txt", "at least 32"),
        ("link map --secret-file secret.txt --expires soon", "such as 90s"),
        ("link map --secret-file secret.txt --filter colour='red'", "--filter is not valid"),
    ] {
        assert_mentions(&workspace.fail(args), &[said]);
    }
    let root = root_for("map", Some("colour = 'red'"));
    assert_mentions(
        &server.get(&format!("{root}/maps/map/count")).problem(403),
        &["token's `filter`"],
    );
}
