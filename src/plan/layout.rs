use crate::model::{Bounds, Lattice, ProductCrs, Resolution};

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
    /// This lattice, in whose CRS the sources may be taken to lie whatever they say: where they all share one, that
    /// need be no CRS that S-102 allows.
    On {
        lattice: Lattice,
        bounds: Option<Bounds>,
        keeps_positions: bool,
    },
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
            Self::On { bounds, .. } | Self::OfSources { bounds, .. } => bounds,
        }
    }
}
