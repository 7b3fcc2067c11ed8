//! From estimated nodes to a product: rounding, strays, quality records.

mod cells;
mod product;
mod records;
mod strays;

pub use cells::{cells, survey_records};
pub use product::product;
pub use strays::{most_strays, remove_strays};
