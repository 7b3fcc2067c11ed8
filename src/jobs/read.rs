//! A grid's values in memory.

use std::ops::Range;

use crate::ingest;
use crate::model::{Bounds, Code, Frame, Notice, Patch, RasterDescription};
use crate::options::ReadJob;
use crate::system::ordered;
use crate::system::resources::Resources;
use crate::{Error, Result, s102};

/// The limit on the number of nodes. This many take 13 GB.
const MOST_NODES: f64 = 1e9;

/// Edges that are closer than this share of a cell are the same edge.
const SAME_EDGE: f64 = 1e-4;

/// What [`read`] gives. Nodes go row by row from the south-west, as in S-102.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GridValues {
    /// The file's format and version.
    pub format: String,
    /// An EPSG code or WKT, if the CRS is known.
    pub crs: Option<String>,
    /// The easting or longitude of each column's nodes.
    pub x: Vec<f64>,
    /// The northing or latitude of each row's nodes.
    pub y: Vec<f64>,
    /// A cell's width and height.
    pub cell_size: [f64; 2],
    /// Metres, positive down; NaN where empty.
    pub depth: Vec<f32>,
    /// Metres at 95 %; NaN where unknown.
    pub uncertainty: Vec<f32>,
    /// The ID of each node's quality record; 0 where it has none.
    pub quality: Vec<u32>,
    /// Those records, with S-102's names for their members.
    pub quality_table: Vec<serde_json::Value>,
    /// What the depths are measured from: one for each of the file's coverages, `None` where it does not say.
    pub datums: Vec<Option<String>>,
    /// For each node, the index of its datum in `datums`.
    pub datum: Vec<u8>,
    /// What a user should know of the file.
    pub notices: Vec<Notice>,
}

/// Reads a grid of any format into arrays. Where several of its cells meet one node, the shoalest counts.
///
/// ```
/// let surface = leadline::read(&leadline::ReadJob::new("tests/release/0.1.0/west.bag"))?;
/// assert_eq!(surface.depth.len(), surface.x.len() * surface.y.len());
/// assert_eq!(surface.depth[0], 12.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(job: &ReadJob) -> Result<GridValues> {
    let options = job.plan()?;
    let path = &job.path;
    if std::fs::metadata(path).map_err(Error::io(path))?.is_dir() {
        return Err(Error::file(path, "is a folder; read its datasets one by one, or make one of them with regrid"));
    }
    let no_grid = || Error::file(path, ingest::why_no_grid(path).unwrap_or_else(|| "is not a grid".into()));
    let raster = ingest::open_raster(path, &options)?.ok_or_else(no_grid)?;
    let description = raster.description();

    let frame = frame(description, job)?;
    let mut values = GridValues::empty(description, &frame);
    let wanted = (0..raster.pieces()).filter(|piece| raster.frame(*piece).bounds().meets(frame.bounds()));
    let add_patch = |patches: &Vec<Patch>| {
        for patch in patches {
            values.add_patch(&frame, patch);
        }
        Ok(())
    };
    Resources::default().install(|| ordered::map(wanted, |piece| raster.read(piece), add_patch))?;

    values.notices = description.notices.iter().map(|notice| notice.clone().in_file(path)).collect();
    if values.datums.iter().any(|datum| *datum != values.datums[0]) {
        let message = "its depths are on several vertical datums, and are not brought to one; see each node's datum";
        values.notices.push(Notice::new(Code::SEVERAL_DATUMS, message).in_file(path));
    }
    job.strictness.settle(&mut values.notices)?;
    Ok(values)
}

/// The cells that are asked for.
fn frame(description: &RasterDescription, job: &ReadJob) -> Result<Frame> {
    let step = job.cell_size.map_or(description.finest, |size| (size, size));
    let own = description.frame.bounds();
    let Bounds { west, south, east, north } = job.bounds.unwrap_or(own);
    if east <= own.west || west >= own.east || north <= own.south || south >= own.north {
        let Bounds { west, south, east, north } = own;
        return Err(Error::file(&job.path, format!("lies outside --bounds, within {west},{south},{east},{north}")));
    }

    let columns = cells_overlapped(west.max(own.west) - own.west..east.min(own.east) - own.west, step.0, usize::MAX);
    let rows = cells_overlapped(south.max(own.south) - own.south..north.min(own.north) - own.south, step.1, usize::MAX);
    if columns.len() as f64 * rows.len() as f64 > MOST_NODES {
        let size = format!("{} x {} cells of {}", columns.len(), rows.len(), step.0);
        return Err(Error::file(
            &job.path,
            format!("{size} are too many to hold; give --bounds, or a larger --cell-size"),
        ));
    }
    Ok(Frame { step, ..description.frame }.part(columns.start, rows.start, columns.len(), rows.len()))
}

/// The cells, of the first `count` along an axis, that an interval overlaps. The interval is measured from the first
/// cell's edge.
fn cells_overlapped(interval: Range<f64>, step: f64, count: usize) -> Range<usize> {
    let slack = SAME_EDGE * step.min(interval.end - interval.start);
    let start = ((interval.start + slack) / step).floor() as usize;
    let end = ((interval.end - slack) / step).ceil() as usize;
    start.min(count)..end.min(count)
}

impl GridValues {
    fn empty(description: &RasterDescription, frame: &Frame) -> Self {
        Self {
            format: description.format.clone(),
            crs: description.crs.clone(),
            x: (0..frame.columns).map(|column| frame.position(column as f64 + 0.5, 0.0).0).collect(),
            y: (0..frame.rows).map(|row| frame.position(0.0, row as f64 + 0.5).1).collect(),
            cell_size: frame.step.into(),
            depth: vec![f32::NAN; frame.len()],
            uncertainty: vec![f32::NAN; frame.len()],
            quality: vec![0; frame.len()],
            quality_table: description.records.iter().map(s102::record_to_json).collect(),
            datums: description.references.iter().map(|reference| reference.name()).collect(),
            datum: vec![0; frame.len()],
            notices: Vec::new(),
        }
    }

    fn add_patch(&mut self, frame: &Frame, patch: &Patch) {
        let own = &patch.frame;
        let overlapped = |offset: f64, cells: usize, own_step: f64, step: f64, count: usize| -> Vec<Range<usize>> {
            let edge = |cell: usize| offset + cell as f64 * own_step;
            (0..cells).map(|cell| cells_overlapped(edge(cell)..edge(cell + 1), step, count)).collect()
        };
        let columns = overlapped(own.corner.0 - frame.corner.0, own.columns, own.step.0, frame.step.0, frame.columns);
        let rows = overlapped(own.corner.1 - frame.corner.1, own.rows, own.step.1, frame.step.1, frame.rows);

        for (cell, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
            for row in rows[cell / own.columns].clone() {
                for node in columns[cell % own.columns].clone().map(|column| row * frame.columns + column) {
                    if self.depth[node] <= depth {
                        continue;
                    }
                    self.depth[node] = depth;
                    self.uncertainty[node] = patch.uncertainty.get(cell).copied().unwrap_or(f32::NAN);
                    self.quality[node] = patch.quality.get(cell).copied().unwrap_or(0);
                    self.datum[node] = patch.reference as u8;
                }
            }
        }
    }
}
