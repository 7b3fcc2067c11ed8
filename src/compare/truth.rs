//! The true seabed on a product's lattice: from a simulation, or from a reference grid.

use std::path::Path;

use leadline_algorithms::Extent;

use crate::model::{Cell, Lattice, Product, Resolution, Surface, Vertical};
use crate::pipeline::{GridJob, RegridJob, empty_surface, regrid_sources};
use crate::simulate::SimulatedSurvey;
use crate::{Error, Result, ingest};

/// How far a shoal must stand out to be a danger: a metre, or a twentieth of the depth.
pub fn significant(depth: f32) -> f32 {
    (depth / 20.0).max(1.0)
}

pub struct Truth {
    /// The depth at each node, and the least in its cell.
    pub at_nodes: Surface,
    pub least: Surface,
    /// The cells round each feature's top, and its least depth.
    pub features: Vec<(Extent, f32)>,
}

impl Truth {
    pub fn read(
        path: &Path,
        z: Option<Vertical>,
        job: &GridJob,
        resolution: Resolution,
        product: &Product,
    ) -> Result<Self> {
        if !ingest::is_raster(path) {
            return Self::simulated(&SimulatedSurvey::from_truth(path)?, job, product.lattice);
        }
        let mut regrid =
            RegridJob { target: job.target.clone(), z, resources: job.resources.quiet(), ..RegridJob::default() };
        (regrid.target.resolution, regrid.target.output_crs) = (Some(resolution), Some(product.lattice.crs));
        (regrid.target.datum, regrid.target.bounds) =
            (product.datums().pop(), Some(product.lattice.bounds(product.extent)));
        let mut surface = |method: &str| {
            regrid.method = method.parse()?;
            let gridded = regrid_sources(&regrid, &ingest::list(&[path.into()])?, None);
            let surface = gridded
                .map_err(|error| match error {
                    Error::File { .. } if error.to_string().contains("--z") => {
                        Error::Data(error.to_string().replace("--z", "--truth-z"))
                    }
                    other => other,
                })?
                .draft
                .surfaces
                .pop();
            surface
                .filter(|surface| surface.totals().filled > 0)
                .ok_or_else(|| Error::file(path, "has no depth where the survey is"))
        };
        let (at_nodes, least, mut features) = (surface("mean")?, surface("shoalest")?, Vec::new());
        for tile in least.keys().into_iter().map(|key| least.tiling().extent(key)) {
            let (around, cells) = (tile.grown(2, 2), least.read(tile.grown(2, 2))?);
            let depth =
                |(column, row): (i32, i32)| around.index(column, row).map_or(f32::NAN, |index| cells[index].depth);
            // A feature is the shoalest of the cells round it, and stands out from all that lie two cells away.
            let is_top = |&cell: &(i32, i32)| {
                let (near, own) = (Extent::cell(cell.0, cell.1).grown(1, 1), depth(cell));
                let clear = |other: (i32, i32)| {
                    if near.contains(other.0, other.1) {
                        (own, cell) <= (depth(other), other)
                    } else {
                        depth(other) - own >= significant(own) / 2.0
                    }
                };
                near.grown(1, 1).cells().all(clear)
            };
            features.extend(
                tile.cells().filter(is_top).map(|cell| (Extent::cell(cell.0, cell.1).grown(1, 1), depth(cell))),
            );
        }
        Ok(Self { at_nodes, least, features })
    }

    fn simulated(survey: &SimulatedSurvey, job: &GridJob, lattice: Lattice) -> Result<Self> {
        if lattice.crs != survey.crs() {
            return Err(Error::usage(format!("a simulation's truth is in {}; compare in that CRS", survey.crs())));
        }
        let (at_nodes, area, features) =
            (empty_surface(&job.resources)?, lattice.cover(survey.bounds()), survey.features());
        let cells_of = |feature: &crate::Feature, reach: f64| {
            lattice.cover(crate::Bounds::new(
                feature.x - reach,
                feature.y - reach,
                feature.x + reach,
                feature.y + reach,
            ))
        };
        let least = at_nodes.sibling();
        for key in at_nodes.tiling().keys(area) {
            let tile = at_nodes.tiling().extent(key);
            let sample = |offsets: &[f64]| {
                let cell = |(column, row): (i32, i32)| {
                    let places = offsets.iter().flat_map(|east| {
                        offsets
                            .iter()
                            .map(move |north| lattice.position(f64::from(column) + east, f64::from(row) + north))
                    });
                    let depth = places.map(|(x, y)| survey.depth_at(x, y)).fold(f64::MAX, f64::min) as f32;
                    if area.contains(column, row) { Cell { depth, ..Cell::EMPTY } } else { Cell::EMPTY }
                };
                tile.cells().map(cell).collect::<Vec<Cell>>()
            };
            let mut lows = sample(&[0.0, 0.25, 0.5, 0.75, 1.0]);
            for feature in &features {
                let on_it = cells_of(feature, feature.diameter / 2.0)
                    .intersection(&tile)
                    .cells()
                    .filter_map(|(column, row)| tile.index(column, row));
                on_it.for_each(|index| lows[index].depth = lows[index].depth.min(feature.least_depth as f32));
            }
            at_nodes.insert(key, &sample(&[0.5])).and(least.insert(key, &lows))?;
        }
        let features = features
            .iter()
            .map(|feature| (cells_of(feature, feature.diameter / 2.0), feature.least_depth as f32))
            .collect();
        Ok(Self { at_nodes, least, features })
    }
}
