use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::system::lock;

/// Grids of corrections can be far larger than the part that a survey needs at one time.
const BUDGET: usize = 64 << 20;

/// So many parts are kept whatever their size: a sounding can lie between four.
const FEWEST_PARTS: usize = 4;

/// A part of a file, as it is read.
pub struct Part<T> {
    pub value: T,
    pub bytes: usize,
}

struct Held<T> {
    parts: FxHashMap<usize, Arc<T>>,
    bytes: usize,
}

/// The parts of a file that were read lately, by number.
pub struct Cache<T>(Mutex<Held<T>>);

impl<T> Cache<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Held { parts: FxHashMap::default(), bytes: 0 }))
    }

    pub fn get(&self, number: usize, read: impl FnOnce() -> Result<Part<T>>) -> Result<Arc<T>> {
        let mut held = lock(&self.0);
        if let Some(part) = held.parts.get(&number) {
            return Ok(Arc::clone(part));
        }

        let part = read()?;
        if held.bytes > BUDGET && held.parts.len() >= FEWEST_PARTS {
            held.parts.clear();
            held.bytes = 0;
        }
        held.bytes += part.bytes;
        Ok(Arc::clone(held.parts.entry(number).or_insert(Arc::new(part.value))))
    }
}
