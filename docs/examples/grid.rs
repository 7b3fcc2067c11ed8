//! Grids a sample survey with CUBE: `cargo run --release --example grid`.

use leadline::{GridJob, Resolution};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let mut job = GridJob::new(["sample_surveys/rocks.xyz"], folder.path().join("102XX00ROCKS.H5"));
    job.target.resolution = Some(Resolution::Metres(1.0));
    job.target.datum = Some("MLLW".parse()?);
    job.gridding.method = "cube".parse()?;
    job.survey.survey_id = Some("DEMO-1".into());

    let summary = leadline::grid(&job)?;
    println!("{} soundings gave {} nodes in {}", summary.soundings_used, summary.dataset.nodes, summary.dataset.crs);
    Ok(())
}
