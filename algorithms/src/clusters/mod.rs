//! Tells features from noise.
//!
//! Noise comes in bursts, and a burst bears itself out. So what stands proud of the bed is gathered into
//! clusters, and each is judged by evidence that noise cannot give itself: whether it joins the bed, whether
//! other lines and pings see it or see through it, and whether it has the shape of a ping or a beam.
//!
//! Nothing beyond [`Judge::reach`] of a cell bears on it, so tiles join without seams. A cluster that is
//! larger is judged a piece at a time, each piece by all of it that lies within reach.

mod bed;
mod column;
mod crest;
mod evidence;
mod judge;
mod lone;
mod neighbours;
mod patches;
mod piece;
mod rank;
mod scales;
mod shape;
mod sighting;
mod suspects;
mod verdict;

pub use crest::{Basis, Crest, Lift};
pub use evidence::Evidence;
pub use judge::{Examination, Judge};
pub use piece::{Disc, Piece, Seen};
pub use scales::{is_far_shoaler, significant};
pub use sighting::{Provenance, Sighting, Stretch, UNKNOWN};
pub use suspects::Side;
pub use verdict::{Ground, Verdict};
