//! The only way in which PROJ reaches files.
//!
//! By default PROJ searches the current folder, the home folder and the folders that the environment names. A stray
//! grid there, or the database of another PROJ, would silently change a transform.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_longlong, c_ulonglong, c_void};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use proj_sys::{PJ_CONTEXT, PROJ_FILE_API, PROJ_FILE_HANDLE, PROJ_OPEN_ACCESS};

/// A search path under which no file is ever opened.
pub const NOWHERE: &CStr = c"nowhere";

pub const FILE_API: PROJ_FILE_API = PROJ_FILE_API {
    version: 1,
    open_cbk: Some(open),
    read_cbk: Some(read),
    write_cbk: Some(write),
    seek_cbk: Some(seek),
    tell_cbk: Some(tell),
    close_cbk: Some(close),
    exists_cbk: Some(refuse),
    mkdir_cbk: Some(refuse),
    unlink_cbk: Some(refuse),
    rename_cbk: Some(rename),
};

/// Only a file named by its path may be opened: one in the user's folder of grids, or one that a PROJ string names.
fn is_allowed(path: &Path) -> bool {
    let is_named_in_full = path.is_absolute() || path.starts_with(".") || path.starts_with("..");
    // PROJ must use its built-in database and settings, and it is built without a reader of GeoTIFF grids.
    let is_foreign = path.extension().is_some_and(|ending| ending == "db" || ending == "ini" || ending == "tif");
    is_named_in_full && !is_foreign && path.is_file()
}

unsafe extern "C" fn open(
    _: *mut PJ_CONTEXT,
    name: *const c_char,
    _: PROJ_OPEN_ACCESS,
    _: *mut c_void,
) -> *mut PROJ_FILE_HANDLE {
    // SAFETY: PROJ passes a C string.
    let path = unsafe { CStr::from_ptr(name) }.to_str().map(Path::new);
    match path.ok().filter(|path| is_allowed(path)).map(File::open) {
        Some(Ok(file)) => Box::into_raw(Box::new(file)).cast(),
        _ => std::ptr::null_mut(),
    }
}

/// # Safety
/// The handle must come from [`open`], and not be closed yet.
unsafe fn file<'a>(handle: *mut PROJ_FILE_HANDLE) -> &'a File {
    // SAFETY: `open` made the handle from a boxed file.
    unsafe { &*handle.cast::<File>() }
}

unsafe extern "C" fn read(
    _: *mut PJ_CONTEXT,
    handle: *mut PROJ_FILE_HANDLE,
    buffer: *mut c_void,
    size: usize,
    _: *mut c_void,
) -> usize {
    let mut bytes = Vec::new();
    // SAFETY: PROJ passes back an open handle, and a buffer with room for `size` bytes.
    unsafe {
        let count = file(handle).take(size as u64).read_to_end(&mut bytes).unwrap_or(0);
        std::ptr::copy_nonoverlapping(bytes.as_ptr(), buffer.cast(), count);
        count
    }
}

unsafe extern "C" fn seek(
    _: *mut PJ_CONTEXT,
    handle: *mut PROJ_FILE_HANDLE,
    offset: c_longlong,
    whence: c_int,
    _: *mut c_void,
) -> c_int {
    let target = match whence {
        libc::SEEK_SET => SeekFrom::Start(offset as u64),
        libc::SEEK_END => SeekFrom::End(offset),
        _ => SeekFrom::Current(offset),
    };
    // SAFETY: PROJ passes back an open handle.
    unsafe { file(handle) }.seek(target).is_ok().into()
}

unsafe extern "C" fn tell(_: *mut PJ_CONTEXT, handle: *mut PROJ_FILE_HANDLE, _: *mut c_void) -> c_ulonglong {
    // SAFETY: PROJ passes back an open handle.
    unsafe { file(handle) }.stream_position().unwrap_or(0)
}

unsafe extern "C" fn close(_: *mut PJ_CONTEXT, handle: *mut PROJ_FILE_HANDLE, _: *mut c_void) {
    // SAFETY: PROJ closes each handle from `open` once.
    drop(unsafe { Box::from_raw(handle.cast::<File>()) });
}

extern "C" fn write(_: *mut PJ_CONTEXT, _: *mut PROJ_FILE_HANDLE, _: *const c_void, _: usize, _: *mut c_void) -> usize {
    0
}

extern "C" fn refuse(_: *mut PJ_CONTEXT, _: *const c_char, _: *mut c_void) -> c_int {
    0
}

extern "C" fn rename(_: *mut PJ_CONTEXT, _: *const c_char, _: *const c_char, _: *mut c_void) -> c_int {
    0
}
