//! Long work runs on a thread of its own while R polls it. R thus stays free to show progress and
//! to take an interrupt in its usual way, and only the main thread ever touches R.

use std::sync::mpsc::{channel, Receiver, RecvTimeoutError};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use extendr_api::prelude::*;
use pairblock_core::{Control, ErrorKind, Result};

use crate::convert::Fields;
use crate::guard::guard;

const POLL: Duration = Duration::from_millis(100);

/// Turns a job's result into an R value, on the main thread.
type Delivery = Box<dyn FnOnce() -> Robj + Send>;

struct Job {
    control: Arc<Control>,
    /// Disconnects when the worker ends.
    ended: Receiver<()>,
    worker: Option<JoinHandle<Result<Delivery>>>,
}

pub fn start<T: Send + 'static>(
    arguments: &Fields,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    to_r: fn(T) -> Robj,
) -> Result<Robj> {
    let control = Arc::new(Control::new(arguments.count("threads")?));
    let ((running, ended), shared) = (channel(), control.clone());
    let worker = std::thread::Builder::new().spawn(move || {
        let _running = running;
        work(&shared).map(|result| Box::new(move || to_r(result)) as Delivery)
    });
    let worker = worker.map_err(|cause| {
        ErrorKind::Limit.because(format!("No thread could be started: {cause}."))
    })?;
    Ok(ExternalPtr::new(Job { control, ended, worker: Some(worker) }).into())
}

fn with_job(job: Robj, action: impl FnOnce(&mut Job) -> Result<Robj>) -> Robj {
    guard(|| {
        let mut pointer = ExternalPtr::<Job>::try_from(job)
            .map_err(|_| ErrorKind::Argument.because("Not a job."))?;
        action(pointer.addr_mut())
    })
}

// Waits a moment, and gives either the result or the progress.
#[extendr]
fn rs_poll(job: Robj) -> Robj {
    with_job(job, |job| {
        if job.ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            return Ok(list!(progress = job.control.progress()).into());
        }
        let worker =
            job.worker.take().ok_or_else(|| ErrorKind::Cancelled.because("The job has ended."))?;
        let delivery = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(list!(result = delivery()).into())
    })
}

// Returns once the worker has ended, so that no thread outlives the call or meets a fork.
#[extendr]
fn rs_cancel(job: Robj) -> Robj {
    with_job(job, |job| {
        job.control.cancel();
        job.worker.take().map(JoinHandle::join);
        Ok(().into())
    })
}

extendr_module! {
    mod job;
    fn rs_poll;
    fn rs_cancel;
}
