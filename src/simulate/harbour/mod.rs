//! A harbour with man-made hazards, sounded by a multibeam whose beams are cast as rays.
//!
//! A ray can hit the side of a thing, pass under it or be shadowed by it, as a real beam can.

mod faults;
mod hazards;
mod label;
mod scene;
mod solid;
mod sonar;
mod survey;

pub use self::label::Label;
pub use self::survey::Harbour;
