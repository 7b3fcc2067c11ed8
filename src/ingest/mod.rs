//! Finds files, tells their format, settles what they mean, and streams their soundings as batches.

mod context;
mod decisions;
mod delivery;
mod files;
mod grids;
mod levels;
mod options;
mod settle;
mod store;
mod stored_batch;
mod stream;

pub use self::context::{Context, GivenUncertainty};
pub use self::decisions::read_decisions;
pub use self::files::{Listed, is_sidecar, leave_out, list, list_with_tables, name, sidecars};
pub use self::grids::{is_raster, open_raster, open_separation, raster_crs, why_no_grid};
pub use self::levels::{GaugeOptions, open_s104, read_gauge};
pub use self::options::{Classes, ReadOptions};
pub use self::settle::{Settled, check_place};
pub use self::store::{Arrival, BlockList, Store, StoredBlock};
pub use self::stored_batch::{Storage, StoredBatch};
pub use self::stream::{Block, Description, Stream, first_datum, has_no_soundings};
pub use crate::formats::columns::{Numbers, SoundingTable};
pub use crate::formats::guide::{Columns, DateOrder, DecimalMark};
pub use crate::formats::stated::{Missing, MissingCorrection};
