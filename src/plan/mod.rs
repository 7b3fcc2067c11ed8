//! What a job's options come to once they are checked. Each stage of the work is given its part.

mod build;
mod cleaning;
mod corrections;
mod delivery;
mod estimation;
mod intake;
mod layout;
mod mosaic;
mod shard;
mod survey;

pub use build::BuildPlan;
pub use cleaning::{CleanPlan, CleanedFormat, Cleaning};
pub use corrections::{Corrections, Draft, LevelSource, WaterLevel};
pub use delivery::{Delivery, OutputFormat};
pub use estimation::{Estimation, EstimatorKind};
pub use intake::{Assumed, Intake};
pub use layout::{Layout, MosaicLayout};
pub use mosaic::MosaicPlan;
pub use shard::Shard;
pub use survey::{Finishing, LineRules, SurveyPlan};
