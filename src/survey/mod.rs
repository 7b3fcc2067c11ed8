//! From the files of one survey to its finished surface. `run` calls the stages in their order.

mod blocks;
mod cell_size;
mod cleaned;
mod designated;
mod estimate;
mod finishing;
mod hold;
mod holdout;
mod ledger;
mod lidar_ground;
mod predicted;
mod prepare;
mod reduction;
mod replay;
mod run;
mod scan;
mod stage;
mod verdicts;
mod workspace;

pub use self::cleaned::{CleanedBatch, CleanedSurvey, clean_survey};
pub use self::designated::{Listing, VICINITY, read_designated, vicinity};
pub use self::finishing::{Gridded, dated};
pub use self::holdout::{HeldSounding, Holdout, Withheld};
pub use self::ledger::{ASSUMED_TVU, Ledger};
pub use self::prepare::{check_consent, product_datum, zone_of};
pub use self::reduction::Reducer;
pub use self::replay::{Listener, PlacedDepth, placed, replay_soundings};
pub use self::run::{grid_survey, write_soundings};
pub use self::scan::{SurveyBasics, open_survey, scan_soundings};
pub use self::workspace::{Workspace, empty_surface};
