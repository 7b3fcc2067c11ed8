//! Surveys of a seabed whose truth is known, for tests, comparisons and benchmarks.

mod options;
mod random;
mod seabed;
mod survey;

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

pub use self::options::Simulation;
use self::options::TRUTH_FORMAT;
pub use self::seabed::{Feature, Scene};
use self::survey::CORNER;
pub use self::survey::SimulatedSurvey;
use crate::formats::{las, text};
use crate::geodesy::Transformers;
use crate::model::{ProductCrs, Range, choose};
use crate::system::ordered;
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Resources;
use crate::{Error, Result};

const BLOCK: u64 = 8192;

/// The CRS of every simulated survey, as LAS states it.
const ZONE_19_NORTH: &str = concat!(
    r#"PROJCS["WGS 84 / UTM zone 19N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],"#,
    r#"PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],"#,
    r#"PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",-69],PARAMETER["scale_factor",0.9996],"#,
    r#"PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1],AUTHORITY["EPSG","32619"]]"#,
);

/// How simulated soundings are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundingFormat {
    /// Text with blanks between the columns.
    Xyz,
    /// Text with commas.
    Csv,
    /// LAS 1.4.
    Las,
}

impl FromStr for SoundingFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("xyz", Self::Xyz), ("txt", Self::Xyz), ("csv", Self::Csv), ("las", Self::Las)])
    }
}

/// Everything that [`simulate`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct SimulateJob {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// xyz, csv or las [default: by the file's extension; xyz for standard output]
    #[arg(long, value_name = "FORMAT")]
    pub format: Option<SoundingFormat>,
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
    /// The true place and least depth of each rock and wreck.
    pub features: Vec<Feature>,
    /// What a user should look into.
    pub notices: Vec<crate::Notice>,
}

/// Writes a simulated survey.
pub fn simulate(job: &SimulateJob) -> Result<SimulateSummary> {
    let survey = SimulatedSurvey::new(&job.simulation)?;
    let extension =
        job.output.extension().map_or(Ok(SoundingFormat::Xyz), |extension| extension.to_string_lossy().parse());
    let format = job
        .format
        .map_or(extension, Ok)
        .map_err(|_| Error::usage("name the output .xyz, .csv or .las, or give --format"))?;
    if format == SoundingFormat::Las && job.simulation.geographic {
        return Err(Error::usage("--geographic is for text only"));
    }
    let pending = (job.output != Path::new("-")).then(|| Pending::new(&job.output, job.overwrite)).transpose()?;
    check_distinct(&job.truth.iter().chain([&job.output]).map(PathBuf::as_path).collect::<Vec<_>>(), [])?;
    let truth = job.truth.as_ref().map(|path| Pending::new(path, job.overwrite)).transpose()?;
    let described =
        serde_json::json!({"format": TRUTH_FORMAT, "simulation": job.simulation, "features": survey.features()});
    truth.iter().try_for_each(|truth| truth.write(|out| writeln!(out, "{described:#}")))?;
    let file = match &pending {
        Some(pending) => File::create(pending.path()),
        // Past the standard library's line buffer, which would search every block for line ends.
        None => io::stdout().as_fd().try_clone_to_owned().map(File::from),
    };
    let file = file.map_err(Error::io(&job.output))?;
    // A wider pipe spares both ends most of their waking and sleeping. On a file it fails, harmlessly.
    let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
    let limits = job.resources.install(|| write(job, &survey, format, &file))?;
    if let Some(pending) = pending {
        if format == SoundingFormat::Las {
            las_writer(&job.simulation)
                .header(survey.soundings, limits)
                .and_then(|header| file.write_all_at(&header, 0))
                .map_err(Error::io(&job.output))?;
        }
        pending.publish()?;
    }
    truth.map(Pending::publish).transpose()?;
    Ok(SimulateSummary {
        soundings: survey.soundings,
        crs: survey.crs(),
        bounds: survey.bounds(),
        features: survey.features(),
        notices: Vec::new(),
    })
}

fn las_writer(options: &Simulation) -> las::Writer {
    let (x_offset, y_offset) = CORNER;
    las::Writer { system: "simulation", wkt: ZONE_19_NORTH, x_offset, y_offset, with_tpu: !options.no_tpu }
}

/// Writes the soundings, and gives their limits.
fn write(job: &SimulateJob, survey: &SimulatedSurvey, format: SoundingFormat, mut file: &File) -> Result<las::Limits> {
    let options = &job.simulation;
    let failed = Error::io(&job.output);
    let crs = if options.geographic { ProductCrs::WGS84 } else { survey.crs() };
    let delimiter = if format == SoundingFormat::Csv { b',' } else { b' ' };
    let as_text = text::Writer { crs, delimiter, with_tpu: !options.no_tpu, with_times: options.times };
    let as_las = las_writer(options);

    let header = if format == SoundingFormat::Las {
        // A pipe cannot be rewound, so its header keeps these generous limits.
        let about = |low: f64, size: f64| Range { min: low - size, max: low + 2.0 * size };
        let x = about(CORNER.0, survey.size.0);
        let y = about(CORNER.1, survey.size.1);
        as_las.header(survey.soundings, las::Limits { x, y, depth: about(0.0, 1e4) }).map_err(&failed)?
    } else {
        as_text.header()
    };
    file.write_all(&header).map_err(&failed)?;

    let mut starts = (0..survey.soundings).step_by(BLOCK as usize);
    let encode = |transformers: &mut Transformers, start: u64| {
        let end = survey.soundings.min(start + BLOCK);
        let mut batch = survey.batch(start..end);
        transformers.between(&survey.crs().into(), &crs.into())?.apply(&mut batch.x, &mut batch.y);
        let bytes = if format == SoundingFormat::Las { as_las.points(&batch) } else { as_text.rows(&batch) };
        Ok(Encoded { bytes, end, limits: las::Limits::of(&batch) })
    };
    let append = |all: &mut las::Limits, block: &Encoded| {
        *all = all.union(block.limits);
        job.resources.progress.report("simulating", block.end, Some(survey.soundings));
        { file }.write_all(&block.bytes).map_err(&failed)
    };
    let mut all = [las::Limits::default()];
    ordered::run(Transformers::default, |_| Ok(starts.next()), encode, &mut all, append)?;
    Ok(all[0])
}

/// A block of soundings as it is written.
struct Encoded {
    bytes: Vec<u8>,
    /// The number of the sounding after its last.
    end: u64,
    limits: las::Limits,
}
