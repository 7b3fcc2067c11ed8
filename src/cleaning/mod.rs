//! The stage that gives every sounding of a survey its verdict, before any grid is laid over it.
//!
//! The survey is held, and cut into regions by the number of soundings alone. Each region is cleaned with a halo round
//! it. So the verdicts do not depend on the resolution, the method, the tiles, the threads or the memory.

mod decisions;
mod gather;
mod items;
mod join;
mod labels;
mod pings;
mod regions;
mod run;
mod scale;
mod views;

pub use self::decisions::Decisions;
pub use self::labels::{Label, Labels};
pub use self::pings::ping_of;
pub use self::run::{Cleaned, Request, SurveyOutline, clean};
