//! Which grids are compared with which, and on what lattice.

use super::sheet::Sheet;
use crate::Result;
use crate::geodesy::{Crs, Transformer};
use crate::model::{Lattice, ProductCrs, Resolution};
use crate::survey::zone_of;

/// Twice what a UTM zone's own scale varies by. Beyond it, as in Web Mercator, a grid's areas are not the seabed's.
const TRUE_TO_SCALE: f64 = 0.002;

/// Some old grids and some new ones, either of which may be none.
pub struct Pairing {
    pub old: Vec<Sheet>,
    pub new: Vec<Sheet>,
    /// Its own CRS only stands in for `crs`, where S-102 does not allow that.
    pub lattice: Lattice,
    pub crs: Crs,
}

impl Pairing {
    /// On the cells of the coarsest grid, so that nothing is made up between nodes.
    pub fn of(old: Vec<Sheet>, new: Vec<Sheet>) -> Result<Self> {
        let coarsest = new.iter().chain(&old).max_by(|one, other| one.metres().total_cmp(&other.metres()));
        let coarsest = coarsest.expect("a pairing has a grid").clone();
        let stand_in = if coarsest.crs.is_geographic() { ProductCrs::WGS84 } else { zone(&coarsest)? };

        let own = Lattice { crs: stand_in, anchor: coarsest.frame.corner, step: coarsest.finest };
        let share_crs = old.iter().chain(&new).all(|sheet| sheet.shares_crs(&coarsest.crs));
        let scale = scale(&coarsest, stand_in)?;
        let is_true_to_scale = (scale - 1.0).abs() < TRUE_TO_SCALE;
        if is_true_to_scale && (share_crs || coarsest.crs.as_product() == Some(stand_in)) {
            return Ok(Self { old, new, lattice: own, crs: coarsest.crs });
        }
        Self::at(old, new, Resolution::Metres((coarsest.metres() * scale * 100.0).round().max(1.0) / 100.0), None)
    }

    /// On a lattice such as a product has.
    pub fn at(old: Vec<Sheet>, new: Vec<Sheet>, resolution: Resolution, crs: Option<ProductCrs>) -> Result<Self> {
        let crs = match (crs, resolution) {
            (Some(crs), _) => crs,
            (None, Resolution::ArcSeconds(_)) => ProductCrs::WGS84,
            (None, _) => zone(new.iter().chain(&old).next().expect("a pairing has a grid"))?,
        };
        Ok(Self { old, new, lattice: Lattice::new(crs, resolution)?, crs: crs.into() })
    }

    /// Two portfolios product by product and zone by zone, the finest first. Anything else is compared as a whole.
    pub fn each(mut old: Vec<Sheet>, mut new: Vec<Sheet>) -> Result<Vec<Self>> {
        let mut pairings = Vec::new();
        let are_datasets = old.iter().chain(&new).all(|sheet| sheet.is_s102);
        for first in old.clone().into_iter().filter(|_| are_datasets) {
            let own = Self::of(vec![first], Vec::new())?;
            if new.iter().any(|sheet| own.holds(sheet)) {
                let old = old.extract_if(.., |sheet| own.holds(sheet)).collect();
                let new = new.extract_if(.., |sheet| own.holds(sheet)).collect();
                pairings.push(Self { old, new, ..own });
            }
        }
        pairings.sort_by(|one, other| one.metres().total_cmp(&other.metres()));

        if !(old.is_empty() && new.is_empty()) {
            pairings.push(Self::of(old, new)?);
        }
        Ok(pairings)
    }

    fn sheets(&self) -> impl Iterator<Item = &Sheet> {
        self.old.iter().chain(&self.new)
    }

    fn holds(&self, sheet: &Sheet) -> bool {
        sheet.shares_crs(&self.crs) && sheet.finest == sheet.frame.step && self.lattice.holds(sheet.frame)
    }

    /// Whether the grids' positions are already those of the lattice.
    pub fn keeps_positions(&self) -> bool {
        self.sheets().all(|sheet| sheet.shares_crs(&self.crs))
    }

    /// Whether any grid's cells are not the lattice's own.
    pub fn is_resampled(&self) -> bool {
        !self.sheets().all(|sheet| self.holds(sheet))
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

/// The metres of a zone in a metre of a grid's projection, at the grid's middle.
fn scale(sheet: &Sheet, zone: ProductCrs) -> Result<f64> {
    let Some(unit) = sheet.crs.linear_unit else { return Ok(1.0) };
    let (x, y) = sheet.frame.bounds().centre();
    let mut xs = [x, x + 1.0, x];
    let mut ys = [y, y, y + 1.0];
    Transformer::new(&sheet.crs, &zone.into())?.apply(&mut xs, &mut ys);
    let area = (xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]);
    Ok(if area.is_normal() { area.abs().sqrt() / unit } else { 1.0 })
}

fn zone(sheet: &Sheet) -> Result<ProductCrs> {
    let (x, y) = sheet.frame.bounds().centre();
    zone_of(&sheet.crs, vec![x], vec![y])
}
