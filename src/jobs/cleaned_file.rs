//! Writes soundings with their verdicts: as text, as LAS or LAZ, or as columns in memory.

use std::io::Write;

use leadline_algorithms::cleaning::{Side, Verdict};
use serde::Serialize;

use crate::formats::wkt::{wkt, wkt_with_heights};
use crate::formats::{las, text};
use crate::model::{Batch, UNNUMBERED, VerticalDatum};
use crate::plan::CleanedFormat;
use crate::survey::{CleanedBatch, CleanedSurvey};
use crate::system::output::Pending;
use crate::{Error, Result};

/// How many soundings have each verdict.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct VerdictCounts {
    /// On the seabed.
    pub seabed: u64,
    /// On a real object that stands above the seabed.
    pub feature: u64,
    /// On something that may be real, and that a person should look at.
    pub doubtful: u64,
    /// False.
    pub noise: u64,
}

impl VerdictCounts {
    pub(crate) fn add(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Seabed => self.seabed += 1,
            Verdict::Feature => self.feature += 1,
            Verdict::Doubtful => self.doubtful += 1,
            Verdict::Noise => self.noise += 1,
        }
    }
}

/// Soundings with their verdicts, in the order of the input. All the columns have one length.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CleanedSoundings {
    /// Easting or longitude.
    pub x: Vec<f64>,
    /// Northing or latitude.
    pub y: Vec<f64>,
    /// Metres, positive down.
    pub depth: Vec<f64>,
    /// Metres at 95 %; NaN where unknown.
    pub tvu: Vec<f32>,
    /// Likewise.
    pub thu: Vec<f32>,
    /// Seconds since 1970 UTC; NaN where unknown.
    pub time: Vec<f64>,
    /// The input's number for the line, or else the number of the file, counted from 1.
    pub line: Vec<u32>,
    /// `None` where unknown.
    pub ping: Vec<Option<u32>>,
    /// Likewise.
    pub beam: Vec<Option<u32>>,
    /// `seabed`, `feature`, `doubtful` or `noise`.
    pub verdict: Vec<&'static str>,
}

/// What a batch has become, with its soundings' verdicts.
struct Encoded<T> {
    content: T,
    verdicts: Vec<Verdict>,
}

/// Gives every batch to `encode`, and what comes of it to `append` in order.
fn encode_all<T: Send + Sync>(
    survey: CleanedSurvey,
    encode: impl Fn(&mut CleanedBatch) -> T + Sync,
    mut append: impl FnMut(&T, &[Verdict]) -> Result<()> + Send,
) -> Result<VerdictCounts> {
    let work = |mut batch: CleanedBatch| {
        number_lines(batch.soundings, batch.file);
        let verdicts = (0..batch.labels.len()).map(|index| batch.verdict(index)).collect();
        Encoded { content: encode(&mut batch), verdicts }
    };
    let mut counts = VerdictCounts::default();
    survey.drain(work, |Encoded { content, verdicts }| {
        verdicts.iter().for_each(|verdict| counts.add(*verdict));
        append(content, verdicts)
    })?;
    Ok(counts)
}

/// Where a file is a line, its number takes the line's place, so that one output keeps the lines apart.
fn number_lines(batch: &mut Batch, file: u32) {
    batch.line.resize(batch.len(), UNNUMBERED);
    batch.line.iter_mut().filter(|line| **line == UNNUMBERED).for_each(|line| *line = file + 1);
}

pub fn into_columns(survey: CleanedSurvey, columns: &mut CleanedSoundings) -> Result<VerdictCounts> {
    let append = |batch: &Batch, verdicts: &[Verdict]| {
        let places = 0..batch.len();
        let uncertainty = |column: &[f32], index: usize| column.get(index).copied().filter(|value| *value > 0.0);
        let number = |column: &[u32], index: usize| column.get(index).copied().filter(|number| *number != UNNUMBERED);
        columns.x.extend(&batch.x);
        columns.y.extend(&batch.y);
        columns.depth.extend(&batch.depth);
        columns.tvu.extend(places.clone().map(|index| uncertainty(&batch.tvu, index).unwrap_or(f32::NAN)));
        columns.thu.extend(places.clone().map(|index| uncertainty(&batch.thu, index).unwrap_or(f32::NAN)));
        columns.time.extend(places.clone().map(|index| batch.time.get(index).copied().unwrap_or(f64::NAN)));
        columns.line.extend(&batch.line);
        columns.ping.extend(places.clone().map(|index| number(&batch.ping, index)));
        columns.beam.extend(places.map(|index| number(&batch.beam, index)));
        columns.verdict.extend(verdicts.iter().map(|verdict| verdict.name()));
        Ok(())
    };
    encode_all(survey, |batch| std::mem::take(batch.soundings), append)
}

pub fn write(
    survey: CleanedSurvey,
    datum: Option<VerticalDatum>,
    format: CleanedFormat,
    output: &Pending,
) -> Result<VerdictCounts> {
    let failed = Error::io(output.destination());
    let mut file = std::io::BufWriter::new(std::fs::File::create(output.path()).map_err(&failed)?);
    let counts = if format == CleanedFormat::Csv {
        let writer = text_writer(&survey, datum);
        file.write_all(&writer.header()).map_err(&failed)?;
        let rows = |batch: &mut CleanedBatch| writer.rows(batch.soundings, |index| batch.verdict(index).name());
        encode_all(survey, rows, |rows, _| file.write_all(rows).map_err(&failed))?
    } else {
        let writer = las_writer(&survey, datum);
        let count = survey.ledger.used();
        let limits = survey.contents.limits;
        let points = |batch: &mut CleanedBatch| las_points(&writer, batch);
        if format == CleanedFormat::Laz {
            let mut compressor = writer.compressor(&mut file, count, limits).map_err(&failed)?;
            let counts = encode_all(survey, points, |points, _| compressor.compress_many(points).map_err(&failed))?;
            compressor.done().map_err(&failed)?;
            counts
        } else {
            file.write_all(&writer.header(count, limits).map_err(&failed)?).map_err(&failed)?;
            encode_all(survey, points, |points, _| file.write_all(points).map_err(&failed))?
        }
    };
    file.flush().map_err(&failed)?;
    Ok(counts)
}

fn text_writer(survey: &CleanedSurvey, datum: Option<VerticalDatum>) -> text::Writer {
    text::Writer {
        crs: survey.crs,
        datum,
        delimiter: b',',
        is_precise: true,
        with_tpu: survey.contents.has_tpu,
        with_times: survey.contents.has_times,
        with_pings: true,
        word_column: Some("verdict"),
    }
}

fn las_writer(survey: &CleanedSurvey, datum: Option<VerticalDatum>) -> las::Writer {
    let las::Limits { x, y, .. } = survey.contents.limits;
    // A millimetre in either unit, unless 32 bits of such steps would not span the survey.
    let finest = if survey.crs.is_geographic() { 1e-8 } else { 1e-3 };
    let widest = (x.max - x.min).max(y.max - y.min);
    let steps = std::iter::successors(Some(finest), |step| Some(step * 10.0));
    let position_step = steps.take(8).find(|step| (widest + 2.0) / step < f64::from(i32::MAX)).unwrap_or(1.0);
    las::Writer {
        system: "cleaning",
        wkt: datum.map_or_else(|| wkt(survey.crs), |datum| wkt_with_heights(survey.crs, datum)),
        position_step,
        x_offset: x.min.floor(),
        y_offset: y.min.floor(),
        with_tpu: survey.contents.has_tpu,
    }
}

fn las_points(writer: &las::Writer, batch: &mut CleanedBatch) -> Vec<u8> {
    // LAS holds uncertainties in centimetres, and none may be made smaller.
    for uncertainty in batch.soundings.tvu.iter_mut().chain(&mut batch.soundings.thu).filter(|value| **value > 0.0) {
        *uncertainty = (*uncertainty * 100.0 - 0.001).ceil().max(1.0) / 100.0;
    }

    let [seabed, submerged_object, charted_object] = las::SEABED_CLASSES;
    let [low_noise, high_noise] = las::NOISE_CLASSES;
    let class = |index: usize| match batch.verdict(index) {
        Verdict::Seabed => seabed,
        Verdict::Doubtful => submerged_object,
        Verdict::Feature => charted_object,
        Verdict::Noise if batch.labels[index].is_some_and(|label| label.side == Side::Deep) => low_noise,
        Verdict::Noise => high_noise,
    };
    writer.points(batch.soundings, |index| las::Tags { class: class(index), user_data: 0 })
}
