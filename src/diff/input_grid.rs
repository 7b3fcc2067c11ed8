//! Describes the grids to be compared, without reading their depths.

use std::path::{Path, PathBuf};

use crate::geodesy::Crs;
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Code, EQUATORIAL_RADIUS, Frame, Notice, VerticalReference};
use crate::{Error, Result};

#[derive(Clone)]
pub struct InputGrid {
    pub file: Listed,
    pub crs: Crs,
    /// The layout of its cells. For a grid of variable resolution, these are the coarse cells.
    pub frame: Frame,
    /// The size of its smallest cells.
    pub finest: (f64, f64),
    pub is_s102: bool,
    pub references: Vec<VerticalReference>,
}

impl InputGrid {
    /// The height of its smallest cells in metres.
    pub fn metres(&self) -> f64 {
        self.finest.1 * self.crs.linear_unit.unwrap_or(EQUATORIAL_RADIUS.to_radians())
    }

    pub fn shares_crs(&self, other: &Crs) -> bool {
        self.crs.same_horizontal(other)
            || (self.crs.epsg.is_some() && self.crs.epsg == other.epsg)
            || (self.crs.as_product().is_some() && self.crs.as_product() == other.as_product())
    }
}

/// Lists the grids in a file or folder, except the job's own outputs. Skipped files are reported in `notices`.
pub fn list_grids(
    path: &Path,
    reading: &ReadOptions,
    outputs: &[&Path],
    notices: &mut Vec<Notice>,
) -> Result<Vec<InputGrid>> {
    let mut files = ingest::list(&[PathBuf::from(path)])?;
    ingest::leave_out(&mut files, outputs.iter().copied());
    // A portfolio or an exchange set also holds indexes and catalogues, which are skipped without a notice.
    let is_dataset =
        |file: &Listed| file.path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"102"));
    let is_portfolio = files.iter().any(is_dataset);

    let mut grids = Vec::new();
    for file in files {
        let why_not = ingest::why_no_grid(&file.path);
        if let Some(why) = why_not.as_ref().filter(|_| file.found) {
            let notice = Notice::new(Code::FILE_PASSED_OVER, format!("was passed over: it {why}"));
            notices.extend((is_dataset(&file) || !is_portfolio).then(|| notice.in_file(&file.path)));
            continue;
        }

        let not_a_grid = || Error::file(&file.path, why_not.unwrap_or("is not a grid".into()));
        let raster = ingest::open_raster(&file.path, reading)?.ok_or_else(not_a_grid)?;
        let description = raster.description();
        grids.push(InputGrid {
            crs: ingest::raster_crs(&file.path, &*raster, reading)?,
            frame: description.frame,
            finest: description.finest,
            is_s102: description.is_s102,
            references: description.references.clone(),
            file,
        });
    }
    if grids.is_empty() {
        return Err(Error::file(path, "holds no grid; `leadline grid` makes one from soundings"));
    }
    Ok(grids)
}
