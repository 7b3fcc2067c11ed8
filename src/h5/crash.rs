//! The HDF5 library can crash or hang on a damaged file. This module lets a program report that as an error.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use crate::system::{lock, os};

/// A call that lasts this long counts as a hang. Calls on an undamaged file take much less time.
const HANG_TIMEOUT: Duration = Duration::from_secs(30);

const STANDARD_ERROR: libc::c_int = 2;

/// The message for the file that was opened last, ready to write.
static CRASH_MESSAGE: Mutex<String> = Mutex::new(String::new());

pub(super) fn set_current_file(path: &Path) {
    *lock(&CRASH_MESSAGE) =
        format!("error: {}: is damaged in a way that stops the HDF5 library; copy it again\n", path.display());
}

/// Prints the message and exits, using only calls that are safe in a signal handler. The next run removes any
/// unfinished output.
fn exit_with_message() {
    if let Some(message) = CRASH_MESSAGE.try_lock().ok().filter(|message| !message.is_empty()) {
        // SAFETY: the pointer and the length are those of a string that stays locked.
        unsafe { libc::write(STANDARD_ERROR, message.as_ptr().cast(), message.len() as _) };
        os::exit_at_once(1);
    }
}

/// If the HDF5 library crashes or hangs while it reads a file, ends the process with status 1 and an error that names
/// the file. Call it only from a program's `main`, because it takes over the fault signals.
pub fn report_hdf5_crashes() {
    os::on_fault(|| {
        if hdf5_sys::LOCK.is_owned_by_current_thread() {
            exit_with_message();
        }
    });
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(Duration::from_secs(1));
            // Wait in short tries, so that the time during which the process is suspended does not count.
            if (0..HANG_TIMEOUT.as_secs()).all(|_| hdf5_sys::LOCK.try_lock_for(Duration::from_secs(1)).is_none()) {
                exit_with_message();
            }
        }
    });
}
