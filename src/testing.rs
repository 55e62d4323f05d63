//! What the unit tests share: seeded randomness and small tables.

use proptest::test_runner::{Config, RngSeed};

use crate::grid::Position;
use crate::layers::{Gatherer, PartWork, SourceError, TableSource, TileWindow};
use crate::table::{Layout, Partitions, PlacedRun, Run, Runs, Scratch, Table, Value};

/// A proptest configuration that draws the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// A sample of the standard normal distribution.
pub fn normal(rng: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

pub fn scratch() -> Scratch {
    Scratch::new(usize::MAX / 2, &std::env::temp_dir())
}

/// Makes a table from points, each with its values for input columns 0, 1 and so on.
pub fn table<'a, const N: usize>(
    points: impl IntoIterator<Item = (Position, [Value<'a>; N])>,
    layout: &Layout,
) -> Table {
    let mut run = Run::default();
    for ((position, values), row) in points.into_iter().zip(1..) {
        let mut packed = Vec::new();
        values.iter().enumerate().for_each(|(column, value)| value.pack(column, &mut packed));
        run.push(row, std::iter::once(position.key()), &packed);
    }
    run.sort();
    let mut runs = Runs::new(&scratch());
    runs.push(PlacedRun { run, rows_before: 0, columns: (0..N).collect() }).unwrap();
    runs.merge(layout, |_, value, _| Some(value), |_| ()).unwrap().0
}

pub fn whole(table: Table) -> Partitions {
    Partitions::whole(table)
}

impl Gatherer for Table {
    fn each_part(&self, _: TileWindow, work: PartWork) -> Result<(), SourceError> {
        work(&TableSource::new(self, None))
    }
}
