//! Surveys of a seabed whose truth is known, for tests, comparisons and benchmarks.

mod harbour;
mod height_field;
mod job;
mod noise;
mod random;
mod seabed;
mod simulation;
mod survey;
mod write;

pub(crate) use self::harbour::Label;
pub use self::job::{SimulateJob, SimulateSummary, simulate};
pub use self::seabed::{Feature, Scene};
pub use self::simulation::Simulation;
pub use self::survey::SimulatedSurvey;
pub use self::write::SoundingFormat;
