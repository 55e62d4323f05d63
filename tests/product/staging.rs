//! `stipple stage`: a build as separate processes, with a work folder between them.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::files::parquet;
use crate::support::workspace::{damage, gzip};
use crate::support::{Known, Workspace, assert_mentions, clumps, csv, files_under};

const MAP: &str =
    "output = 'map.mbtiles'\nmax_zoom = 9\ntile_points = 200\ndensity.precompute_tiles = 4\n";

fn with_recipe(files: &[(&str, Vec<u8>)], keys: &str) -> Workspace {
    let names: Vec<_> = files.iter().map(|(name, _)| name).collect();
    let workspace = Workspace::with("recipe.toml", format!("input = {names:?}\n{keys}\n{MAP}"));
    for (name, content) in files {
        workspace.write(name, content);
    }
    workspace
}

/// What a stage prints, or its error.
fn stage(workspace: &Workspace, args: &str) -> Result<Value, String> {
    let output = workspace.run(&format!("stage {args}"));
    if output.status.success() {
        Ok(serde_json::from_slice(&output.stdout).unwrap_or_default())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

fn start(workspace: &Workspace, partitions: usize) -> String {
    let started =
        stage(workspace, &format!("start recipe.toml --work w --partitions {partitions}"));
    let job = started.unwrap()["job"].as_str().unwrap().to_owned();
    job[job.rfind("stipple-").unwrap() - 2..].to_owned()
}

/// The arguments of each task that `next` names.
fn tasks(job: &str, next: &Value) -> Vec<String> {
    let numbers = next["tasks"].as_array().into_iter().flatten();
    numbers.map(|task| format!("task {job} {} {task}", next["round"])).collect()
}

fn finish(workspace: &Workspace, job: &str) -> Result<Value, String> {
    loop {
        let next = stage(workspace, &format!("next {job}"))?;
        if let Some(report) = next.get("report") {
            return Ok(without_run(report.clone()));
        }
        for task in tasks(job, &next) {
            stage(workspace, &task)?;
        }
    }
}

fn without_run(mut report: Value) -> Value {
    report.as_object_mut().unwrap().remove("run");
    report
}

fn on_one_machine(workspace: &Workspace) -> Value {
    let recipe = workspace.path("recipe.toml");
    without_run(workspace.json(&format!("build --config {}", recipe.display())))
}

/// Each name has lines in it that would be rows, were they not in quotes.
fn with_rows_in_quotes(points: &[Known]) -> String {
    let mut text = "lon,lat,name\r\n".to_owned();
    for Known { id, lon, lat, .. } in points {
        write!(text, "{lon},{lat},\"{id}{}\"\r\n", "\n1,2,three".repeat(9)).unwrap();
    }
    text
}

#[test]
fn files_that_are_cut_among_tasks_give_the_report_of_one_machine() {
    let points = clumps(6000);
    let table = csv(&points);
    let late_latin = [table.as_bytes(), b"7000,13.4,52.5,Caf\xe9,cafe,1\n"].concat();
    let untidy = table.replace("00,13.", "00,north 13.").replace(",school,", ",school,x");
    let cases = [
        vec![("quotes.csv", with_rows_in_quotes(&points).into_bytes())],
        vec![("latin.csv", late_latin)],
        vec![("untidy.csv", untidy.into_bytes())],
        vec![("a.parquet", parquet(&points, None))],
        vec![
            ("a.csv.gz", gzip(&table)),
            ("b.csv", csv(&clumps(5000)).replace("value", "size").into_bytes()),
        ],
    ];
    for files in cases {
        let workspace = with_recipe(&files, "lean = true\nlayers = ['points', 'hexbins']");
        let report = finish(&workspace, &start(&workspace, 5)).unwrap();
        workspace.succeed("verify map.mbtiles");
        assert_eq!(report, on_one_machine(&workspace), "{}", files[0].0);
    }
}

#[test]
fn a_bad_row_gives_the_error_of_one_machine_and_the_old_store_stays() {
    let table = csv(&clumps(6000));
    let workspace = with_recipe(&[("shops.csv", table.clone().into_bytes())], "strict = true");
    on_one_machine(&workspace);
    let old = workspace.read("map.mbtiles");
    workspace.write(
        "shops.csv",
        table.replace("\n5000,13", "\n5000,y").replace("\n5900,13", "\n5900,x"),
    );

    let error = finish(&workspace, &start(&workspace, 5)).unwrap_err();
    assert_mentions(&error, &["shops.csv", "line 5001"]);
    assert_eq!(
        error,
        workspace.fail(&format!("build --config {}", workspace.path("recipe.toml").display()))
    );
    assert_eq!(workspace.read("map.mbtiles"), old);
}

#[test]
fn every_command_can_run_twice_at_once_and_a_job_resumes() {
    let workspace = with_recipe(&[("shops.csv", csv(&clumps(3000)).into_bytes())], "");
    let twice = |args: &str| {
        std::thread::scope(|threads| {
            let [one, other] = [(); 2].map(|()| threads.spawn(|| stage(&workspace, args).unwrap()));
            other.join().unwrap();
            one.join().unwrap()
        })
    };
    let mut done = Vec::new();
    let report = loop {
        let job = start(&workspace, 2);
        let next = twice(&format!("next {job}"));
        if let Some(report) = next.get("report") {
            break without_run(report.clone());
        }
        // One task and no more, as if the scheduler were then stopped.
        let task = tasks(&job, &next).remove(0);
        assert!(!done.contains(&task), "`{task}` is asked for again");
        twice(&task);
        done.push(task);
    };
    workspace.succeed("verify map.mbtiles");
    assert_eq!(report, on_one_machine(&workspace));
}

#[test]
fn an_input_that_changes_is_refused_and_then_makes_a_new_job() {
    let workspace = with_recipe(&[("shops.csv", csv(&clumps(300)).into_bytes())], "");
    let job = start(&workspace, 2);
    workspace.write("shops.csv", csv(&clumps(301)));
    assert_mentions(&finish(&workspace, &job).unwrap_err(), &["shops.csv", "changed"]);
    assert_ne!(start(&workspace, 2), job);
}

#[test]
fn only_the_folder_of_a_job_is_cleaned() {
    let workspace = with_recipe(&[("shops.csv", csv(&clumps(300)).into_bytes())], "");
    workspace.write("w/stipple-notes/mine.txt", "mine");
    let job = start(&workspace, 2);
    for folder in ["w", "w/stipple-notes"] {
        assert_mentions(&workspace.fail(&format!("stage clean {folder}")), &["no job is there"]);
    }
    for _ in 0..2 {
        workspace.succeed(&format!("stage clean {job}"));
    }
    assert_eq!(workspace.list("w"), ["stipple-notes"]);
}

#[test]
fn damage_to_the_work_folder_is_told_and_no_store_is_written() {
    let workspace = with_recipe(&[("shops.csv", csv(&clumps(3000)).into_bytes())], "");
    let job = start(&workspace, 2);
    for task in tasks(&job, &stage(&workspace, &format!("next {job}")).unwrap()) {
        stage(&workspace, &task).unwrap();
    }
    for name in workspace.list(&format!("{job}/data")) {
        workspace.write(&format!("{job}/data/{name}"), "short");
    }
    assert_mentions(&finish(&workspace, &job).unwrap_err(), &["damaged", "build again"]);
    assert!(!workspace.path("map.mbtiles").exists());
}

#[test]
fn a_flip_or_a_cut_in_any_work_file_gives_the_right_store_or_a_clear_error() {
    let points = [("shops.csv", csv(&clumps(700)).into_bytes())];
    let workspace = with_recipe(&points, "lean = true\nlayers = ['points', 'hexbins']");
    let job = start(&workspace, 2);
    let files = || {
        let with_bytes = |path: PathBuf| (std::fs::read(&path).unwrap(), path);
        let mut all: Vec<_> =
            files_under(&workspace.path(&job)).into_iter().map(with_bytes).collect();
        all.sort_by_key(|(bytes, _)| bytes.len());
        all
    };
    // The folder as each round leaves it.
    let mut rounds = Vec::new();
    let right = loop {
        let next = stage(&workspace, &format!("next {job}")).unwrap();
        if let Some(report) = next.get("report") {
            break without_run(report.clone());
        }
        for task in tasks(&job, &next) {
            stage(&workspace, &task).unwrap();
        }
        rounds.push(files());
    };

    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for trial in 0..150 {
        let round = rng.usize(..rounds.len());
        let is_new =
            |path: &PathBuf| round == 0 || rounds[round - 1].iter().all(|old| old.1 != *path);
        std::fs::remove_dir_all(workspace.path(&job)).unwrap();
        for (bytes, path) in &rounds[round] {
            workspace.write(path.to_str().unwrap(), bytes);
        }
        // What the last round wrote is the likeliest to be read again.
        let new: Vec<_> = rounds[round].iter().filter(|(_, path)| is_new(path)).collect();
        let (mut bytes, path) = new[rng.usize(..new.len()).max(rng.usize(..new.len()))].clone();
        let damage = damage(&mut bytes, &mut rng);
        std::fs::write(&path, bytes).unwrap();
        match finish(&workspace, &job) {
            Ok(report) => {
                assert_eq!(report, right, "trial {trial}: {damage} of {}", path.display());
            }
            Err(error) => {
                assert_mentions(&error, &["stipple-", "damaged", "build again"]);
                refused += 1;
            }
        }
    }
    assert!(refused > 100, "only {refused} were read again");
}
