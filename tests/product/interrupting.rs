//! Builds and exports that are interrupted, killed, or run side by side.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::overwriting::{SMALL, shops};
use crate::support::{Workspace, clumps, csv, eventually};

fn signal(process: &Child, name: &str) {
    let kill = format!("kill -{name} {}", process.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// A build that has begun, and waits for more of its input.
fn waiting_build(workspace: &Workspace, start: &[u8]) -> Child {
    let mut command = workspace.command(&format!("build - {SMALL} -q -o map.mbtiles"));
    let mut build = command
        .env("TMPDIR", workspace.path(""))
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // More than a pipe holds, so the build is under way when this returns.
    build.stdin.as_mut().unwrap().write_all(start).unwrap();
    build
}

/// An export of the density that takes far longer than the test waits.
fn long_export(workspace: &Workspace, output: &str) -> Child {
    let flags = "--layer density --max-zoom 20";
    let export = workspace.command(&format!("export map.mbtiles out/{output} {flags}")).spawn();
    eventually("the export begins", || {
        workspace.path("out").exists() && !workspace.list("out").is_empty()
    });
    export.unwrap()
}

#[test]
fn an_interrupted_build_leaves_neither_a_draft_nor_a_copy_of_its_input() {
    let (table, archive) = (csv(&clumps(20_000)), [&b"PK\x03\x04"[..], &vec![0; 1 << 20]].concat());
    for (name, number, start) in [("INT", 2, table.as_bytes()), ("TERM", 15, &archive)] {
        let workspace = shops();
        let mut build = waiting_build(&workspace, start);
        let _open = build.stdin.take();
        signal(&build, name);
        assert_eq!(build.wait().unwrap().signal(), Some(number));
        assert_eq!(workspace.list(""), ["shops.csv"]);
    }
}

#[test]
fn an_export_tidies_up_when_interrupted_and_after_one_that_was_killed() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(2000)));
    workspace.write("lazy.toml", "density.precompute_tiles = 1");
    workspace.build("shops.csv --layers density --max-zoom 20 --config lazy.toml");
    for output in ["site", "a.pmtiles", "a.mbtiles"] {
        let mut export = long_export(&workspace, output);
        signal(&export, "INT");
        assert_eq!(export.wait().unwrap().signal(), Some(2));
        assert_eq!(workspace.list("out"), [""; 0]);

        let mut export = long_export(&workspace, output);
        export.kill().unwrap();
        export.wait().unwrap();
        workspace.succeed(&format!("export map.mbtiles out/{output} --max-zoom 1"));
        assert_eq!(workspace.list("out"), [output]);
        std::fs::remove_dir_all(workspace.path("out")).unwrap();
    }
}

#[test]
fn a_build_leaves_the_draft_of_a_live_one_alone() {
    let workspace = shops();
    let mut slow = waiting_build(&workspace, csv(&clumps(20_000)).as_bytes());
    workspace.build(&format!("shops.csv {SMALL}"));
    assert!(slow.wait().unwrap().success());
    assert_eq!(workspace.json("inspect map.mbtiles")["points"], 20_000);
    assert_eq!(workspace.list(""), ["map.mbtiles", "shops.csv"]);
}

#[test]
fn a_file_that_arrives_during_the_build_is_not_replaced() {
    let workspace = shops();
    let mut build = waiting_build(&workspace, csv(&clumps(20_000)).as_bytes());
    workspace.write("map.mbtiles", "mine");
    assert_eq!(build.wait().unwrap().code(), Some(1));
    assert_eq!(workspace.read("map.mbtiles"), b"mine");
}

/// Makes `flock` take the kind of lock that it takes on macOS, BSD and NFS.
#[cfg(target_os = "linux")]
const FLOCK_AS_RECORD_LOCK: &str = "
    #define _GNU_SOURCE
    #include <fcntl.h>
    #include <sys/file.h>
    int flock(int descriptor, int how) {
        struct flock range = {0};
        range.l_type = F_RDLCK;
        if (how & LOCK_EX) range.l_type = F_WRLCK;
        if (how & LOCK_UN) range.l_type = F_UNLCK;
        return fcntl(descriptor, F_OFD_SETLK, &range);
    }";

#[cfg(target_os = "linux")]
#[test]
fn a_build_works_and_tidies_up_where_flock_and_fcntl_share_their_locks() {
    let workspace = shops();
    workspace.write("shim/flock.c", FLOCK_AS_RECORD_LOCK);
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", "-o", "flock.so", "flock.c"]);
    assert!(compile.current_dir(workspace.path("shim")).status().unwrap().success());
    let mut killed = waiting_build(&workspace, csv(&clumps(20_000)).as_bytes());
    killed.kill().unwrap();
    killed.wait().unwrap();

    let mut build = workspace.command(&format!("build shops.csv {SMALL} -q -o map.mbtiles"));
    assert!(build.env("LD_PRELOAD", workspace.path("shim/flock.so")).status().unwrap().success());
    assert_eq!(workspace.list(""), ["map.mbtiles", "shim", "shops.csv"]);
}
