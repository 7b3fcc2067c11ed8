//! MB-System's format 71, in which it keeps a line's soundings as `.fbt` or `.mb71`.

mod read;
mod record;

pub use self::read::FORMAT;
