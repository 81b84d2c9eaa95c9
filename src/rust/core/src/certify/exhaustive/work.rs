//! The work that a proof may still do, in the units of [`crate::search::budget`].

/// The work ran out, or nobody waits for the result any more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutShort;

pub struct Work<'a> {
    pub done: u64,
    limit: u64,
    /// Takes the work done since it was last called, and says whether to stop.
    report: &'a dyn Fn(u64) -> bool,
    reported: u64,
    /// The bytes in the lists of branches that are waiting.
    held: usize,
}

/// So many branches could never be tried anyway.
const MOST_BYTES: usize = 48 << 20;

/// About a millisecond.
const BETWEEN_REPORTS: u64 = 1 << 20;

impl<'a> Work<'a> {
    pub fn new(limit: u64, report: &'a dyn Fn(u64) -> bool) -> Self {
        Self { done: 0, limit, report, reported: 0, held: 0 }
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.done)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result<(), CutShort> {
        self.done += work;
        if self.done > self.reported + BETWEEN_REPORTS {
            if (self.report)(self.done - self.reported) {
                self.done = u64::MAX / 2;
            }
            self.reported = self.done;
        }
        (self.done <= self.limit).then_some(()).ok_or(CutShort)
    }

    /// Runs a task during which some lists of so many whole numbers each are kept in memory.
    pub fn holding<T, E: From<CutShort>>(
        &mut self,
        lists: usize,
        length: usize,
        task: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let bytes = lists * (48 + 4 * length);
        self.held += bytes;
        let result = if self.held > MOST_BYTES { Err(CutShort.into()) } else { task(self) };
        self.held -= bytes;
        result
    }

    /// Runs a task that may take only so much of what is left.
    pub fn within<T>(&mut self, most: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.limit;
        self.limit = limit.min(self.done.saturating_add(most));
        let result = task(self);
        self.limit = limit;
        result
    }
}
