//! Which grids are compared with which, and on what lattice.

use super::input_grid::InputGrid;
use crate::Result;
use crate::geodesy::{Crs, Transformer};
use crate::model::{Lattice, ProductCrs, Resolution};
use crate::survey::zone_of;

/// Twice the variation of scale within a UTM zone. With a greater error of scale, as in Web Mercator, areas on the grid
/// are not true areas of the seabed.
const SCALE_TOLERANCE: f64 = 0.002;

/// Old grids and new grids that are compared on one lattice. Either list may be empty.
pub struct Pairing {
    pub old: Vec<InputGrid>,
    pub new: Vec<InputGrid>,
    /// If S-102 does not allow `crs`, the lattice's own CRS is only a placeholder.
    pub lattice: Lattice,
    pub crs: Crs,
}

impl Pairing {
    /// Compares on the cells of the coarsest grid, so that no depth is interpolated between nodes.
    pub fn on_coarsest(old: Vec<InputGrid>, new: Vec<InputGrid>) -> Result<Self> {
        let coarsest = new.iter().chain(&old).max_by(|one, other| one.metres().total_cmp(&other.metres()));
        let coarsest = coarsest.expect("a pairing has a grid").clone();
        let placeholder = if coarsest.crs.is_geographic() { ProductCrs::WGS84 } else { zone(&coarsest)? };

        let own = Lattice { crs: placeholder, anchor: coarsest.frame.corner, step: coarsest.finest };
        let share_crs = old.iter().chain(&new).all(|grid| grid.shares_crs(&coarsest.crs));
        let scale = scale(&coarsest, placeholder)?;
        let is_true_to_scale = (scale - 1.0).abs() < SCALE_TOLERANCE;
        if is_true_to_scale && (share_crs || coarsest.crs.as_product() == Some(placeholder)) {
            return Ok(Self { old, new, lattice: own, crs: coarsest.crs });
        }
        Self::at_resolution(
            old,
            new,
            Resolution::Metres((coarsest.metres() * scale * 100.0).round().max(1.0) / 100.0),
            None,
        )
    }

    /// Compares on the lattice that a product of this resolution would have.
    pub fn at_resolution(
        old: Vec<InputGrid>,
        new: Vec<InputGrid>,
        resolution: Resolution,
        crs: Option<ProductCrs>,
    ) -> Result<Self> {
        let crs = match (crs, resolution) {
            (Some(crs), _) => crs,
            (None, Resolution::ArcSeconds(_)) => ProductCrs::WGS84,
            (None, _) => zone(new.iter().chain(&old).next().expect("a pairing has a grid"))?,
        };
        Ok(Self { old, new, lattice: Lattice::new(crs, resolution)?, crs: crs.into() })
    }

    /// Pairs two portfolios by product and by zone, the finest first. All other grids form one pairing.
    pub fn by_product(mut old: Vec<InputGrid>, mut new: Vec<InputGrid>) -> Result<Vec<Self>> {
        let mut pairings = Vec::new();
        let are_datasets = old.iter().chain(&new).all(|grid| grid.is_s102);
        for first in old.clone().into_iter().filter(|_| are_datasets) {
            let own = Self::on_coarsest(vec![first], Vec::new())?;
            if new.iter().any(|grid| own.holds(grid)) {
                let old = old.extract_if(.., |grid| own.holds(grid)).collect();
                let new = new.extract_if(.., |grid| own.holds(grid)).collect();
                pairings.push(Self { old, new, ..own });
            }
        }
        pairings.sort_by(|one, other| one.metres().total_cmp(&other.metres()));

        if !(old.is_empty() && new.is_empty()) {
            pairings.push(Self::on_coarsest(old, new)?);
        }
        Ok(pairings)
    }

    fn grids(&self) -> impl Iterator<Item = &InputGrid> {
        self.old.iter().chain(&self.new)
    }

    fn holds(&self, grid: &InputGrid) -> bool {
        grid.shares_crs(&self.crs) && grid.finest == grid.frame.step && self.lattice.holds(grid.frame)
    }

    /// Whether the grids' positions are already those of the lattice.
    pub fn keeps_positions(&self) -> bool {
        self.grids().all(|grid| grid.shares_crs(&self.crs))
    }

    /// Whether any grid's cells are not the lattice's own.
    pub fn is_resampled(&self) -> bool {
        !self.grids().all(|grid| self.holds(grid))
    }

    /// The square metres of a cell in a row.
    pub fn area(&self, row: i32) -> f64 {
        let spacing = self.lattice.spacing(row);
        spacing.x * spacing.y * self.crs.linear_unit.unwrap_or(1.0).powi(2)
    }

    /// A cell's height in metres.
    pub fn metres(&self) -> f64 {
        self.lattice.spacing(0).y * self.crs.linear_unit.unwrap_or(1.0)
    }
}

/// The scale of a zone relative to a grid's own projection, at the grid's middle.
fn scale(grid: &InputGrid, zone: ProductCrs) -> Result<f64> {
    let Some(unit) = grid.crs.linear_unit else { return Ok(1.0) };
    let (x, y) = grid.frame.bounds().centre();
    let mut xs = [x, x + 1.0, x];
    let mut ys = [y, y, y + 1.0];
    Transformer::new(&grid.crs, &zone.into())?.apply(&mut xs, &mut ys);
    let area = (xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]);
    Ok(if area.is_normal() { area.abs().sqrt() / unit } else { 1.0 })
}

fn zone(grid: &InputGrid) -> Result<ProductCrs> {
    let (x, y) = grid.frame.bounds().centre();
    zone_of(&grid.crs, vec![x], vec![y])
}
