//! What a build or an export may replace, and what it leaves behind.

use crate::support::{Workspace, assert_mentions, clumps, csv};

pub const SMALL: &str = "--layers points --max-zoom 3";

pub fn shops() -> Workspace {
    Workspace::with("shops.csv", csv(&clumps(40)))
}

fn sqlite(workspace: &Workspace, name: &str, sql: &str) {
    rusqlite::Connection::open(workspace.path(name)).unwrap().execute_batch(sql).unwrap();
}

const MBTILES: &str = "CREATE TABLE metadata (name, value);
                       CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);";

#[test]
fn a_build_replaces_no_other_kind_of_file_unless_it_is_forced() {
    let workspace = shops();
    workspace.write("a.csv", "lon,lat\n1,2\n");
    workspace.write("recipe.toml", "max_zoom = 3");
    workspace.write("notes.mbtiles", "only the name says so");
    sqlite(&workspace, "a.gpkg", &format!("PRAGMA application_id = 0x47504b47; {MBTILES}"));
    sqlite(&workspace, "game.db", "CREATE TABLE metadata (name, value); CREATE TABLE tiles (x, y)");
    for name in ["a.csv", "recipe.toml", "notes.mbtiles", "a.gpkg", "game.db"] {
        let before = workspace.read(name);
        let error = workspace.fail(&format!("build shops.csv {SMALL} -o {name}"));
        assert_mentions(&error, &[name, "not an MBTiles file", "--force"]);
        assert!(workspace.read(name) == before, "{name}");
        workspace.succeed(&format!("build shops.csv {SMALL} -o {name} --force"));
        workspace.succeed(&format!("verify {name}"));
    }
    assert_mentions(&workspace.fail("build shops.csv -o shops.csv --force"), &["replace an input"]);
}

#[test]
fn a_build_replaces_an_empty_file_any_mbtiles_and_a_damaged_store() {
    let workspace = shops();
    workspace.write("empty.mbtiles", "");
    sqlite(&workspace, "theirs.mbtiles", MBTILES);
    workspace.write("theirs.mbtiles-wal", "");
    workspace.build(&format!("shops.csv {SMALL}"));
    workspace.write("cut.mbtiles", &workspace.read("map.mbtiles")[..20_000]);
    for name in ["empty", "theirs", "cut"] {
        workspace.succeed(&format!("build shops.csv {SMALL} -o {name}.mbtiles"));
        workspace.succeed(&format!("verify {name}.mbtiles"));
    }
    assert!(!workspace.path("theirs.mbtiles-wal").exists());
}

#[test]
fn an_export_replaces_only_an_export_of_its_kind_unless_it_is_forced() {
    let workspace = shops();
    workspace.build(&format!("shops.csv {SMALL}"));
    let store = workspace.read("map.mbtiles");
    for (name, content, cause) in [
        ("other.mbtiles", &store[..], "a Stipple store"),
        ("other.pmtiles", &store[..], "a Stipple store"),
        ("text.mbtiles", b"mine", "not an MBTiles file"),
        ("text.pmtiles", b"mine", "not a PMTiles file"),
    ] {
        workspace.write(name, content);
        let error = workspace.fail(&format!("export map.mbtiles {name}"));
        assert_mentions(&error, &[name, cause, "--force"]);
        assert!(workspace.read(name) == content, "{name}");
        workspace.succeed(&format!("export map.mbtiles {name} --force"));
        workspace.succeed(&format!("export map.mbtiles {name}"));
    }
    workspace.fail("export map.mbtiles map.mbtiles --force");
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    #[test]
    fn a_pipe_or_a_folder_is_never_replaced() {
        let workspace = shops();
        assert!(Command::new("mkfifo").arg(workspace.path("pipe")).status().unwrap().success());
        workspace.write("folder/mine", "");
        for (output, cause) in
            [("pipe", "a pipe"), ("pipe --force", "a pipe"), ("folder", "a folder")]
        {
            assert_mentions(&workspace.fail(&format!("build shops.csv -o {output}")), &[cause]);
        }
        assert!(fs::metadata(workspace.path("pipe")).unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_new_output_keeps_the_mode_of_the_old_and_goes_where_a_link_leads() {
        let workspace = shops();
        workspace.build(&format!("shops.csv {SMALL}"));
        fs::create_dir_all(workspace.path("real/site")).unwrap();
        let build = format!("build shops.csv {SMALL} -o");
        for (command, name, mode) in [
            (&*build, "a.mbtiles", 0o600),
            ("export map.mbtiles", "a.pmtiles", 0o640),
            ("export map.mbtiles", "site", 0o750),
        ] {
            let real = workspace.path("real").join(name);
            symlink(format!("real/{name}"), workspace.path(name)).unwrap();
            if !real.is_dir() {
                workspace.succeed(&format!("{command} {name}"));
            }
            fs::set_permissions(&real, Permissions::from_mode(mode)).unwrap();
            workspace.succeed(&format!("{command} {name}"));
            assert!(workspace.path(name).is_symlink(), "{name}");
            assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, mode, "{name}");
        }
        assert_eq!(workspace.list("real"), ["a.mbtiles", "a.pmtiles", "site"]);
    }
}
