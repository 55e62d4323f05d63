//! Cut, corrupt and outsized input gets a refusal: never a panic, a hang or a smaller map.

use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::support::workspace::gzip;
use crate::support::{Workspace, assert_mentions, clumps, csv, files};

/// Inspects a file with at most 1 GB of data memory. The deadline is there to catch a hang.
#[track_caller]
fn inspect(workspace: &Workspace, name: &str, content: &[u8]) -> Output {
    workspace.write(name, content);
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -d 1000000; exec \"$@\"",
        "sh",
        &crate::support::binary(),
        "inspect",
        name,
        "--quiet",
    ]);
    command.current_dir(workspace.path("")).env("RAYON_NUM_THREADS", "2");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_mins(2);
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
    _ = child.kill();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(
        matches!(output.status.code(), Some(0 | 1)) && !text.contains("panicked"),
        "{name}: {}: {text}",
        output.status
    );
    assert!(output.status.success() || text.contains("error: "), "{text}");
    output
}

#[track_caller]
fn refusal(name: &str, content: impl AsRef<[u8]>) -> String {
    let output = inspect(&Workspace::new(), name, content.as_ref());
    assert!(!output.status.success(), "{name} was read");
    String::from_utf8(output.stderr).unwrap()
}

/// Set `STIPPLE_FLIPS` for a longer search.
fn flipped(whole: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(whole.len() as u64);
    let copies = std::env::var("STIPPLE_FLIPS").map_or(40, |count| count.parse().unwrap());
    (0..copies).map(move |_| {
        let mut copy = whole.to_vec();
        for _ in 0..rng.usize(1..4) {
            copy[rng.usize(..whole.len())] ^= if rng.bool() { 1 << rng.u8(..8) } else { 0xff };
        }
        copy
    })
}

#[test]
fn a_file_that_is_cut_short_is_an_error_not_a_smaller_map() {
    let points = clumps(60);
    for (name, whole) in
        files::every_format(&points).into_iter().chain([("a.csv.gz", gzip(csv(&points)))])
    {
        for part in 1..8 {
            let mut len = whole.len() * part / 8;
            // Text that is cut at the end of a line, or in its last cell, shows no sign of it.
            if [".csv", ".tsv", "l", "s"].iter().any(|end| name.ends_with(end)) {
                len += whole[len..].iter().position(|&byte| byte == b'\n').unwrap() + 12;
            }
            assert_mentions(&refusal(name, &whole[..len]), &[name]);
        }
    }
}

#[test]
fn flipped_bytes_never_cause_a_panic() {
    let workspace = Workspace::new();
    for (name, whole) in files::every_format(&clumps(12)) {
        flipped(&whole).for_each(|copy| _ = inspect(&workspace, name, &copy));
    }
}

/// An archive's checksums would hide damage from the readers of its members.
#[test]
fn nor_does_damage_to_the_parts_of_a_shapefile_or_a_workbook() {
    let (workspace, points) = (Workspace::new(), clumps(12));
    for (name, parts) in [
        ("a.zip", files::shapefile(&points)),
        ("a.xlsx", files::workbook_parts(&[("A", &csv(&points))])),
    ] {
        for (part, (part_name, whole)) in parts.iter().enumerate() {
            let with = |content| {
                let mut parts = parts.clone();
                parts[part].1 = content;
                inspect(&workspace, name, &files::zip(&parts))
            };
            flipped(whole).for_each(|copy| _ = with(copy));
            if name == "a.zip" || part == 0 {
                assert!(
                    !with(whole[..whole.len() * 2 / 3].to_vec()).status.success(),
                    "{part_name}"
                );
            }
        }
    }
}

#[test]
fn past_each_limit_it_refuses() {
    let long = "x".repeat(20 << 20);
    let columns = (0..20_001).map(|i| i.to_string()).collect::<Vec<_>>().join(",");
    let tight = |bytes: &[u8]| {
        let mut encoder = flate2::read::GzEncoder::new(bytes, flate2::Compression::default());
        std::io::Read::bytes(std::io::BufReader::new(&mut encoder))
            .map(Result::unwrap)
            .collect::<Vec<u8>>()
    };
    let bomb = [gzip("lon,lat\n1,2\n"), tight(&vec![b'\n'; 8 << 20]).repeat(1000)].concat();
    for (name, content, limit) in [
        ("row.csv", format!("lon,lat,a\n1,2,{long}\n").into_bytes(), "16 MiB"),
        ("row.json", format!(r#"{{"lon": 1, "lat": 2, "a": "{long}"}}"#).into(), "16 MiB"),
        (
            "row.gpx",
            format!(r#"<gpx><wpt lon="1" lat="2"><name>{long}</name></wpt></gpx>"#).into(),
            "16 MiB",
        ),
        ("wide.csv", format!("lon,lat,{columns}\n1,2\n").into(), "20000"),
        (
            "deep.json",
            format!(r#"{{"lon": 1, "lat": 2, "a": {}"#, "[".repeat(100_000)).into(),
            "64 levels",
        ),
        ("deep.gpx", format!("<gpx>{}", "<a>".repeat(100_000)).into(), "64 levels"),
        ("bomb.csv.gz", bomb, "200 times"),
    ] {
        assert_mentions(&refusal(name, content), &[name, limit]);
    }
    let deep = format!("wkt\n{}POINT(1 2)\n", "GEOMETRYCOLLECTION(".repeat(50_000));
    assert_mentions(&refusal("deep.csv", deep), &["deep.csv"]);
    let inner = files::zip(&[("a.csv", "lon,lat\n1,2\n".into())]);
    assert_mentions(&refusal("a.zip", files::zip(&[("a.csv", inner)])), &["within an archive"]);
}

#[test]
fn cut_or_flipped_copies_of_arrow_compressed_and_reshaped_files_never_cause_a_panic() {
    let workspace = Workspace::new();
    let packed = files::compressed(csv(&clumps(60)).as_bytes());
    let packed = packed.iter().map(|(name, content)| (*name, &content[..]));
    for (name, whole) in files::COLUMNAR
        .into_iter()
        .chain(packed)
        .chain([("a.json", crate::accounting::TOPOLOGY.as_bytes())])
    {
        flipped(whole).for_each(|copy| _ = inspect(&workspace, name, &copy));
        // A stream may end after any message, and a file has nothing new in its footer.
        for part in 1..5 {
            assert_mentions(&refusal(name, &whole[..=(whole.len() * part / 8)]), &[name]);
        }
    }
}

#[test]
fn a_long_text_that_every_row_shares_is_refused() {
    let mut parts =
        files::workbook_parts(&[("A", &format!("lon,lat,note\n{}", "1,2,@0\n".repeat(20_000)))]);
    parts[0].1 = String::from_utf8_lossy(&parts[0].1).replace(r#"s="1""#, r#"t="s""#).into();
    parts.push((
        "xl/sharedStrings.xml",
        format!("<sst><si><t>{}</t></si></sst>", "word ".repeat(6400)).into(),
    ));
    let relation = r#"<Relationship Id="s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings" Target="sharedStrings.xml"/></Relationships>"#;
    parts[3].1 = String::from_utf8_lossy(&parts[3].1).replace("</Relationships>", relation).into();
    let stored: usize = parts.iter().map(|part| part.1.len()).sum();
    assert!(stored * 200 < 20_000 * 32_000);
    assert_mentions(&refusal("a.xlsx", files::zip(&parts)), &["a.xlsx", "the text of its cells"]);
}

#[test]
fn a_category_with_more_values_than_memory_holds_is_refused() {
    let rows: Vec<String> = (0..20_000).map(|n| format!("1,2,{n:x>600}")).collect();
    let workspace = Workspace::with("a.csv", format!("lon,lat,kind\n{}\n", rows.join("\n")));
    assert_mentions(
        &workspace.fail("inspect a.csv --category kind --memory 50M"),
        &["`kind`", "different values", "--memory"],
    );
    assert_eq!(workspace.json("inspect a.csv --category kind")["roles"]["category"], "kind");
}
