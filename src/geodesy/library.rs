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

/// All of PROJ's objects share a few contexts, so only one thread is in it at a time.
pub(super) static PROJ: Mutex<Library> =
    Mutex::new(Library { contexts: BTreeMap::new(), described: BTreeMap::new(), spares: Vec::new() });

const MOST_SPARES: usize = 16;

pub(super) struct Library {
    /// One for each folder of datum-shift grids. They are never destroyed, so they outlive their objects.
    contexts: BTreeMap<Option<PathBuf>, *mut sys::PJ_CONTEXT>,
    described: BTreeMap<String, Option<Value>>,
    /// The operations last finished with, since making one reads PROJ's database for ten milliseconds.
    spares: Vec<Made>,
}

// SAFETY: PROJ lets any one thread at a time use a context, and these are used only under the lock.
unsafe impl Send for Library {}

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

/// What an operation is made from.
#[derive(Clone, PartialEq)]
pub(super) struct Route {
    pub from: String,
    pub to: String,
    pub shift_grids: Option<PathBuf>,
}

/// An operation that takes easting or longitude first. It must go back to [`Library::keep`].
pub(super) struct Made {
    route: Route,
    object: Object,
    /// Whether PROJ chooses among several operations by the point.
    pub regional: bool,
}

/// The operation that PROJ used last.
pub(super) struct Account {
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
            // PROJ heeds that variable unless it is given a list of its own, so it is given an empty database.
            sys::proj_context_set_database_path(context, null(), [c":memory:".as_ptr(), null()].as_ptr(), null());
        }
        context
    }
}

impl Library {
    fn context(&mut self, shift_grids: Option<&Path>) -> *mut sys::PJ_CONTEXT {
        *self.contexts.entry(shift_grids.map(Into::into)).or_insert_with(|| new_context(shift_grids))
    }

    pub fn make(&mut self, route: Route) -> Option<Made> {
        if let Some(spare) = self.spares.iter().position(|spare| spare.route == route) {
            return Some(self.spares.remove(spare));
        }

        let context = self.context(route.shift_grids.as_deref());
        let from = Object::create(context, &route.from)?;
        let to = Object::create(context, &route.to)?;
        // Stated, since the environment would otherwise decide whether a missing grid is a failure.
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
            let regional = text(sys::proj_pj_info(object.0.as_ptr()).id)? == "unknown";
            Some(Made { route, object, regional })
        }
    }

    pub fn keep(&mut self, made: Made) {
        self.spares.push(made);
        if self.spares.len() > MOST_SPARES {
            self.spares.remove(0);
        }
    }

    /// A transformed point, if PROJ can reach it.
    pub fn apply(&mut self, made: &Made, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let object = made.object.0.as_ptr();
        // SAFETY: the object is live, and every member of a coordinate is plain numbers.
        unsafe {
            sys::proj_errno_reset(object);
            let point = sys::PJ_COORD { v: [x, y, 0.0, f64::INFINITY] };
            let [x, y, ..] = sys::proj_trans(object, sys::PJ_DIRECTION_PJ_FWD, point).v;
            (sys::proj_errno(object) == 0 && x.is_finite() && y.is_finite()).then_some((x, y))
        }
    }

    pub fn account(&mut self, made: &Made) -> Account {
        // SAFETY: the object is live, and its texts are copied before PROJ is called again.
        unsafe {
            let info = sys::proj_pj_info(made.object.0.as_ptr());
            Account {
                description: text(info.description).unwrap_or_default(),
                accuracy: info.accuracy,
                uses_grid: text(info.definition).is_some_and(|definition| definition.contains("grids=")),
            }
        }
    }
}

/// A CRS or a datum as PROJJSON, if PROJ understands the definition.
pub(super) fn describe(definition: &str) -> Option<Value> {
    let mut library = lock(&PROJ);
    if let Some(known) = library.described.get(definition) {
        return known.clone();
    }

    let context = library.context(None);
    let json = Object::create(context, definition).and_then(|object| {
        // SAFETY: the context and the object are live, and the text is copied while they are.
        let json = unsafe { text(sys::proj_as_projjson(context, object.0.as_ptr(), null())) }?;
        serde_json::from_str(&json).ok()
    });
    library.described.insert(definition.into(), json.clone());
    json
}

/// The metres in the unit of length with this EPSG code.
pub(super) fn unit_length(code: u16) -> Option<f64> {
    let code = CString::new(code.to_string()).ok()?;
    let mut library = lock(&PROJ);
    let context = library.context(None);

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
