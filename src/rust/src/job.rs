//! Long work runs on a thread of its own while R polls it. R thus stays free to show progress and
//! to take an interrupt in its usual way, and only the main thread ever touches R.

use std::collections::BTreeMap;
use std::sync::mpsc::{channel, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use extendr_api::prelude::*;
use pairblock_core::{Control, ErrorKind, Result};

use crate::convert::Fields;
use crate::guard::guard;
use crate::value::{record, Value};

/// Short enough for an interrupt to feel immediate.
const POLL: Duration = Duration::from_millis(100);

struct Job {
    control: Arc<Control>,
    /// Disconnects when the worker ends.
    ended: Receiver<()>,
    worker: JoinHandle<Result<Value>>,
    /// The worker may read their vectors, so R must keep them until it has been joined.
    _arguments: Fields,
}

// SAFETY: only R's own thread reaches the jobs.
unsafe impl Send for Job {}

/// R knows a job by its number here. An external pointer would leave R a finalizer to call, perhaps
/// after this library was unloaded.
static JOBS: Mutex<BTreeMap<i32, Option<Job>>> = Mutex::new(BTreeMap::new());

fn jobs() -> MutexGuard<'static, BTreeMap<i32, Option<Job>>> {
    JOBS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the work, and returns the job's number. R must end every job with `rs_cancel()`.
pub fn start<T: Into<Value>>(
    arguments: &Fields,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> Result<i32> {
    let control = Arc::new(Control::new(arguments.count("threads")?));
    let ((running, ended), shared) = (channel(), control.clone());
    let worker = std::thread::Builder::new().spawn(move || {
        let _running = running;
        work(&shared).map(Into::into)
    });
    let worker = worker.map_err(|cause| {
        ErrorKind::Limit.because(format!("No thread could be started: {cause}."))
    })?;
    let mut jobs = jobs();
    let number = jobs.keys().next_back().map_or(1, |last| last + 1);
    jobs.insert(number, Some(Job { control, ended, worker, _arguments: arguments.clone() }));
    Ok(number)
}

// Waits a moment, and gives either the result or the progress.
#[extendr]
fn rs_poll(number: Robj) -> Robj {
    guard(|| {
        let mut jobs = jobs();
        let ended = || ErrorKind::Cancelled.because("The job has ended.");
        let slot =
            number.as_integer().and_then(|number| jobs.get_mut(&number)).ok_or_else(ended)?;
        let job = slot.take().ok_or_else(ended)?;
        if job.ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            return Ok(record!(progress = slot.insert(job).control.progress()));
        }
        let result = job.worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(record!(result = result))
    })
}

// Returns once the worker has ended, so that no thread outlives the call or meets a fork.
#[extendr]
fn rs_cancel(number: Robj) -> Robj {
    guard(|| {
        if let Some(job) = number.as_integer().and_then(|number| jobs().remove(&number)).flatten() {
            job.control.cancel();
            drop(job.worker.join());
        }
        Ok(())
    })
}

extendr_module! {
    mod job;
    fn rs_poll;
    fn rs_cancel;
}
