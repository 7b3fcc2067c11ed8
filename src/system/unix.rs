//! What Linux and other Unix systems do in their own way. `windows.rs` has the same functions.
#![allow(unsafe_code)]

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::AsFd;
pub use std::os::unix::fs::FileExt as FileAt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustix::fs::{CWD, RenameFlags};
use rustix::io::Errno;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// The variable that names the folder for temporary files.
pub const TEMPORARY_FOLDER: &str = "TMPDIR";

/// A handle through which another thread can read at the same time.
pub fn another_handle(file: &File) -> io::Result<File> {
    file.try_clone()
}

/// Changes whenever a file does, even if its time is then set back.
pub fn stamp(path: &Path) -> io::Result<String> {
    let file = path.metadata()?;
    Ok(format!("{} {}.{} {}.{}", file.len(), file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()))
}

/// Makes a new file readable by its owner alone.
pub fn private(options: &mut OpenOptions) -> &mut OpenOptions {
    options.mode(0o600)
}

/// Waits until a file, or a folder's list of names, is on the disk.
pub fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Swaps two folders in one step. Gives false where the file system cannot, as on most shares.
pub fn exchange(one: &Path, other: &Path) -> io::Result<bool> {
    match rustix::fs::renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE) {
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => Ok(false),
        swapped => Ok(swapped.map(|()| true)?),
    }
}

/// Whether an error comes of another program's having the file open, which is no obstacle here.
pub fn is_in_use(_: &io::Error) -> bool {
    false
}

/// A path in a form that is equal for all that name the same file.
pub fn folded(path: PathBuf) -> PathBuf {
    path
}

/// A path as a C library can open it.
pub fn for_c(path: &Path) -> PathBuf {
    path.into()
}

/// Standard output, past the standard library's line buffer.
pub fn standard_output() -> io::Result<File> {
    let file = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    // A wider pipe spares both ends most of their waking and sleeping. On a file it fails, harmlessly.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
    Ok(file)
}

/// Sets up a process that is ours alone.
pub fn prepare_process() {
    // A limit on the size of files then fails a write, as a full disk does, instead of ending the process.
    // SAFETY: no handler is installed, and no pointer is passed.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };

    // Batches come and go by the thousand. Without this, glibc hands their pages back and faults them in again.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set numbers, before any work has begun.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TOP_PAD, 4 << 20);
    }
}

/// When the process is told to stop, calls `clean_up` on a thread of its own and then ends the process.
pub fn on_interrupt(clean_up: impl Fn() + Send + Sync + 'static) {
    // `nohup` sets SIGHUP to be ignored, and it must stay so. A shell does the same to SIGINT for a job in the
    // background, but scripts send that signal on purpose.
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| *signal != SIGHUP || !is_ignored(*signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) else { return };
    std::thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        clean_up();
        // A shell stops its loop only if the program dies of the signal. An exit status of 130 is not enough.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        exit_at_once(128 + signal)
    });
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: with no new action this only reads the present one, into a value for which all zeros is valid.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Calls `handler` on a thread that crashes. If it returns, the crash takes its course.
pub fn on_fault(handler: fn()) {
    static HANDLER: OnceLock<fn()> = OnceLock::new();

    extern "C" fn handle(signal: libc::c_int) {
        if let Some(handler) = HANDLER.get() {
            handler();
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }

    HANDLER.get_or_init(|| handler);
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGABRT] {
        // SAFETY: all zeros is an empty action, and the handler calls nothing that a handler may not.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = handle as *const () as usize;
            action.sa_flags = libc::SA_ONSTACK;
            libc::sigaction(signal, &raw const action, std::ptr::null_mut());
        }
    }
}

/// Ends the process without its exit handlers.
pub fn exit_at_once(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

/// Begins the measure of [`peak_memory`] anew, from as little as the process can give back.
pub fn reset_peak_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and is safe to call from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
    // Where this fails there is no measure either.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

/// The most megabytes that the process has held since then, where the system can tell.
pub fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
