//! What a build says of the disk that it needs and the tiles that it makes.

use std::fmt::Write;

use crate::support::{Workspace, assert_mentions, clumps, csv};

#[cfg(unix)]
#[test]
fn a_map_that_cannot_fit_is_refused_from_the_start_of_its_input() {
    // Real rows, then a hole that takes no room: the file seems to hold 4 TB of such rows.
    let workspace = Workspace::with("vast.csv", csv(&clumps(80_000)));
    let file = std::fs::File::options().write(true).open(workspace.path("vast.csv")).unwrap();
    file.set_len(4 << 40).unwrap();
    let build = "build vast.csv -o map.mbtiles --thinning none --max-zoom 20 --threads 1";
    assert_mentions(
        &workspace.fail(build),
        &["vast.csv", "need at least", "free", "--skip-disk-check"],
    );
    assert_eq!(workspace.list(""), ["vast.csv"]);
    assert_mentions(&workspace.fail(&format!("{build} --skip-disk-check")), &["line 80002"]);
}

#[test]
fn the_size_of_a_store_is_foreseen() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(20_000)));
    for flags in
        ["--layers points,hexbins,shapes", "--layers points --thinning none --include name"]
    {
        let run = workspace.build(&format!("shops.csv {flags}")).report["run"].take();
        let share = run["estimated_bytes"].as_f64().unwrap() / run["bytes"].as_f64().unwrap();
        assert!((0.75..1.25).contains(&share), "{flags}: {share}");
    }
}

#[test]
fn a_lean_store_of_wide_rows_is_about_as_large_as_its_table() {
    let mut rng = fastrand::Rng::with_seed(1);
    let names = (0..1000).map(|column| format!("field{column}")).collect::<Vec<_>>();
    let mut text = format!("lon,lat,{}\n", names.join(","));
    for _ in 0..3000 {
        write!(text, "{},{}", rng.f64(), rng.f64()).unwrap();
        for _ in &names {
            write!(text, ",{}", rng.u16(..1000)).unwrap();
        }
        text.push('\n');
    }
    let report = Workspace::with("wide.csv", &text).build("wide.csv --lean").report;
    let bytes = report["run"]["bytes"].as_u64().unwrap();
    assert!(bytes < 2 * text.len() as u64, "{bytes} bytes from {}", text.len());
}

/// Points in a square of so many degrees, each with 200 bytes that do not compress.
fn heavy_points(degrees: f64) -> Workspace {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), "lon,lat,notes\n".to_owned());
    for _ in 0..6000 {
        let [lon, lat] = [(); 2].map(|()| 0.001 + degrees * rng.f64());
        let notes: String = (0..200).map(|_| rng.alphanumeric()).collect();
        writeln!(text, "{lon},{lat},{notes}").unwrap();
    }
    Workspace::with("heavy.csv", text)
}

#[test]
fn heavy_tiles_get_advice_that_cures_them() {
    let workspace = heavy_points(0.02);
    let warnings = |flags| {
        workspace.build(&format!("heavy.csv --layers points {flags}")).report["warnings"]
            .to_string()
    };
    assert_mentions(&warnings(""), &["zoom 14", "past 500 kB", "--max-zoom 15", "--include"]);
    assert_mentions(&warnings("--max-zoom 15"), &["zoom 14", "--tile-points 3000"]);
    assert_eq!(warnings("--max-zoom 15 --tile-points 3000"), "[]");
    let pile = heavy_points(0.0).succeed("build heavy.csv --layers points --min-zoom 14 --quiet");
    assert_mentions(&pile, &["warning: tiles at zoom 14", "No deeper zoom", "--include"]);
}

#[test]
fn a_tile_too_large_to_draw_is_refused_with_its_remedies() {
    // One row, whose text each of its points repeats.
    let points = vec!["1 2"; 20_000].join(",");
    let workspace = Workspace::with(
        "pile.csv",
        format!("wkt,notes\n\"MULTIPOINT({points})\",{}\n", "x".repeat(9000)),
    );
    let refusal = workspace.fail("build pile.csv -o map.mbtiles --memory 1G");
    assert_mentions(
        &refusal,
        &["pile.csv", "zoom 14", "20,000 points", "--max-zoom", "--layers", "--memory"],
    );
    assert_eq!(workspace.list(""), ["pile.csv"]);
    workspace.succeed("build pile.csv -o map.mbtiles --memory 1G --layers hexbins");
}
