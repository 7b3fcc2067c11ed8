//! Temporary files for what does not fit in memory.
//!
//! They have no name, so the system removes them however the run ends.

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::Pod;

use super::os::{self, FileAt};
use crate::{Error, Result};

/// Free disk space is checked each time that a file grows by this many bytes. Twice this many must remain free.
const CHECK_STEP: u64 = 32 << 20;

/// Threads write to different files, since the system lets only one thread at a time write to a file.
const FILES: usize = 8;

#[derive(Default)]
pub struct Spill {
    files: [OnceLock<File>; FILES],
    ends: [AtomicU64; FILES],
}

/// The place of some values in the temporary files.
#[derive(Clone, Copy)]
pub struct Slot<T> {
    file: usize,
    offset: u64,
    len: usize,
    values: PhantomData<T>,
}

impl Spill {
    /// Bytes spilled so far.
    pub fn size(&self) -> u64 {
        self.ends.iter().map(|end| end.load(Ordering::Relaxed)).sum()
    }

    pub fn write<T: Pod>(&self, values: &[T]) -> Result<Slot<T>> {
        let bytes = size_of_val(values) as u64;
        let file = rayon::current_thread_index().unwrap_or(0) % FILES;
        let offset = self.ends[file].fetch_add(bytes, Ordering::Relaxed);
        if offset == 0 || offset / CHECK_STEP != (offset + bytes) / CHECK_STEP {
            let free = fs4::available_space(std::env::temp_dir()).map_err(spill_error)?;
            if free < bytes + 2 * CHECK_STEP {
                return Err(spill_error(io::ErrorKind::StorageFull.into()));
            }
        }
        let slot = Slot { file, offset, len: values.len(), values: PhantomData };
        self.rewrite(slot, values)?;
        Ok(slot)
    }

    /// Replaces a slot's values with as many new ones.
    pub fn rewrite<T: Pod>(&self, slot: Slot<T>, values: &[T]) -> Result<()> {
        assert_eq!(slot.len, values.len());
        self.file(slot.file)?.write_all_at(bytemuck::cast_slice(values), slot.offset).map_err(spill_error)
    }

    pub fn read<T: Pod>(&self, slot: Slot<T>) -> Result<Vec<T>> {
        let mut values = bytemuck::zeroed_vec(slot.len);
        self.file(slot.file)?.read_exact_at(bytemuck::cast_slice_mut(&mut values), slot.offset).map_err(spill_error)?;
        Ok(values)
    }

    fn file(&self, number: usize) -> Result<&File> {
        if let Some(file) = self.files[number].get() {
            return Ok(file);
        }
        let file = tempfile::tempfile().map_err(spill_error)?;
        Ok(self.files[number].get_or_init(|| file))
    }
}

impl Drop for Spill {
    /// Closes the files in parallel. The system takes much of a second to free each gigabyte, and does so on the
    /// thread that closes the file.
    fn drop(&mut self) {
        std::thread::scope(|scope| {
            for file in self.files.iter_mut().filter_map(OnceLock::take) {
                // If no thread can be started, the file is closed here.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || drop(file));
            }
        });
    }
}

fn spill_error(error: io::Error) -> Error {
    let variable = os::TEMPORARY_FOLDER;
    let advice = format!("cannot spill here: {error}; raise --memory, or point {variable} at a disk with room");
    Error::Io { path: std::env::temp_dir(), source: io::Error::new(error.kind(), advice) }
}
