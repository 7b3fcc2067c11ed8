use std::io::Write;
use std::path::{Path, PathBuf};

use super::seabed::{Feature, Scene};
use super::simulation::{Simulation, TRUTH_FORMAT};
use super::survey::SimulatedSurvey;
use super::write::{SoundingFormat, Writer};
use crate::model::ProductCrs;
use crate::system::os;
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Begins the name of each line's file.
const LINE_PREFIX: &str = "simulated-line-";

/// Everything that [`simulate`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct SimulateJob {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// xyz, csv or las [default: by the file's extension; xyz for standard output or a folder]
    #[arg(long, value_name = "FORMAT")]
    pub format: Option<SoundingFormat>,
    /// Make the output a folder with a file for each line, with --pings
    #[arg(long)]
    pub by_line: bool,
    /// Also write what `compare --truth` needs to know the seabed
    #[arg(long, value_name = "FILE.json")]
    pub truth: Option<PathBuf>,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// The survey.
    #[command(flatten)]
    pub simulation: Simulation,
    /// Threads and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// What [`simulate`] made.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SimulateSummary {
    /// How many soundings.
    pub soundings: u64,
    /// The CRS of `bounds` and `features`.
    pub crs: ProductCrs,
    /// The area surveyed.
    pub bounds: crate::Bounds,
    /// The true place and least depth of each rock, pile and wreck.
    pub features: Vec<Feature>,
    /// What a user should look into.
    pub notices: Vec<crate::Notice>,
}

impl SimulateJob {
    fn is_piped(&self) -> bool {
        self.output == Path::new("-")
    }

    /// Refuses options that contradict each other, and gives the format.
    fn check(&self) -> Result<SoundingFormat> {
        let extension = self.output.extension().filter(|_| !self.by_line);
        let named = extension.map_or(Ok(SoundingFormat::Xyz), |extension| extension.to_string_lossy().parse());
        let format = self.format.map_or(named, Ok);
        let format = format.map_err(|_| Error::usage("name the output .xyz, .csv or .las, or give --format"))?;
        if format == SoundingFormat::Las && self.simulation.geographic {
            return Err(Error::usage("--geographic is for text only"));
        }
        if self.by_line && (self.is_piped() || self.simulation.shuffle) {
            return Err(Error::usage("--by-line writes a folder, ping by ping; name one, and leave out --shuffle"));
        }
        Ok(format)
    }

    fn pending(&self) -> Result<Option<Pending>> {
        if self.by_line {
            let is_a_line = |name: &str| name.starts_with(LINE_PREFIX);
            return Pending::folder(&self.output, self.overwrite, is_a_line, self.truth.as_deref().into_iter())
                .map(Some);
        }
        (!self.is_piped()).then(|| Pending::new(&self.output, self.overwrite)).transpose()
    }
}

/// Writes a simulated survey.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("survey.xyz");
/// let mut job = leadline::SimulateJob::default();
/// job.output = output;
/// job.simulation.soundings = Some(20_000);
/// job.simulation.rocks = Some(2);
///
/// let summary = leadline::simulate(&job)?;
/// assert_eq!(summary.features.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn simulate(job: &SimulateJob) -> Result<SimulateSummary> {
    let pings = job.simulation.pings || job.by_line || job.simulation.scene == Scene::Harbour;
    let options = Simulation { pings, ..job.simulation.clone() };
    let survey = SimulatedSurvey::new(&options)?;
    let format = job.check()?;
    let pending = job.pending()?;
    check_distinct(&job.truth.iter().chain([&job.output]).map(PathBuf::as_path).collect::<Vec<_>>(), [])?;

    let truth = Pending::optional(&job.truth, job.overwrite)?;
    if let Some(truth) = &truth {
        let described =
            serde_json::json!({"format": TRUTH_FORMAT, "simulation": options, "features": survey.features()});
        truth.write(|out| writeln!(out, "{described:#}"))?;
    }

    let writer =
        Writer { survey: &survey, options: &options, format, output: &job.output, progress: &job.resources.progress };
    job.resources.install(|| match &pending {
        Some(folder) if job.by_line => write_lines(&writer, &folder.path()),
        Some(file) => writer.write_file(&file.path(), 0..survey.soundings()),
        None => write_to_standard_output(&writer),
    })?;
    [pending, truth].into_iter().flatten().try_for_each(Pending::publish)?;

    Ok(SimulateSummary {
        soundings: survey.soundings(),
        crs: survey.crs(),
        bounds: survey.bounds(),
        features: survey.features(),
        notices: Vec::new(),
    })
}

fn write_lines(writer: &Writer, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(Error::io(writer.output))?;
    for (line, numbers) in (1..).zip(writer.survey.lines()) {
        writer.write_file(&folder.join(format!("{LINE_PREFIX}{line:05}.{}", writer.format.extension())), numbers)?;
    }
    Ok(())
}

fn write_to_standard_output(writer: &Writer) -> Result<()> {
    // The standard library's line buffer would search every block for line ends.
    let file = os::standard_output().map_err(Error::io(writer.output))?;
    writer.write(&file, 0..writer.survey.soundings()).map(drop)
}
