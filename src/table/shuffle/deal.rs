//! Distributes the points of the runs to their buckets.

use serde::{Deserialize, Serialize};

use crate::grid::Key;
use crate::table::messenger::address;
use crate::table::run::{Entry, PlacedRun, Run};
use crate::work::{Exchange, Halt, Payload};

pub(super) const BUCKET: &str = "bucket";
const RUNS: &str = "runs";
/// One point in this many is sampled.
pub(super) const SAMPLE_STEP: usize = 512;
/// A task sends its buckets on whenever it has distributed this many bytes.
const HAND_BYTES: u64 = 128 << 20;

/// A key and a row number, by which points are sorted.
type Order = (Key, u64);

/// A [`PlacedRun`] whose points are in the work folder.
#[derive(Serialize, Deserialize)]
pub struct SavedRun {
    run: Payload,
    rows_before: u64,
    columns: Vec<usize>,
    sample: Vec<Order>,
}

impl SavedRun {
    pub fn new(
        PlacedRun { run, rows_before, columns }: PlacedRun,
        exchange: &Exchange,
    ) -> Result<Self, Halt> {
        // Start each run's sample at a different offset, or every short run would give only its first point.
        let first = rows_before as usize % run.len().clamp(1, SAMPLE_STEP);
        let sample =
            run.entries.iter().skip(first).step_by(SAMPLE_STEP).map(Entry::order).collect();
        Ok(Self { run: exchange.keep_value(&run)?, rows_before, columns, sample })
    }

    /// Converts the run's rows and columns from its piece's numbering to that of the whole input.
    pub fn within(mut self, rows_before: u64, columns: &[usize]) -> Self {
        self.rows_before += rows_before;
        self.columns.iter_mut().for_each(|column| *column = columns[*column]);
        self
    }
}

/// The values that cut a sample into at most `count` parts of equal size.
pub(super) fn quantiles<T: Ord + Copy>(mut sample: Vec<T>, count: usize) -> Vec<T> {
    sample.sort_unstable();
    let count = count.min(sample.len());
    (1..count).map(|part| sample[part * sample.len() / count]).collect()
}

/// Returns the start of each bucket after the first, and shares the runs among one task for each bucket.
pub fn plan_deal(
    mut runs: Vec<SavedRun>,
    tasks: usize,
    exchange: &Exchange,
) -> Result<Vec<Order>, Halt> {
    let mut sample = Vec::new();
    for run in &mut runs {
        sample.extend(run.sample.drain(..).map(|(key, number)| (key, number + run.rows_before)));
    }
    let starts = quantiles(sample, tasks);
    let (total, mut before): (u64, _) = (runs.iter().map(|kept| kept.run.len()).sum(), 0);
    let mut hands: Vec<Vec<SavedRun>> =
        std::iter::repeat_with(Vec::new).take(starts.len() + 1).collect();
    for kept in runs {
        let task = before * hands.len() as u64 / total;
        before += kept.run.len();
        hands[task as usize].push(kept);
    }
    for (task, hand) in hands.iter().enumerate() {
        exchange.send(&address(RUNS, task), hand)?;
    }
    Ok(starts)
}

/// Sends each point of one task's runs to its bucket.
pub fn deal(task: usize, starts: &[Order], exchange: &Exchange) -> Result<(), Halt> {
    let mut buckets: Vec<Vec<PlacedRun>> =
        std::iter::repeat_with(Vec::new).take(starts.len() + 1).collect();
    let mut held = 0;
    for hand in exchange.receive::<Vec<SavedRun>>(&address(RUNS, task))? {
        for kept in hand? {
            add(&exchange.folder.value(&kept.run)?, &kept, starts, &mut buckets);
            held += kept.run.len();
            if held >= HAND_BYTES {
                send(&mut buckets, exchange)?;
                held = 0;
            }
        }
    }
    send(&mut buckets, exchange)
}

/// Adds a run's points to their buckets. A bucket has one run for each way of numbering the columns.
fn add(run: &Run, kept: &SavedRun, starts: &[Order], buckets: &mut [Vec<PlacedRun>]) {
    let order = |entry: &Entry| (entry.key, entry.number + kept.rows_before);
    let mut left = &run.entries[..];
    while let Some(first) = left.first() {
        let number = starts.partition_point(|&start| start <= order(first));
        let is_within = |entry: &Entry| starts.get(number).is_none_or(|&end| order(entry) < end);
        let (own, later) = left.split_at(left.partition_point(is_within));
        let bucket = &mut buckets[number];
        let known = bucket.iter().position(|placed| placed.columns == kept.columns);
        let place = known.unwrap_or_else(|| {
            let columns = kept.columns.clone();
            bucket.push(PlacedRun { run: Run::default(), rows_before: 0, columns });
            bucket.len() - 1
        });
        for entry in own {
            let (key, number) = order(entry);
            bucket[place].run.push(number, std::iter::once(key), &run.rows[entry.span()]);
        }
        left = later;
    }
}

fn send(buckets: &mut [Vec<PlacedRun>], exchange: &Exchange) -> Result<(), Halt> {
    for (number, bucket) in buckets.iter_mut().enumerate().filter(|(_, bucket)| !bucket.is_empty())
    {
        for placed in bucket.iter_mut() {
            placed.run.sort();
        }
        exchange.send(&address(BUCKET, number), &std::mem::take(bucket))?;
    }
    Ok(())
}
