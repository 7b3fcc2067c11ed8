use leadline_algorithms::Extent;

/// How many cells away a sounding can affect a node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Halo {
    pub columns: i32,
    pub rows: i32,
}

impl Halo {
    pub const NONE: Self = Self { columns: 0, rows: 0 };

    /// Some cells, with the halo on every side.
    #[inline(always)]
    pub fn around(self, cells: Extent) -> Extent {
        cells.grown(self.columns, self.rows)
    }

    pub fn union(self, other: Self) -> Self {
        Self { columns: self.columns.max(other.columns), rows: self.rows.max(other.rows) }
    }

    pub fn widest(self) -> i32 {
        self.columns.max(self.rows)
    }
}
