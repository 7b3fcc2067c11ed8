//! Tells existing grids by their content, and opens them.

use std::io::Read;
use std::path::Path;

use super::ReadOptions;
use crate::model::Raster;
use crate::{Error, Result, h5, s102};

/// Opens a grid; `None` for a file that is not one.
pub fn open_raster(path: &Path, _options: &ReadOptions) -> Result<Option<Box<dyn Raster>>> {
    let mut head = Vec::new();
    if path.is_file() {
        std::fs::File::open(path).and_then(|file| file.take(8).read_to_end(&mut head)).map_err(Error::io(path))?;
    }
    if head != h5::SIGNATURE {
        return Ok(None);
    }
    s102::open(&h5::open(path)?, path).map(Some)
}
