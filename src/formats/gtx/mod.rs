//! GTX, the format of NOAA's VDatum: a big-endian header, then single-precision rows from the south.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::reader::{Opened, OpenedGrid};
use super::stated::{Basis, Stated};
use crate::geodesy::Crs;
use crate::model::{Frame, Patch, Raster, RasterDescription, Unit};
use crate::system::field;
use crate::system::os::FileAt;
use crate::{Error, Result};

const HEADER: usize = 40;
const NO_DATA: f32 = -88.8888;

/// No separation on Earth is this many metres, so a larger value means no data.
const IMPOSSIBLE: f32 = 1e3;

const PIECE_ROWS: usize = 32;

struct Gtx {
    path: PathBuf,
    file: File,
    description: RasterDescription,
}

/// GTX has no signature, so a file is accepted if its size matches the rows and columns in its header.
pub fn open(path: &Path) -> Result<OpenedGrid> {
    let file = File::open(path).map_err(Error::io(path))?;
    let frame = frame(&file)
        .ok_or_else(|| Error::file(path, "is no GeoTIFF, netCDF or ESRI ASCII grid, nor a whole GTX grid"))?;
    let gtx = Gtx { path: path.into(), file, description: RasterDescription::new("GTX", frame) };

    let mut stated = Stated::new("GTX");
    // A metre or two of horizontal datum makes no difference to a separation.
    stated.crs.add(Basis::Definition, "GTX", Crs::parse("EPSG:4326"));
    stated.unit.add(Basis::Definition, "GTX", Unit::METRE);
    Ok(Opened::new(stated, |_, _| Ok(Box::new(gtx) as Box<dyn Raster>)))
}

fn frame(file: &File) -> Option<Frame> {
    let mut header = [0; HEADER];
    file.read_exact_at(&mut header, 0).ok()?;
    let [south, west, height, width] = [0, 8, 16, 24].map(|at| f64::from_be_bytes(field(&header, at)));
    let [rows, columns] = [32, 36].map(|at| u32::from_be_bytes(field(&header, at)) as usize);

    let size = rows.checked_mul(columns)?.checked_mul(4)?.checked_add(HEADER)?;
    if file.metadata().ok()?.len() != size as u64 {
        return None;
    }
    Frame::from_node((west, south), (width, height), columns, rows)
}

impl Raster for Gtx {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.description.frame.rows.div_ceil(PIECE_ROWS)
    }

    fn frame(&self, piece: usize) -> Frame {
        let whole = self.description.frame;
        let row = piece * PIECE_ROWS;
        whole.part(0, row, whole.columns, PIECE_ROWS.min(whole.rows - row))
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let frame = self.frame(piece);
        let mut bytes = vec![0; frame.columns * frame.rows * 4];
        let offset = HEADER + piece * PIECE_ROWS * frame.columns * 4;
        self.file.read_exact_at(&mut bytes, offset as u64).map_err(Error::io(&self.path))?;

        let (words, _) = bytes.as_chunks();
        let is_empty = |value: f32| (value - NO_DATA).abs() < 1e-4 || value.abs() > IMPOSSIBLE;
        let depth = words
            .iter()
            .map(|word| f32::from_be_bytes(*word))
            .map(|value| if is_empty(value) { f32::NAN } else { value });
        Ok(vec![Patch { frame, depth: depth.collect(), uncertainty: Vec::new(), quality: Vec::new(), reference: 0 }])
    }
}
