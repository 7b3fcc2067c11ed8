//! From existing grids to a finished surface, or to the pixels of a map.

mod designated;
mod overview;
mod pieces;
mod region;
mod run;
mod sources;

pub use self::overview::{DatasetMap, datasets_in, paint_grid};
pub use self::run::{grid_notices, open_grids, regrid_sources, replay_grids};
