//! GTX, the format of NOAA's VDatum: a big-endian header, then single-precision rows from the south.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::model::{Frame, Patch, Raster, RasterDescription};
use crate::system::field;
use crate::{Error, Result};

const HEADER: usize = 40;
const NO_DATA: f32 = -88.8888;
const PIECE_ROWS: usize = 32;

struct Gtx {
    path: PathBuf,
    file: File,
    description: RasterDescription,
}

/// GTX has no signature: a file is one if its header accounts for its size.
pub fn open(path: &Path) -> Result<Box<dyn Raster>> {
    let file = File::open(path).map_err(Error::io(path))?;
    let frame = || {
        let mut header = [0; HEADER];
        file.read_exact_at(&mut header, 0).ok()?;
        let [south, west, height, width] = [0, 8, 16, 24].map(|at| f64::from_be_bytes(field(&header, at)));
        let [rows, columns] = [32, 36].map(|at| u32::from_be_bytes(field(&header, at)) as usize);
        let size = rows.checked_mul(columns)?.checked_mul(4)?.checked_add(HEADER)?;
        Frame::from_node((west, south), (width, height), columns, rows)
            .filter(|_| file.metadata().is_ok_and(|found| found.len() == size as u64))
    };
    let frame = frame().ok_or_else(|| Error::file(path, "is neither a GeoTIFF nor a whole GTX grid"))?;
    // A metre or two of horizontal datum makes no difference to a separation.
    let description = RasterDescription { crs: Some("EPSG:4326".into()), ..RasterDescription::new("GTX", frame) };
    Ok(Box::new(Gtx { path: path.into(), file, description }))
}

impl Raster for Gtx {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.description.frame.rows.div_ceil(PIECE_ROWS)
    }

    fn frame(&self, piece: usize) -> Frame {
        let (whole, row) = (self.description.frame, piece * PIECE_ROWS);
        whole.part(0, row, whole.columns, PIECE_ROWS.min(whole.rows - row))
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let frame = self.frame(piece);
        let mut bytes = vec![0; frame.columns * frame.rows * 4];
        let offset = HEADER + piece * PIECE_ROWS * frame.columns * 4;
        self.file.read_exact_at(&mut bytes, offset as u64).map_err(Error::io(&self.path))?;
        let values = bytes.as_chunks().0.iter().map(|word| f32::from_be_bytes(*word));
        let depth =
            values.map(|value| if (value - NO_DATA).abs() < 1e-4 || value.abs() > 1e3 { f32::NAN } else { value });
        Ok(vec![Patch { frame, depth: depth.collect(), uncertainty: Vec::new(), quality: Vec::new(), reference: 0 }])
    }
}
