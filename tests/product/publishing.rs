//! What a publication holds and replaces. Chromium draws them in `tests/clients/published.test.js`.

use std::fmt::Write;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::support::{Workspace, assert_mentions, clumps};

const AREAS: &str = "name,people,steward,wkt\n\
                     Everywhere,1000,Steward-of-all,\"POLYGON ((5 45, 20 45, 20 60, 5 60, 5 45))\"\n";

fn built(count: u64) -> Workspace {
    let mut rows = "id,lon,lat,name,kind,phone,price\n".to_owned();
    for point in clumps(count) {
        let (id, lon, lat) = (point.id, point.lon, point.lat);
        writeln!(
            rows,
            "{id},{lon},{lat},Name-of-{id},Kind-of-{},Phone-of-{id},{}",
            id % 3,
            id % 50
        )
        .unwrap();
    }
    let workspace = Workspace::with("a.csv", rows);
    workspace.write("areas.csv", AREAS);
    workspace.build("a.csv --lean --areas areas.csv --category kind --max-zoom 9");
    workspace
}

/// Some bytes as text, followed by whatever is gzipped or in base64 anywhere in them.
fn unpacked(bytes: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    let runs = bytes.split(|byte| !byte.is_ascii_alphanumeric() && !b"+/=".contains(byte));
    for decoded in runs.filter(|run| run.len() > 100).filter_map(|run| STANDARD.decode(run).ok()) {
        text += &unpacked(&decoded);
    }
    for start in (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&[0x1f, 0x8b, 8])) {
        let mut plain = Vec::new();
        _ = flate2::bufread::GzDecoder::new(&bytes[start..]).read_to_end(&mut plain);
        text += &String::from_utf8_lossy(&plain);
    }
    text
}

fn everything_in(workspace: &Workspace, output: &str) -> String {
    if workspace.path(output).is_file() {
        return unpacked(&workspace.read(output));
    }
    let files = workspace.list(output);
    files.iter().map(|file| unpacked(&workspace.read(&format!("{output}/{file}")))).collect()
}

#[test]
fn a_publication_holds_only_what_its_page_shows() {
    let workspace = built(1500);
    let marks = ["Name-of-", "Kind-of-", "Phone-of-", "Steward-of-"];
    for (flags, due, said) in [
        ("--types areas,hexbin --by mean:price", [false, false, false, true], "no single point"),
        ("--types areas --columns none", [false; 4], "no single point"),
        ("--types areas --columns phone,people", [false; 4], "left out: phone"),
        ("--types hexbin --columns kind", [false, true, false, false], "commonest categories"),
        ("--types scatter --columns name", [true, true, false, false], "their name, kind"),
        ("--types dots --by count --columns phone", [false, false, true, false], "their phone"),
        ("--types scatter,areas", [true; 4], "1,500 points"),
    ] {
        for output in ["site", "map.html"] {
            assert_mentions(
                &workspace.succeed(&format!("publish map.mbtiles {output} {flags}")),
                &[said],
            );
            let all = everything_in(&workspace, output);
            assert_eq!(marks.map(|mark| all.contains(mark)), due, "{output} {flags}");
        }
    }
}

#[test]
fn a_filtered_publication_has_every_match_once_and_no_other_row() {
    let workspace = built(5000);
    workspace.succeed(
        "publish map.mbtiles site --types scatter --columns phone --filter kind<>'Kind-of-1' --subtitle Most",
    );
    let all = everything_in(&workspace, "site");
    assert!(!all.contains("Kind-of-1"));
    let ids = all.split("\"Phone-of-").skip(1).map(|rest| rest.split('"').next().unwrap());
    let mut ids: Vec<u64> = ids.map(|id| id.parse().unwrap()).collect();
    ids.sort_unstable();
    assert_eq!(ids, (1..=5000).filter(|id| id % 3 != 1).collect::<Vec<_>>());
}

#[test]
fn publishing_again_replaces_the_earlier_publication_and_nothing_else() {
    let workspace = built(100);
    workspace.write("site/.git/HEAD", "main");
    workspace.succeed("publish map.mbtiles site --types scatter,hexbin");
    workspace.write("site/notes.pmtiles", "mine");
    let before = workspace.list("site");
    workspace.fail("publish map.mbtiles site --by mean:nothing");
    assert_eq!(workspace.list("site"), before);
    workspace.succeed("publish map.mbtiles site --types areas");
    workspace.succeed("publish map.mbtiles fresh --types areas");
    let mut due = [workspace.list("fresh"), vec![".git".into(), "notes.pmtiles".into()]].concat();
    due.sort();
    assert_eq!(workspace.list("site"), due);
    assert_eq!(workspace.read("site/index.html"), workspace.read("fresh/index.html"));

    workspace.succeed("publish map.mbtiles site/index.html --types areas");
    assert_eq!(workspace.list("site"), [".git", "index.html", "notes.pmtiles"]);

    for (file, output, why) in [
        ("own.html", "own.html", "not a page that Stipple published"),
        ("own/index.html", "own", "not a page that Stipple published"),
        ("papers/draft.txt", "papers", "already there"),
    ] {
        workspace.write(file, "<p>Mine");
        assert_mentions(&workspace.fail(&format!("publish map.mbtiles {output}")), &[output, why]);
        assert_eq!(workspace.read(file), b"<p>Mine");
        workspace.succeed(&format!("publish map.mbtiles {output} --force"));
    }
    assert_eq!(workspace.read("papers/draft.txt"), b"<p>Mine");
}

#[test]
fn one_file_gives_up_attributes_to_stay_small_and_is_refused_past_its_limit() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut rows = "lon,lat,name,essay\n".to_owned();
    for point in clumps(3000) {
        let essay: String = std::iter::repeat_with(|| rng.alphanumeric()).take(9000).collect();
        writeln!(rows, "{},{},Place {},{essay}", point.lon, point.lat, point.id).unwrap();
    }
    let workspace = Workspace::with("a.csv", rows);
    workspace.build("a.csv --lean --layers points --max-zoom 3");
    let said = workspace.succeed("publish map.mbtiles a.html --type scatter");
    assert_mentions(&said, &["their name\n", "Left out  essay"]);
    let why = workspace.fail("publish map.mbtiles b.html --type scatter --columns essay");
    assert_mentions(&why, &["25.0 MB", "folder"]);
    assert!(!workspace.path("b.html").exists());
}

#[test]
fn what_cannot_be_published_is_named() {
    let workspace = built(50);
    for (flags, mentions) in [
        ("--columns phome", &["--columns", "phone"][..]),
        ("--types areas,globe", &["globe", "hexbin"]),
        ("--filter price>99", &["--filter", "matches no point"]),
        ("--types dots --by median:price", &["--by"]),
        ("--basemap map.mbtiles", &["map.mbtiles", "OpenMapTiles", "`points`"]),
    ] {
        assert_mentions(&workspace.fail(&format!("publish map.mbtiles site {flags}")), mentions);
        assert!(!workspace.path("site").exists());
    }
}

#[test]
fn a_page_that_would_disappoint_gets_a_warning() {
    let workspace = built(50);
    for (flags, due) in [
        ("--bbox 52,13,53,14", "no point is in --bbox"),
        ("--max-zoom 1", "the page opens far out"),
    ] {
        assert_mentions(&workspace.succeed(&format!("publish map.mbtiles a.html {flags}")), &[due]);
    }
    assert!(!workspace.succeed("publish map.mbtiles a.html").contains("warning"));
}

#[test]
fn a_name_of_another_kind_of_file_does_not_become_a_folder() {
    let workspace = built(50);
    for (command, remedy) in [("publish", ".html"), ("export", ".parquet")] {
        for output in ["a.gpkg", "a.csv.gz", "a.PNG", "-"] {
            let why = workspace.fail(&format!("{command} map.mbtiles {output}"));
            assert_mentions(&why, &[output, remedy]);
            assert!(!workspace.path(output).exists());
        }
        workspace.succeed(&format!("{command} map.mbtiles {command}.json/"));
        workspace.succeed(&format!("{command} map.mbtiles {command}.v2"));
    }
}
