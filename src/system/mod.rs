//! System services that every stage uses: threads, memory, temporary files and safe output.
//!
//! Whatever differs between systems is in [`os`].

pub mod fingerprint;
pub mod guard;
pub mod markup;
mod mutex;
pub mod ordered;
pub mod output;
pub mod paths;
pub mod resources;
pub mod shared_file;
pub mod spill;
pub mod stop;
#[cfg(unix)]
pub mod unix;
pub mod vector;
#[cfg(windows)]
pub mod windows;

pub use mutex::{lock, unshare};
#[cfg(unix)]
pub use unix as os;
#[cfg(windows)]
pub use windows as os;

/// Writes a path as text even if it is not Unicode.
pub fn lossy<S: serde::Serializer>(path: &std::path::Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

/// The same for a path that may be absent.
pub fn lossy_if_any<S: serde::Serializer>(path: &Option<std::path::PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&path.as_deref().map(std::path::Path::to_string_lossy), serializer)
}

/// Copies `N` bytes from an offset. The caller must have checked that they lie within `bytes`.
#[inline(always)]
pub fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let mut field = [0; N];
    field.copy_from_slice(&bytes[offset..offset + N]);
    field
}
