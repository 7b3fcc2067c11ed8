//! From estimated nodes to a product: rounding, overrides, gaps, strays, quality records and their control.

mod cells;
mod clusters;
mod control;
mod designated;
mod product;
mod records;
mod regions;
mod shoals;
mod slopes;
mod strays;
mod supersession;

pub use cells::survey_records;
pub use clusters::join_clusters;
pub use control::{Check, QualityControl, control};
pub use designated::{designate, keep};
pub use product::{Draft, MOSTLY_DRY, check_sign};
pub use regions::{fill_gaps, trim_islands};
pub use shoals::compile_tile;
pub use slopes::{SLOPE_MARGIN, allow_for_slopes};
pub use strays::{find_strays, most_strays, remove_strays};
pub use supersession::{Deeper, Rival, Supersession, supersede};
