//! From point records to soundings.

use std::mem::take;

use super::extra_bytes::Uncertainties;
use super::header::Header;
use crate::model::{Batch, Range, Reason};
use crate::system::field;
use crate::system::vector::vectorised;

/// Adjusted standard GPS time counts from this many seconds after 1970, leap seconds aside.
pub const ADJUSTED_GPS_EPOCH: f64 = 1_315_964_800.0;

/// When GPS time became 14, 15 and so on seconds ahead of UTC.
const LEAP_SECONDS: [f64; 5] = [1_136_073_600.0, 1_230_768_000.0, 1_341_100_800.0, 1_435_708_800.0, 1_483_228_800.0];

const SECONDS_IN_A_WEEK: f64 = 604_800.0;

pub struct Layout {
    pub length: usize,
    /// Formats 6 to 10 have a whole byte for the class.
    extended: bool,
    scale: [f64; 3],
    offset: [f64; 3],
    pub time_offset: Option<usize>,
    pub uncertainties: Uncertainties,
    /// The factors that make metres of depth from z, and metres at 95 % from the TVU and THU.
    pub to_depth: f64,
    pub to_tvu: f64,
    pub to_thu: f64,
    pub seabed: [bool; 256],
}

impl Layout {
    pub fn new(header: &Header, uncertainties: Uncertainties) -> Self {
        let (raw, extended) = (&header.raw, header.format >= 6);
        // Without this bit the times are seconds of an unnamed week.
        let dated = raw.global_encoding & 1 != 0 && !matches!(header.format, 0 | 2);
        Self {
            length: raw.point_data_record_length.into(),
            extended,
            scale: [raw.x_scale_factor, raw.y_scale_factor, raw.z_scale_factor],
            offset: [raw.x_offset, raw.y_offset, raw.z_offset],
            time_offset: dated.then_some(if extended { 22 } else { 20 }),
            uncertainties,
            to_depth: -1.0,
            to_tvu: 1.0,
            to_thu: 1.0,
            seabed: [false; 256],
        }
    }

    /// A point's class, unless it is withheld.
    #[inline(always)]
    pub fn class(&self, record: &[u8]) -> Option<u8> {
        if self.extended {
            (record[15] & 0x04 == 0).then_some(record[16])
        } else {
            (record[15] & 0x80 == 0).then_some(record[15] & 0x1f)
        }
    }

    pub fn decode(&self, bytes: &[u8], batch: &mut Batch) {
        let mut tally = [0; 256];
        let records = || bytes.chunks_exact(self.length);
        let Some(first) = records().next() else { return };
        // A block of one class is the rule, and is told by the bits of class and withholding alone.
        let (bits, mask) =
            (|record: &[u8]| u16::from_le_bytes(field(record, 15)), if self.extended { 0xff04 } else { 0x009f });
        if records().fold(0, |differing, record| differing | bits(record) ^ bits(first)) & mask == 0 {
            self.class(first).inspect(|&class| tally[usize::from(class)] = records().len() as u64);
        } else {
            records().filter_map(|record| self.class(record)).for_each(|class| tally[usize::from(class)] += 1);
        }
        batch.classes.extend((0..=255).zip(tally).filter(|(_, count)| *count > 0));
        let (all, classed) = (records().len() as u64, tally.iter().sum::<u64>());
        let seabed = tally.iter().zip(self.seabed).filter(|(_, seabed)| *seabed).map(|(count, _)| count).sum::<u64>();
        batch.rejected.add(Reason::Withheld, all - classed);
        batch.rejected.add(Reason::OtherClass, classed - seabed);
        if seabed == all {
            self.columns(records(), batch);
        } else {
            let wanted = |record: &&[u8]| self.class(record).is_some_and(|class| self.seabed[usize::from(class)]);
            self.columns(records().filter(wanted).collect::<Vec<_>>().iter().copied(), batch);
        }
    }

    fn columns<'a>(&self, records: impl Iterator<Item = &'a [u8]> + Clone, batch: &mut Batch) {
        let (scale, offset, to_depth) = (self.scale, self.offset, self.to_depth);
        let position = move |record: &[u8]| {
            let stored: [u8; 12] = field(record, 0);
            let coordinate =
                |axis: usize| f64::from(i32::from_le_bytes(field(&stored, 4 * axis))) * scale[axis] + offset[axis];
            (coordinate(0), coordinate(1), coordinate(2) * to_depth)
        };
        let mut columns = (take(&mut batch.x), take(&mut batch.y), take(&mut batch.depth));
        vectorised(
            #[inline(always)]
            || columns.extend(records.clone().map(position)),
        );
        (batch.x, batch.y, batch.depth) = columns;
        if let Some(tvu) = &self.uncertainties.tvu {
            tvu.read_all(records.clone(), self.to_tvu, &mut batch.tvu);
        }
        match &self.uncertainties.thu[..] {
            [] => {}
            [thu] => thu.read_all(records.clone(), self.to_thu, &mut batch.thu),
            [x, y, ..] => batch.thu.extend(records.clone().map(|r| (x.read(r).hypot(y.read(r)) * self.to_thu) as f32)),
        }
        if let Some(offset) = self.time_offset {
            let start = batch.time.len();
            batch.time.extend(records.map(move |record| f64::from_le_bytes(field(record, offset))));
            to_utc(&mut batch.time[start..]);
        }
    }
}

fn to_utc(times: &mut [f64]) {
    let Range { min, .. } = Range::of(times);
    if min + ADJUSTED_GPS_EPOCH >= LEAP_SECONDS[4] {
        vectorised(
            #[inline(always)]
            || times.iter_mut().for_each(|time| *time = *time + ADJUSTED_GPS_EPOCH - 18.0),
        );
    } else {
        times.iter_mut().for_each(|time| *time = utc(*time));
    }
}

fn utc(adjusted_gps: f64) -> f64 {
    // Some writers set the header's bit and still store seconds of the week, or zero.
    if (0.0..=SECONDS_IN_A_WEEK).contains(&adjusted_gps) {
        return f64::NAN;
    }
    let time = adjusted_gps + ADJUSTED_GPS_EPOCH;
    time - (13 + LEAP_SECONDS.partition_point(|leap| *leap <= time)) as f64
}
