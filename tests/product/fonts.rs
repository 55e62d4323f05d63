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
    let glyphs = Glyphs::decode(&response.body[..]).unwrap().stacks.remove(0).glyphs;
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
