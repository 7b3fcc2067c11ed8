//! Many files as one run of blocks.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Context, Decode, Description, FORMATS, Input, Listed, Source};
use crate::model::{Batch, Code, Notice, Range, Reason};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// No seabed and no summit lies this many metres from sea level: such a value is a marker or a slip.
const IMPOSSIBLE_DEPTH: f64 = 20_000.0;

pub struct Stream<'a> {
    files: std::slice::Iter<'a, Listed>,
    context: &'a Context,
    source: Option<Box<dyn Source>>,
    meter: Arc<AtomicU64>,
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
            meter: Arc::default(),
            opened: Vec::new(),
            skipped: Vec::new(),
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.meter.load(Ordering::Relaxed)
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
        let input = Input::open(&file.path, &self.meter)?;
        let (path, why_not) = (input.path.clone(), why_not_a_survey(&input.head));
        let format = FORMATS.iter().find(|(recognise, _)| !input.head.is_empty() && recognise(&input.head));
        match format.map(|(_, open)| open(input, self.context)).transpose()?.flatten() {
            Some((description, source)) => {
                self.opened.push(Arc::new(description));
                self.source = Some(source);
            }
            None if file.found => {
                let message = format!("{} was passed over: it {why_not}", path.display());
                self.skipped.push(Notice::new(Code::FILE_PASSED_OVER, message).with_file(&path));
            }
            None => return Err(Error::file(&path, why_not)),
        }
        Ok(())
    }
}

/// The datum that the first of some files names, if it does.
pub fn first_datum(files: &[Listed], options: &super::ReadOptions) -> Option<crate::model::VerticalDatum> {
    Stream::new(files, &Context::new(options).ok()?).next_block(&mut Vec::new()).ok()??.description.reference.datum()
}

/// Whether a file found in a folder would be passed over.
pub fn is_no_survey(file: &Listed, options: &super::ReadOptions) -> bool {
    Context::new(options).is_ok_and(|context| {
        let mut stream = Stream::new(std::slice::from_ref(file), &context);
        stream.next_block(&mut Vec::new()).is_ok() && !stream.skipped.is_empty()
    })
}

fn why_not_a_survey(head: &[u8]) -> String {
    let why = match head {
        [] => "is empty",
        _ if super::grids::recognise(head) => "is a grid, not soundings; `leadline regrid` reads grids",
        [b'P', b'K', 3, 4, ..] => "is a ZIP archive or a workbook; unpack it, or save it as CSV",
        _ => "is not a survey: neither LAS, LAZ nor GSF, nor text with rows of position and depth",
    };
    match super::text::first_row(head) {
        Some(row) => format!("{why}: '{row}' does not hold three plain numbers"),
        None => why.into(),
    }
}

impl Block {
    /// Decodes the block's bytes, and rejects what cannot be a sounding in any format.
    pub fn decode(self, bytes: &[u8], batch: &mut Batch) -> Result<()> {
        batch.clear();
        (self.decode)(bytes, batch)?;
        let unusable = |x: f64, y: f64, depth: f64| {
            !(x + y).is_finite() | ((x == 0.0) & (y == 0.0)) | depth.is_nan() | (depth.abs() > IMPOSSIBLE_DEPTH)
        };
        let columns = batch.x.iter().zip(&batch.y).zip(&batch.depth);
        if vectorised(
            #[inline(always)]
            || columns.fold(0, |any, ((&x, &y), &depth)| any | u64::from(unusable(x, y, depth))),
        ) != 0
        {
            batch.reject(|batch, index| match (batch.x[index], batch.y[index], batch.depth[index]) {
                (x, y, depth) if !unusable(x, y, depth) => None,
                (x, y, _) if !(x + y).is_finite() => Some(Reason::NoPosition),
                (0.0, 0.0, _) => Some(Reason::ZeroPosition),
                (_, _, depth) if depth.is_nan() => Some(Reason::NoDepth),
                _ => Some(Reason::ImpossibleDepth),
            });
        }
        let in_degrees = self.description.crs.as_ref().map_or(self.description.in_degrees, |crs| crs.is_geographic());
        if in_degrees && Range::of(&batch.x).magnitude() >= 180.0 {
            batch.x.iter_mut().filter(|x| (180.0..=360.0).contains(*x)).for_each(|x| *x -= 360.0);
            batch.x.iter_mut().filter(|x| (-360.0..-180.0).contains(*x)).for_each(|x| *x += 360.0);
        }
        for column in [&mut batch.tvu, &mut batch.thu] {
            column.iter_mut().for_each(|value| {
                *value = if (*value >= 1e-6) & (*value < IMPOSSIBLE_DEPTH as f32) { *value } else { 0.0 }
            });
        }
        Ok(())
    }
}
