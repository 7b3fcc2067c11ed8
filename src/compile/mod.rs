//! From estimated nodes to a product: rounding, overrides, gaps, strays, quality records, their control,
//! supersession and changes.

mod agreement;
mod cells;
mod changes;
mod claims;
mod clusters;
mod control;
mod coverage;
mod density;
mod designated;
mod lapses;
mod lines;
mod places;
mod product;
mod ranking;
mod records;
mod regions;
mod shoals;
mod slopes;
mod spots;
mod strays;
mod subtraction;
mod supersession;

pub use cells::{survey_records, verbatim};
pub use changes::{ChangeKind, Difference, Tolerance, changes, depth_of, each_change};
pub use claims::Answers;
pub use clusters::account_for_cleaning;
pub use control::{Check, QualityControl, control};
pub use density::{CellSizeChoice, CellSizeShare, Census, DepthBand, choose_cell_size};
pub use designated::{designate, keep};
pub use lapses::{Lapse, LapseKind, lapses};
pub use lines::{AngleCheck, CheckedLines, LineCheck, check_lines};
pub use places::{Place, Worst};
pub use product::{Draft, MOSTLY_DRY, check_sign};
pub use ranking::{Period, Supersession, UsualTvu};
pub use regions::{fill_gaps, trim_islands};
pub use shoals::compile_tile;
pub use slopes::{SLOPE_MARGIN, allow_for_slopes};
pub use spots::Spots;
pub use strays::{find_strays, most_strays, remove_strays};
pub use subtraction::{DifferenceStatistics, Sums, Volumes, subtract};
pub use supersession::{Contest, Deepening, Dispute, Found, Ground, Rival};
