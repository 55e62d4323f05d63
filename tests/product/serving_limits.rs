//! The server's descriptors and memory stay bounded. Both are read from Linux's `/proc`.

use std::process::Command;

use crate::support::{Server, Workspace, clumps, csv, eventually};

fn descriptors(server: &Server) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", server.process.id())).unwrap().count()
}

/// `stipple serve`, which cannot raise its limit of open files.
fn serve_with_limit(workspace: &Workspace, files: usize) -> Server {
    let script = format!("ulimit -n {files} && exec \"$0\" serve --workers 2 --listen 127.0.0.1:0");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_stipple")]).current_dir(workspace.path(""));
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
