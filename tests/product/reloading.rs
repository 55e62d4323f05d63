//! The server follows its files as they are rebuilt, added, damaged and removed.

use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually};

fn build(workspace: &Workspace, points: u64, output: &str) {
    workspace.write("points.csv", csv(&clumps(points)));
    workspace.succeed(&format!("build points.csv --layers points --max-zoom 4 -o {output}"));
}

fn served(flags: &str) -> (Workspace, Server) {
    let workspace = Workspace::new();
    build(&workspace, 100, "tiles/map.mbtiles");
    let server = Server::start(&workspace, &format!("serve {flags}"));
    (workspace, server)
}

/// The URL of the first tile of the current build.
fn pinned(server: &Server) -> String {
    server.json("/maps/map/vector.json")["tiles"][0]
        .as_str()
        .unwrap()
        .replace("{z}/{x}/{y}", "0/0/0")
}

fn has_points(server: &Server, count: u64) -> bool {
    server.json("/maps")["maps"][0]["points"] == count
}

#[test]
fn a_rebuild_takes_over_and_the_old_build_answers_for_its_grace_period() {
    let (workspace, server) = served("--cache 0 --grace 4");
    let (old, bytes) = (pinned(&server), server.get("/maps/map/0/0/0.mvt").body);
    build(&workspace, 200, "tiles/map.mbtiles");
    eventually("the rebuild is served", || has_points(&server, 200));
    assert_eq!(server.get(&old).body, bytes);
    assert_ne!(server.get(&pinned(&server)).body, bytes);
    eventually("the old build goes", || server.get(&old).status == 404);
}

#[test]
fn a_build_that_another_replica_knows_is_looked_for_at_once() {
    let (workspace, server) = served("");
    build(&workspace, 200, "next/map.mbtiles");
    let other = Server::start(&workspace, "serve next");
    let path = pinned(&other).replace(&other.url, "");
    server.get(&path).problem(404);
    std::fs::rename(workspace.path("next/map.mbtiles"), workspace.path("tiles/map.mbtiles"))
        .unwrap();
    assert_eq!(server.get(&path).status, 200);
}

#[test]
fn files_may_be_added_and_removed() {
    let (workspace, server) = served("");
    let old = pinned(&server);
    build(&workspace, 5, "tiles/more.mbtiles");
    eventually("the new map is served", || server.get("/maps/more/0/0/0.mvt").status == 200);
    std::fs::remove_file(workspace.path("tiles/map.mbtiles")).unwrap();
    eventually("the old map goes", || server.get("/maps/map/0/0/0.mvt").status == 404);
    server.get(&old).problem(404);
}

#[test]
fn a_damaged_file_is_logged_and_the_old_one_keeps_serving_even_if_it_was_written_over() {
    let (workspace, server) = served("--cache 0");
    let bytes = server.get("/maps/map/0/0/0.mvt").body;
    build(&workspace, 3000, "next.mbtiles");
    let whole = workspace.read("next.mbtiles");
    let mut holed = whole.clone();
    holed[whole.len() / 2..].fill(0);
    let damaged =
        [&whole[..whole.len() / 2], &whole[..whole.len() - 9], &holed, b"not a store", b""];
    for (content, count) in damaged.into_iter().zip(1..) {
        workspace.write("tiles/map.mbtiles", content);
        eventually("it is logged", || workspace.log().matches("not serving").count() >= count);
        assert_eq!(server.get("/maps/map/0/0/0.mvt").body, bytes);
    }
    assert_mentions(&workspace.log(), &["map.mbtiles", "damaged"]);
    workspace.write("tiles/map.mbtiles", whole);
    eventually("the whole file is served", || has_points(&server, 3000));
}

#[test]
fn a_file_too_large_to_copy_never_gives_other_bytes_under_its_old_build() {
    let (workspace, server) = served("--cache 0 --copy-limit 0");
    let old = pinned(&server);
    build(&workspace, 200, "next.mbtiles");
    workspace.write("tiles/map.mbtiles", workspace.read("next.mbtiles"));
    server.get(&old).problem(503);
    eventually("the new file is served", || has_points(&server, 200));
    assert_eq!(server.get(&pinned(&server)).status, 200);
}
