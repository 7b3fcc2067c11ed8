//! Writes simulated soundings to a file or a pipe.

use std::fs::File;
use std::io::Write;
use std::ops;
use std::path::Path;
use std::str::FromStr;

use super::seabed::Scene;
use super::simulation::{CORNER, Simulation};
use super::survey::{Labelled, SimulatedSurvey};
use crate::formats::{las, text};
use crate::geodesy::Transformers;
use crate::model::{ProductCrs, Range, choose};
use crate::system::ordered;
use crate::system::os::FileAt;
use crate::system::resources::Progress;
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

impl SoundingFormat {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Xyz => "xyz",
            Self::Csv => "csv",
            Self::Las => "las",
        }
    }
}

/// A block of soundings as it is written.
struct Encoded {
    bytes: Vec<u8>,
    /// The number of the sounding after its last.
    end: u64,
    limits: las::Limits,
}

pub struct Writer<'a> {
    pub survey: &'a SimulatedSurvey,
    pub options: &'a Simulation,
    pub format: SoundingFormat,
    /// The path that error messages name.
    pub output: &'a Path,
    pub progress: &'a Progress,
}

impl Writer<'_> {
    /// Writes the soundings with some numbers as a whole file.
    pub fn write_file(&self, path: &Path, numbers: ops::Range<u64>) -> Result<()> {
        let failed = Error::io(self.output);
        let file = File::create(path).map_err(&failed)?;
        let limits = self.write(&file, numbers.clone())?;
        if self.format == SoundingFormat::Las {
            let header = self.las().header(numbers.end - numbers.start, limits);
            header.and_then(|header| file.write_all_at(&header, 0)).map_err(&failed)?;
        }
        Ok(())
    }

    /// Writes a header and the soundings with some numbers, and gives their limits.
    pub fn write(&self, mut file: &File, numbers: ops::Range<u64>) -> Result<las::Limits> {
        let failed = Error::io(self.output);
        let as_text = self.text();
        let as_las = self.las();
        let header = if self.format == SoundingFormat::Las {
            as_las.header(numbers.end - numbers.start, self.generous_limits()).map_err(&failed)?
        } else {
            as_text.header()
        };
        file.write_all(&header).map_err(&failed)?;

        let mut starts = numbers.clone().step_by(BLOCK as usize);
        let encode = |transformers: &mut Transformers, start: u64| {
            let end = numbers.end.min(start + BLOCK);
            let Labelled { mut batch, labels } = self.survey.batch(start..end);
            transformers.between(&self.survey.crs().into(), &as_text.crs.into())?.apply(&mut batch.x, &mut batch.y);
            let bytes = match self.format {
                SoundingFormat::Las => as_las.points(&batch, |index| las::Tags {
                    user_data: labels.get(index).map_or(0, |label| label.code()),
                    ..las::Tags::SEABED
                }),
                _ => as_text.rows(&batch, |index| labels[index].name()),
            };
            Ok(Encoded { bytes, end, limits: las::Limits::of(&batch) })
        };
        let append = |all: &mut las::Limits, block: &Encoded| {
            *all = all.union(block.limits);
            self.progress.report("simulating", block.end, Some(self.survey.soundings()));
            { file }.write_all(&block.bytes).map_err(&failed)
        };
        let mut limits = las::Limits::default();
        ordered::run(Transformers::default, |_| Ok(starts.next()), encode, std::slice::from_mut(&mut limits), append)?;
        Ok(limits)
    }

    /// Limits that are wide enough for any sounding. A pipe cannot be rewound, so its header keeps them.
    fn generous_limits(&self) -> las::Limits {
        let bounds = self.survey.bounds();
        let about = |low: f64, size: f64| Range { min: low - size, max: low + 2.0 * size };
        let (width, height) = self.survey.size();
        las::Limits { x: about(bounds.west, width), y: about(bounds.south, height), depth: about(0.0, 1e4) }
    }

    fn las(&self) -> las::Writer {
        let (x_offset, y_offset) = CORNER;
        las::Writer {
            system: "simulation",
            wkt: ZONE_19_NORTH.into(),
            position_step: 0.01,
            x_offset,
            y_offset,
            with_tpu: !self.options.no_tpu,
        }
    }

    fn text(&self) -> text::Writer {
        text::Writer {
            crs: if self.options.geographic { ProductCrs::WGS84 } else { self.survey.crs() },
            delimiter: if self.format == SoundingFormat::Csv { b',' } else { b' ' },
            with_tpu: !self.options.no_tpu,
            with_times: self.options.times,
            with_pings: self.options.pings,
            word_column: (self.options.scene == Scene::Harbour).then_some("label"),
            datum: None,
            is_precise: false,
        }
    }
}
