//! Chooses between surveys that overlap. One survey wins each node, and nothing is blended.

mod choice;
mod combine;
mod ranking;
mod spots;

pub use self::choice::SpotsBySurvey;
pub use self::combine::{Combiner, Deepening, GriddedSurvey, OutputArea, SurveyDepth, UnresolvedNodes};
pub use self::ranking::{Period, Supersession, UsualTvu};
pub use self::spots::Spots;
