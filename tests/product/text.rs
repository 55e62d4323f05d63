//! Text as people and their programs save it gives the same map as clean text.

use serde_json::json;

use crate::formats::map_of;
use crate::support::{Workspace, assert_mentions};

const CLEAN: &str = "name,lon,lat,n\nKöln Süd,6.95,50.94,1\n\"Café, Bar\",2.35,48.85,2\n";

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_dialect_gives_the_same_map() {
    let semicolons = "name;lon;lat;n\nKöln Süd;6,95;50,94;1\nCafé, Bar;2,35;48,85;2\n";
    let expected = map_of("a.csv", CLEAN, "");
    for text in [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', ",\n"),
        format!("{CLEAN}\u{1a}"),
        semicolons.to_owned(),
        semicolons.replace(';', "\t"),
        semicolons.replace(';', "|"),
        format!("sep=;\r\n{semicolons}"),
        format!("sep=~\n{}", semicolons.replace(';', "~")),
        format!("Stations, by latitude\nSource: a survey,,,\n\n{CLEAN}"),
        format!("Title;Made in;May;2020\n{semicolons}"),
        format!("# lon and lat are in degrees\n{CLEAN}"),
        format!("\n\n{}\n,,,\n", CLEAN.replace('\n', "\n\n")),
        CLEAN.replace("name,lon,lat", " name , LON ,Lat ").replace(",6.95,", " , 6.95 ,"),
        CLEAN.replace(",6.95,50.94", ",\"6,95\",\"50,94\""),
        "lon, lat, \"name\", n\n\"6.95\", \"50.94\", Köln Süd, 1\n2.35, 48.85, \"Café, Bar\" , 2\n"
            .to_owned(),
    ] {
        assert_eq!(map_of("a.txt", &text, ""), expected, "{text}");
    }
}

#[test]
fn every_encoding_gives_the_same_map() {
    let expected = map_of("a.csv", CLEAN, "");
    let marked = format!("\u{feff}{CLEAN}");
    let dos =
        oem_cp::encode_string_checked(CLEAN, &oem_cp::code_table::ENCODING_TABLE_CP850).unwrap();
    for bytes in [
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(CLEAN, u16::to_le_bytes),
        utf_16(CLEAN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        dos.clone(),
    ] {
        assert_eq!(map_of("a.csv", &bytes, ""), expected, "{bytes:?}");
    }
    assert_eq!(map_of("a.csv", dos, "--encoding cp437"), expected);
    let japanese = "名称,経度,緯度\n東京駅,139.76,35.68\n";
    assert_eq!(
        map_of("a.csv", encoding_rs::SHIFT_JIS.encode(japanese).0, ""),
        map_of("a.csv", japanese, "")
    );
}

#[test]
fn a_guess_is_warned_of_even_if_the_first_accent_comes_late() {
    let plain = "name,lon,lat\n".to_owned() + &"Bonn,7.1,50.7\n".repeat(200_000);
    let workspace = Workspace::with("a.csv", [plain.as_bytes(), b"K\xf6ln,6.9,50.9\n"].concat());
    assert_mentions(
        &workspace.succeed("inspect a.csv"),
        &["warning", "windows-1252", "`Köln`", "--encoding"],
    );
}

#[test]
fn a_fault_in_utf_8_is_given_its_line() {
    let workspace = Workspace::with("a.csv", [CLEAN.as_bytes(), b"K\xf6ln,1,2,3\n"].concat());
    assert_mentions(&workspace.fail("inspect a.csv"), &["a.csv, line 4", "UTF-8", "--encoding"]);
}

#[test]
fn headers_may_repeat_or_be_empty_and_cells_may_span_lines() {
    let store = Workspace::with("a.csv", ",lon,lat,n,n\n1,2,3,\"a\r\nb\",5\" disk\n")
        .build("a.csv --layers points");
    let columns = ["column_1", "n", "n_2"].map(|name| store.column(name));
    assert_eq!(json!(columns), json!([[1], ["a\r\nb"], ["5\" disk"]]));
}

#[test]
fn what_is_not_a_table_of_points_is_named() {
    for (content, parts) in [
        (&b"6.95,50.94\n2.35,48.85\n"[..], &["--lon", "6.95"][..]),
        (b"\"48.851,2.351\",a\n\"48.861,2.361\",b\n", &["first row is data"]),
        (b"<!DOCTYPE html><title>Not found</title>", &["HTML", "CSV"]),
        (b"%PDF-1.7", &["a PDF"]),
    ] {
        assert_mentions(&Workspace::with("a.csv", content).fail("inspect a.csv"), parts);
    }
}
