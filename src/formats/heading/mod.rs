//! What the name of a column or a band says of it.

mod name;
mod qualifiers;
mod role;
mod words;

pub use self::name::{Heading, zone_in};
pub use self::role::{FlagColumn, Match, Role};
