//! What Windows does in its own way. `unix.rs` has the same functions, and says what each is for.
#![allow(unsafe_code)]

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::{AsHandle, AsRawHandle, HandleOrInvalid, OwnedHandle};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_DELETE_PENDING, ERROR_DIR_NOT_EMPTY, ERROR_SHARING_VIOLATION, GENERIC_READ,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_BASIC_INFO, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE, FileBasicInfo,
    GetFileInformationByHandleEx, ReOpenFile,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::Diagnostics::Debug::{
    EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS, SetUnhandledExceptionFilter,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

pub const TEMPORARY_FOLDER: &str = "TMP";

/// What a shell gives for Ctrl-C elsewhere, so that scripts need know only one status.
const INTERRUPTED: i32 = 130;

/// The longest path that the C library opens as it stands.
const LONGEST_PLAIN_PATH: usize = 259;

/// Reading and writing at an offset. Windows moves the file's position in doing so, and these put it back.
pub trait FileAt {
    fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()>;
    fn write_all_at(&self, bytes: &[u8], offset: u64) -> io::Result<()>;
}

impl FileAt for File {
    fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        let length = buffer.len();
        let read = |done: usize| self.seek_read(&mut buffer[done..], offset + done as u64);
        transfer(self, length, io::ErrorKind::UnexpectedEof, read)
    }

    fn write_all_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let write = |done: usize| self.seek_write(&bytes[done..], offset + done as u64);
        transfer(self, bytes.len(), io::ErrorKind::WriteZero, write)
    }
}

/// Repeats `step`, which is told how many bytes are done, until all are.
fn transfer(
    mut file: &File,
    length: usize,
    if_stuck: io::ErrorKind,
    mut step: impl FnMut(usize) -> io::Result<usize>,
) -> io::Result<()> {
    let position = file.stream_position()?;
    let mut done = 0;
    let mut outcome = Ok(());
    while done < length && outcome.is_ok() {
        match step(done) {
            Ok(0) => outcome = Err(if_stuck.into()),
            Ok(count) => done += count,
            Err(error) => outcome = Err(error),
        }
    }
    file.seek(SeekFrom::Start(position))?;
    outcome
}

/// Reads through one handle, or through copies of it, take turns.
pub fn another_handle(file: &File) -> io::Result<File> {
    let shared = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the handle is open, and what comes back is a new one that nothing else owns, or none.
    let handle = unsafe { HandleOrInvalid::from_raw_handle(ReOpenFile(file.as_raw_handle(), GENERIC_READ, shared, 0)) };
    OwnedHandle::try_from(handle).map(File::from).or_else(|_| file.try_clone())
}

pub fn stamp(path: &Path) -> io::Result<String> {
    let file = File::options().access_mode(FILE_READ_ATTRIBUTES).open(path)?;
    let mut times = FILE_BASIC_INFO::default();
    let size = size_of_val(&times) as u32;
    // SAFETY: the handle is open, and the buffer is of the type and the size that this class asks for.
    if unsafe { GetFileInformationByHandleEx(file.as_raw_handle(), FileBasicInfo, (&raw mut times).cast(), size) } == 0
    {
        return Err(io::Error::last_os_error());
    }
    Ok(format!("{} {} {}", file.metadata()?.len(), times.LastWriteTime, times.ChangeTime))
}

/// A new file has the permissions of its folder.
pub fn private(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

/// Only a handle that may write can flush, and a folder has none.
pub fn sync(path: &Path) -> io::Result<()> {
    if path.is_dir() { Ok(()) } else { File::options().write(true).open(path)?.sync_all() }
}

pub fn exchange(_: &Path, _: &Path) -> io::Result<bool> {
    Ok(false)
}

pub fn is_in_use(error: &io::Error) -> bool {
    // A file that is removed while it is open keeps its folder from going until it is closed.
    const CODES: [u32; 4] = [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_DELETE_PENDING, ERROR_DIR_NOT_EMPTY];
    error.raw_os_error().is_some_and(|code| CODES.contains(&(code as u32)))
}

pub fn folded(path: PathBuf) -> PathBuf {
    path.to_string_lossy().to_lowercase().into()
}

/// The standard library lifts the limit on a path's length by itself; a C library needs the verbatim form.
pub fn for_c(path: &Path) -> PathBuf {
    let verbatim = || {
        let whole = std::path::absolute(path).ok().filter(|whole| whole.as_os_str().len() > LONGEST_PLAIN_PATH)?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    verbatim().unwrap_or_else(|| path.into())
}

pub fn standard_output() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

pub fn prepare_process() {}

/// Ctrl-Break and closing the window count too.
pub fn on_interrupt(clean_up: impl Fn() + Send + Sync + 'static) {
    static CLEAN_UP: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

    /// When a console closes, Windows ends the process as soon as this returns. So the work is done here, on the
    /// thread that Windows starts for it, and is not handed to another.
    extern "system" fn handle(_: u32) -> BOOL {
        if let Some(clean_up) = CLEAN_UP.get() {
            clean_up();
        }
        exit_at_once(INTERRUPTED)
    }

    CLEAN_UP.get_or_init(|| Box::new(clean_up));
    // SAFETY: the handler has the signature that is asked for, and lives as long as the process. If this fails, Ctrl-C
    // still ends the run, and the next run removes its unfinished output.
    unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
}

pub fn on_fault(handler: fn()) {
    static HANDLER: OnceLock<fn()> = OnceLock::new();

    extern "system" fn handle(_: *const EXCEPTION_POINTERS) -> i32 {
        if let Some(handler) = HANDLER.get() {
            handler();
        }
        EXCEPTION_CONTINUE_SEARCH
    }

    HANDLER.get_or_init(|| handler);
    // SAFETY: the filter has the signature that is asked for, and lives as long as the process.
    unsafe { SetUnhandledExceptionFilter(Some(handle)) };
}

pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: the handle stands for this process.
    unsafe { TerminateProcess(GetCurrentProcess(), status as u32) };
    std::process::abort()
}

pub fn reset_peak_memory() {}

/// Windows keeps one peak for a process's whole life, which says nothing of one run.
pub fn peak_memory() -> Option<f64> {
    None
}
