//! `stipple build --follow`

use std::fs::File;
use std::io::Write;
use std::process::Child;
use std::sync::{Arc, Mutex};

use crate::support::web::{response, serve};
use crate::support::{Workspace, assert_mentions, eventually};

struct Follower<'a> {
    workspace: &'a Workspace,
    process: Child,
}

impl<'a> Follower<'a> {
    fn start(workspace: &'a Workspace, args: &str) -> Self {
        let log = File::create(workspace.path("follow.log")).unwrap();
        let mut command =
            workspace.command(&format!("build {args} -o map.mbtiles --max-zoom 2 --follow 0.1"));
        command.env("TMPDIR", workspace.path("")).stdout(log.try_clone().unwrap()).stderr(log);
        Self { workspace, process: command.spawn().unwrap() }
    }

    fn log(&self) -> String {
        String::from_utf8(self.workspace.read("follow.log")).unwrap()
    }

    #[track_caller]
    fn await_log(&self, text: &str, times: usize) {
        eventually(text, || self.log().matches(text).count() >= times);
    }

    fn points(&self) -> u64 {
        self.workspace.json("inspect map.mbtiles")["points"].as_u64().unwrap()
    }

    fn written_at(&self) -> std::time::SystemTime {
        self.workspace.path("map.mbtiles").metadata().unwrap().modified().unwrap()
    }
}

impl Drop for Follower<'_> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[test]
fn a_folder_is_followed_through_a_slow_writer_a_bad_file_and_an_empty_one() {
    let workspace = Workspace::with("data/a.csv", "lon,lat\n1,1\n");
    let follower = Follower::start(&workspace, "data --strict");
    follower.await_log("following", 1);
    assert_eq!(follower.points(), 1);

    let mut file = File::create(workspace.path("data/b.csv")).unwrap();
    file.write_all(b"lon,lat\n2,2\n").unwrap();
    // Where the system tells that the file is open, the pause is longer than the time for a file to settle.
    let pause = if cfg!(any(target_os = "linux", windows)) { 3000 } else { 500 };
    std::thread::sleep(std::time::Duration::from_millis(pause));
    file.write_all(b"3,3\n").unwrap();
    drop(file);
    follower.await_log("wrote 3 points", 1);
    assert!(!follower.log().contains("wrote 2 points"));

    workspace.write("data/b.csv", "lon,lat\n2,2\nnowhere,3\n");
    follower.await_log("b.csv, line 3", 2);
    assert_mentions(&follower.log(), &["Trying again in 0.1 s", "Trying again in 0.2 s"]);
    std::fs::remove_file(workspace.path("data/b.csv")).unwrap();
    workspace.write("data/a.csv", "lon,lat\n");
    follower.await_log("--force empties", 1);
    assert_eq!(follower.points(), 3);
    workspace.write("data/a.csv", "lon,lat\n1,1\n5,5\n");
    follower.await_log("wrote 2 points", 1);
}

#[test]
fn a_url_is_asked_conditionally_and_nothing_is_written_while_it_is_the_same() {
    // The version and the text that are served, and the statuses of the answers so far.
    let state = Arc::new(Mutex::new((1, "lon,lat\n1,1\n", Vec::new())));
    let served = Arc::clone(&state);
    let url = serve(move |head| {
        let (version, text, statuses) = &mut *served.lock().unwrap();
        let is_known = head.contains(&format!("if-none-match: \"{version}\""));
        statuses.push(if is_known { "304 Not Modified" } else { "200 OK" });
        response(
            statuses.last().unwrap(),
            &format!("ETag: \"{version}\"\r\n"),
            if is_known { "" } else { *text },
        )
    });
    let change = |version, text| *state.lock().unwrap() = (version, text, Vec::new());
    let await_looks = || {
        eventually("it looks again", || state.lock().unwrap().2.len() > 3);
        assert_eq!(
            state.lock().unwrap().2[..3],
            ["200 OK", "304 Not Modified", "304 Not Modified"]
        );
    };
    let workspace = Workspace::new();
    let follower = Follower::start(&workspace, &format!("{url}/a.csv --force"));
    await_looks();
    let first = follower.written_at();
    change(2, "lon,lat\n1.0,1.00\n");
    await_looks();
    assert_eq!(follower.written_at(), first);
    change(3, "lon,lat\n1,1\n2,2\n");
    await_looks();
    assert_eq!(follower.points(), 2);
    change(4, "lon,lat\n");
    await_looks();
    assert_eq!(follower.points(), 0, "{}", follower.log());
}

#[test]
fn a_restart_leaves_a_store_that_is_up_to_date() {
    let workspace = Workspace::with("a.csv", "lon,lat\n1,1\n");
    workspace.succeed("build a.csv -o map.mbtiles --max-zoom 2");
    let follower = Follower::start(&workspace, "a.csv");
    let first = follower.written_at();
    follower.await_log("is up to date", 1);
    assert_eq!(follower.written_at(), first);
}

#[test]
fn what_can_never_be_followed_is_refused_at_once() {
    let workspace = Workspace::with("a.csv", "lon,lat\n1,1\n");
    for (args, said) in [
        ("- --follow 1", "standard input"),
        ("a.csv --follow 0", "seconds"),
        ("a.csv --follow 1 -o a.csv", "replace an input"),
    ] {
        assert_mentions(&workspace.fail(&format!("build {args}")), &[said]);
    }
}
