//! From point records to soundings.

use std::mem::take;

use super::extra_bytes::Uncertainties;
use super::header::Header;
use super::time::to_utc;
use crate::formats::meaning::Meaning;
use crate::model::{Batch, GROUND_CLASS, Reason, UNNUMBERED};
use crate::system::field;
use crate::system::vector::vectorised;

/// Records are read in blocks of about this size, which fits a core's cache beside their soundings.
pub const BLOCK_BYTES: usize = 256 << 10;

/// Where a record keeps its flags and its class, in two bytes.
const CLASS_AT: usize = 15;

/// Where a record keeps its values.
pub struct Layout {
    pub length: usize,
    /// Formats 6 to 10 have a whole byte for the class.
    extended: bool,
    scale: [f64; 3],
    offset: [f64; 3],
    pub time_at: Option<usize>,
    /// The offset of the point source ID, which is the line number. `None` if line numbers are not needed.
    line_at: Option<usize>,
    time_shift: f64,
    pub uncertainties: Uncertainties,
}

impl Layout {
    pub fn new(header: &Header, uncertainties: Uncertainties, needs_lines: bool) -> Self {
        let raw = &header.raw;
        let extended = header.format >= 6;
        // Without this bit, the times are GPS seconds of the week, and the week is unknown.
        let dated = raw.global_encoding & 1 != 0 && !matches!(header.format, 0 | 2);
        Self {
            length: raw.point_data_record_length.into(),
            extended,
            scale: [raw.x_scale_factor, raw.y_scale_factor, raw.z_scale_factor],
            offset: [raw.x_offset, raw.y_offset, raw.z_offset],
            time_at: dated.then_some(if extended { 22 } else { 20 }),
            line_at: needs_lines.then_some(if extended { 20 } else { 18 }),
            time_shift: header.time_shift,
            uncertainties,
        }
    }

    /// A point's z as it is stored.
    pub fn z(&self, record: &[u8]) -> f64 {
        f64::from(i32::from_le_bytes(field(record, 8))) * self.scale[2] + self.offset[2]
    }

    /// A point's class, unless it is withheld.
    #[inline(always)]
    pub fn class(&self, record: &[u8]) -> Option<u8> {
        let flags = record[CLASS_AT];
        if self.extended {
            (flags & 0x04 == 0).then_some(record[CLASS_AT + 1])
        } else {
            (flags & 0x80 == 0).then_some(flags & 0x1f)
        }
    }

    /// How many of some records are in each class, leaving out the withheld.
    #[inline(always)]
    fn class_counts(&self, bytes: &[u8]) -> [u64; 256] {
        let mut class_counts = [0; 256];
        let records = || bytes.chunks_exact(self.length);
        let Some(first) = records().next() else { return class_counts };

        // Most blocks hold only one class. Comparing the class and withheld bits finds this without counting.
        let bits = |record: &[u8]| u16::from_le_bytes(field(record, CLASS_AT));
        let mask = if self.extended { 0xff04 } else { 0x009f };
        let differing = records().fold(0, |differing, record| differing | bits(record) ^ bits(first));
        if differing & mask != 0 {
            for class in records().filter_map(|record| self.class(record)) {
                class_counts[usize::from(class)] += 1;
            }
        } else if let Some(class) = self.class(first) {
            class_counts[usize::from(class)] = records().len() as u64;
        }
        class_counts
    }
}

/// A layout, with what its values mean.
pub struct Decoder {
    pub layout: Layout,
    /// The factors that convert z to depth in metres, and the TVU and THU to metres at 95 %.
    to_depth: f64,
    to_tvu: f64,
    to_thu: f64,
    is_seabed: [bool; 256],
}

impl Decoder {
    pub fn new(layout: Layout, meaning: &Meaning) -> Self {
        Self {
            layout,
            to_depth: meaning.to_depth(),
            to_tvu: meaning.tvu.factor(),
            to_thu: meaning.thu.factor(),
            is_seabed: std::array::from_fn(|class| meaning.seabed.classes.contains(&(class as u8))),
        }
    }

    pub fn decode(&self, bytes: &[u8], batch: &mut Batch) {
        let records = bytes.chunks_exact(self.layout.length);
        let class_counts = self.layout.class_counts(bytes);
        batch.classes.extend((0..=255).zip(class_counts).filter(|(_, count)| *count > 0));

        let all = records.len() as u64;
        let not_withheld: u64 = class_counts.iter().sum();
        let seabed: u64 =
            class_counts.iter().zip(self.is_seabed).filter(|(_, seabed)| *seabed).map(|(count, _)| count).sum();
        batch.rejected.add(Reason::Withheld, all - not_withheld);
        batch.rejected.add(Reason::OtherClass, not_withheld - seabed);

        if class_counts[usize::from(GROUND_CLASS)] > 0 && !self.is_seabed[usize::from(GROUND_CLASS)] {
            let ground: Vec<&[u8]> =
                records.clone().filter(|record| self.layout.class(record) == Some(GROUND_CLASS)).collect();
            self.columns(ground.iter().copied(), batch.ground.get_or_insert_default());
        }
        if seabed == all {
            self.columns(records, batch);
        } else {
            let is_wanted =
                |record: &&[u8]| self.layout.class(record).is_some_and(|class| self.is_seabed[usize::from(class)]);
            let wanted: Vec<&[u8]> = records.filter(is_wanted).collect();
            self.columns(wanted.iter().copied(), batch);
        }
    }

    fn columns<'a>(&self, records: impl Iterator<Item = &'a [u8]> + Clone, batch: &mut Batch) {
        let Layout { scale, offset, time_at, line_at, ref uncertainties, .. } = self.layout;
        let to_depth = self.to_depth;
        let position = move |record: &[u8]| {
            let stored: [u8; 12] = field(record, 0);
            let coordinate =
                |axis: usize| f64::from(i32::from_le_bytes(field(&stored, 4 * axis))) * scale[axis] + offset[axis];
            (coordinate(0), coordinate(1), coordinate(2) * to_depth)
        };
        // Extending a tuple fills the three columns in one pass.
        let mut columns = (take(&mut batch.x), take(&mut batch.y), take(&mut batch.depth));
        vectorised(
            #[inline(always)]
            || columns.extend(records.clone().map(position)),
        );
        (batch.x, batch.y, batch.depth) = columns;

        if let Some(tvu) = &uncertainties.tvu {
            tvu.read_all(records.clone(), self.to_tvu, &mut batch.tvu);
        }
        match &uncertainties.thu[..] {
            [] => {}
            [thu] => thu.read_all(records.clone(), self.to_thu, &mut batch.thu),
            [along_x, along_y, ..] => {
                let thu = |record| (along_x.read(record).hypot(along_y.read(record)) * self.to_thu) as f32;
                batch.thu.extend(records.clone().map(thu));
            }
        }

        if let Some(at) = line_at {
            // LAS uses zero for a point that originates in this file, so zero is not a line number.
            let line = |record| {
                Some(u16::from_le_bytes(field(record, at))).filter(|source| *source != 0).map_or(UNNUMBERED, u32::from)
            };
            batch.line.extend(records.clone().map(line));
        }
        if let Some(at) = time_at {
            let start = batch.time.len();
            batch.time.extend(records.map(move |record| f64::from_le_bytes(field(record, at))));
            to_utc(&mut batch.time[start..], self.layout.time_shift);
        }
    }
}
