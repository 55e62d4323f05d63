//! Glyphs, read as a map client reads them.

use std::collections::BTreeMap;

use prost::Message;

use crate::support::{Server, Workspace, assert_mentions};

#[derive(Message)]
struct Glyphs {
    #[prost(message, repeated, tag = "1")]
    stacks: Vec<Stack>,
}

#[derive(Message)]
struct Stack {
    #[prost(message, repeated, tag = "3")]
    glyphs: Vec<Glyph>,
}

#[derive(Message, PartialEq)]
struct Glyph {
    #[prost(uint32, tag = "1")]
    id: u32,
    #[prost(bytes, tag = "2")]
    bitmap: Vec<u8>,
    #[prost(uint32, tag = "3")]
    width: u32,
    #[prost(uint32, tag = "4")]
    height: u32,
    #[prost(uint32, tag = "7")]
    advance: u32,
}

fn glyphs(server: &Server, stack: &str, range: &str) -> BTreeMap<char, Glyph> {
    let response = server.get(&format!("/fonts/{}/{range}.pbf", stack.replace(' ', "%20")));
    assert_eq!(response.status, 200);
    decode(&response.body)
}

fn decode(range: &[u8]) -> BTreeMap<char, Glyph> {
    let glyphs = Glyphs::decode(range).unwrap().stacks.remove(0).glyphs;
    glyphs.into_iter().map(|glyph| (char::from_u32(glyph.id).unwrap(), glyph)).collect()
}

#[test]
fn each_of_the_eight_weights_has_more_ink_than_the_one_before() {
    let workspace = Workspace::new();
    let server = Server::start(&workspace, "serve .");
    let ink =
        ["ExtraLight", "Light", "Regular", "Medium", "SemiBold", "Bold", "ExtraBold", "Black"].map(
            |weight| {
                let page = glyphs(&server, &format!("Inter {weight}"), "0-255");
                assert!(page[&' '].bitmap.is_empty() && page[&' '].advance > 0);
                assert_eq!(
                    page[&'ö'].bitmap.len() as u32,
                    (page[&'ö'].width + 6) * (page[&'ö'].height + 6)
                );
                page.values()
                    .flat_map(|glyph| &glyph.bitmap)
                    .filter(|&&distance| distance >= 192)
                    .count()
            },
        );
    assert!(ink.is_sorted_by(|a, b| a < b), "{ink:?}");
}

#[test]
fn other_fonts_and_missing_scripts_are_not_errors() {
    let workspace = Workspace::new();
    let server = Server::start(&workspace, "serve .");
    assert!(
        glyphs(&server, "Open Sans Bold,Arial Unicode MS Bold", "0-255")
            == glyphs(&server, "Inter Bold", "0-255")
    );
    assert!(glyphs(&server, "Inter Regular", "1024-1279").contains_key(&'Ж'));
    assert!(glyphs(&server, "Inter Regular", "19968-20223").is_empty());
    for range in ["1-256.pbf", "0-511.pbf", "0-255", "4294967040-4294967295.pbf"] {
        server.get(&format!("/fonts/Inter/{range}")).problem(404);
    }
}

#[test]
fn a_users_font_is_served_under_its_name() {
    let workspace =
        Workspace::with("fonts/slanted.ttf", damascene_fonts_inter::INTER_VARIABLE_ITALIC);
    let server = Server::start(&workspace, "serve . --font fonts");
    assert!(
        glyphs(&server, "Inter Variable Italic", "0-255")[&'a']
            != glyphs(&server, "Inter Regular", "0-255")[&'a']
    );
    workspace.write("notes.ttf", "not a font");
    assert_mentions(&workspace.fail("serve . --font notes.ttf"), &["notes.ttf", "TrueType"]);
}

/// One shape for each of four scripts.
fn scripts() -> Workspace {
    let rows = ["קפה", "مقهى", "ቡና", "𞤀𞤣"].iter().zip(0..).flat_map(|(name, place)| {
        (0..9).map(move |i| format!("{}.{i},0.{},{name}\n", place * 30, i % 3))
    });
    let workspace = Workspace::with("a.csv", format!("lon,lat,kind\n{}", rows.collect::<String>()));
    workspace.build("a.csv --layers shapes --max-zoom 1");
    workspace
}

#[test]
fn hebrew_and_arabic_have_glyphs_and_a_style_leaves_other_scripts_to_the_browser() {
    let workspace = scripts();
    let server = Server::start(&workspace, "serve map.mbtiles");
    for (range, letter) in [("1280-1535", 'ק'), ("1536-1791", 'م'), ("65024-65279", 'ﻣ')] {
        assert!(!glyphs(&server, "Inter Bold", range)[&letter].bitmap.is_empty());
    }
    let face = server.json("/maps/map/style.json")["font-faces"]["Inter Bold"][0].take();
    assert_eq!(server.get(face["url"].as_str().unwrap()).header("content-type"), "font/ttf");
    let is_left = |letter: char| {
        face["unicode-range"].as_array().unwrap().iter().any(|range| {
            let (first, last) = range.as_str().unwrap()[2..].split_once('-').unwrap();
            let [first, last] = [first, last].map(|code| u32::from_str_radix(code, 16).unwrap());
            (first..=last).contains(&letter.into())
        })
    };
    assert_eq!(
        ['ק', 'ے', 'ቡ', '𞤀', 'a', 'Ж', '東'].map(is_left),
        [true, true, true, true, false, false, false]
    );
}

#[test]
fn a_folder_has_every_range_in_use_and_the_users_fonts() {
    let workspace = scripts();
    workspace.write("mono.ttf", dejavu::sans_mono::regular());
    workspace.succeed("export map.mbtiles site");
    workspace.succeed("export map.mbtiles mono --font mono.ttf");
    let range = |site, page: u32| {
        let name = format!("{site}/fonts/Inter Medium/{}-{}.pbf", page << 8, page << 8 | 255);
        decode(&workspace.read(&name))
    };
    assert!(range("site", 5).contains_key(&'ק') && range("site", 0xfe).contains_key(&'ﻣ'));
    assert!([0x12, 0xd8, 0xdd, 0x1e9].iter().all(|&page| range("site", page).is_empty()));
    assert!(range("site", 6)[&'م'] != range("mono", 6)[&'م']);
    assert!(workspace.path("site/fonts/Inter.ttf").is_file());
}
