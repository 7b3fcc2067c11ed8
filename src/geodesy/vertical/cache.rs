use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::system::lock;

/// The cache's limit in bytes. A grid of corrections can be far larger than the part that a survey needs at one time.
const MAX_BYTES: usize = 64 << 20;

/// This many parts are kept whatever their size, because a sounding can lie between four parts.
const FEWEST_PARTS: usize = 4;

/// A part of a file, as it is read.
pub struct Part<T> {
    pub value: T,
    pub bytes: usize,
}

struct Contents<T> {
    parts: FxHashMap<usize, Arc<T>>,
    bytes: usize,
}

/// The parts of a file that were read lately, by number.
pub struct Cache<T>(Mutex<Contents<T>>);

impl<T> Cache<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Contents { parts: FxHashMap::default(), bytes: 0 }))
    }

    pub fn get(&self, number: usize, read: impl FnOnce() -> Result<Part<T>>) -> Result<Arc<T>> {
        let mut contents = lock(&self.0);
        if let Some(part) = contents.parts.get(&number) {
            return Ok(Arc::clone(part));
        }

        let part = read()?;
        if contents.bytes > MAX_BYTES && contents.parts.len() >= FEWEST_PARTS {
            contents.parts.clear();
            contents.bytes = 0;
        }
        contents.bytes += part.bytes;
        Ok(Arc::clone(contents.parts.entry(number).or_insert(Arc::new(part.value))))
    }
}
