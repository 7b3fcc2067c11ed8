//! Whether a file's points are classified.

use std::fs::File;

use super::compressed::{Chunk, Compression};
use super::header::Header;
use super::points::{BLOCK_BYTES, Layout};
use crate::Result;
use crate::formats::input::Input;
use crate::formats::stated::Signs;
use crate::system::guard::guarded;
use crate::system::os::FileAt;

/// Seabed, submerged object and IHO object. The last two hold wrecks and rocks, which give the least depths.
pub const SEABED_CLASSES: [u8; 3] = [40, 43, 44];

/// Never classified, and unassigned.
pub const UNASSIGNED_CLASSES: [u8; 2] = [0, 1];

/// Low and high noise, which is marked in files that are otherwise unclassified.
pub const NOISE_CLASSES: [u8; 2] = [7, 18];

/// The number of points in a sample. One sample nearly always shows whether a file is classified.
const SAMPLE_POINTS: usize = 2048;

/// A pipe cannot be read again if the guess is wrong, so this many samples are taken from it.
const PIPE_SAMPLES: u64 = 64;

pub fn is_assigned_class(class: u8) -> bool {
    !UNASSIGNED_CLASSES.contains(&class) && !NOISE_CLASSES.contains(&class)
}

/// Searches for a point whose class is neither unassigned nor noise. The search stops at damage, which is reported
/// later when the points are read.
pub struct Search<'a> {
    pub header: &'a Header,
    pub layout: &'a Layout,
    pub compression: Option<&'a Compression>,
    /// Whether to look at every point, or only at the first sample.
    pub whole_file: bool,
    /// The signs of z among the sampled points that would be seabed: first if the file is classified, then if it is
    /// not.
    pub seabed_signs: Signs,
    pub unassigned_signs: Signs,
}

impl Search<'_> {
    /// Whether any point is classified. Points that were read from a pipe are left in `read_ahead`.
    pub fn run(&mut self, input: &mut Input, read_ahead: &mut Vec<u8>) -> Result<bool> {
        let Some(file) = &self.header.file else {
            let points = self.header.points.min(PIPE_SAMPLES * self.sample_points() as u64) as usize;
            input.fill(read_ahead, 0, points * self.layout.length)?;
            return Ok(self.has_assigned_class(read_ahead));
        };
        Ok(match self.compression {
            Some(laz) if !laz.chunks.is_empty() => self.search_chunks(file, laz),
            _ => self.search_records(file),
        })
    }

    fn sample_points(&self) -> usize {
        (BLOCK_BYTES / self.layout.length).clamp(1, SAMPLE_POINTS)
    }

    fn has_assigned_class(&mut self, records: &[u8]) -> bool {
        let mut found = false;
        for record in records.chunks_exact(self.layout.length) {
            let Some(class) = self.layout.class(record) else { continue };
            found |= is_assigned_class(class);
            if SEABED_CLASSES.contains(&class) {
                self.seabed_signs.add([self.layout.z(record)]);
            } else if UNASSIGNED_CLASSES.contains(&class) {
                self.unassigned_signs.add([self.layout.z(record)]);
            }
        }
        found
    }

    fn search_chunks(&mut self, file: &File, laz: &Compression) -> bool {
        let most_points = if self.whole_file { usize::MAX } else { self.sample_points() };
        let unpack = |chunk: &Chunk| {
            let mut bytes = vec![0; chunk.bytes];
            file.read_exact_at(&mut bytes, chunk.offset).ok()?;
            laz.unpack(&bytes, chunk.points.min(most_points))
        };
        let chunks = if self.whole_file { &laz.chunks[..] } else { &laz.chunks[..1] };
        chunks.iter().map_while(unpack).any(|records| self.has_assigned_class(&records))
    }

    fn search_records(&mut self, file: &File) -> bool {
        let step = self.sample_points() as u64;
        let end = if self.whole_file { self.header.points } else { self.header.points.min(step) };
        let mut stream = self.compression.and_then(|laz| laz.stream(self.header));

        for first in (0..end).step_by(step as usize) {
            let mut records = vec![0; step.min(end - first) as usize * self.layout.length];
            let offset = u64::from(self.header.raw.offset_to_point_data) + first * self.layout.length as u64;
            let is_read = match &mut stream {
                Some(stream) => guarded(|| stream.decompress_many(&mut records).is_ok()) == Some(true),
                None => self.compression.is_none() && file.read_exact_at(&mut records, offset).is_ok(),
            };
            if !is_read {
                return false;
            }
            if self.has_assigned_class(&records) {
                return true;
            }
        }
        false
    }
}
