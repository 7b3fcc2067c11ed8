//! Brings a grid, or a folder of datasets, down to the pixels of a map.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::sources;
use crate::geodesy::{Crs, Transformers};
use crate::ingest::{self, ReadOptions};
use crate::model::{Bounds, Frame, Patch, ProductCrs, QualityRecord, Raster, VerticalReference, turn_toward};
use crate::report::{Canvas, Layer};
use crate::system::ordered;
use crate::system::resources::Progress;
use crate::{Error, Result};

/// Added to the ranks of a coarser product, so that it shows only where no finer one does. It exceeds the range of all
/// depths.
const COARSER_RANK_OFFSET: f32 = 16_384.0;

/// A layer on a canvas, and what its legend needs.
pub struct DrawnLayer {
    pub canvas: Canvas,
    pub references: Vec<VerticalReference>,
    pub records: Vec<QualityRecord>,
}

/// One layer of a grid, with so many pixels along its longer side.
pub fn paint_grid(raster: &dyn Raster, layer: Layer, side: usize, progress: &Progress) -> Result<DrawnLayer> {
    let description = raster.description();
    let bounds = (0..raster.pieces()).map(|piece| raster.frame(piece).bounds()).reduce(Bounds::union);
    let crs = description.crs.as_deref().and_then(Crs::parse);
    let unit = crs.map_or((!looks_like_degrees(description.frame)).then_some(1.0), |crs| crs.linear_unit);
    let mut canvas = Canvas::new(bounds.unwrap_or(description.frame.bounds()), description.finest, unit, side);

    let mut done = 0;
    let paint_piece = |patches: &Vec<Patch>| {
        for patch in patches {
            for RankedValue { index, rank, value } in ranked_values(patch, layer) {
                canvas.paint(patch.frame.node(index), patch.frame.step, rank, value);
            }
        }
        done += 1;
        progress.report("drawing", done, Some(raster.pieces() as u64));
        Ok(())
    };
    ordered::map(0..raster.pieces(), |piece| raster.read(piece), paint_piece)?;
    Ok(DrawnLayer { canvas, references: description.references.clone(), records: description.records.clone() })
}

/// The value that a cell of a patch offers to its pixel.
struct RankedValue {
    index: usize,
    /// The pixel shows the cell with the lowest rank: the shoalest, or the most uncertain.
    rank: f32,
    value: f32,
}

fn ranked_values(patch: &Patch, layer: Layer) -> impl Iterator<Item = RankedValue> {
    patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()).map(move |(index, &depth)| {
        let value = match layer {
            Layer::Uncertainty => patch.uncertainty.get(index).copied().unwrap_or(f32::NAN),
            Layer::Quality => patch.quality.get(index).map_or(0.0, |id| *id as f32),
            _ => depth,
        };
        RankedValue { index, rank: if layer == Layer::Uncertainty { -value } else { depth }, value }
    })
}

/// The S-102 datasets in a folder itself, by name. A build keeps its cancelled ones in another.
pub fn datasets_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(Error::io(folder))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        name.starts_with("102") && name.ends_with(".H5")
    });
    paths.sort();
    if paths.is_empty() {
        return Err(Error::file(folder, "is a folder with no S-102 dataset; name one file, or a portfolio's folder"));
    }
    Ok(paths)
}

/// Some datasets on one map: in their CRS if they share one, and else in degrees.
pub struct DatasetMap {
    datasets: Vec<MappedDataset>,
    crs: Crs,
    /// On a map in degrees, the first longitude seen. All others are brought within 180 degrees of it.
    longitude: Option<f64>,
    transformers: Transformers,
}

/// One dataset of the map. There may be thousands, so none is kept open.
struct MappedDataset {
    path: PathBuf,
    crs: Crs,
    /// Its cells' height in metres.
    resolution: f64,
}

/// A node in the map's CRS.
struct MappedNode {
    position: (f64, f64),
    size: (f64, f64),
    ranked: RankedValue,
}

impl DatasetMap {
    pub fn new(paths: &[PathBuf]) -> Result<Self> {
        let mut datasets = Vec::new();
        for path in paths {
            let raster = sources::open(path, &ReadOptions::default())?;
            let crs = ingest::raster_crs(path, &*raster, &ReadOptions::default())?;
            let (_, height) = raster.description().finest;
            datasets.push(MappedDataset {
                path: path.clone(),
                resolution: height * crs.linear_unit.unwrap_or(111_000.0),
                crs,
            });
        }
        let shared =
            datasets.first().filter(|first| datasets.iter().all(|dataset| dataset.crs.same_horizontal(&first.crs)));
        let crs = shared.map_or(ProductCrs::WGS84.into(), |first| first.crs.clone());
        Ok(Self { datasets, crs, longitude: None, transformers: Transformers::default() })
    }

    /// Where a longitude and latitude lie on a canvas that it has painted.
    pub fn place(&mut self, degrees: (f64, f64)) -> Result<Option<(f64, f64)>> {
        let point = self.transformers.between(&ProductCrs::WGS84.into(), &self.crs)?.point(degrees);
        Ok(point.map(|(x, y)| (self.unwrap_longitude(x), y)))
    }

    fn unwrap_longitude(&mut self, x: f64) -> f64 {
        if self.crs.is_geographic() { x + turn_toward(x, *self.longitude.get_or_insert(x)) } else { x }
    }

    /// One layer of all the datasets, as far as they have depths; `None` if they have none.
    pub fn paint(&mut self, layer: Layer, side: usize, progress: &Progress) -> Result<Option<DrawnLayer>> {
        let Some(canvas) = self.empty_canvas(side)? else { return Ok(None) };
        let mut drawn = DrawnLayer { canvas, references: Vec::new(), records: Vec::new() };
        let mut resolutions: Vec<f64> = self.datasets.iter().map(|dataset| dataset.resolution).collect();
        resolutions.sort_by(f64::total_cmp);
        resolutions.dedup();

        for dataset in 0..self.datasets.len() {
            progress.report("drawing", dataset as u64, Some(self.datasets.len() as u64));
            let raster = sources::open(&self.datasets[dataset].path, &ReadOptions::default())?;
            let numbers = drawn.add_to_legend(&*raster);
            let tier = resolutions.partition_point(|finer| *finer < self.datasets[dataset].resolution);
            self.each_node(dataset, &*raster, layer, |MappedNode { position, size, ranked }| {
                let renumbered = || numbers.get(&(ranked.value as u32)).copied().unwrap_or(0);
                let value = if layer == Layer::Quality { renumbered() as f32 } else { ranked.value };
                drawn.canvas.paint(position, size, ranked.rank + COARSER_RANK_OFFSET * tier as f32, value);
            })?;
        }
        Ok(Some(drawn))
    }

    fn empty_canvas(&mut self, side: usize) -> Result<Option<Canvas>> {
        let mut bounds: Option<Bounds> = None;
        let mut finest = (f64::INFINITY, f64::INFINITY);
        for dataset in 0..self.datasets.len() {
            let raster = sources::open(&self.datasets[dataset].path, &ReadOptions::default())?;
            self.each_node(
                dataset,
                &*raster,
                Layer::Depth,
                |MappedNode { position: (x, y), size: (width, height), .. }| {
                    let own = Bounds::new(x - width / 2.0, y - height / 2.0, x + width / 2.0, y + height / 2.0);
                    bounds = Some(bounds.map_or(own, |all| all.union(own)));
                    finest = if height < finest.1 { (width, height) } else { finest };
                },
            )?;
        }
        Ok(bounds.map(|bounds| Canvas::new(bounds, finest, self.crs.linear_unit, side)))
    }

    fn each_node(
        &mut self,
        dataset: usize,
        raster: &dyn Raster,
        layer: Layer,
        mut visit: impl FnMut(MappedNode),
    ) -> Result<()> {
        for piece in 0..raster.pieces() {
            for patch in raster.read(piece)? {
                let ranked_values: Vec<RankedValue> = ranked_values(&patch, layer).collect();
                let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
                    ranked_values.iter().map(|ranked| patch.frame.node(ranked.index)).unzip();
                let transformer = self.transformers.between(&self.datasets[dataset].crs, &self.crs)?;
                transformer.apply(&mut xs, &mut ys);

                let corners = patch.frame.part(0, 0, 1, 1).bounds().outline(1);
                let corners: Vec<_> = corners.into_iter().filter_map(|corner| transformer.point(corner)).collect();
                let cell = Bounds::round(corners.into_iter().map(|(x, y)| (self.unwrap_longitude(x), y)));
                let Some(size) = cell.map(|cell| (cell.east - cell.west, cell.north - cell.south)) else { continue };

                for (ranked, (x, y)) in ranked_values.into_iter().zip(xs.into_iter().zip(ys)) {
                    visit(MappedNode { position: (self.unwrap_longitude(x), y), size, ranked });
                }
            }
        }
        Ok(())
    }
}

impl DrawnLayer {
    /// Adds a dataset's datums and surveys to the legend. Returns a map from each of its record IDs to the legend's ID
    /// for that survey.
    fn add_to_legend(&mut self, raster: &dyn Raster) -> BTreeMap<u32, u32> {
        for reference in &raster.description().references {
            if !self.references.contains(reference) {
                self.references.push(reference.clone());
            }
        }

        let mut numbers = BTreeMap::new();
        for record in &raster.description().records {
            let survey_id = record.survey_id.clone().filter(|id| !id.is_empty());
            let place =
                self.records.iter().position(|known| known.survey_id == survey_id).unwrap_or(self.records.len());
            if place == self.records.len() {
                self.records.push(QualityRecord { id: place as u32 + 1, survey_id, ..QualityRecord::default() });
            }
            numbers.insert(record.id, place as u32 + 1);
        }
        numbers
    }
}

/// Guesses whether a grid that names no CRS is in degrees, for the scale bar and the shading. In metres, such a grid
/// would be a tiny area of tiny cells.
fn looks_like_degrees(frame: Frame) -> bool {
    let Bounds { west, south, east, north } = frame.bounds();
    frame.step.0 < 0.1 && west.abs().max(east.abs()) <= 361.0 && south.abs().max(north.abs()) <= 91.0
}
