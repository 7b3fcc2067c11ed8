//! Chooses between surveys that overlap. One survey wins each node, and nothing is blended.

mod choice;
mod combine;
mod ranking;
mod spots;

pub use self::choice::{Answers};
pub use self::combine::{Contest, Deepening, Dispute, Found, Ground, Rival};
pub use self::ranking::{Period, Supersession, UsualTvu};
pub use self::spots::{Spots};
