//! What a long computation shares with whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{ErrorKind, Result};

#[derive(Debug)]
pub struct Control {
    threads: usize,
    cancelled: Arc<AtomicBool>,
    work_done: AtomicU64,
    work_planned: AtomicU64,
    /// The shares of the whole at which the planned work begins and ends.
    phase: Mutex<[f64; 2]>,
}

impl Control {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            cancelled: Arc::default(),
            work_done: 0.into(),
            work_planned: 0.into(),
            phase: [0.0, 1.0].into(),
        }
    }

    /// For work within a task: it has one thread and shows no progress, but is cancelled with the rest.
    pub(crate) fn for_subtask(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::new(1) }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        ErrorKind::Cancelled.unless(!self.is_cancelled(), || "The search was cancelled.".into())
    }

    /// The share of the planned work that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let done =
            self.work_done.load(Relaxed) as f64 / self.work_planned.load(Relaxed).max(1) as f64;
        let [from, to] = *self.phase.lock().unwrap_or_else(PoisonError::into_inner);
        from + (to - from) * done.min(1.0)
    }

    /// For work that can only be planned a part at a time.
    pub(crate) fn begin_phase(&self, from: f64, to: f64) {
        self.work_done.store(0, Relaxed);
        self.work_planned.store(0, Relaxed);
        *self.phase.lock().unwrap_or_else(PoisonError::into_inner) = [from, to];
    }

    pub(crate) fn plan(&self, work: u64) {
        self.work_planned.fetch_add(work, Relaxed);
    }

    pub(crate) fn advance(&self, work: u64) {
        self.work_done.fetch_add(work, Relaxed);
    }

    /// Runs tasks `0..count` and returns their results up to the first that `ends` the batch.
    ///
    /// A task is told to stop only once an earlier one has ended the batch, and its result is then
    /// dropped. So the results do not depend on the number of threads. The threads live for one
    /// batch, which keeps a forked process safe.
    pub(crate) fn batch<T: Send>(
        &self,
        count: usize,
        worth_threads: bool,
        task: impl Fn(usize, &dyn Fn() -> bool) -> T + Sync,
        ends: impl Fn(&T) -> bool + Sync,
    ) -> Vec<T> {
        let (next, last) = (AtomicUsize::new(0), AtomicUsize::new(count - 1));
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                let is_moot = || index > last.load(Relaxed) || self.is_cancelled();
                if is_moot() {
                    return results;
                }
                let result = task(index, &is_moot);
                if ends(&result) {
                    last.fetch_min(index, Relaxed);
                }
                results.push((index, result));
            }
        };
        let threads = if worth_threads { self.threads.min(count) } else { 1 };
        let mut results = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut results = work();
            for helper in helpers {
                results
                    .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.retain(|(index, _)| *index <= last.load(Relaxed));
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
