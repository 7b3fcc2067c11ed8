//! The true seabed on a product's lattice: from a simulation, or from a reference grid.

use std::path::Path;

use leadline_algorithms::Extent;
use leadline_algorithms::cleaning::significant;

use super::external_grid::ExternalGrid;
use crate::model::{Bounds, Cell, Lattice, Product, Surface, Vertical};
use crate::options::Trial;
use crate::simulate::{Feature, SimulatedSurvey};
use crate::survey::empty_surface;
use crate::system::resources::Resources;
use crate::{Error, Result, ingest};

pub struct Truth {
    /// The true depth at each node, and the true least depth in each cell.
    pub at_nodes: Surface,
    pub least: Surface,
    /// The cells round each feature's top, and its least depth.
    pub features: Vec<(Extent, f32)>,
}

impl Truth {
    pub fn read(
        path: &Path,
        z: Option<Vertical>,
        trial: &Trial,
        product: &Product,
        resources: &Resources,
    ) -> Result<Self> {
        if !ingest::is_raster(path) {
            return Self::simulated(&SimulatedSurvey::from_truth(path)?, product.lattice, resources);
        }

        let grid = ExternalGrid { path, z, flag: "--truth-z", crs: None };
        let surface_by =
            |method| Ok::<_, Error>(grid.on_lattice_of(product, method, trial, resources)?.surfaces.swap_remove(0));
        let at_nodes = surface_by("mean")?;
        let least = surface_by("shoalest")?;
        let features = find_features(&least)?;
        Ok(Self { at_nodes, least, features })
    }

    fn simulated(survey: &SimulatedSurvey, lattice: Lattice, resources: &Resources) -> Result<Self> {
        if lattice.crs != survey.crs() {
            return Err(Error::usage(format!("a simulation's truth is in {}; compare in that CRS", survey.crs())));
        }
        let area = lattice.cover(survey.bounds());
        let cells_of = |feature: &Feature| {
            let radius = feature.diameter / 2.0;
            lattice.cover(Bounds::new(feature.x - radius, feature.y - radius, feature.x + radius, feature.y + radius))
        };
        let features: Vec<(Extent, f32)> =
            survey.features().iter().map(|feature| (cells_of(feature), feature.least_depth as f32)).collect();

        let at_nodes = empty_surface(resources)?;
        let least = at_nodes.sibling();
        for key in at_nodes.tiling().keys(area) {
            let tile = at_nodes.tiling().extent(key);
            // Gives each cell the least of the depths at these offsets east and north within it.
            let sample = |offsets: &[f64]| -> Vec<Cell> {
                let cell = |(column, row): (i32, i32)| {
                    let mut depth = f64::MAX;
                    for east in offsets {
                        for north in offsets {
                            let (x, y) = lattice.position(f64::from(column) + east, f64::from(row) + north);
                            depth = depth.min(survey.depth_at(x, y));
                        }
                    }
                    if area.contains(column, row) { Cell { depth: depth as f32, ..Cell::EMPTY } } else { Cell::EMPTY }
                };
                tile.cells().map(cell).collect()
            };

            let mut shoalest = sample(&[0.0, 0.25, 0.5, 0.75, 1.0]);
            for (cells, least_depth) in &features {
                for index in cells.intersection(&tile).cells().filter_map(|(column, row)| tile.index(column, row)) {
                    shoalest[index].depth = shoalest[index].depth.min(*least_depth);
                }
            }
            at_nodes.insert(key, &sample(&[0.5]))?;
            least.insert(key, &shoalest)?;
        }
        Ok(Self { at_nodes, least, features })
    }
}

/// Finds the features in a surface of least depths. A feature is a cell that is the shoalest of its neighbours, and is
/// clearly shoaler than every cell two cells away.
fn find_features(least: &Surface) -> Result<Vec<(Extent, f32)>> {
    let mut features = Vec::new();
    for tile in least.keys().into_iter().map(|key| least.tiling().extent(key)) {
        let around = tile.grown(2, 2);
        let cells = least.read(around)?;
        let depth = |(column, row): (i32, i32)| around.index(column, row).map_or(f32::NAN, |index| cells[index].depth);
        for cell @ (column, row) in tile.cells() {
            let near = Extent::cell(column, row).grown(1, 1);
            let own = depth(cell);
            let is_deeper = |other @ (column, row): (i32, i32)| {
                if near.contains(column, row) {
                    (own, cell) <= (depth(other), other)
                } else {
                    depth(other) - own >= significant(own) / 2.0
                }
            };
            if near.grown(1, 1).cells().all(is_deeper) {
                features.push((near, own));
            }
        }
    }
    Ok(features)
}
