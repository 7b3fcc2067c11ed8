use crate::model::{Bounds, ProductCrs, Resolution};

/// The grid to make.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub resolution: Resolution,
    /// `None` for the data's own zone.
    pub crs: Option<ProductCrs>,
    /// `None` for all the data.
    pub bounds: Option<Bounds>,
}

/// The grid to make from existing grids.
#[derive(Clone, Copy, Debug)]
pub enum MosaicLayout {
    Given(Layout),
    /// That of the sources, which must be S-102 datasets on one lattice, in this CRS if there is one.
    OfSources {
        crs: Option<ProductCrs>,
        bounds: Option<Bounds>,
    },
}

impl MosaicLayout {
    pub fn bounds(self) -> Option<Bounds> {
        match self {
            Self::Given(layout) => layout.bounds,
            Self::OfSources { bounds, .. } => bounds,
        }
    }
}
