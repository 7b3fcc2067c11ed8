//! The one place where what a file states is settled with the user's flags. docs/inputs.md gives its rules.

mod case;
mod flags;
mod meaning;
mod modelling;
mod place;
mod reference;
mod sign;
mod unit;

pub use self::case::Purpose;
pub use self::meaning::{Settled, settle};
pub use self::place::{add_prj, check_place};
