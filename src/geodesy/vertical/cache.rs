use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::system::lock;

/// Grids of corrections can be far larger than the part that a survey needs at one time.
const BUDGET: usize = 64 << 20;

/// The parts of a file that were read lately, by number.
pub struct Cache<T>(Mutex<(FxHashMap<usize, Arc<T>>, usize)>);

impl<T> Cache<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// `read` gives a part and its size in bytes.
    pub fn get(&self, number: usize, read: impl FnOnce() -> Result<(T, usize)>) -> Result<Arc<T>> {
        let (parts, bytes) = &mut *lock(&self.0);
        if let Some(part) = parts.get(&number) {
            return Ok(Arc::clone(part));
        }
        let (part, size) = read()?;
        if *bytes > BUDGET && parts.len() > 3 {
            (*parts, *bytes) = Default::default();
        }
        *bytes += size;
        Ok(Arc::clone(parts.entry(number).or_insert(Arc::new(part))))
    }
}
