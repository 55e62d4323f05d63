//! Finished maps: `stipple render` and the picture routes.

use std::fmt::Write;

use image::RgbImage;

use crate::support::server::filtered;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv};

fn towns() -> Workspace {
    let workspace = Workspace::with("a.csv", csv(&clumps(4000)));
    workspace.write("areas.csv", "name,wkt\nWest,\"POLYGON ((13 52, 14 52, 14 53, 13 53))\"\n");
    workspace.build(
        "a.csv --lean --areas areas.csv --priority value --attribution Survey --max-zoom 12",
    );
    workspace
}

fn text(workspace: &Workspace, name: &str) -> String {
    String::from_utf8(workspace.read(name)).unwrap()
}

fn pixels(bytes: &[u8]) -> RgbImage {
    image::load_from_memory(bytes).unwrap().into_rgb8()
}

/// The texts of an SVG, which must be well formed.
fn texts(svg: &str) -> Vec<String> {
    let mut reader = quick_xml::Reader::from_str(svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    let inside = |part: &str| {
        html_escape::decode_html_entities(
            part.split_once('>').unwrap().1.split("</text>").next().unwrap(),
        )
        .into_owned()
    };
    svg.split("<text ").skip(1).map(inside).collect()
}

#[test]
fn every_type_is_drawn_with_its_title_legend_scale_and_credit() {
    let workspace = towns();
    for (kind, mark, legend) in [
        ("scatter", "<circle", "category"),
        ("dots", "<image", "lighthouse"),
        ("bubble", "<circle", "Points in a bubble"),
        ("hexbin", "<polygon", "Points in a hexagon"),
        ("heatmap", "<image", "Points per km²"),
        ("areas", "<polygon", "no points"),
        ("shapes", "<polyline", "Heavier type: higher mean value"),
    ] {
        workspace.succeed(&format!("render map.mbtiles m.svg --type {kind} --title Towns"));
        let svg = text(&workspace, "m.svg");
        assert_mentions(&svg, &[mark]);
        let texts = texts(&svg);
        for wanted in ["Towns", legend, "10 km", "Survey"] {
            assert!(texts.join(" ").contains(wanted), "{kind} lacks {wanted}: {texts:?}");
        }
    }
}

#[test]
fn a_point_is_where_the_box_puts_it_in_every_format_of_pixels_and_across_180_degrees() {
    let workspace = Workspace::with("a.csv", "lon,lat\n-179.5,0\n179.75,0\n");
    workspace.build("a.csv");
    for format in ["png", "jpg", "webp"] {
        workspace.succeed(&format!("render map.mbtiles m.{format} --bbox 179,-0.1,-179,0.1 --size 400x200 --scale 2 --bare --colour ff0000 --type scatter"));
        let picture = pixels(&workspace.read(&format!("m.{format}")));
        assert_eq!(picture.dimensions(), (800, 400));
        let red: Vec<_> = picture
            .enumerate_pixels()
            .filter(|(.., pixel)| pixel[0] > 200 && pixel[1] < 100)
            .collect();
        for x in [300, 600] {
            let near: Vec<_> = red.iter().filter(|pixel| pixel.0.abs_diff(x) < 20).collect();
            let mean = |of: fn(&&(u32, u32, _)) -> u32| {
                f64::from(near.iter().map(of).sum::<u32>()) / near.len() as f64 + 0.5
            };
            assert!(
                (mean(|pixel| pixel.0) - f64::from(x)).abs() < 0.6
                    && (mean(|pixel| pixel.1) - 200.0).abs() < 0.6,
                "{format}"
            );
            assert_eq!(2 * near.len() / 20, red.len() / 20);
        }
    }
}

#[test]
fn a_picture_for_paper_knows_its_size() {
    let workspace = Workspace::with("a.csv", "lon,lat\n2,48\n3,49\n");
    workspace.build("a.csv");
    workspace.succeed("render map.mbtiles m.svg --size a4-portrait");
    assert_mentions(&text(&workspace, "m.svg"), &[r#" width="210mm" height="297mm" viewBox="#]);

    workspace.succeed("render map.mbtiles m.png --size a5 --scale 2");
    let reader =
        png::Decoder::new(std::io::Cursor::new(workspace.read("m.png"))).read_info().unwrap();
    let (png, density) = (reader.info(), reader.info().pixel_dims.unwrap());
    assert_eq!(density.unit, png::Unit::Meter);
    let millimetres =
        |pixels, per_metre| (f64::from(pixels) / f64::from(per_metre) * 1e3).round() as u32;
    assert_eq!(
        [millimetres(png.width, density.xppu), millimetres(png.height, density.yppu)],
        [210, 148]
    );
}

#[test]
fn the_route_gives_what_the_command_writes_under_a_filter_too() {
    let workspace = towns();
    let server = Server::start(&workspace, "serve map.mbtiles");
    for (format, kind, start) in
        [("svg", "hexbin", "<svg"), ("pdf", "shapes", "%PDF"), ("webp", "dots", "RIFF")]
    {
        let flags =
            format!("render map.mbtiles m.{format} --type {kind} --size 500x400 --tone light");
        let path = format!("/maps/map/picture.{format}?type={kind}&size=500x400&tone=light");
        workspace.succeed(&flags);
        let whole = server.get(&path).body;
        assert!(
            whole.starts_with(start.as_bytes()) && whole == workspace.read(&format!("m.{format}")),
            "{format}"
        );
        workspace.succeed(&format!("{flags} --filter value<20"));
        let part = server.get(&filtered(&path, "value<20")).body;
        assert!(part != whole && part == workspace.read(&format!("m.{format}")), "{format}");
    }
}

#[test]
fn names_stay_text_and_one_that_no_font_has_is_left_out_with_a_warning() {
    let names = ["</text><script>&", "寿司", "مطعم الشام", "a\u{1}b"];
    let mut rows = "lon,lat,name\n".to_owned();
    for i in 0..100 {
        writeln!(
            rows,
            "{},{},{}",
            f64::from(i % 10) * 3e-4,
            f64::from(i / 10) * 3e-4,
            names[i as usize % 4]
        )
        .unwrap();
    }
    let workspace = Workspace::with("a.csv", rows);
    workspace.build("a.csv --label name --category= --name <&>");
    let said =
        workspace.succeed("render map.mbtiles m.svg --colourless --bbox -0.002,-0.002,0.005,0.005");
    assert_mentions(&said, &["shapes with 3 names", "寿司", "--font"]);
    let svg = text(&workspace, "m.svg");
    for wanted in [names[0], names[2], "a b", "<&>"] {
        assert!(texts(&svg).iter().any(|text| text == wanted), "{wanted}");
    }
    assert!(!svg.contains("<script") && !svg.contains('寿'));
}

#[test]
fn what_is_past_a_limit_or_would_lose_a_file_is_refused() {
    let workspace = towns();
    workspace.write("notes.svg", "my notes");
    for (args, mentions) in [
        ("m.png --size 9000x100", &["--size", "8000"][..]),
        ("m.png --size 5000x5000", &["16 million"]),
        ("m.png --size A0 --scale 4", &["--scale", "150 million"]),
        ("m.png --scale nan", &["--scale"]),
        ("m.png --size huge", &["1600x1000"]),
        ("m.gif", &["m.gif", "`webp`"]),
        ("m.png --filter value<0", &["matches no point"]),
        ("m.png --filter valu<0", &["Did you mean `value`"]),
        ("m.png --type dots --colourless", &["--colourless", "shapes"]),
        ("notes.svg", &["notes.svg", "not a picture", "--force"]),
    ] {
        assert_mentions(&workspace.fail(&format!("render map.mbtiles {args}")), mentions);
    }
    assert_eq!(workspace.list(""), ["a.csv", "areas.csv", "map.mbtiles", "notes.svg"]);
    let server = Server::start(&workspace, "serve map.mbtiles");
    assert_mentions(
        &server.get("/maps/map/picture.pdf?size=A1").problem(400),
        &["`size`", "4 million"],
    );
    assert_mentions(
        &server.get("/maps/map/picture.png?scale=4").problem(400),
        &["`scale`", "16 million"],
    );

    workspace.build("a.csv --min-zoom 10 --layers hexbins");
    assert_mentions(
        &workspace.fail("render map.mbtiles m.png --bbox -180,-80,180,80"),
        &["--bbox", "tiles of zoom 10"],
    );
    assert_mentions(
        &workspace.fail("render map.mbtiles m.png --type heatmap"),
        &["without the density layer", "`hexbin`"],
    );
}
