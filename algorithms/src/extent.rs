/// A rectangle of lattice cells. It holds its west and south limits, not its east and north ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The first column.
    pub west: i32,
    /// The first row. Rows count northward.
    pub south: i32,
    /// One past the last column.
    pub east: i32,
    /// One past the last row.
    pub north: i32,
}

impl Extent {
    /// No cells: the starting point of a union.
    pub const EMPTY: Self = Self::new(i32::MAX, i32::MAX, i32::MIN, i32::MIN);

    /// The cells within these limits.
    #[inline]
    pub const fn new(west: i32, south: i32, east: i32, north: i32) -> Self {
        Self { west, south, east, north }
    }

    /// One cell.
    #[inline]
    pub const fn cell(column: i32, row: i32) -> Self {
        Self::new(column, row, column + 1, row + 1)
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        (i64::from(self.east) - i64::from(self.west)).max(0) as usize
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        (i64::from(self.north) - i64::from(self.south)).max(0) as usize
    }

    /// The number of cells.
    #[inline]
    pub fn len(&self) -> usize {
        self.columns() * self.rows()
    }

    /// Whether there are no cells.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.east <= self.west || self.north <= self.south
    }

    /// Whether the cell lies inside.
    #[inline]
    pub fn contains(&self, column: i32, row: i32) -> bool {
        (self.west..self.east).contains(&column) && (self.south..self.north).contains(&row)
    }

    /// The cell's place in row-major order from the south-west, if it lies inside.
    #[inline]
    pub fn index(&self, column: i32, row: i32) -> Option<usize> {
        // Cells to the west or south wrap round to large numbers, so one comparison serves for each axis.
        let east = column.wrapping_sub(self.west) as u32 as usize;
        let north = row.wrapping_sub(self.south) as u32 as usize;
        (east < self.columns() && north < self.rows()).then(|| north * self.columns() + east)
    }

    /// Every (column, row), in the order of [`Extent::index`].
    #[inline]
    pub fn cells(self) -> impl Iterator<Item = (i32, i32)> {
        (self.south..self.north).flat_map(move |row| (self.west..self.east).map(move |column| (column, row)))
    }

    /// This extent with more columns and rows on every side.
    #[inline]
    pub fn grown(&self, columns: i32, rows: i32) -> Self {
        Self::new(
            self.west.saturating_sub(columns),
            self.south.saturating_sub(rows),
            self.east.saturating_add(columns),
            self.north.saturating_add(rows),
        )
    }

    /// The cells that both hold.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(
            self.west.max(other.west),
            self.south.max(other.south),
            self.east.min(other.east),
            self.north.min(other.north),
        )
    }

    /// The smallest extent that holds both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self::new(
            self.west.min(other.west),
            self.south.min(other.south),
            self.east.max(other.east),
            self.north.max(other.north),
        )
    }
}
