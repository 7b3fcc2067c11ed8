//! Paths that are written in files, which may be moved between operating systems.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// Resolves a path that is relative to a project's folder. A backslash separates folders on every system, unless the
/// path exists exactly as it is written.
pub fn from_folder(folder: &Path, written: impl AsRef<Path>) -> PathBuf {
    let written = written.as_ref();
    match written.to_str() {
        Some(text) if !folder.join(written).exists() => folder.join(with_own_separators(text)),
        _ => folder.join(written),
    }
}

/// A path or a pattern with this system's separator for each backslash.
pub fn with_own_separators(text: &str) -> String {
    text.replace('\\', std::path::MAIN_SEPARATOR_STR)
}

/// A path as it is stored, the same on every system.
pub fn portable(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}
