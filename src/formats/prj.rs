//! The `.prj` file that gives the CRS of the file beside it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::geodesy::Crs;
use crate::{Error, Result};

/// No CRS takes this many bytes to write.
const LONGEST: u64 = 1 << 20;

pub fn read(path: &Path) -> Result<Crs> {
    let file = File::open(path).map_err(Error::io(path))?;
    let mut bytes = Vec::new();
    file.take(LONGEST).read_to_end(&mut bytes).map_err(Error::io(path))?;

    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Crs::parse(&text)
        .ok_or_else(|| Error::file(path, "is not a CRS that PROJ knows; mend it, or remove it and give --crs"))
}

/// The names that a `.prj` beside a file can have.
pub fn names(path: &Path, gzipped: bool) -> impl Iterator<Item = PathBuf> {
    let unzipped = if gzipped { path.with_extension("") } else { path.into() };
    ["prj", "PRJ"].into_iter().flat_map(move |ending| {
        [path.with_added_extension(ending), unzipped.with_added_extension(ending), unzipped.with_extension(ending)]
    })
}

/// The CRS in a `.prj` beside a file.
pub fn beside(path: &Path, gzipped: bool) -> Result<Option<Crs>> {
    names(path, gzipped).find(|name| name.is_file()).map(|name| read(&name)).transpose()
}
