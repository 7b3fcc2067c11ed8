//! A temporary file for what does not fit in memory.
//!
//! The file has no name, so the system removes it however the run ends.

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::Pod;

use crate::{Error, Result};

/// Free space is checked once for each step of this many bytes, and twice as many are left.
const CHECK_STEP: u64 = 32 << 20;

#[derive(Default)]
pub struct Spill {
    file: OnceLock<File>,
    end: AtomicU64,
}

/// Where some values lie in the file.
#[derive(Clone, Copy)]
pub struct Slot<T> {
    offset: u64,
    len: usize,
    values: PhantomData<T>,
}

impl Spill {
    /// Bytes spilled so far.
    pub fn size(&self) -> u64 {
        self.end.load(Ordering::Relaxed)
    }

    pub fn write<T: Pod>(&self, values: &[T]) -> Result<Slot<T>> {
        let bytes = size_of_val(values) as u64;
        let offset = self.end.fetch_add(bytes, Ordering::Relaxed);
        if offset == 0 || offset / CHECK_STEP != (offset + bytes) / CHECK_STEP {
            let disk = rustix::fs::fstatvfs(self.file()?).map_err(|error| failure(error.into()))?;
            if disk.f_bavail.saturating_mul(disk.f_frsize) < bytes + 2 * CHECK_STEP {
                return Err(failure(io::ErrorKind::StorageFull.into()));
            }
        }
        let slot = Slot { offset, len: values.len(), values: PhantomData };
        self.rewrite(slot, values)?;
        Ok(slot)
    }

    /// Replaces a slot's values with as many new ones.
    pub fn rewrite<T: Pod>(&self, slot: Slot<T>, values: &[T]) -> Result<()> {
        assert_eq!(slot.len, values.len());
        self.file()?.write_all_at(bytemuck::cast_slice(values), slot.offset).map_err(failure)
    }

    pub fn read<T: Pod>(&self, slot: Slot<T>) -> Result<Vec<T>> {
        let mut values = bytemuck::zeroed_vec(slot.len);
        self.file()?.read_exact_at(bytemuck::cast_slice_mut(&mut values), slot.offset).map_err(failure)?;
        Ok(values)
    }

    fn file(&self) -> Result<&File> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let file = tempfile::tempfile().map_err(failure)?;
        Ok(self.file.get_or_init(|| file))
    }
}

fn failure(error: io::Error) -> Error {
    let advice = format!("cannot spill here: {error}; raise --memory, or point TMPDIR at a disk with room");
    Error::Io { path: std::env::temp_dir(), source: io::Error::new(error.kind(), advice) }
}
