//! LAS and LAZ 1.0 to 1.4.

mod compressed;
mod extra_bytes;
mod header;
mod points;

use std::fs::File;
use std::io::BufReader;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::compressed::{Chunk, Compression};
use self::extra_bytes::Uncertainties;
use self::header::Header;
pub use self::points::ADJUSTED_GPS_EPOCH;
use self::points::Layout;
use super::{Classes, Context, Decode, Description, Input, Opened, Source, damaged};
use crate::model::{Code, Confidence, Notice, Vertical};
use crate::system::guard::guarded;
use crate::{Error, Place, Result};

/// Seabed, submerged object and IHO object: wrecks and rocks are the shoal points.
const SEABED: [u8; 3] = [40, 43, 44];

/// Never classified and unassigned, then low and high noise. A file with no others is unclassified.
const UNCLASSIFIED: [u8; 4] = [0, 1, 7, 18];

const BLOCK_BYTES: usize = 256 << 10;

pub fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"LASF")
}

/// What the threads that decode a file's blocks share.
struct Shared {
    path: PathBuf,
    layout: Layout,
    compression: Option<Compression>,
    skip_bad: bool,
    /// The flag to raise if the file was taken for unclassified and is not.
    guess: Option<Arc<AtomicBool>>,
}

struct Las {
    input: Input,
    file: Option<File>,
    shared: Arc<Shared>,
    stream: Option<laz::LasZipDecompressor<'static, BufReader<File>>>,
    /// Records that were read to judge the classes, and come first.
    held: Vec<u8>,
    chunks_read: usize,
    points_read: u64,
    points: u64,
}

pub fn open(mut input: Input, context: &Context) -> Result<Option<Opened>> {
    let header = Header::read(&mut input)?;
    let path = input.path.clone();
    let uncertainties = Uncertainties::find(&header)
        .ok_or_else(|| Error::file(&path, "the LAS header is damaged: its extra bytes do not fit its points"))?;
    let mut layout = Layout::new(&header, uncertainties);
    let mut description = describe(&input, &header, &mut layout, context)?;
    let extra_bytes = layout.uncertainties.tvu.is_some() || !layout.uncertainties.thu.is_empty();
    let compression = header.file.as_ref().filter(|_| header.compressed).map(|file| {
        Compression::read(&header, file, layout.time_offset.is_some(), extra_bytes).ok_or_else(|| {
            Error::file(&path, "the LAZ data is cut short or its table of chunks is damaged; copy it again")
        })
    });
    let compression = compression.transpose()?;
    check_length(&header, &path)?;

    let mut held = Vec::new();
    let (classes, guess) = match &context.options.classes {
        Some(classes) => (classes.clone(), None),
        None if is_classified(&mut input, &header, &layout, compression.as_ref(), context.look_ahead, &mut held)? => {
            (Classes(SEABED.into()), None)
        }
        None => (Classes(UNCLASSIFIED[..2].into()), Some(Arc::clone(&context.guessed_wrong))),
    };
    classes.0.iter().for_each(|&class| layout.seabed[usize::from(class)] = true);
    description.details.push(("seabed classes", classes.to_string()));
    let stream = compression.as_ref().filter(|laz| laz.chunks.is_empty()).and_then(|laz| open_stream(laz, &header));
    let shared = Arc::new(Shared { path, layout, compression, skip_bad: context.options.skip_bad, guess });
    let source =
        Las { input, file: header.file, shared, stream, held, chunks_read: 0, points_read: 0, points: header.points };
    Ok(Some((description, Box::new(source))))
}

/// Describes the file, and sets the layout's units to match.
fn describe(input: &Input, header: &Header, layout: &mut Layout, context: &Context) -> Result<Description> {
    let (crs, vertical) = header.crs();
    let (kind, version) = (if header.compressed { "LAZ" } else { "LAS" }, header.raw.version);
    let mut description =
        Description::new(input, format!("{kind} {version}, point format {}", header.format), crs, context)?;
    let vertical = vertical.or(description.crs.as_ref().map(|crs| crs.vertical.clone()).unwrap_or_default());
    let options = &context.options;
    let unit =
        options.vertical_unit(vertical.unit, description.crs.as_ref()).map_err(|why| Error::file(&input.path, why))?;
    let direction = options.z.or(vertical.direction).unwrap_or(Vertical::Elevation);
    description.details.push(("vertical values", format!("{direction}, in {unit}")));
    (description.reference, description.is_lidar) = (vertical.reference, true);
    layout.to_depth = direction.sign() * unit.metres();
    if let Some(label) =
        layout.uncertainties.tvu.as_ref().or(layout.uncertainties.thu.first()).map(|found| &found.label)
    {
        let stated = label.contains("95").then_some(Confidence::NinetyFive);
        let sigma = label.to_lowercase().contains("sigma");
        let guessed = if sigma { Confidence::OneSigma } else { Confidence::NinetyFive };
        if options.input_confidence.or(stated).is_none() {
            description.notices.push(Notice::new(
                Code::CONFIDENCE_ASSUMED,
                format!(
                    "the uncertainty in '{label}' has no stated confidence level and is taken as {}; settle it with \
                 --input-confidence 68 or 95",
                    if sigma { "1 sigma" } else { "95 %" }
                ),
            ));
        }
        description.details.push(("uncertainty", format!("extra bytes '{label}'")));
        layout.to_thu = options.input_confidence.or(stated).unwrap_or(guessed).factor();
        layout.to_tvu = layout.to_thu * unit.metres();
    }
    Ok(description)
}

/// Refuses a file with more points than its header counts: a writer stopped before it could say.
fn check_length(header: &Header, path: &std::path::Path) -> Result<()> {
    let raw = &header.raw;
    let Some(size) = header.file.as_ref().and_then(|file| file.metadata().ok()).map(|found| found.len()) else {
        return Ok(());
    };
    let followed = raw.evlr.is_some() || raw.start_of_waveform_data_packet_record.is_some() || header.compressed;
    let room = size.saturating_sub(raw.offset_to_point_data.into()) / u64::from(raw.point_data_record_length);
    // Some writers pad the end to a whole block.
    if !followed && room > header.points.saturating_add(4096 / u64::from(raw.point_data_record_length)) {
        let cause = format!("its header counts {} points but it has room for {room}; export it again", header.points);
        return Err(Error::file(path, cause));
    }
    Ok(())
}

fn open_stream(laz: &Compression, header: &Header) -> Option<laz::LasZipDecompressor<'static, BufReader<File>>> {
    laz.stream(header.file.as_ref()?.try_clone().ok()?, header.raw.offset_to_point_data.into())
}

/// Whether any point has a real class, judged by the first points or, with `look_ahead`, by all.
/// Points taken from a pipe are left in `held`.
fn is_classified(
    input: &mut Input,
    header: &Header,
    layout: &Layout,
    compression: Option<&Compression>,
    look_ahead: bool,
    held: &mut Vec<u8>,
) -> Result<bool> {
    let classified = |records: &[u8]| {
        records
            .chunks_exact(layout.length)
            .filter_map(|record| layout.class(record))
            .any(|class| !UNCLASSIFIED.contains(&class))
    };
    let step = (BLOCK_BYTES / layout.length).clamp(1, 2048) as u64;
    let Some(file) = &header.file else {
        let points = header.points.min(64 * step) as usize;
        input.fill(held, 0, points * layout.length)?;
        return Ok(classified(held));
    };
    if let Some(laz) = compression.filter(|laz| !laz.chunks.is_empty()) {
        let unpack = |chunk: &Chunk| {
            let mut bytes = vec![0; chunk.bytes];
            file.read_exact_at(&mut bytes, chunk.offset).ok()?;
            laz.unpack(&bytes, if look_ahead { chunk.points } else { chunk.points.min(step as usize) })
        };
        let chunks = laz.chunks.iter().take(if look_ahead { usize::MAX } else { 1 });
        return Ok(chunks.map_while(unpack).any(|records| classified(&records)));
    }
    let mut stream = compression.and_then(|laz| open_stream(laz, header));
    let end = if look_ahead { header.points } else { header.points.min(step) };
    for first in (0..end).step_by(step as usize) {
        let mut records = vec![0; step.min(end - first) as usize * layout.length];
        let offset = u64::from(header.raw.offset_to_point_data) + first * layout.length as u64;
        let read = match &mut stream {
            Some(stream) => guarded(|| stream.decompress_many(&mut records).is_ok()) == Some(true),
            None => compression.is_none() && file.read_exact_at(&mut records, offset).is_ok(),
        };
        // Damage is for the reading proper to report.
        if !read || classified(&records) {
            return Ok(read);
        }
    }
    Ok(false)
}

impl Source for Las {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let (first, left, shared) = (self.points_read, self.points - self.points_read, Arc::clone(&self.shared));
        if left == 0 {
            return Ok(None);
        }
        let length = shared.layout.length;
        let chunk = shared.compression.as_ref().and_then(|laz| laz.chunks.get(self.chunks_read)).copied();
        let mut points = left.min((BLOCK_BYTES / length).max(self.held.len().div_ceil(length)) as u64);
        let mut whole = true;
        if let (Some(chunk), Some(file)) = (chunk, &self.file) {
            buffer.resize(chunk.bytes, 0);
            file.read_exact_at(buffer, chunk.offset).map_err(Error::io(&shared.path))?;
            self.input.count_as_read(chunk.bytes);
            (points, self.chunks_read) = (chunk.points as u64, self.chunks_read + 1);
        } else if shared.compression.is_some() {
            buffer.resize(points as usize * length, 0);
            whole = self.stream.as_mut().and_then(|stream| guarded(|| stream.decompress_many(buffer).ok())?).is_some();
            buffer.truncate(if whole { buffer.len() } else { 0 });
        } else {
            let kept = self.held.len();
            if kept > 0 {
                *buffer = std::mem::take(&mut self.held);
            }
            whole = self.input.fill(buffer, kept, points as usize * length - kept)?;
        }
        if !whole {
            points = left;
        }
        self.points_read += points;
        let total = self.points;
        Ok(Some(Box::new(move |bytes, batch| {
            let unpacked = chunk
                .zip(shared.compression.as_ref())
                .map(|(chunk, laz)| laz.unpack(bytes, chunk.points).unwrap_or_default());
            let records = unpacked.as_deref().unwrap_or(bytes);
            shared.layout.decode(records, batch);
            let read = (records.len() / length) as u64;
            if let Some(guess) = &shared.guess
                && let Some(class) = batch.classes.keys().find(|class| !UNCLASSIFIED.contains(class))
            {
                guess.store(true, Ordering::Relaxed);
                let cause =
                    format!("begins unclassified but has points of class {class}; name the seabed with --classes");
                return Err(Error::file(&shared.path, cause));
            }
            if read < points {
                let cause = match shared.compression {
                    Some(_) => "the compressed points are damaged".into(),
                    None => format!("the file is cut short: its header counts {total} points"),
                };
                damaged(
                    batch,
                    shared.skip_bad,
                    points - read,
                    Error::at(&shared.path, Place::Point(first + read + 1), cause),
                )?;
            }
            Ok(())
        })))
    }
}
