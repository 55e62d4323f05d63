//! The server's descriptors and memory stay bounded. Both are read from Linux's `/proc`.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::time::Duration;

use crate::serving::GZIP;
use crate::support::server::filtered;
use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually};

fn descriptors(server: &Server) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", server.process.id())).unwrap().count()
}

/// `stipple serve`, which cannot raise its limit of open files.
fn serve_with_limit(workspace: &Workspace, files: usize) -> Server {
    let script = format!("ulimit -n {files} && exec \"$0\" serve --workers 2 --listen 127.0.0.1:0");
    let mut command = Command::new("sh");
    command.args(["-c", &script, &crate::support::binary()]).current_dir(workspace.path(""));
    Server::run(workspace, command)
}

#[test]
fn many_more_maps_than_descriptors_are_served_and_followed() {
    const MAPS: usize = 600;
    let workspace = Workspace::with("shops.csv", csv(&clumps(20)));
    workspace.build("shops.csv --layers points --max-zoom 2");
    std::fs::create_dir(workspace.path("tiles")).unwrap();
    for map in 0..MAPS {
        let name = workspace.path(&format!("tiles/{map}.mbtiles"));
        std::fs::hard_link(workspace.path("map.mbtiles"), name).unwrap();
    }
    let server = serve_with_limit(&workspace, 256);
    assert_eq!(server.json("/maps")["maps"].as_array().unwrap().len(), MAPS);
    for map in 0..MAPS {
        assert_eq!(server.json(&format!("/maps/{map}/count"))["count"], 20);
        assert_eq!(server.json(&format!("/maps/{map}/vector.json"))["maxzoom"], 2);
    }
    assert!(descriptors(&server) < 128, "{}", descriptors(&server));

    // One of these has been closed by now, and the other is in use, so its old build lives on.
    let in_use = server.json("/maps/599/vector.json")["tiles"][0].as_str().unwrap().to_owned();
    workspace.write("shops.csv", csv(&clumps(30)));
    for map in [0, 599] {
        workspace.succeed(&format!("build shops.csv --layers points -o tiles/{map}.mbtiles"));
        eventually("the rebuild is served", || {
            server.get(&format!("/maps/{map}/count")).json()["count"] == 30
        });
    }
    assert_eq!(server.json(&in_use.replace("{z}/{x}/{y}.mvt", "count"))["count"], 20);
}

fn peak_megabytes(server: &Server) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim().trim_end_matches(" kB").parse::<usize>().unwrap() >> 10
}

/// The processor time that the server has used, in the kernel's ticks.
fn ticks(server: &Server) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.process.id())).unwrap();
    stat.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
}

fn wait_until_idle(server: &Server) {
    eventually("the server is idle", || {
        let before = ticks(server);
        std::thread::sleep(Duration::from_millis(300));
        ticks(server) <= before + 1
    });
}

fn ask(server: &Server, path: &str, version: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(stream, "GET {path} HTTP/{version}\r\nHost: a\r\nConnection: close\r\n\r\n").unwrap();
    stream
}

/// One shape of 1,000 points with 600 columns, which come to 24 MB as GeoJSON.
fn wide_map() -> Workspace {
    let names = (0..600).map(|column| format!("a_column_with_quite_a_long_name_{column:03}"));
    let header = format!("lon,lat,{}\n", names.collect::<Vec<_>>().join(","));
    let rows = (0..1000).map(|row| format!("{},0{}\n", f64::from(row) / 1e4, ",1".repeat(600)));
    let workspace = Workspace::with("wide.csv", header + &rows.collect::<String>());
    workspace.build("wide.csv --layers shapes --max-zoom 0");
    workspace
}

#[test]
fn long_answers_take_little_memory_even_for_clients_that_do_not_read() {
    let workspace = wide_map();
    let server = Server::start(&workspace, "serve map.mbtiles --workers 2");
    let id = decode(&server.get("/maps/map/0/0/0.mvt").body)["shapes"][0].id;
    let (path, before) = (format!("/maps/map/shapes/{id}?limit=1000"), peak_megabytes(&server));
    let mut stalled: Vec<_> = (0..20).map(|_| ask(&server, &path, "1.1")).collect();
    for stream in &mut stalled {
        stream.read_exact(&mut [0; 12]).unwrap();
    }
    let answer = server.get(&path);
    assert!(answer.body.len() > 20 << 20);
    assert_eq!(answer.json()["members"]["features"].as_array().unwrap().len(), 1000);
    let growth = peak_megabytes(&server) - before;
    assert!(growth < 100, "{growth} MB");

    let gzipped = server.get_with(&path, GZIP);
    assert!(gunzip(&gzipped.body) == answer.body);
    assert_ne!(gzipped.header("etag"), answer.header("etag"));
    assert_eq!(server.get_with(&path, &[("if-none-match", answer.header("etag"))]).status, 304);
    let mut unchunked = Vec::new();
    ask(&server, &path, "1.0").read_to_end(&mut unchunked).unwrap();
    assert!(unchunked.ends_with(&answer.body));
}

#[test]
fn work_stops_when_its_clients_leave() {
    let workspace = wide_map();
    let server = Server::start(&workspace, "serve map.mbtiles --workers 2");
    let before = ticks(&server);
    server.get("/maps/map/points");
    let (for_one, before) = (ticks(&server) - before, ticks(&server));
    let leaving: Vec<_> = (0..60).map(|_| ask(&server, "/maps/map/points", "1.1")).collect();
    drop(leaving);
    wait_until_idle(&server);
    let for_all = ticks(&server) - before;
    assert!(for_all < 10 * for_one, "{for_all} ticks, and {for_one} for one whole answer");
}

#[test]
fn a_download_is_made_only_as_far_as_its_client_takes_it() {
    let workspace = wide_map();
    let server = Server::start(&workspace, "serve map.mbtiles --workers 2");
    let before = ticks(&server);
    server.get("/maps/map/rows.geojson");
    let (for_one, before) = (ticks(&server) - before, ticks(&server));
    for _ in 0..20 {
        ask(&server, "/maps/map/rows.geojson", "1.1").read_exact(&mut [0; 1000]).unwrap();
    }
    wait_until_idle(&server);
    let for_all = ticks(&server) - before;
    assert!(for_all < 10 * for_one, "{for_all} ticks, and {for_one} for one whole answer");
}

#[test]
fn a_slow_download_goes_on_and_one_that_stalls_is_cut() {
    let workspace = wide_map();
    let server = Server::start(&workspace, "serve map.mbtiles --timeout 1");
    let [mut slow, mut stalled] = [(); 2].map(|()| ask(&server, "/maps/map/points", "1.1"));
    // For longer than the eight seconds that a connection may go without progress.
    for _ in 0..100 {
        slow.read_exact(&mut [0; 10_000]).unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    let is_whole = |stream: &mut TcpStream| {
        let mut rest = Vec::new();
        stream.read_to_end(&mut rest).is_ok() && rest.ends_with(b"}}]}\r\n0\r\n\r\n")
    };
    assert!(is_whole(&mut slow));
    assert!(!is_whole(&mut stalled));
}

/// A server with a map, and the path of a count that takes it very many times as long as any other.
fn with_a_slow_filter(flags: &str) -> (Workspace, Server, String) {
    let name = "ab".repeat(150);
    let rows = (0..100_000).map(|row| format!("{},{},{row}{name}\n", row % 170, row % 70));
    let workspace =
        Workspace::with("a.csv", "lon,lat,name\n".to_owned() + &rows.collect::<String>());
    workspace.build("a.csv --layers density --max-zoom 1 --lean");
    let server = Server::start(&workspace, &format!("serve map.mbtiles --workers 2 {flags}"));
    let slow = ["name LIKE '%a________________a%'"; 100].join(" OR ");
    (workspace, server, filtered("/maps/map/count", &slow))
}

#[test]
fn a_cheap_filter_does_not_wait_for_a_slow_one() {
    let (_workspace, server, slow) = with_a_slow_filter("");
    let waiting = [(); 6].map(|()| {
        let mut socket = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
        write!(socket, "GET {slow} HTTP/1.1\r\nHost: a\r\n\r\n").unwrap();
        socket
    });
    for number in 0..3 {
        let cheap = filtered("/maps/map/count", &format!("name LIKE '{number}a%'"));
        assert_eq!(server.json(&cheap)["count"], 1);
    }
    for socket in waiting {
        socket.set_nonblocking(true).unwrap();
        assert!(socket.peek(&mut [0]).is_err(), "the slow filter was answered first");
    }
}

#[test]
fn work_that_outlasts_its_time_gets_a_status_and_a_line_in_the_log() {
    let (workspace, server, slow) = with_a_slow_filter("--timeout 1");
    assert_mentions(&server.get(&slow).problem(503), &["over 7 s", "--timeout"]);
    assert_mentions(&workspace.log(), &["WARN", "gave up", "/maps/map/count"]);
}
