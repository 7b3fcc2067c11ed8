//! Chooses between surveys that overlap. One survey wins each node, and nothing is blended.

#[cfg(test)]
mod broken;
mod choice;
mod combine;
mod losses;
mod ranking;
mod spots;

#[cfg(test)]
pub use self::broken::FAULTS;
pub use self::choice::SpotsBySurvey;
pub use self::combine::{Combiner, Deepening, GriddedSurvey, OutputArea, SurveyDepth, UnresolvedNodes};
pub use self::losses::{Loss, LostNodes};
pub use self::ranking::{Period, Supersession, UsualTvu};
pub use self::spots::Spots;
