//! Reads many files as one stream of blocks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::context::Context;
use super::files::Listed;
use super::grids;
use super::options::ReadOptions;
use super::settle::{Purpose, Settled, add_prj, settle};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, SoundingFormat, Source};
use crate::formats::stated::Missing;
use crate::formats::{self, columns, foreign, prj, text};
use crate::geodesy::Crs;
use crate::model::{Batch, Code, LEAST_UNCERTAINTY, Notice, Range, Reading, Reason, VerticalDatum, VerticalReference};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// No seabed and no summit lies this many metres from sea level. Such a value is a no-data marker or a mistake.
const IMPOSSIBLE_DEPTH: f64 = 20_000.0;

/// How a file was understood.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub path: PathBuf,
    pub format: String,
    pub crs: Option<Crs>,
    /// Whether the positions are longitudes and latitudes, where that is known without a CRS.
    pub in_degrees: bool,
    pub reference: VerticalReference,
    /// Whether the format's depths always include the transducer's draft.
    pub draft_applied: bool,
    pub is_lidar: bool,
    /// The corrections that, according to the file, have not been applied to its depths.
    pub missing: Vec<Missing>,
    pub reading: Reading,
    /// Whether any block that is decoded so far had a sounding.
    gave_soundings: Arc<AtomicBool>,
    /// Facts for `info`, as labels and values.
    pub details: Vec<(&'static str, String)>,
    pub notices: Vec<Notice>,
}

impl Description {
    /// The CRS, or the error that asks for it.
    pub fn required_crs(&self) -> Result<&Crs> {
        let kind = if self.in_degrees {
            "of its longitudes and latitudes: EPSG:4326 is WGS 84's"
        } else {
            "of its projection"
        };
        let cause = || format!("does not say which CRS it is in; give --crs with the EPSG code {kind}");
        self.crs.as_ref().ok_or_else(|| Error::file(&self.path, cause()))
    }

    /// The notice for a file that has been read to its end and gave nothing.
    pub fn no_soundings_notice(&self) -> Option<Notice> {
        let why = if self.is_lidar {
            "no point of it is in a seabed class; --classes names others"
        } else {
            "it has no usable record"
        };
        let is_empty = !self.gave_soundings.load(Ordering::Relaxed);
        is_empty.then(|| Notice::new(Code::FILE_WITHOUT_SOUNDINGS, format!("gave no sounding: {why}")))
    }
}

pub struct Stream<'a> {
    files: std::slice::Iter<'a, Listed>,
    context: &'a Context,
    source: Option<Box<dyn Source>>,
    bytes_read: Arc<AtomicU64>,
    /// The files opened so far.
    pub opened: Vec<Arc<Description>>,
    /// Why files found in folders were passed over.
    pub skipped: Vec<Notice>,
}

/// A block that is read but not yet decoded.
pub struct Block {
    /// Its file's place in [`Stream::opened`].
    pub source: u32,
    pub description: Arc<Description>,
    decode: Decode,
}

impl<'a> Stream<'a> {
    pub fn new(files: &'a [Listed], context: &'a Context) -> Self {
        Self {
            files: files.iter(),
            context,
            source: None,
            bytes_read: Arc::default(),
            opened: Vec::new(),
            skipped: Vec::new(),
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Reads the next block into `buffer`.
    pub fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Block>> {
        loop {
            if let (Some(source), Some(description)) = (&mut self.source, self.opened.last())
                && let Some(decode) = source.next_block(buffer)?
            {
                return Ok(Some(Block {
                    source: self.opened.len() as u32 - 1,
                    description: Arc::clone(description),
                    decode,
                }));
            }
            self.source = None;
            let Some(file) = self.files.next() else { return Ok(None) };
            self.open(file)?;
        }
    }

    fn open(&mut self, file: &Listed) -> Result<()> {
        if let Some(table) = &file.table {
            let opened = columns::open(table, &self.context.guide(None), &self.bytes_read)?;
            self.begin(file.path.clone(), settle(&file.path, opened, Purpose::Soundings, self.context)?);
            return Ok(());
        }

        let input = Input::open(&file.path, &self.bytes_read)?;
        let path = input.path.clone();
        let head = input.head.clone();

        let Some(settled) = self.open_survey(input, file)? else {
            let why_not = why_not_a_survey(&head);
            if !file.found {
                return Err(Error::file(&path, why_not));
            }
            let message = format!("{} was passed over: it {why_not}", path.display());
            self.skipped.push(Notice::new(Code::FILE_PASSED_OVER, message).with_file(&path));
            return Ok(());
        };
        self.begin(path, settled);
        Ok(())
    }

    fn begin(&mut self, path: PathBuf, settled: Settled<Box<dyn Source>>) {
        let Settled { values: source, stated, meaning, remarks, reading } = settled;
        self.source = Some(source);
        self.opened.push(Arc::new(Description {
            path,
            format: stated.format,
            crs: meaning.crs,
            in_degrees: stated.in_degrees,
            reference: meaning.reference,
            draft_applied: stated.draft_applied,
            is_lidar: stated.is_classified.is_some() && !stated.is_table,
            missing: stated.missing,
            reading,
            gave_soundings: Arc::default(),
            details: remarks.details,
            notices: remarks.notices,
        }));
    }

    /// `None` for a file that holds no survey.
    fn open_survey(&self, input: Input, file: &Listed) -> Result<Option<Settled<Box<dyn Source>>>> {
        let Some(format) = format_of(&input.head) else { return Ok(None) };

        let path = input.path.clone();
        let beside = prj::beside(&path, input.gzipped);
        let guide = self.context.guide(beside.as_ref().ok().and_then(Option::as_ref));
        let Some(mut opened) = (format.open)(input, &guide)? else { return Ok(None) };

        add_prj(&mut opened.stated, beside, self.context.crs.as_ref())?;
        if opened.stated.is_classified == Some(false) && !guide.needs_classes && file.delivery.has_several_files() {
            opened.stated.is_classified = Some(file.delivery.is_classified(guide.class_search));
        }
        if opened.stated.other_versions.iter().any(|twin| file.delivery.holds(twin)) {
            let message = "is given together with another version of its line, so the soundings count twice and \
                           those that one rejects come back; name one version with a pattern";
            opened.stated.remarks.notices.push(Notice::new(Code::LINE_REPEATED, message));
        }
        settle(&path, opened, Purpose::Soundings, self.context).map(Some)
    }
}

/// The datum that the first of some files names, if it does.
pub fn first_datum(files: &[Listed], options: &ReadOptions) -> Option<VerticalDatum> {
    let context = Context::new(options).ok()?;
    let block = Stream::new(files, &context).next_block(&mut Vec::new()).ok()??;
    block.description.reference.datum()
}

/// Whether a file found in a folder would be skipped, or is one of several lidar tiles and has no seabed points.
pub fn has_no_soundings(file: &Listed, options: &ReadOptions) -> bool {
    let Ok(context) = Context::new(options) else { return false };
    let mut stream = Stream::new(std::slice::from_ref(file), &context);
    let mut bytes = Vec::new();
    let mut batch = Batch::default();
    loop {
        match stream.next_block(&mut bytes) {
            Ok(None) => return !stream.skipped.is_empty() || !batch.classes.is_empty(),
            Ok(Some(block)) if file.delivery.has_several_files() && block.description.is_lidar => {
                if block.decode(&mut bytes, &mut batch).is_err() || !batch.is_empty() {
                    return false;
                }
            }
            _ => return false,
        }
    }
}

fn format_of(head: &[u8]) -> Option<&'static SoundingFormat> {
    let (text, others) = formats::SOUNDINGS.split_last().filter(|_| !head.is_empty())?;
    // Many text files are not tables of soundings.
    let may_be_table = || (text.recognise)(head) && !grids::recognise(head) && foreign::describe(head).is_none();
    others.iter().find(|format| (format.recognise)(head)).or_else(|| may_be_table().then_some(text))
}

fn why_not_a_survey(head: &[u8]) -> String {
    if head.is_empty() {
        return "is empty".into();
    }
    if grids::recognise(head) {
        return "is a grid, not soundings; `leadline regrid` reads grids, unless they are gzipped".into();
    }
    if let Some(why) = formats::why_no_pings(head) {
        return why.into();
    }
    foreign::describe(head).unwrap_or_else(|| {
        let why = "is not a survey: neither LAS, LAZ, GSF nor a sonar's file, nor text with rows of position and depth";
        match text::first_row(head) {
            Some(row) => format!("{why}: '{row}' does not hold three plain numbers"),
            None => why.into(),
        }
    })
}

impl Block {
    /// Decodes the block's bytes, and rejects what cannot be a sounding in any format.
    pub fn decode(self, bytes: &mut Vec<u8>, batch: &mut Batch) -> Result<()> {
        batch.clear();
        (self.decode)(bytes, batch)?;

        for notice in &mut batch.notices {
            notice.file = Some(self.description.path.clone());
        }
        reject_unusable(batch);
        if !batch.is_empty() {
            self.description.gave_soundings.store(true, Ordering::Relaxed);
        }
        if self.description.crs.as_ref().map_or(self.description.in_degrees, Crs::is_geographic) {
            wrap_longitudes(&mut batch.x);
        }
        for column in [&mut batch.tvu, &mut batch.thu] {
            for value in column {
                let is_known = (*value >= LEAST_UNCERTAINTY) & (*value < IMPOSSIBLE_DEPTH as f32);
                *value = if is_known { *value } else { 0.0 };
            }
        }
        Ok(())
    }
}

fn reject_unusable(batch: &mut Batch) {
    // This test has no branches, so the compiler can vectorise it for the usual batch with nothing to reject.
    let unusable = |x: f64, y: f64, depth: f64| {
        !(x + y).is_finite() | ((x == 0.0) & (y == 0.0)) | depth.is_nan() | (depth.abs() > IMPOSSIBLE_DEPTH)
    };
    let soundings = batch.x.iter().zip(&batch.y).zip(&batch.depth);
    let any_unusable = vectorised(
        #[inline(always)]
        || soundings.fold(0, |any, ((&x, &y), &depth)| any | u64::from(unusable(x, y, depth))),
    );
    if any_unusable == 0 {
        return;
    }

    batch.reject(|batch, index| match (batch.x[index], batch.y[index], batch.depth[index]) {
        (x, y, depth) if !unusable(x, y, depth) => None,
        (x, y, _) if !(x + y).is_finite() => Some(Reason::NoPosition),
        (0.0, 0.0, _) => Some(Reason::ZeroPosition),
        (_, _, depth) if depth.is_nan() => Some(Reason::NoDepth),
        _ => Some(Reason::ImpossibleDepth),
    });
}

fn wrap_longitudes(longitudes: &mut [f64]) {
    if Range::of(longitudes).magnitude() < 180.0 {
        return;
    }
    for longitude in longitudes {
        if (180.0..=360.0).contains(longitude) {
            *longitude -= 360.0;
        } else if (-360.0..-180.0).contains(longitude) {
            *longitude += 360.0;
        }
    }
}
