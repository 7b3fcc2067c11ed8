use leadline_algorithms::Extent;

use super::records::reconcile;
use crate::geodesy::{check_zone, geographic_bounds};
use crate::model::{Audit, Bounds, DEPTH_RANGE, Date, Lattice, Product, Sources, Surface, Totals};
use crate::{Error, Result};

/// The most cells along a side: a whole UTM zone's width at a quarter of a metre.
const LONGEST_SIDE: usize = 1 << 22;

/// Gridded surfaces that are not yet checked and finished as a product.
pub struct UnfinishedProduct {
    pub lattice: Lattice,
    /// The cells asked for. Without them, the grid is the smallest that holds every depth.
    pub extent: Option<Extent>,
    /// As in [`Product::surfaces`].
    pub surfaces: Vec<Surface>,
    pub sources: Sources,
    pub audit: Audit,
}

/// The warning for depths that are mostly above the datum.
pub const MOSTLY_DRY: &str =
    "most nodes are above the datum; if this is not a drying area, the sign is wrong: check --z";

/// Refuses depths of which most are outside S-102's range.
pub fn check_sign(outside: u64, all: u64, noun: &str) -> std::result::Result<(), String> {
    if outside * 2 <= all {
        return Ok(());
    }
    Err(format!(
        "{outside} of {all} {noun} lie outside S-102's range of {} to {} m, so the sign, unit or datum is wrong; check \
         --z, --units and whether the values are heights on the ellipsoid",
        DEPTH_RANGE.start(),
        DEPTH_RANGE.end()
    ))
}

impl UnfinishedProduct {
    /// Makes the product, or refuses one that cannot be right.
    pub fn finish(self, issue_date: Date) -> Result<Product> {
        let totals = Totals::of(&self.surfaces);
        check_sign(totals.out_of_range, totals.out_of_range + totals.filled, "nodes").map_err(Error::Data)?;
        self.finish_part(issue_date)
    }

    /// The same for one part of some surveys, which may well be mostly land.
    pub fn finish_part(self, issue_date: Date) -> Result<Product> {
        let Self { lattice, extent, surfaces, mut sources, mut audit } = self;
        let totals = Totals::of(&surfaces);
        if totals.filled == 0 {
            return Err(Error::Data(
                "no node has a depth; check --bounds and the method's radius or capture distance".into(),
            ));
        }
        let extent = extent.unwrap_or(totals.extent);
        // Round the box as it will be stored, so that the one in degrees holds it too.
        let [west, south, east, north] = lattice.bounds(extent).rounded_outward().map(f64::from);
        let stored =
            if lattice.crs.is_geographic() { lattice.bounds(extent) } else { Bounds::new(west, south, east, north) };
        let geographic = geographic_bounds(lattice.crs, stored)?;
        check_zone(lattice.crs, geographic)?;
        if extent.columns().max(extent.rows()) > LONGEST_SIDE {
            return Err(Error::Data(format!(
                "the grid would be {} by {} cells, and the limit is {LONGEST_SIDE} a side; use larger cells or --bounds",
                extent.columns(),
                extent.rows()
            )));
        }
        sources.retain(|quality, _| totals.qualities.contains(quality));
        reconcile(&mut sources.values_mut().map(|(record, _)| record).collect::<Vec<_>>());
        audit.sort();
        Ok(Product { lattice, extent, geographic, surfaces, sources, issue_date, issue_time: None, audit })
    }
}
