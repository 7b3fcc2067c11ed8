//! From point records to soundings.

use super::extra_bytes::Uncertainties;
use super::header::Header;
use crate::model::{Batch, Reason};
use crate::system::field;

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
        // Runs of one class are the rule, and counting them spares a store for each point.
        let (mut run_class, mut run) = (None, 0);
        for class in records().map(|record| self.class(record)).chain([None]) {
            if class != run_class {
                run_class.inspect(|&class: &u8| tally[usize::from(class)] += run);
                (run_class, run) = (class, 0);
            }
            run += 1;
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
        let coordinate = |record: &[u8], axis: usize| {
            f64::from(i32::from_le_bytes(field(record, 4 * axis))) * self.scale[axis] + self.offset[axis]
        };
        batch.x.extend(records.clone().map(|record| coordinate(record, 0)));
        batch.y.extend(records.clone().map(|record| coordinate(record, 1)));
        batch.depth.extend(records.clone().map(|record| coordinate(record, 2) * self.to_depth));
        if let Some(tvu) = &self.uncertainties.tvu {
            batch.tvu.extend(records.clone().map(|record| (tvu.read(record) * self.to_tvu) as f32));
        }
        match &self.uncertainties.thu[..] {
            [] => {}
            [thu] => batch.thu.extend(records.clone().map(|record| (thu.read(record) * self.to_thu) as f32)),
            [x, y, ..] => batch.thu.extend(records.clone().map(|r| (x.read(r).hypot(y.read(r)) * self.to_thu) as f32)),
        }
        if let Some(offset) = self.time_offset {
            batch.time.extend(records.map(|record| utc(f64::from_le_bytes(field(record, offset)))));
        }
    }
}

#[inline(always)]
fn utc(adjusted_gps: f64) -> f64 {
    // Some writers set the header's bit and still store seconds of the week, or zero.
    if (0.0..=SECONDS_IN_A_WEEK).contains(&adjusted_gps) {
        return f64::NAN;
    }
    let time = adjusted_gps + ADJUSTED_GPS_EPOCH;
    if time >= LEAP_SECONDS[4] {
        time - 18.0
    } else {
        time - 13.0 - LEAP_SECONDS.partition_point(|leap| *leap <= time) as f64
    }
}
