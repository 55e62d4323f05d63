//! An update that cannot be made says why, and leaves the store as it was.

use crate::support::{Workspace, assert_mentions, clumps, csv};

const HEADER: &str = "id,lon,lat,rooms,price,open,seen,note";
const GOOD: &str = "2,2,2,3,$4.50,true,2024-01-02,b";

fn built(flags: &str) -> Workspace {
    let workspace =
        Workspace::with("a.csv", format!("{HEADER}\n1,1,1,2,$3.50,false,2024-01-01,a\n{GOOD}\n"));
    workspace.succeed(&format!("build a.csv -o map.mbtiles --max-zoom 2 {flags}"));
    workspace
}

#[track_caller]
fn assert_refused(workspace: &Workspace, args: &str, said: &[&str]) {
    let (before, files) = (workspace.read("map.mbtiles"), workspace.list(""));
    assert_mentions(&workspace.fail(&format!("update map.mbtiles {args}")), said);
    assert!(workspace.read("map.mbtiles") == before && workspace.list("") == files);
}

#[test]
fn a_row_that_does_not_fit_is_named() {
    let workspace = built("--key id");
    for (good, bad, said) in [
        (",3,", ",3.5,", "`rooms` is `3.5`, but in the map that column holds whole numbers"),
        (",3,", ",007,", "`rooms` is `007`"),
        ("$4.50", "cheap", "`price` is `cheap`"),
        ("$4.50", "€4.50", "`price` is `€4.50`"),
        ("true", "perhaps", "true or false"),
        ("2024-01-02", "soon", "holds times"),
        ("2,2,2,", "two,2,2,", "`id` is `two`"),
        ("2,2,2,", ",2,2,", "no `id`"),
        ("2,2,2,", "NA,2,2,", "no `id`"),
    ] {
        workspace.write("b.csv", format!("{HEADER}\n{GOOD}\n{}\n", GOOD.replacen(good, bad, 1)));
        assert_refused(&workspace, "b.csv --delete id=1", &["b.csv, line 3", said]);
    }
    workspace.write("b.csv", format!("{HEADER}\n3,2,2,4.0,NA,yes,2024-01-03T10:00,17\n"));
    assert_eq!(workspace.json("update map.mbtiles b.csv")["points"], 3);
}

#[test]
fn what_would_be_misread_or_lost_is_refused() {
    let workspace = built("--id id --weight rooms --filter note<>'x'");
    for (rows, said) in [
        (format!("{HEADER}\n{GOOD}"), "`id` is 2 already"),
        (format!("{HEADER}\n{}", GOOD.replacen('2', "-5", 1)), "an integer of their own"),
        (format!("{HEADER}\n9,2,2,-3,1,true,2024-01-02,b"), "cannot be negative"),
        ("id,lon,lat,Price,note\n9,2,2,1,b".to_owned(), "`Price`, which the map calls `price`"),
        ("id,lon,lat\n9,2,2".to_owned(), "the map's --filter names `note`"),
    ] {
        workspace.write("b.csv", rows + "\n");
        assert_refused(&workspace, "b.csv", &[said]);
    }
    for (args, said) in [
        ("", "nothing to change"),
        ("--delete \" \"", "--delete is empty"),
        ("--delete nome='a'", "--delete is not valid"),
        ("a.csv --max-zoom 3", "takes no --max-zoom"),
        ("missing.csv", "missing.csv: cannot open it"),
    ] {
        assert_refused(&workspace, args, &[said]);
    }
    assert_mentions(&workspace.fail("update none.mbtiles a.csv"), &["none.mbtiles"]);
    assert_refused(
        &built("--priority rooms --exclude rooms"),
        "--delete id=1",
        &["--priority", "cannot be updated"],
    );
}

#[test]
fn a_system_is_not_inherited_by_other_columns() {
    let workspace = Workspace::with("a.csv", "sku,x,y\na,652000,6862000\n");
    workspace.succeed("build a.csv -o map.mbtiles --key sku --crs EPSG:2154");
    workspace.write("b.csv", "sku,lon,lat\nb,2.3,48.8\n");
    assert_refused(&workspace, "b.csv", &["EPSG:2154", "--crs EPSG:4326"]);
}

#[test]
fn serve_does_not_build_over_an_updated_store() {
    let workspace = Workspace::with("a.csv", "name,lon,lat\na,1,1\nb,2,2\n");
    workspace.succeed("build a.csv");
    workspace.succeed("update tiles/a.mbtiles --delete name='b'");
    let server = crate::support::Server::start(&workspace, "serve a.csv");
    assert_eq!(server.json("/maps/a/count")["count"], 1);
}

#[test]
fn a_kill_leaves_a_whole_store_and_holds_up_no_later_update() {
    let points = clumps(20_000);
    let workspace = Workspace::with("a.csv", csv(&points[..19_000]));
    workspace.write("b.csv", csv(&points[19_000..]));
    workspace.succeed("build a.csv -o map.mbtiles --key id --max-zoom 11");
    for milliseconds in [5, 30, 90, 200] {
        let mut update = workspace.command("update map.mbtiles b.csv --quiet").spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(milliseconds));
        update.kill().unwrap();
        update.wait().unwrap();
        workspace.succeed("verify map.mbtiles");
        assert!(
            [19_000, 20_000]
                .contains(&workspace.json("inspect map.mbtiles")["points"].as_u64().unwrap())
        );
    }
    assert_eq!(workspace.json("update map.mbtiles b.csv")["points"], 20_000);
    assert_eq!(workspace.list(""), ["a.csv", "b.csv", "map.mbtiles"]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_store_as_it_was() {
    let workspace = Workspace::with("a.csv", csv(&clumps(3000)));
    workspace.succeed("build a.csv -o map.mbtiles --key id --max-zoom 8");
    let before = workspace.read("map.mbtiles");
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" update map.mbtiles --delete id=1";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, &crate::support::binary()]).current_dir(workspace.path(""));
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8(output.stderr).unwrap(), &["map.mbtiles: cannot write"]);
    assert!(workspace.read("map.mbtiles") == before);
    assert_eq!(workspace.list(""), ["a.csv", "map.mbtiles"]);
}
