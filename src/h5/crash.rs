//! The HDF5 library can crash or spin for ever on a damaged file. A program can have that told as an error.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use crate::system::{lock, os};

/// No call on a sound file lasts nearly so long.
const PATIENCE: Duration = Duration::from_secs(30);

const STANDARD_ERROR: libc::c_int = 2;

/// The message for the file that was opened last, ready to write.
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());

pub(super) fn now_reading(path: &Path) {
    *lock(&LAST_WORDS) =
        format!("error: {}: is damaged in a way that stops the HDF5 library; copy it again\n", path.display());
}

/// Only what is safe in a signal handler. The next run removes any unfinished output.
fn give_up() {
    if let Some(words) = LAST_WORDS.try_lock().ok().filter(|words| !words.is_empty()) {
        // SAFETY: the pointer and the length are those of a string that stays locked.
        unsafe { libc::write(STANDARD_ERROR, words.as_ptr().cast(), words.len() as _) };
        os::exit_at_once(1);
    }
}

/// Makes a crash or a hang of the HDF5 library, while it reads a file, end the process with an error
/// that names the file and status 1. For a program's `main`: it takes over the signals of faults.
pub fn report_hdf5_crashes() {
    os::on_fault(|| {
        if hdf5_sys::LOCK.is_owned_by_current_thread() {
            give_up();
        }
    });
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(Duration::from_secs(1));
            // Counted in short tries, so that the time for which a process was suspended does not count.
            if (0..PATIENCE.as_secs()).all(|_| hdf5_sys::LOCK.try_lock_for(Duration::from_secs(1)).is_none()) {
                give_up();
            }
        }
    });
}
