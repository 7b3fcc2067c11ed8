//! Decides a file's CRS, vertical reference, sign and units from what the file states and from the user's flags. No
//! other module decides these. docs/inputs.md gives the rules.

mod crs;
mod flags;
mod input_file;
mod meaning;
mod modelling;
mod reference;
mod sign;
mod unit;

pub use self::crs::{add_prj, check_place};
pub use self::input_file::Purpose;
pub use self::meaning::{Settled, settle};
