//! Runs a job on another thread, so that Python's own can go on and can hear Ctrl-C.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use leadline::Stop;
use pyo3::prelude::*;

use crate::failure::raised;

/// How often Python's signal handlers are run.
const HEARTBEAT: Duration = Duration::from_millis(50);

/// How long a job that is told to stop is waited for. One that waits on a pipe is then left to itself.
const PATIENCE: Duration = Duration::from_secs(10);

/// What stops a job with an exception.
#[derive(Clone, Default)]
pub struct Worker {
    stop: Stop,
    exception: Arc<Mutex<Option<PyErr>>>,
}

impl Worker {
    /// Stops the job, which then raises the first exception that it was given.
    pub fn fail(&self, exception: PyErr) {
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
        self.stop();
    }

    pub fn stop(&self) {
        self.stop.request();
    }

    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce() -> leadline::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        // Nothing is sent: the channel closes when the thread ends, however it does.
        let (alive, ended) = mpsc::channel::<()>();
        let stop = self.stop.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            let _alive = alive;
            stop.run(job)
        })?;

        let ended = Mutex::new(ended);
        let ends_within = |time: Duration| {
            let wait = || ended.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time);
            py.detach(wait) == Err(mpsc::RecvTimeoutError::Disconnected)
        };
        while !ends_within(HEARTBEAT) {
            if let Err(interrupt) = py.check_signals() {
                self.stop.request();
                ends_within(PATIENCE);
                return Err(interrupt);
            }
        }

        let outcome = py.detach(|| thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let exception = self.exception.lock().unwrap_or_else(PoisonError::into_inner).take();
        exception.map_or_else(|| outcome.map_err(raised), Err)
    }
}
