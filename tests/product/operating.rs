//! What an operator relies on: settings, logs, metrics, timeouts and a clean stop.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually};

fn built() -> Workspace {
    let workspace = Workspace::with("points.csv", csv(&clumps(50)));
    workspace.succeed("build points.csv --max-zoom 4 -o tiles/map.mbtiles");
    workspace
}

fn connect(server: &Server, sent: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_mins(1))).unwrap();
    stream.write_all(sent.as_bytes()).unwrap();
    stream
}

/// All that the server sends until it closes the connection.
fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn the_health_command_succeeds_while_a_server_answers() {
    let workspace = built();
    let server = Server::start(&workspace, "serve");
    let asking = format!("health --listen {}", server.url.trim_start_matches("http://"));
    assert_eq!(workspace.succeed(&asking), "");
    workspace
        .write("server.toml", format!("listen = '{}'", server.url.trim_start_matches("http://")));
    workspace.succeed("health --config server.toml");
    drop(server);
    assert_mentions(&workspace.fail(&asking), &["no server answers on 127.0.0.1:", "--listen"]);
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let workspace = built();
    let reference = include_str!("../../config/server.toml");
    let public = reference.replace("#-basemap", "#").replace("#-secret_file", "#");
    workspace.write("config/server.toml", public.replace("#-", ""));
    let tiles_url = |flags: &str, variable: Option<&str>| {
        let mut command = workspace.command(&format!("serve --config config/server.toml {flags}"));
        command
            .env("STIPPLE_LISTEN", "127.0.0.1:0")
            .envs(variable.map(|url| ("STIPPLE_PUBLIC_URL", url)));
        Server::run(&workspace, command).json("/maps/map/vector.json")["tiles"].to_string()
    };
    assert_mentions(&tiles_url("", None), &["https://example.org/tiles/maps/map@"]);
    assert_mentions(&tiles_url("", Some("http://variable.test")), &["variable.test"]);
    assert_mentions(
        &tiles_url("--public-url http://flag.test", Some("http://variable.test")),
        &["flag.test"],
    );

    let help = workspace.succeed("serve --help");
    let flags = help.lines().filter_map(|line| line.trim().strip_prefix("--")?.split(' ').next());
    for flag in flags.filter(|&flag| flag != "config") {
        assert_mentions(reference, &[&format!("#-{} = ", flag.replace('-', "_"))]);
    }
    workspace.write("wrong.toml", "lissen = 'x'");
    assert_mentions(
        &workspace.fail("serve --config wrong.toml"),
        &["wrong.toml, line 1", "`listen`"],
    );
}

#[test]
fn an_empty_tile_can_be_200() {
    let empty = Server::start(&built(), "serve --empty-status 200").get("/maps/map/4/0/0.mvt");
    assert_eq!((empty.status, empty.body.len()), (200, 0));
    assert_eq!(empty.header("content-type"), "application/vnd.mapbox-vector-tile");
}

#[test]
fn requests_are_counted_and_can_be_logged_as_json() {
    let workspace = built();
    let server = Server::start(&workspace, "serve --log requests --log-format json");
    for path in ["/maps/map/0/0/0.mvt", "/maps/map/0/0/0.mvt", "/maps/map/9/0/0.mvt"] {
        server.get(path);
    }
    let metrics = String::from_utf8(server.get("/metrics").body).unwrap();
    assert_mentions(
        &metrics,
        &[
            r#"stipple_requests_total{route="tile",status="200"} 2"#,
            r#"stipple_requests_total{route="tile",status="404"} 1"#,
            r#"stipple_request_duration_seconds_count{route="tile"} 3"#,
            "stipple_cache_misses_total 1",
            "stipple_maps 1",
        ],
    );
    let lines: Vec<Value> =
        workspace.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines.iter().any(|line| line["path"] == "/maps/map/9/0/0.mvt" && line["status"] == 404)
    );
}

#[test]
fn a_client_that_stalls_is_cut_off_wherever_it_stalls() {
    let workspace = built();
    let server = Server::start(&workspace, "serve --timeout 1");
    let in_head = connect(&server, "GET /health HTTP/1.1\r\nHo");
    let in_body = connect(
        &server,
        "POST /maps/map/highlight HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n{",
    );
    let mut in_second = connect(&server, "GET /health HTTP/1.1\r\nHost: a\r\n\r\n");
    in_second.read_exact(&mut [0; 8]).unwrap();
    in_second.write_all(b"GET /hea").unwrap();
    assert_mentions(&rest_of(in_head), &["408"]);
    assert_mentions(&rest_of(in_body), &["408", "`body`"]);
    assert_mentions(&rest_of(in_second), &["200 OK"]);
}

#[test]
fn told_to_stop_it_answers_the_request_in_hand() {
    let workspace = built();
    let mut server = Server::start(&workspace, "serve");
    let head = "POST /maps/map/highlight HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n";
    let mut stream = connect(&server, head);
    stream.read_exact(&mut [0; 12]).unwrap();
    std::process::Command::new("sh")
        .args(["-c", &format!("kill {}", server.process.id())])
        .status()
        .unwrap();
    eventually("it hears", || workspace.log().contains("stopping"));
    stream.write_all(b"{}").unwrap();
    assert_mentions(&rest_of(stream), &["200 OK", "highlights"]);
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn any_route_answers_a_preflight() {
    let server = Server::start(&built(), "serve");
    for path in ["/maps/map/0/0/0.mvt", "/maps/map/style.json"] {
        let answer = server.request("OPTIONS", path, &[], &[]);
        assert_eq!((answer.status, answer.header("access-control-allow-origin")), (204, "*"));
    }
}

#[test]
fn what_must_not_be_kept_says_so_in_the_header_that_fastly_obeys() {
    let workspace = built();
    let server = Server::start(&workspace, "serve");
    for path in ["/maps", "/maps/map/", "/health", "/maps/map@0/0/0/0.mvt"] {
        assert_eq!(server.get(path).header("surrogate-control"), "no-store, max-age=0", "{path}");
    }
    assert_eq!(server.get("/maps/map/0/0/0.mvt").header("surrogate-control"), "");
}
