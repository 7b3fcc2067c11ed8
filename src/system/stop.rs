//! Stopping a job from another thread.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

thread_local!(static HEEDED: RefCell<Stop> = RefCell::default());

/// A way to stop a job early. Its clones are the same switch.
///
/// ```
/// let stop = leadline::Stop::default();
/// stop.request();
/// let outcome = stop.run(|| leadline::info("sample_surveys/rocks.xyz".as_ref(), &Default::default(), 0));
/// assert!(matches!(outcome, Err(leadline::Error::Stopped)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Makes the job end soon with [`Error::Stopped`]. Output that is not yet whole is removed.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Runs a job that heeds this switch. Its threads end with it, so the process may fork afterwards.
    pub fn run<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        // The job starts as many threads as it is allowed, through `Resources::install`.
        let outcome = self.threads(1)?.install(job);
        // A job may have taken the stop for a fault of some file.
        self.check().and(outcome)
    }

    /// The switch that this thread heeds.
    pub(super) fn heeded() -> Self {
        HEEDED.with_borrow(Self::clone)
    }

    /// So many threads that heed it.
    pub(super) fn threads(&self, count: usize) -> Result<rayon::ThreadPool> {
        let stop = self.clone();
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(count).start_handler(move |_| HEEDED.set(stop.clone()));
        builder.build().map_err(|error| Error::usage(format!("cannot start threads: {error}; lower --threads")))
    }

    fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// Fails if this thread's job is to stop.
pub fn check() -> Result<()> {
    HEEDED.with_borrow(Stop::check)
}
