use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::Extent;

use super::Range;
use crate::Result;
use crate::system::lock;
use crate::system::spill::{Slot, Spill};

/// The depths that S-102 can hold (Table 10-3).
pub const DEPTH_RANGE: RangeInclusive<f64> = -14.0..=11050.0;

/// A finished node.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Cell {
    /// Metres on a whole centimetre; NaN if the node is empty.
    pub depth: f32,
    /// NaN if undetermined.
    pub uncertainty: f32,
    /// The TVU of its soundings alone, before any allowance for slope; 0 if unknown.
    pub tvu: f32,
    /// Which quality record applies; 0 for none.
    pub quality: u32,
    /// The soundings that lie in the cell itself.
    pub soundings: u32,
    pub hypotheses: u8,
    /// CUBE's hypothesis strength in fiftieths.
    pub strength: u8,
    pub flags: u16,
}

impl Cell {
    pub const EMPTY: Self = Self {
        depth: f32::NAN,
        uncertainty: f32::NAN,
        tvu: 0.0,
        quality: 0,
        soundings: 0,
        hypotheses: 0,
        strength: 0,
        flags: 0,
    };

    /// Empty because its depth lies outside [`DEPTH_RANGE`].
    pub const OUT_OF_RANGE: u16 = 1;

    /// Its depth comes from its neighbours.
    pub const INTERPOLATED: u16 = 2;

    /// Its depth is that of a kept shoal or a designated sounding.
    pub const OVERRIDDEN: u16 = 4;

    /// It holds a sounding that is far shoaler than its depth.
    pub const SHOALER_SOUNDING: u16 = 8;

    /// It holds a sounding that a person has designated or decided to keep, whether or not that is its depth.
    pub const DESIGNATED: u16 = 16;

    pub fn is_measured(&self) -> bool {
        self.is_filled() && self.flags & Self::INTERPOLATED == 0
    }

    pub fn is_filled(&self) -> bool {
        !self.depth.is_nan()
    }

    /// Whether nothing at all is known of the cell.
    pub fn is_blank(&self) -> bool {
        !self.is_filled() && self.soundings == 0 && self.flags == 0
    }
}

/// A tile's row and column, in that order so that keys sort from south to north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TileKey {
    pub row: i32,
    pub column: i32,
}

/// Square tiles whose side is a power of two, anchored like the lattice.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    pub shift: u32,
}

impl Tiling {
    pub fn extent(self, TileKey { row, column }: TileKey) -> Extent {
        Extent::new(column << self.shift, row << self.shift, (column + 1) << self.shift, (row + 1) << self.shift)
    }

    #[inline(always)]
    pub fn key(self, column: i32, row: i32) -> TileKey {
        TileKey { row: row >> self.shift, column: column >> self.shift }
    }

    /// The tiles that some cells touch, as an extent of tile columns and rows.
    #[inline(always)]
    pub fn covering(self, cells: Extent) -> Extent {
        let first = self.key(cells.west, cells.south);
        let last = self.key(cells.east - 1, cells.north - 1);
        Extent::new(first.column, first.row, last.column + 1, last.row + 1)
    }

    /// The keys of the tiles that some cells touch.
    pub fn keys(self, cells: Extent) -> impl Iterator<Item = TileKey> + Send {
        let tiles = if cells.is_empty() { Extent::EMPTY } else { self.covering(cells) };
        tiles.cells().map(|(column, row)| TileKey { row, column })
    }
}

/// A summary of some cells, which can be used without reading them.
#[derive(Clone, Debug)]
pub struct Totals {
    /// The smallest extent that holds every cell that is not blank.
    pub known: Extent,
    /// The same for the filled cells.
    pub extent: Extent,
    pub filled: u64,
    pub drying: u64,
    pub out_of_range: u64,
    pub interpolated: u64,
    pub with_shoaler_sounding: u64,
    pub soundings: u64,
    pub depth: Range,
    pub uncertainty: Range,
    pub qualities: BTreeSet<u32>,
}

impl Default for Totals {
    fn default() -> Self {
        Self {
            known: Extent::EMPTY,
            extent: Extent::EMPTY,
            filled: 0,
            drying: 0,
            out_of_range: 0,
            interpolated: 0,
            with_shoaler_sounding: 0,
            soundings: 0,
            depth: Range::default(),
            uncertainty: Range::default(),
            qualities: BTreeSet::new(),
        }
    }
}

impl Totals {
    pub fn of(surfaces: &[Surface]) -> Self {
        let mut all = Self::default();
        for surface in surfaces {
            all.merge(&surface.totals());
        }
        all
    }

    /// Counts a cell that is not blank, apart from its quality record.
    #[inline(always)]
    fn add(&mut self, column: i32, row: i32, cell: &Cell) {
        let place = Extent::cell(column, row);
        self.known = self.known.union(&place);
        self.soundings += u64::from(cell.soundings);
        self.out_of_range += u64::from(cell.flags & Cell::OUT_OF_RANGE != 0);
        if cell.is_filled() {
            self.extent = self.extent.union(&place);
            self.filled += 1;
            self.interpolated += u64::from(cell.flags & Cell::INTERPOLATED != 0);
            self.with_shoaler_sounding += u64::from(cell.flags & Cell::SHOALER_SOUNDING != 0);
            self.drying += u64::from(cell.depth < 0.0);
            self.depth.add(cell.depth.into());
            self.uncertainty.add(cell.uncertainty.into());
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.known = self.known.union(&other.known);
        self.extent = self.extent.union(&other.extent);
        self.filled += other.filled;
        self.drying += other.drying;
        self.out_of_range += other.out_of_range;
        self.interpolated += other.interpolated;
        self.with_shoaler_sounding += other.with_shoaler_sounding;
        self.soundings += other.soundings;
        self.depth = self.depth.union(other.depth);
        self.uncertainty = self.uncertainty.union(other.uncertainty);
        self.qualities.extend(&other.qualities);
    }
}

/// A cell that is not blank, with its place in the tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    column: u16,
    row: u16,
    cell: Cell,
}

enum Entries {
    Resident(Vec<Entry>),
    Spilled(Slot<Entry>),
}

struct Tile {
    totals: Totals,
    entries: Entries,
}

/// The memory budget that some surfaces share, and the spill file for the tiles that exceed it.
struct Storage {
    budget: usize,
    used: AtomicUsize,
    spill: Spill,
}

/// A sparse grid of finished nodes. Tiles can be added from many threads.
pub struct Surface {
    tiling: Tiling,
    tiles: Mutex<BTreeMap<TileKey, Arc<Tile>>>,
    storage: Arc<Storage>,
}

impl Surface {
    pub fn new(tiling: Tiling, budget: usize) -> Self {
        let storage = Arc::new(Storage { budget, used: AtomicUsize::new(0), spill: Spill::default() });
        Self { tiling, tiles: Mutex::default(), storage }
    }

    /// An empty surface with the same tiles, within the same budget.
    pub fn sibling(&self) -> Self {
        Self { tiling: self.tiling, tiles: Mutex::default(), storage: Arc::clone(&self.storage) }
    }

    pub fn tiling(&self) -> Tiling {
        self.tiling
    }

    /// Stores a tile from all its cells, row by row from the south-west.
    pub fn insert(&self, key: TileKey, cells: &[Cell]) -> Result<()> {
        let extent = self.tiling.extent(key);
        let mut totals = Totals::default();
        let mut entries = Vec::with_capacity(cells.iter().filter(|cell| !cell.is_blank()).count());
        let mut last_quality = 0;
        for (row, cells) in (0..).zip(cells.chunks_exact(extent.columns())) {
            for (column, &cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_blank()) {
                entries.push(Entry { column, row, cell });
                totals.add(extent.west + i32::from(column), extent.south + i32::from(row), &cell);
                // Neighbouring cells mostly share a record, so most need no insertion into the set.
                if cell.is_filled() && cell.quality != last_quality && cell.quality != 0 {
                    totals.qualities.insert(cell.quality);
                    last_quality = cell.quality;
                }
            }
        }
        if entries.is_empty() {
            self.remove(key);
            return Ok(());
        }
        let bytes = size_of_val(&entries[..]);
        let fits = |used: usize| Some(used + bytes).filter(|used| *used <= self.storage.budget);
        let entries = match self.storage.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, fits) {
            Ok(_) => Entries::Resident(entries),
            Err(_) => Entries::Spilled(self.storage.spill.write(&entries)?),
        };
        // The tile is replaced in one step, since other threads may be reading it.
        let old = lock(&self.tiles).insert(key, Arc::new(Tile { totals, entries }));
        self.release(old);
        Ok(())
    }

    /// Changes a tile's cells.
    pub fn edit(&self, key: TileKey, change: impl FnOnce(Extent, &mut [Cell])) -> Result<()> {
        let extent = self.tiling.extent(key);
        let mut cells = self.read(extent)?;
        change(extent, &mut cells);
        self.insert(key, &cells)
    }

    pub fn remove(&self, key: TileKey) {
        let old = lock(&self.tiles).remove(&key);
        self.release(old);
    }

    fn release(&self, tile: Option<Arc<Tile>>) {
        if let Some(Tile { entries: Entries::Resident(entries), .. }) = tile.as_deref() {
            self.storage.used.fetch_sub(size_of_val(&entries[..]), Ordering::Relaxed);
        }
    }

    pub fn has_tile(&self, key: TileKey) -> bool {
        lock(&self.tiles).contains_key(&key)
    }

    pub fn keys(&self) -> Vec<TileKey> {
        lock(&self.tiles).keys().copied().collect()
    }

    /// Calls `visit` with each tile's totals, from south to north.
    pub fn each_tile(&self, mut visit: impl FnMut(TileKey, &Totals)) {
        for (key, tile) in lock(&self.tiles).iter() {
            visit(*key, &tile.totals);
        }
    }

    pub fn totals(&self) -> Totals {
        let mut all = Totals::default();
        self.each_tile(|_, totals| all.merge(totals));
        all
    }

    /// Calls `visit` with the column, row and value of each cell in an extent that is not blank.
    pub fn visit(&self, extent: Extent, mut visit: impl FnMut(i32, i32, &Cell)) -> Result<()> {
        if extent.is_empty() {
            return Ok(());
        }
        let span = self.tiling.covering(extent);
        let tiles: Vec<(TileKey, Arc<Tile>)> = {
            let all = lock(&self.tiles);
            let in_row = |row| all.range(TileKey { row, column: span.west }..TileKey { row, column: span.east });
            let rows = (span.south..span.north).flat_map(in_row);
            rows.map(|(key, tile)| (*key, Arc::clone(tile))).collect()
        };
        for (key, tile) in tiles {
            let corner = self.tiling.extent(key);
            let entries = match &tile.entries {
                Entries::Resident(entries) => Cow::Borrowed(&entries[..]),
                Entries::Spilled(slot) => Cow::Owned(self.storage.spill.read(*slot)?),
            };
            let before = |row: i32| entries.partition_point(|entry| corner.south + i32::from(entry.row) < row);
            for entry in &entries[before(extent.south)..before(extent.north)] {
                let column = corner.west + i32::from(entry.column);
                if (extent.west..extent.east).contains(&column) {
                    visit(column, corner.south + i32::from(entry.row), &entry.cell);
                }
            }
        }
        Ok(())
    }

    /// All the cells of an extent, row by row from the south-west.
    pub fn read(&self, extent: Extent) -> Result<Vec<Cell>> {
        let mut cells = vec![Cell::EMPTY; extent.len()];
        let columns = extent.columns();
        self.visit(extent, |column, row, cell| {
            cells[(row - extent.south) as usize * columns + (column - extent.west) as usize] = *cell;
        })?;
        Ok(cells)
    }

    pub fn spilled(&self) -> u64 {
        self.storage.spill.size()
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        for key in self.keys() {
            self.remove(key);
        }
    }
}
