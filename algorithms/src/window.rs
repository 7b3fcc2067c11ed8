use crate::{Extent, Sounding};

/// The size of a cell in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spacing {
    /// West to east.
    pub x: f64,
    /// South to north.
    pub y: f64,
}

impl Spacing {
    /// Square cells of this size.
    pub fn square(size: f64) -> Self {
        Self { x: size, y: size }
    }

    /// The cell size Δ of the formulas: the shorter side.
    #[inline]
    pub fn size(&self) -> f64 {
        if self.x < self.y { self.x } else { self.y }
    }
}

/// The metres from a sounding to the node of its own cell.
#[inline(always)]
fn to_own_node(sounding: &Sounding, spacing: Spacing) -> f64 {
    let x = f64::from(sounding.east) * spacing.x;
    let y = f64::from(sounding.north) * spacing.y;
    (x * x + y * y).sqrt()
}

/// Every tile lies within one square of this many cells a side.
const BLOCK: i32 = 256;

/// The nodes that an estimator is asked for, and how far apart they are.
#[derive(Clone, Debug)]
pub struct Window {
    extent: Extent,
    first_row: i32,
    spacings: Vec<Spacing>,
    typical: Spacing,
}

impl Window {
    /// A window on a lattice whose cells all have one size.
    pub fn new(extent: Extent, spacing: Spacing) -> Self {
        Self { extent, first_row: 0, spacings: vec![spacing], typical: spacing }
    }

    /// A window on a lattice whose cells change size from row to row, as in longitude and
    /// latitude. Soundings may lie up to `halo` rows outside it.
    pub fn by_row(extent: Extent, halo: i32, spacing: impl Fn(i32) -> Spacing) -> Self {
        let rows = extent.grown(0, halo.max(0));
        let typical = spacing((extent.south & -BLOCK) + BLOCK / 2);
        let spacings = (rows.south..=rows.north.max(rows.south)).map(spacing).collect();
        Self { extent, first_row: rows.south, spacings, typical }
    }

    /// The cells whose nodes are wanted.
    #[inline]
    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// A cell near the window that is the same for any tiling, to measure positions from.
    pub(crate) fn anchor(&self) -> (i32, i32) {
        (self.extent.west & -BLOCK, self.extent.south & -BLOCK)
    }

    /// One size for all the window's cells. It too is the same for any tiling.
    pub(crate) fn typical_spacing(&self) -> Spacing {
        self.typical
    }

    /// The size of the cells in a row.
    #[inline]
    pub fn spacing(&self, row: i32) -> Spacing {
        let index = row.saturating_sub(self.first_row).max(0) as usize;
        self.spacings[index.min(self.spacings.len() - 1)]
    }

    /// Calls [`influence`](Self::influence) for many soundings. `visit` also gets the sounding and the cell size Δ.
    #[inline(always)]
    pub(crate) fn each_influence(
        &self,
        soundings: &[Sounding],
        radius: f64,
        mut visit: impl FnMut(&Sounding, usize, f64, f64),
    ) {
        if let ([spacing], 0.0) = (&self.spacings[..], radius) {
            // Copies, which the compiler can keep in registers.
            let extent = self.extent;
            let spacing = *spacing;
            for sounding in soundings {
                if let Some(index) = extent.index(sounding.column, sounding.row) {
                    visit(sounding, index, to_own_node(sounding, spacing), spacing.size());
                }
            }
            return;
        }
        for sounding in soundings {
            self.influence(
                sounding,
                radius,
                #[inline(always)]
                |index, distance| visit(sounding, index, distance, self.spacing(sounding.row).size()),
            );
        }
    }

    /// Calls `visit` with the index and distance in metres of each node in the sounding's area
    /// of influence: that of its own cell, and all within `radius`.
    #[inline(always)]
    pub fn influence(&self, sounding: &Sounding, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let spacing = self.spacing(sounding.row);

        if radius <= 0.0 {
            if let Some(index) = self.extent.index(sounding.column, sounding.row) {
                visit(index, to_own_node(sounding, spacing));
            }
            return;
        }
        // Offsets are single precision: the slack keeps a node exactly `radius` away inside.
        let radius = radius + 1e-7 * spacing.x.max(spacing.y);
        let across = radius / spacing.x;
        let up = radius / spacing.y;
        let east = f64::from(sounding.east);
        let north = f64::from(sounding.north);
        // Truncation toward zero is enough here, because the sounding's own cell is always included.
        let near = Extent::new(
            sounding.column.saturating_add(((east - across) as i32).min(0)),
            sounding.row.saturating_add(((north - up) as i32).min(0)),
            sounding.column.saturating_add(((east + across + 1.0) as i32).max(1)),
            sounding.row.saturating_add(((north + up + 1.0) as i32).max(1)),
        )
        .intersection(&self.extent);
        for row in near.south..near.north {
            let y = (f64::from(sounding.row - row) + north) * spacing.y;
            let first = (row - self.extent.south) as usize * self.extent.columns();
            for column in near.west..near.east {
                let x = (f64::from(sounding.column - column) + east) * spacing.x;
                let square = x * x + y * y;
                if square <= radius * radius || (column, row) == (sounding.column, sounding.row) {
                    visit(first + (column - self.extent.west) as usize, square.sqrt());
                }
            }
        }
    }
}
