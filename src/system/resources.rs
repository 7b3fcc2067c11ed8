use std::{fmt, str::FromStr, sync::Arc};

use super::stop::Stop;
use crate::{Error, Result};

/// A thread's buffers, batches in flight and the allocator's spare pages take up to a fifth of this. The shares of
/// the budget leave room for that.
const BYTES_A_THREAD: usize = 64 << 20;

/// A budget too small for so many threads is too small for the program itself.
const FEWEST_AFFORDABLE: usize = 4;

/// The threads to use unless told. Rayon's usual variable sets them too.
fn cores() -> usize {
    let set = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|count| *count > 0);
    set.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// How much of the machine a job may use. None of it changes the result.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Resources", about = None, long_about = None)]
#[non_exhaustive]
pub struct Resources {
    /// Threads to use, up to one for each 64M of --memory [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Memory budget, such as 512M; past it, tiles spill to temporary files [default: 2G]
    #[arg(long, value_name = "SIZE")]
    pub memory: Option<Memory>,
    /// Cells along a tile's side: a power of two from 4 to 256 [default: 64]
    #[arg(long, value_name = "CELLS")]
    pub tile_size: Option<u16>,
    /// Told how far the job has come.
    #[arg(skip)]
    pub progress: Progress,
}

impl Resources {
    /// Runs a job on the allowed number of threads.
    pub(crate) fn install<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let wanted = self.threads.map_or_else(cores, usize::from);
        let affordable = (self.budget(1.0) / BYTES_A_THREAD).max(FEWEST_AFFORDABLE);
        Stop::heeded().threads(wanted.min(affordable))?.install(job)
    }

    /// The same for a part of a job, whose own progress is of no interest.
    pub(crate) fn quiet(&self) -> Self {
        Self { progress: Progress::default(), ..self.clone() }
    }

    /// The same for one of so many parts of a job that run together.
    pub(crate) fn divided(&self, parts: usize) -> Self {
        Self { memory: Some(Memory(self.budget(1.0 / parts as f64) as u64)), ..self.clone() }
    }

    /// A share of the memory budget, in bytes.
    pub(crate) fn budget(&self, share: f64) -> usize {
        (self.memory.map_or(2 << 30, |memory| memory.0) as f64 * share) as usize
    }

    /// The base-2 logarithm of the tile size.
    pub(crate) fn tile_shift(&self) -> Result<u32> {
        match self.tile_size.unwrap_or(64) {
            size @ 4..=256 if size.is_power_of_two() => Ok(size.ilog2()),
            size => Err(Error::usage(format!("--tile-size must be a power of two from 4 to 256, not {size}"))),
        }
    }
}

/// An amount of memory in bytes. Parses from `512M`, `2G` and the like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory(pub u64);

impl FromStr for Memory {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
        let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit.trim_end_matches(['b', 'i']));
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number > 0.0 && !unit.is_empty() => {
                Ok(Self((number * 1024f64.powi(power as i32)) as u64))
            }
            _ => Err(Error::usage("give a size with its unit, such as 512M or 2G")),
        }
    }
}

type Listener = dyn Fn(&str, u64, Option<u64>) + Send + Sync;

/// A listener for a job's progress. The default ignores it.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

impl Progress {
    /// Calls `listener`, from any thread, with the stage's name, the work done and its total if known.
    pub fn new(listener: impl Fn(&str, u64, Option<u64>) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    pub(crate) fn report(&self, stage: &str, done: u64, total: Option<u64>) {
        if let Some(listener) = &self.0 {
            listener(stage, done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_are_no_more_than_the_memory_affords() {
        for (asked, memory, expected) in [(32, "2G", 32), (32, "640M", 10), (32, "1M", 4), (2, "1M", 2)] {
            let resources = Resources { threads: Some(asked), memory: memory.parse().ok(), ..Resources::default() };
            assert_eq!(resources.install(|| Ok(rayon::current_num_threads())).unwrap(), expected, "{memory}");
        }
    }
}
