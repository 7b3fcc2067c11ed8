//! The rules of the surface: from estimated nodes to a product, with its rounding, overrides, gaps and quality records.

mod cells;
mod clusters;
mod designated;
mod gaps;
mod places;
mod product;
mod records;
mod shoals;
mod slopes;
mod strays;

pub use self::cells::{survey_records, verbatim};
pub use self::clusters::account_for_cleaning;
pub use self::designated::{designate, keep};
pub use self::gaps::{fill_gaps, runs_in_band, runs_within, trim_islands};
pub use self::places::{Place, Places, Worst};
pub use self::product::{MOSTLY_DRY, UnfinishedProduct, check_sign};
pub use self::shoals::finish_tile;
pub use self::slopes::{SLOPE_MARGIN, allow_for_slopes};
pub use self::strays::{find_strays, most_strays, remove_strays};
