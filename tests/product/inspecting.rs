//! `stipple inspect` and `stipple verify`.

use crate::support::{Workspace, assert_mentions, clumps, csv};

#[test]
fn inspecting_an_input_foretells_its_build_and_writes_nothing() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(200)));
    let input = workspace.json("inspect shops.csv");
    assert_eq!(workspace.list(""), ["shops.csv"]);
    let built = workspace.build("shops.csv --max-zoom 5").report;
    let stored = workspace.json("inspect map.mbtiles");
    for key in ["points", "bounds", "columns", "roles"] {
        assert!(input[key] == built[key] && built[key] == stored[key], "{key}");
    }
    assert_mentions(
        &workspace.succeed("inspect map.mbtiles"),
        &["shops", "200", built["build"].as_str().unwrap()],
    );
}

#[test]
fn verify_names_what_is_broken() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(2000)));
    workspace.build("shops.csv --max-zoom 9 --tile-points 300");
    let whole = workspace.read("map.mbtiles");
    let fullest = |zoom| {
        format!(
            "(SELECT rowid FROM tiles WHERE zoom_level = {zoom} ORDER BY length(tile_data) DESC)"
        )
    };
    for (damage, check) in [
        (
            format!("DELETE FROM tiles WHERE rowid = {}", fullest(9)),
            "points that vanish on zooming in (zoom 8)",
        ),
        (
            format!("DELETE FROM tiles WHERE rowid = {}", fullest(4)),
            "hexagons count every point (zoom 4)",
        ),
        (
            format!("DELETE FROM tiles WHERE rowid = {}", fullest(4)),
            "categories missing from their tile (zoom 4)",
        ),
        (
            format!("UPDATE tiles SET tile_data = x'00' WHERE rowid = {}", fullest(0)),
            "tile 0/0/0 cannot be read",
        ),
        (
            "UPDATE stipple_density SET tile_data = x'00' WHERE zoom_level = 0".to_owned(),
            "density tiles",
        ),
        ("DELETE FROM stipple_ids".to_owned(), "the index finds each"),
        ("DELETE FROM stipple_density WHERE zoom_level = 3".to_owned(), "build id"),
    ] {
        workspace.write("damaged.mbtiles", &whole);
        rusqlite::Connection::open(workspace.path("damaged.mbtiles"))
            .unwrap()
            .execute(&damage, [])
            .unwrap();
        let output = workspace.run("verify damaged.mbtiles");
        let text = String::from_utf8(output.stdout).unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            text.lines().any(|line| line.starts_with("FAILED") && line.contains(check)),
            "{damage}: {text}"
        );
    }
}

#[test]
fn what_is_not_a_readable_store_is_refused_with_its_cause() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(200)));
    let store = workspace.build("shops.csv --max-zoom 3");
    let whole = workspace.read("map.mbtiles");
    workspace.write("half.mbtiles", &whole[..whole.len() / 2]);
    store
        .database
        .execute("UPDATE metadata SET value = '3' WHERE name = 'stipple:format'", [])
        .unwrap();
    assert_mentions(&workspace.fail("verify shops.csv"), &["shops.csv", "not a Stipple store"]);
    for command in ["verify", "inspect", "serve"] {
        assert_mentions(
            &workspace.fail(&format!("{command} map.mbtiles")),
            &["format 3", "Upgrade"],
        );
        assert_mentions(
            &workspace.fail(&format!("{command} half.mbtiles")),
            &["half.mbtiles", "damaged"],
        );
    }
}
