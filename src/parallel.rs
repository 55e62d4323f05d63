//! The pipeline of every heavy stage: many workers, one ordered writer, and a bounded queue between them.

use std::sync::Mutex;
use std::sync::mpsc::sync_channel;

/// The length of the queue to the writer, in results per worker.
const QUEUE_PER_WORKER: usize = 3;

/// Runs `work` on every job, on as many threads as the current rayon pool has, and gives the
/// results to `sink` on this thread in the jobs' order, so that the outcome does not depend on
/// the number of threads. Each thread has its own `S` to reuse between jobs.
///
/// The first error from `sink` stops the workers and is returned.
pub fn in_order<J, S: Default, R: Send, E>(
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(&mut S, J) -> R + Sync,
    sink: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let workers = rayon::current_num_threads();
    let jobs = &Mutex::new(jobs.fuse());
    let work = &work;
    // A worker queues its result's slot while it holds the lock on `jobs`, so slots are in the jobs' order.
    let (queue, slots) = sync_channel(workers * QUEUE_PER_WORKER);
    std::thread::scope(|scope| {
        for queue in vec![queue; workers] {
            scope.spawn(move || {
                let mut state = S::default();
                while let Ok(mut jobs) = jobs.lock() {
                    let Some(job) = jobs.next() else { break };
                    let (result, slot) = sync_channel(1);
                    if queue.send(slot).is_err() {
                        break;
                    }
                    drop(jobs);
                    if result.send(work(&mut state, job)).is_err() {
                        break;
                    }
                }
            });
        }
        slots.into_iter().map_while(|slot| slot.recv().ok()).try_for_each(sink)
    })
}

/// Groups `items` into jobs that each cost about `target`, to amortise the hand-over between threads.
pub fn batches<T>(
    mut items: impl Iterator<Item = T>,
    target: usize,
    cost: impl Fn(&T) -> usize,
) -> impl Iterator<Item = Vec<T>> {
    std::iter::from_fn(move || {
        let (mut batch, mut total) = (Vec::new(), 0);
        while total < target {
            let Some(item) = items.next() else { break };
            total += cost(&item);
            batch.push(item);
        }
        (!batch.is_empty()).then_some(batch)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_arrive_in_order_however_long_each_takes() {
        let mut seen = Vec::new();
        let slow_when_even = |(): &mut (), n: u64| {
            std::thread::sleep(std::time::Duration::from_micros(200 * (1 - n % 2)));
            n
        };
        in_order(0..200, slow_when_even, |n| {
            seen.push(n);
            Ok::<_, ()>(())
        })
        .unwrap();
        assert_eq!(seen, (0..200).collect::<Vec<_>>());
    }

    #[test]
    fn an_error_stops_an_endless_supply_of_jobs() {
        let outcome =
            in_order(0.., |(): &mut (), n: u64| n, |n| if n < 9 { Ok(()) } else { Err(n) });
        assert_eq!(outcome, Err(9));
    }
}
