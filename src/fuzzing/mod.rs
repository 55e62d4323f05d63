//! What `cargo fuzz` runs: one target for each parser that is our own, with the inputs that it starts from.
//! A target may get any error, but it must not panic, hang or take memory without bound.

#![expect(clippy::unwrap_used, reason = "a target that cannot be set up should stop the fuzzer")]

mod files;
mod fixtures;
mod requests;
mod tiles;
mod times;

use std::path::Path;

use self::fixtures::folder;
use crate::{input, store, work};

struct Target {
    name: &'static str,
    run: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

const TARGETS: [Target; 15] = [
    Target { name: "cql2", run: requests::filter, seeds: requests::filter_seeds },
    Target { name: "looks", run: requests::look, seeds: requests::look_seeds },
    Target { name: "profiles", run: requests::profile, seeds: requests::profile_seeds },
    Target { name: "tokens", run: requests::token, seeds: requests::token_seeds },
    Target { name: "times", run: times::column, seeds: times::seeds },
    Target { name: "cells", run: input::fuzzing::cell, seeds: input::fuzzing::cell_seeds },
    Target { name: "wkb", run: input::fuzzing::wkb, seeds: input::fuzzing::wkb_seeds },
    Target { name: "crs", run: input::fuzzing::crs, seeds: input::fuzzing::crs_seeds },
    Target { name: "csv", run: files::csv, seeds: files::csv_seeds },
    Target { name: "json", run: files::json, seeds: files::json_seeds },
    Target { name: "kml", run: files::kml, seeds: files::kml_seeds },
    Target { name: "dbf", run: files::dbf, seeds: files::dbf_seeds },
    Target { name: "mvt", run: tiles::tile, seeds: tiles::seeds },
    Target { name: "blobs", run: store::fuzzing::blob, seeds: store::fuzzing::seeds },
    Target {
        name: "work",
        run: |bytes| work::fuzzing::file(bytes, folder()),
        seeds: || work::fuzzing::seeds(folder()),
    },
];

fn target(name: &str) -> &'static Target {
    TARGETS.iter().find(|target| target.name == name).unwrap()
}

/// Gives some bytes to the target called `name`.
pub fn run(name: &str, bytes: &[u8]) {
    (target(name).run)(bytes);
}

/// Writes the seeds of the target called `name` into the folder `corpus`.
pub fn write_seeds(name: &str, corpus: &Path) {
    for (number, seed) in (target(name).seeds)().iter().enumerate() {
        std::fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_has_a_program_and_survives_its_seeds_cut_short_and_altered() {
        let (corpus, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(7));
        for Target { name, seeds, .. } in TARGETS {
            assert!(Path::new(&format!("tools/fuzz/targets/{name}.rs")).is_file(), "{name}");
            write_seeds(name, corpus.path());
            assert!(!seeds().is_empty(), "{name}");
            for mut seed in seeds().into_iter().filter(|seed| !seed.is_empty()) {
                let place = rng.usize(..seed.len());
                run(name, &seed);
                run(name, &seed[..place]);
                seed[place] = rng.u8(..);
                run(name, &seed);
            }
        }
    }
}
