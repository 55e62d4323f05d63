//! Whatever bit of a store is flipped, each answer is the right one or a clear error.

use crate::support::server::filtered;
use crate::support::workspace::damage;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv};

const PAGE_BYTES: usize = 16 << 10;

/// Routes that read every table of the store.
fn routes(workspace: &Workspace) -> Vec<String> {
    let store = workspace.build("shops.csv --max-zoom 8");
    let tiles = (0..=8).flat_map(|zoom| {
        store.blobs("tiles", zoom).into_keys().map(move |(x, y)| format!("{zoom}/{x}/{y}"))
    });
    let mut routes: Vec<_> =
        tiles.flat_map(|tile| [".mvt", ".png"].map(|end| tile.clone() + end)).collect();
    let shapes = (0..=8).filter_map(|zoom| store.layer("shapes", zoom).next());
    routes.extend(shapes.map(|(_, shapes)| format!("shapes/{}?limit=3", shapes[0].id)));
    let others = ["points/1", "points/400", "points?limit=50", "dots/0/0/0.png", "starts"];
    routes.extend(others.map(str::to_owned));
    routes.push(filtered("stats?columns=value,category", "value > 20"));
    routes
}

/// Damages a copy, by turns anywhere and in a page of one of its indexes.
fn damaged(workspace: &Workspace, store: &str, rng: &mut fastrand::Rng) -> (Vec<u8>, String) {
    let mut bytes = workspace.read(store);
    if rng.bool() {
        let what = damage(&mut bytes, rng);
        return (bytes, what);
    }
    // The first byte of a page of an index is 2 or 10.
    let pages =
        (0..bytes.len()).step_by(PAGE_BYTES).filter(|&start| matches!(bytes[start], 2 | 10));
    let start = rng.choice(pages.collect::<Vec<_>>()).unwrap();
    let mut page = bytes[start..start + PAGE_BYTES].to_vec();
    let what = format!("{} of the page at {start}", damage(&mut page, rng));
    page.resize(PAGE_BYTES, 0);
    bytes[start..start + PAGE_BYTES].copy_from_slice(&page);
    (bytes, what)
}

#[test]
fn a_flip_or_a_cut_anywhere_gives_the_right_answers_and_export_or_a_clear_error() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(400)));
    let routes = routes(&workspace);
    workspace.succeed("build shops.csv --max-zoom 8 --lean -o lean.mbtiles");
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for store in ["map.mbtiles", "lean.mbtiles"] {
        workspace.write("tiles/map.mbtiles", workspace.read(store));
        let answers = || {
            let server = Server::start(&workspace, "serve --copy-limit 0");
            routes.iter().map(|route| server.get(&format!("/maps/map/{route}"))).collect::<Vec<_>>()
        };
        let export = "export tiles/map.mbtiles out.pmtiles";
        workspace.succeed(export);
        let (right_answers, right_export) = (answers(), workspace.read("out.pmtiles"));
        assert!(right_answers.iter().all(|answer| answer.status == 200));

        for _ in 0..75 {
            let (bytes, what) = damaged(&workspace, store, &mut rng);
            workspace.write("tiles/map.mbtiles", bytes);
            for ((answer, right), route) in answers().iter().zip(&right_answers).zip(&routes) {
                match answer.status {
                    200 => assert!(answer.body == right.body, "{route} of {store} after {what}"),
                    404 => assert_mentions(&workspace.log(), &["not serving", "map.mbtiles"]),
                    _ => assert_mentions(&answer.problem(500), &["damaged"]),
                }
            }
            if workspace.run(export).status.success() {
                assert!(workspace.read("out.pmtiles") == right_export, "{store} after {what}");
            } else {
                assert_mentions(&workspace.fail(export), &["map.mbtiles: it "]);
                refused += 1;
            }
        }
    }
    assert!(refused > 50, "only {refused} exports met the damage");
}
