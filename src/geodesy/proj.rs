//! The binding to PROJ. Its contexts take nothing from the environment or the current folder.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};
use std::ptr::{NonNull, null, null_mut};
use std::sync::Mutex;

use proj_sys as sys;
use serde_json::Value;

use super::proj_files::{FILE_API, NOWHERE};
use crate::system::lock;

/// All of PROJ's objects share a few contexts, so this lock lets only one thread call PROJ at a time.
pub(super) static PROJ: Mutex<Proj> =
    Mutex::new(Proj { contexts: BTreeMap::new(), described: BTreeMap::new(), cached_operations: Vec::new() });

const MAX_CACHED_OPERATIONS: usize = 16;

pub(super) struct Proj {
    /// One for each folder of datum-shift grids. They are never destroyed, so they outlive their objects.
    contexts: BTreeMap<Option<PathBuf>, *mut sys::PJ_CONTEXT>,
    described: BTreeMap<String, Option<Value>>,
    /// The operations that were released most recently. They are cached because making one reads PROJ's database for
    /// ten milliseconds.
    cached_operations: Vec<OperationHandle>,
}

// SAFETY: PROJ lets any one thread at a time use a context, and these are used only under the lock.
unsafe impl Send for Proj {}

/// One of PROJ's objects. It must be used and dropped under the lock.
struct Object(NonNull<sys::PJ>);

// SAFETY: as for the contexts.
unsafe impl Send for Object {}

impl Object {
    fn new(pointer: *mut sys::PJ) -> Option<Self> {
        NonNull::new(pointer).map(Self)
    }

    fn create(context: *mut sys::PJ_CONTEXT, definition: &str) -> Option<Self> {
        let definition = CString::new(definition).ok()?;
        // SAFETY: the context is live and the text is a C string.
        Self::new(unsafe { sys::proj_create(context, definition.as_ptr()) })
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the object is live, and nothing else holds it.
        unsafe { sys::proj_destroy(self.0.as_ptr()) };
    }
}

/// The CRSs and the folder of datum-shift grids that define an operation.
#[derive(Clone, PartialEq)]
pub(super) struct OperationKey {
    pub from: String,
    pub to: String,
    pub shift_grids: Option<PathBuf>,
}

/// An operation that takes easting or longitude first. It must be given back to [`Proj::release`].
pub(super) struct OperationHandle {
    key: OperationKey,
    object: Object,
    /// Whether PROJ chooses among several operations according to where the point lies.
    pub varies_by_place: bool,
}

/// Facts about the operation that PROJ used last.
pub(super) struct OperationInfo {
    pub description: String,
    /// In metres; negative if unknown.
    pub accuracy: f64,
    pub uses_grid: bool,
}

/// # Safety
/// The pointer must be null or a C string.
unsafe fn text(pointer: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}

fn new_context(shift_grids: Option<&Path>) -> *mut sys::PJ_CONTEXT {
    let folder = shift_grids.and_then(|folder| CString::new(folder.to_str()?).ok());
    let search_path = folder.as_deref().unwrap_or(NOWHERE).as_ptr();
    // SAFETY: PROJ copies the table of functions and the strings, and the lists end in null or have their count.
    unsafe {
        let context = sys::proj_context_create();
        // Its own messages would only repeat ours, less clearly.
        sys::proj_log_level(context, sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
        sys::proj_context_set_fileapi(context, &FILE_API, null_mut());
        sys::proj_context_set_search_paths(context, 1, &search_path);
        sys::proj_context_set_enable_network(context, 0);
        if std::env::var_os("PROJ_AUX_DB").is_some() {
            // PROJ uses that variable unless it is given a list of auxiliary databases, so give it an empty one.
            sys::proj_context_set_database_path(context, null(), [c":memory:".as_ptr(), null()].as_ptr(), null());
        }
        context
    }
}

impl Proj {
    fn context(&mut self, shift_grids: Option<&Path>) -> *mut sys::PJ_CONTEXT {
        *self.contexts.entry(shift_grids.map(Into::into)).or_insert_with(|| new_context(shift_grids))
    }

    pub fn acquire(&mut self, key: OperationKey) -> Option<OperationHandle> {
        if let Some(cached) = self.cached_operations.iter().position(|cached| cached.key == key) {
            return Some(self.cached_operations.remove(cached));
        }

        let context = self.context(key.shift_grids.as_deref());
        let from = Object::create(context, &key.from)?;
        let to = Object::create(context, &key.to)?;
        // Without this option, the environment would decide whether a missing grid is a failure.
        let options = [c"ONLY_BEST=NO".as_ptr(), null()];
        // SAFETY: the context and the objects are live, and the list ends in null.
        unsafe {
            let plain = sys::proj_create_crs_to_crs_from_pj(
                context,
                from.0.as_ptr(),
                to.0.as_ptr(),
                null_mut(),
                options.as_ptr(),
            );
            let plain = Object::new(plain)?;
            let object = Object::new(sys::proj_normalize_for_visualization(context, plain.0.as_ptr()))?;
            let varies_by_place = text(sys::proj_pj_info(object.0.as_ptr()).id)? == "unknown";
            Some(OperationHandle { key, object, varies_by_place })
        }
    }

    pub fn release(&mut self, handle: OperationHandle) {
        self.cached_operations.push(handle);
        if self.cached_operations.len() > MAX_CACHED_OPERATIONS {
            self.cached_operations.remove(0);
        }
    }

    /// Transforms a point. Returns `None` if PROJ cannot.
    pub fn apply(&mut self, handle: &OperationHandle, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let object = handle.object.0.as_ptr();
        // SAFETY: the object is live, and every member of a coordinate is plain numbers.
        unsafe {
            sys::proj_errno_reset(object);
            let point = sys::PJ_COORD { v: [x, y, 0.0, f64::INFINITY] };
            let [x, y, ..] = sys::proj_trans(object, sys::PJ_DIRECTION_PJ_FWD, point).v;
            (sys::proj_errno(object) == 0 && x.is_finite() && y.is_finite()).then_some((x, y))
        }
    }

    pub fn last_operation(&mut self, handle: &OperationHandle) -> OperationInfo {
        // SAFETY: the object is live, and its texts are copied before PROJ is called again.
        unsafe {
            let info = sys::proj_pj_info(handle.object.0.as_ptr());
            OperationInfo {
                description: text(info.description).unwrap_or_default(),
                accuracy: info.accuracy,
                uses_grid: text(info.definition).is_some_and(|definition| definition.contains("grids=")),
            }
        }
    }
}

/// A CRS or a datum as PROJJSON, if PROJ understands the definition.
pub(super) fn describe(definition: &str) -> Option<Value> {
    let mut proj = lock(&PROJ);
    if let Some(known) = proj.described.get(definition) {
        return known.clone();
    }

    let context = proj.context(None);
    let json = Object::create(context, definition).and_then(|object| {
        // SAFETY: the context and the object are live, and the text is copied while they are.
        let json = unsafe { text(sys::proj_as_projjson(context, object.0.as_ptr(), null())) }?;
        serde_json::from_str(&json).ok()
    });
    proj.described.insert(definition.into(), json.clone());
    json
}

/// The metres in the unit of length with this EPSG code.
pub(super) fn unit_length(code: u16) -> Option<f64> {
    let code = CString::new(code.to_string()).ok()?;
    let mut proj = lock(&PROJ);
    let context = proj.context(None);

    let mut metres = 0.0;
    let mut category = null();
    // SAFETY: the context is live, the texts are C strings, and PROJ accepts null for what is not wanted.
    let category = unsafe {
        sys::proj_uom_get_info_from_database(
            context,
            c"EPSG".as_ptr(),
            code.as_ptr(),
            null_mut(),
            &mut metres,
            &mut category,
        );
        text(category)?
    };
    (category == "linear").then_some(metres)
}
