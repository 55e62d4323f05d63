//! Sorts the ids of all the buckets.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::buckets::Buckets;
use super::deal::quantiles;
use crate::summary::Bag;
use crate::table::array::{Array, Scratch};
use crate::table::ids::{IdEntry, are_unique};
use crate::table::messenger::address;
use crate::work::plain::raw;
use crate::work::{Exchange, Halt, Payload, Team};

#[derive(Serialize, Deserialize)]
struct Entries(#[serde(with = "raw")] Vec<IdEntry>);

/// Sorts the first kind of [ids](super::buckets::Bucket::ids) that is unique. Returns the kind and its index.
pub fn sort(
    name: &str,
    buckets: &mut Buckets,
    (exchange, scratch): (&Exchange, &Scratch),
) -> Result<(usize, Vec<Payload>), Halt> {
    let team = Team::of_tasks(exchange, buckets.each.len());
    for (kind, sample) in std::mem::take(&mut buckets.id_samples).into_iter().enumerate() {
        let sample = sample.sorted_by_key(|&id| id);
        let arrays = buckets
            .placed()
            .map(|(first_row, bucket)| Some((first_row, bucket.ids[kind].as_ref()?)));
        // Skip a column whose sample has duplicates: it is not unique, and could all go to one task.
        let Some(arrays) =
            arrays.collect::<Option<Vec<_>>>().filter(|_| sample.is_sorted_by(|a, b| a < b))
        else {
            continue;
        };
        let (starts, topic) = (quantiles(sample, arrays.len()), format!("ids {kind}"));
        let deal = |task: usize| {
            let ids: Array<u64> = scratch.fetch(&exchange.folder, arrays[task].1)?;
            let mut ranges = vec![Vec::new(); starts.len() + 1];
            for (&id, row) in ids.iter().zip(arrays[task].0..) {
                ranges[starts.partition_point(|&start| start <= id)]
                    .push(IdEntry { id, index: row as u32 });
            }
            let mut filled = ranges.into_iter().enumerate().filter(|(_, range)| !range.is_empty());
            filled.try_for_each(|(to, range)| exchange.send(&address(&topic, to), &Entries(range)))
        };
        let sort = |task| {
            let mut range = Vec::new();
            for entries in exchange.receive::<Entries>(&address(&topic, task))? {
                range.extend(entries?.0);
            }
            range.par_sort_unstable_by_key(|entry| entry.id);
            let kept = are_unique(&range).then(|| exchange.keep(bytemuck::cast_slice(&range)));
            Ok::<_, Halt>(Bag::from(vec![(task, kept.transpose()?)]))
        };
        team.summarise(&format!("{name}/deal {topic}"), deal)?;
        let ranges = team.summarise(&format!("{name}/sort {topic}"), sort)?;
        let ranges = ranges.sorted_by_key(|range| range.0);
        if let Some(index) = ranges.into_iter().map(|(_, kept)| kept).collect() {
            return Ok((kind, index));
        }
    }
    // Row numbers are always unique, so only damaged files can lead here.
    Err(exchange.folder.damaged())
}
