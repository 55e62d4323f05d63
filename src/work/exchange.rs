//! One process's part in one round: the state that it reads, and the output that it writes.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::folder::Folder;
use super::halt::Halt;
use super::payload::Payload;
use super::plain;
use super::round::{Round, RoundState, TaskOutput, forget_within};

/// The most bytes that go inline in a round's state, which every task reads: for a result of the
/// coordinator's, and for any other entry.
const INLINE_RESULT: usize = 16 << 10;
const INLINE_ENTRY: usize = 96;
/// A short message goes inline in its task's output, which saves its reader a request. The coordinator holds
/// those in memory, so this caps their total bytes when every task sends one to every other.
const INLINE_ITEMS: usize = 64 << 20;

pub struct Exchange {
    pub folder: Folder,
    /// The current round, or for the coordinator the round that it is about to open.
    round: u32,
    /// This task's number, or `None` for the coordinator.
    pub task: Option<usize>,
    board: RoundState,
    /// The merged outputs of the last round's tasks. Empty except in the coordinator.
    news: TaskOutput,
    own: Mutex<PendingOutput>,
}

/// What this process has done so far.
#[derive(Default)]
struct PendingOutput {
    posts: TaskOutput,
    /// The steps that this process is waiting for, and the most tasks that any of them needs.
    steps: BTreeSet<String>,
    tasks: usize,
}

pub enum Next {
    /// Some tasks of the open round have yet to write their outputs.
    Run(Round),
    /// No task is outstanding, so the coordinator can take its turn.
    Lead(Box<Exchange>),
}

impl Exchange {
    pub fn of_coordinator(job: &Path) -> Result<Next, Halt> {
        let folder = Folder::new(job);
        let last = folder.numbers("boards")?.pop_last().unwrap_or(0);
        let mut news = TaskOutput::default();
        let board: RoundState = if last == 0 {
            RoundState::default()
        } else {
            folder.load(&format!("boards/{last}"))?
        };
        let posted = folder.numbers(&format!("posts/{last}"))?;
        let tasks: Vec<_> =
            (0..board.tasks).filter(|&task| !posted.contains(&(task as u32))).collect();
        if !tasks.is_empty() {
            return Ok(Next::Run(Round { number: last, steps: board.steps, tasks }));
        }
        for task in 0..board.tasks {
            news.add(folder.load(&format!("posts/{last}/{task}"))?);
        }
        let own = Mutex::default();
        Ok(Next::Lead(Box::new(Self { folder, round: last + 1, task: None, board, news, own })))
    }

    /// Opens the exchange for one task of a round. Returns `None` if there is no such round or task.
    pub fn of_task(job: &Path, round: u32, task: usize) -> Result<Option<Self>, Halt> {
        let (folder, (news, own)) = (Folder::new(job), Default::default());
        let board: RoundState = match folder.load(&format!("boards/{round}")) {
            Err(Halt::Folder { cause, .. }) if cause.kind() == ErrorKind::NotFound => {
                return Ok(None);
            }
            board => board?,
        };
        Ok((task < board.tasks).then(|| Self { folder, round, task: Some(task), board, news, own }))
    }

    /// Saves this process's output, and returns the round. The coordinator's commit opens that round.
    pub fn commit(&self) -> Result<Round, Halt> {
        let PendingOutput { posts, steps, tasks } = std::mem::take(&mut *self.own());
        if let Some(task) = self.task {
            self.folder.save(&format!("posts/{}/{task}", self.round), &posts)?;
            return Ok(Round { number: self.round, steps, tasks: vec![task] });
        }
        let mut all =
            TaskOutput { results: self.news.results.clone(), items: self.news.items.clone() };
        all.add(posts);
        let (mut results, mut lists) = (self.board.results.clone(), self.board.lists.clone());
        // In reverse order a step comes after its sub-steps, so their results are dropped too.
        for (step, result) in all.results.into_iter().rev() {
            forget_within(&mut all.items, &step);
            forget_within(&mut lists, &step);
            forget_within(&mut results, &step);
            results.insert(step, result);
        }
        for (name, items) in all.items {
            let list = self.folder.keep(&plain::to_bytes(&items), INLINE_ENTRY)?;
            lists.entry(name).or_default().push(list);
        }
        let board = RoundState { tasks, steps, results, lists };
        self.folder.save(&format!("boards/{}", self.round), &board)?;
        Ok(Round { number: self.round, steps: board.steps, tasks: (0..tasks).collect() })
    }

    /// Saves bytes for later rounds to read.
    pub fn keep(&self, bytes: &[u8]) -> Result<Payload, Halt> {
        self.folder.keep(bytes, INLINE_ENTRY)
    }

    pub fn keep_value(&self, value: &impl Serialize) -> Result<Payload, Halt> {
        self.keep(&plain::to_bytes(value))
    }

    /// Sends an item to `address`, for later rounds to receive.
    pub fn send(&self, address: &str, item: &impl Serialize) -> Result<(), Halt> {
        self.send_bytes(address, &plain::to_bytes(item))
    }

    pub(super) fn send_bytes(&self, address: &str, bytes: &[u8]) -> Result<(), Halt> {
        let most_inline = INLINE_RESULT.min(INLINE_ITEMS / self.board.tasks.max(1).pow(2));
        let payload = self.folder.keep(bytes, most_inline)?;
        self.own().posts.items.entry(address.to_owned()).or_default().push(payload);
        Ok(())
    }

    /// The items that earlier rounds sent to `address`, in order of round and then of task.
    pub fn receive<T: DeserializeOwned>(
        &self,
        address: &str,
    ) -> Result<impl DoubleEndedIterator<Item = Result<T, Halt>> + use<'_, T>, Halt> {
        Ok(self.items(address)?.into_iter().map(|item| self.folder.value(&item)))
    }

    pub(super) fn items(&self, address: &str) -> Result<Vec<Payload>, Halt> {
        let mut items = Vec::new();
        for list in self.board.lists.get(address).into_iter().flatten() {
            items.extend(self.folder.value::<Vec<Payload>>(list)?);
        }
        items.extend(self.news.items.get(address).into_iter().flatten().cloned());
        Ok(items)
    }

    pub fn has_items(&self, address: &str) -> bool {
        self.board.lists.contains_key(address) || self.news.items.contains_key(address)
    }

    pub fn result(&self, step: &str) -> Option<&Payload> {
        self.board.results.get(step).or_else(|| self.news.results.get(step))
    }

    pub fn publish(&self, step: &str, result: &impl Serialize) -> Result<(), Halt> {
        let most_inline = if self.task.is_none() { INLINE_RESULT } else { INLINE_ENTRY };
        let payload = self.folder.keep(&plain::to_bytes(result), most_inline)?;
        self.own().posts.results.insert(step.to_owned(), payload);
        Ok(())
    }

    /// Records that `step` needs `tasks` tasks. Returns whether this is the process's first wait for it.
    pub fn wait_for(&self, step: &str, tasks: usize) -> bool {
        let mut own = self.own();
        own.tasks = own.tasks.max(tasks);
        own.steps.insert(step.to_owned())
    }

    fn own(&self) -> MutexGuard<'_, PendingOutput> {
        self.own.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
