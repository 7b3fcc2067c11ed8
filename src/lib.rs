//! Grids survey soundings into IHO S-102 3.0.0 bathymetric surfaces.
//!
//! Each command of the `leadline` program is one function here, which takes a job and gives a
//! summary. A job's fields are the command's flags.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("102XX00HARBOUR.H5");
//! let mut job = leadline::GridJob::new(["sample_surveys/rocks.xyz"], output);
//! job.target.resolution = Some(leadline::Resolution::Metres(1.0));
//! job.target.datum = Some("MLLW".parse()?);
//! job.gridding.method = "cube".parse()?;
//!
//! let summary = leadline::grid(&job)?;
//! assert_eq!(summary.soundings_used, summary.soundings_read);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What a user should know of a job is in its summary's `notices`, each with a stable [`Code`].
//!
//! Depths are metres, positive down, and every uncertainty is at 95 % confidence.
#![deny(missing_docs, unsafe_code)]

mod cleaning;
mod cli;
mod compare;
mod diff;
mod error;
mod exchange;
mod formats;
mod geodesy;
mod gridder;
mod h5;
mod ingest;
mod jobs;
mod model;
mod mosaic;
mod options;
mod plan;
mod project;
mod quality;
mod removal;
mod report;
mod s102;
#[cfg(test)]
#[path = "../tests/common/shared.rs"]
mod shared;
mod simulate;
mod supersession;
mod surface;
mod survey;
mod system;

#[doc(hidden)]
pub use cli::run_program;
pub use compare::{CleaningScore, Comparison, Score, compare};
pub use diff::{ChangedPlace, DiffPart, DiffSummary, diff};
pub use diff::{DifferenceStatistics, Volumes};
pub use error::{Error, Place, Result};
pub use exchange::{
    PackageJob, PackageSummary, Packaged, Permits, ValidateJob, Validation, package, restore_state, validate,
};
pub use geodesy::TransformUsed;
pub use h5::report_hdf5_crashes;
pub use ingest::{Classes, Columns, DateOrder, DecimalMark, Numbers, ReadOptions, SoundingTable};
pub use jobs::{
    CleanSummary, CleanedSoundings, DatasetSummary, GridSummary, GridValues, Info, InfoSounding, RegridSummary,
    RenderSummary, VerdictCounts, clean, grid, info, read, regrid, render,
};
pub use model::ChangeKind;
pub use model::{
    Assessment, Bounds, Code, Confidence, Date, Defect, DisplayScales, ListSeverity, NavigationPurpose, Notice,
    NoticeSeverity, Producer, ProductCrs, Range, Reading, Resolution, Severity, Strictness, Survey, Time,
    UncertaintyModel, Unit, Vertical, VerticalDatum, VesselFigure,
};
pub use options::{
    BuildJob, Candidate, CleanJob, ClusterReview, CompareJob, CustomMethod, DiffJob, GridJob, Gridding, Output,
    ReadJob, Reduction, RegridJob, RenderJob, Review, Safety, Separation, Target,
};
#[doc(hidden)]
pub use options::{parser_message, rename_flags};
pub use plan::Shard;
pub use project::{BuildSummary, Change, Failure, RemovedShoal, RemovedShoals, build, slurm_script};
pub use quality::{AngleCheck, CellSizeChoice, CellSizeShare, Check, DepthBand, LineCheck, QualityControl};
pub use report::{Layer, Palette, Style};
pub use simulate::{
    Feature, Scene, SimulateJob, SimulateSummary, SimulatedSurvey, Simulation, SoundingFormat, simulate,
};
pub use system::output::abandon_outputs_and_exit;
pub use system::resources::{Memory, Progress, Resources};
pub use system::stop::Stop;

/// The gridding methods, and what is needed to write another.
pub mod algorithms {
    pub use leadline_algorithms::{
        Estimator, Extent, Fold, Method, Node, Order, PredictedSurface, SIGMAS_95, SettingError, Settings, Sounding,
        Spacing, Uncertainty, UncertaintyType, Weighting, Window,
    };
}
