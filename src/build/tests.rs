//! Tests that a build does not depend on its partitions, and that a new layer plugs in.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use proptest::prelude::*;

use super::staged::{self, Step};
use super::{Error, Recipe, Report, build};
use crate::encode::mvt;
use crate::grid::TileId;
use crate::layers::toy;
use crate::store::{self, Store};
use crate::testing::{normal, seeded};
use crate::view::{self, Engine, Matches, View};

/// Writes clusters of points, one on 180° and one all in one spot. Some wide rows make the chunks short.
fn write_points(path: &Path, seed: u64, count: usize) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let clumps = [
        (2.3, 48.8, 0.3),
        (180.0, -17.0, 2.0),
        (0.0, 0.0, 9.0),
        (-70.0, 40.0, 0.0),
        (3.0, 48.0, 0.02),
    ];
    let mut text = "lon,lat,name,kind,area,price,notes\n".to_owned();
    for row in 0..count {
        let (lon, lat, spread) = clumps[rng.usize(..clumps.len())];
        let lon = (lon + spread * normal(&mut rng) + 180.0).rem_euclid(360.0) - 180.0;
        let (lat, kind) = (lat + spread * normal(&mut rng), rng.u32(..30).min(rng.u32(..30)));
        // The wide rows pass every filter, so that chunks stay short.
        let (price, notes) = match row {
            _ if row % 400 == 0 => ("5".to_owned(), "x".repeat(450_000)),
            _ if row % 9 == 0 => Default::default(),
            _ => ((rng.f64() * 10f64.powi(rng.i32(-3..12))).to_string(), String::new()),
        };
        writeln!(text, "{lon},{lat},Place {row},k{kind};j{},a{},{price},{notes}", row % 3, row % 7)
            .unwrap();
    }
    std::fs::write(path, text).unwrap();
}

fn recipe(folder: &Path, keys: &str) -> PathBuf {
    let usual = "input = 'points.csv'\noutput = 'map.mbtiles'\nmax_zoom = 8\ntile_points = 300\ncategory = 'kind'";
    std::fs::write(folder.join("recipe.toml"), format!("{usual}\n{keys}")).unwrap();
    folder.join("recipe.toml")
}

fn whole(recipe: &Path) -> Result<Report, Error> {
    build(&Recipe::load(recipe).unwrap(), &|_| ())
}

/// Runs a staged build. The tasks communicate only through files, and their shares merge in shuffled order.
fn in_stages(recipe: &Path, partitions: usize) -> Result<Report, Error> {
    let job = staged::start(recipe, &recipe.with_file_name("work"), Some(partitions))?;
    loop {
        match staged::next(&job)? {
            Step::Run(round) => round
                .tasks
                .iter()
                .rev()
                .try_for_each(|&task| staged::task(&job, round.number, task, None))?,
            Step::Done(report) => return staged::clean(&job).map(|()| *report),
        }
    }
}

const OPTIONS: [&str; 4] = [
    "region = 'area'\nweight = 'price'\naggregate = 'sum:price,mean:price,min:price'\ndensity.precompute_tiles = 40",
    "priority = 'price'\nweight = 'price'\naggregate = 'sum:price'\nfilter = 'price > 1'\nlean = true\nshapes.separator = ';'",
    "cluster = 'area'\nregion = 'area'\npriority = 'price'\ndensity = { bandwidth = 9, precompute_tiles = 40 }",
    "thinning = 'rate'\nmin_zoom = 2\nlayers = ['points', 'shapes']",
];

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn the_build_id_does_not_depend_on_partitions_or_the_order_of_merging(
        seed: u64,
        middling in prop::collection::vec(1..15usize, 4),
    ) {
        let folder = tempfile::tempdir().unwrap();
        write_points(&folder.path().join("points.csv"), seed, 6000);
        for (keys, cuts) in OPTIONS.into_iter().zip(middling) {
            let recipe = recipe(folder.path(), keys);
            let whole = whole(&recipe).unwrap();
            prop_assert!(whole.manifest.chunk_rows * 16 <= 6000, "there are too few chunks to cut");
            for cuts in [0, cuts, 15] {
                let split = in_stages(&recipe, cuts + 1).unwrap();
                prop_assert_eq!(serde_json::json!(split.manifest), serde_json::json!(whole.manifest));
                prop_assert_eq!(&split.build, &whole.build, "{} cuts with {}", cuts, keys);
            }
        }
    }
}

#[test]
fn a_toy_layer_is_planned_described_drawn_and_verified() {
    let folder = tempfile::tempdir().unwrap();
    write_points(&folder.path().join("points.csv"), 1, 300);
    let open = |keys: &str| {
        whole(&recipe(folder.path(), keys)).unwrap();
        Store::open(&folder.path().join("map.mbtiles")).unwrap()
    };
    let tiles = |store: &Store| -> Vec<_> {
        let all = store
            .manifest
            .schema()
            .zooms()
            .flat_map(|zoom| View::whole(store).vector_tiles_at(zoom).unwrap());
        all.filter_map(|tile| Some((tile, View::whole(store).tiles().vector_tile(tile).unwrap()?)))
            .collect()
    };
    let complete = tiles(&open("layers = 'toy'"));
    let lean = open("layers = 'toy'\nlean = true");
    assert!(complete.len() > 50 && tiles(&lean) == complete);

    let world = View::whole(&lean).tiles().vector_layers(TileId::WORLD, &|_| true).unwrap();
    assert_eq!(mvt::layers(&world).unwrap()[0].features[0].point_count(), 300);
    assert_eq!(store::vector_layers(&lean.manifest, &[toy::NAME])[0]["fields"]["share"], "Number");
    let checks = view::verify(&lean);
    assert!(
        checks.iter().all(|check| check.ok)
            && checks.iter().any(|check| check.name == toy::COUNTED)
    );
}

#[test]
fn a_toy_layer_has_a_raster_whose_scale_is_fitted_to_any_rows() {
    let folder = tempfile::tempdir().unwrap();
    let rows = ["-90,45,a", "-90,45,a", "-90,45,b", "-90,45,b", "90,45,a"].join("\n");
    std::fs::write(folder.path().join("points.csv"), format!("lon,lat,kind\n{rows}")).unwrap();
    whole(&recipe(folder.path(), "layers = 'toy'")).unwrap();
    let store = Store::open(&folder.path().join("map.mbtiles")).unwrap();
    let east = TileId::WORLD.children().unwrap()[1];
    let picture = |view: &View| {
        let palette = || crate::style::Ramp::default().palette();
        view.tiles()
            .raster(toy::NAME, east, &crate::layers::RasterStyle::default(), &palette)
            .unwrap()
    };
    let filtered = |filter: &str| {
        let matches = Matches::new(&store, &crate::filter::Conjunction::new([filter])).unwrap();
        picture(&View::whole(&store).filter(&matches, None, &Engine::alone().unwrap()))
    };
    // The eastern tile has a quarter of the fullest tile's points, and half when filtered to kind `a`.
    let whole_map = picture(&View::whole(&store));
    assert!(whole_map.is_some() && whole_map == filtered("TRUE"));
    assert!(filtered("kind = 'a'").is_some_and(|half| Some(half) != whole_map));
    assert_eq!(filtered("kind = 'b'"), None);
}
