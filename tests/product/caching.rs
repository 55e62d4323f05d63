//! What a cache in front of the server may keep, and for how long.

use xxhash_rust::xxh3::Xxh3Default;

use crate::serving::GZIP;
use crate::support::server::filtered;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, clumps, csv, eventually};

fn pinned(server: &Server) -> String {
    format!("/maps/map@{}", server.json("/maps")["maps"][0]["build"].as_str().unwrap())
}

#[test]
fn no_answer_that_a_query_changes_is_kept_by_a_shared_cache() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(300)));
    let store = workspace.build("shops.csv --max-zoom 5");
    let shape = store.layer("shapes", 5).next().unwrap().1[0].id;
    let server = Server::start(&workspace, "serve map.mbtiles");
    let is_shared = |path: &str| {
        let answer = server.get(path);
        assert_eq!(answer.status, 200, "{path}");
        !answer.header("cache-control").starts_with("private")
    };
    for map in ["/maps/map".to_owned(), pinned(&server)] {
        // A cache that ignores queries would give even the bare answer to a reader who has one.
        for route in [
            "count?bbox=13,52,14,53",
            "points?limit=3",
            "stats?columns=value",
            &format!("shapes/{shape}?offset=1"),
            "advice?bbox=13,52,14,53",
            "picture.svg?size=300x200",
        ] {
            let bare = route.split('?').next().unwrap();
            assert!(!is_shared(&format!("{map}/{route}")), "{route}");
            assert!(!is_shared(&format!("{map}/{bare}")), "{bare}");
        }
        for route in [
            "style.json?type=hexbin",
            "vector.json?layers=points",
            "raster.json?ramp=blues",
            "qgis.json?tone=dark",
            "preview.svg?type=hexbin",
            "points/1?filter=TRUE",
            "0/0/0.mvt?hexagon=8",
        ] {
            let bare = route.split('?').next().unwrap();
            assert!(!is_shared(&format!("{map}/{route}")), "{route}");
            assert!(is_shared(&format!("{map}/{bare}")), "{bare}");
        }
        assert!(is_shared(&format!("{map}/0/0/0.mvt?access_token=theirs")));
    }
    assert!(!is_shared("/map?layers=points"));
}

/// Caches keep a build's URLs for a year, so whenever the same store gives other bytes, its token
/// must change too. If this fails, raise `DRAWING_REVISION` in the server's catalog, and then add the
/// new pair below. No token is ever given a second hash.
#[test]
fn a_build_token_stands_for_the_same_drawn_bytes_for_good() {
    const DRAWN: [(&str, u64); 2] = [
        ("/maps/map@a52754e3fec9cf6e", 5_543_390_496_532_964_113),
        ("/maps/map@df6745bed4345f2e", 8_321_195_124_065_046_913),
    ];
    let fixture = gunzip(include_bytes!("../fixtures/format-2-lean.mbtiles.gz"));
    let workspace = Workspace::with("map.mbtiles", fixture);
    let server = Server::start(&workspace, "serve map.mbtiles");
    let (map, mut hash) = (pinned(&server), Xxh3Default::new());
    let forms = [
        "{}.mvt",
        "points:0.2/{}.mvt",
        "hexbins:8,bubbles:8/{}.mvt",
        "{}.png",
        "{}@2x.png",
        "viridis:finer/{}.png",
        "ff8800-on-dark/{}.png",
        "dots/{}.png",
        "dots:light:blues/{}@2x.png",
    ];
    for (form, tile) in forms.into_iter().flat_map(|form| [(form, "0/0/0"), (form, "4/8/5")]) {
        let whole = format!("{map}/{}", form.replace("{}", tile));
        for path in [filtered(&whole, "rating >= 3"), whole] {
            let answer = server.get_with(&path, GZIP);
            assert_eq!(answer.status, 200, "{path}");
            hash.update(&answer.body);
        }
    }
    hash.update(&server.get(&format!("{map}/points/7")).body);
    let drawn = (&*map, hash.digest());
    assert!(DRAWN.contains(&drawn), "{drawn:?} is not listed");
}

#[test]
fn the_build_can_be_polled() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(30)));
    workspace.build("shops.csv --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let build = |map: &str| server.json(&format!("{map}/build"))["build"].take();
    let (first, first_path) = (build("/maps/map"), pinned(&server));
    assert_eq!(first, server.json("/maps")["maps"][0]["build"]);
    assert_eq!(server.get("/maps/map/build").header("cache-control"), "no-cache, max-age=0");

    workspace.write("shops.csv", csv(&clumps(31)));
    workspace.build("shops.csv --max-zoom 2");
    eventually("the new build is named", || build("/maps/map") != first);
    assert_eq!(build(&first_path), first);
}
