//! Finds each ping's ranges from the sonar. Sonar files state them; elsewhere the sonar's position is inferred.

use std::ops::Range;

use super::scale::Scale;
use crate::model::{Batch, ProductCrs, UNNUMBERED};

/// Fewer soundings in a row than this are no swath. Over the most, the clock is too coarse to tell pings apart.
const SWATH_SOUNDINGS: Range<usize> = 16..4096;

/// A hull-mounted multibeam's swath is at least this many depths wide. A narrower one is cut off, or is from a
/// vehicle deep in the water, and does not show where the sonar was.
const NARROWEST_SWATH: f64 = 0.5;

/// The nadir's range is taken from so many of the steepest beams. Second echoes are long, so it is the third shortest.
const NADIR_BEAMS: usize = 9;
const NADIR_RANK: usize = 2;

/// What tells a sounding's ping from the others of its line.
#[inline]
pub fn ping_of(batch: &Batch, index: usize) -> u32 {
    // Microseconds come round in about half an hour, and then two pings would have to meet in one place.
    let by_time = || batch.time.get(index).filter(|time| time.is_finite()).map(|time| (time * 1e6) as i64 as u32 >> 1);
    batch.ping.get(index).copied().or_else(by_time).unwrap_or(UNNUMBERED)
}

/// What tells a sounding's line from the others. Without a number of its own, it is its file.
#[inline]
pub fn line_of(batch: &Batch, file: u32, index: usize) -> u32 {
    batch.line.get(index).copied().filter(|line| *line != UNNUMBERED).unwrap_or(FILE_AS_LINE | file)
}

/// No line has so high a number.
pub const FILE_AS_LINE: u32 = 1 << 31;

/// The soundings of one ping, which lie together in the input.
pub struct Swath {
    pub records: Range<u64>,
    /// The sonar's position in the product's CRS, if the file states no ranges. It is taken to be at a depth of zero.
    sonar: Option<[f64; 2]>,
    pub nadir_range: f32,
}

impl Swath {
    /// The range of a sounding of this swath.
    #[inline]
    pub fn range(&self, batch: &Batch, index: usize, scale: Scale) -> f32 {
        match self.sonar {
            Some(sonar) => Beam::of(batch, index).range_from(sonar, scale),
            None => Beam::of(batch, index).range,
        }
    }
}

#[derive(Clone, Copy)]
struct Beam {
    x: f64,
    y: f64,
    depth: f64,
    number: u32,
    /// NaN unless the file states it.
    range: f32,
}

impl Beam {
    #[inline]
    fn of(batch: &Batch, index: usize) -> Self {
        Self {
            x: batch.x[index],
            y: batch.y[index],
            depth: batch.depth[index],
            number: batch.beam.get(index).copied().unwrap_or(UNNUMBERED),
            range: batch.range.get(index).copied().unwrap_or(f32::NAN),
        }
    }

    #[inline]
    fn range_from(&self, [x, y]: [f64; 2], scale: Scale) -> f32 {
        let east = ((self.x - x) * scale.x) as f32;
        let north = ((self.y - y) * scale.y) as f32;
        (east * east + north * north + (self.depth * self.depth) as f32).sqrt()
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct PingName {
    file: u32,
    line: u32,
    ping: u32,
}

/// Finds the swaths of a survey from its batches, in their order. A swath may go on from one batch into the next.
pub struct SwathFinder {
    crs: ProductCrs,
    swaths: Vec<Swath>,
    /// The ping in hand.
    name: PingName,
    first_record: u64,
    beams: Vec<Beam>,
}

impl SwathFinder {
    pub fn new(crs: ProductCrs) -> Self {
        Self { crs, swaths: Vec::new(), name: PingName::default(), first_record: 0, beams: Vec::new() }
    }

    pub fn add(&mut self, batch: &Batch, file: u32, first_record: u64) {
        if batch.ping.is_empty() && batch.time.is_empty() {
            return self.end_ping();
        }
        for index in 0..batch.len() {
            let name = PingName { file, line: line_of(batch, file, index), ping: ping_of(batch, index) };
            if name != self.name || self.beams.is_empty() {
                self.end_ping();
                self.name = name;
                self.first_record = first_record + index as u64;
            }
            if self.beams.len() < SWATH_SOUNDINGS.end {
                self.beams.push(Beam::of(batch, index));
            }
        }
    }

    pub fn into_swaths(mut self) -> Vec<Swath> {
        self.end_ping();
        self.swaths
    }

    fn end_ping(&mut self) {
        if SWATH_SOUNDINGS.contains(&self.beams.len()) && self.name.ping != UNNUMBERED {
            let records = self.first_record..self.first_record + self.beams.len() as u64;
            let swath = if self.beams[0].range.is_nan() { self.inferred(records) } else { Some(self.stated(records)) };
            self.swaths.extend(swath);
        }
        self.beams.clear();
    }

    fn stated(&mut self, records: Range<u64>) -> Swath {
        // The steeper a beam is, the less its range exceeds its depth.
        let slant = |beam: &Beam| beam.range - beam.depth as f32;
        self.beams.select_nth_unstable_by(NADIR_BEAMS, |one, other| slant(one).total_cmp(&slant(other)));
        let ranges = std::array::from_fn(|beam| self.beams[beam].range);
        Swath { records, sonar: None, nadir_range: nadir_range(ranges) }
    }

    /// The middle beam points straight down. Even a false echo of it therefore lies under the sonar.
    fn inferred(&self, records: Range<u64>) -> Option<Swath> {
        let beams = &self.beams;
        let first = beams[0];
        let last = beams[beams.len() - 1];
        let middle_number = first.number.midpoint(last.number);
        let middle = match first.number {
            UNNUMBERED => beams.len() / 2,
            _ => (0..beams.len()).min_by_key(|beam| beams[*beam].number.abs_diff(middle_number))?,
        };

        let sonar = [beams[middle].x, beams[middle].y];
        let scale = Scale::at(self.crs, first.y);
        let steepest = beams.get(middle.checked_sub(NADIR_BEAMS / 2)?..)?.first_chunk::<NADIR_BEAMS>()?;
        let nadir_range = nadir_range(steepest.map(|beam| beam.range_from(sonar, scale)));
        let width = ((last.x - first.x) * scale.x).hypot((last.y - first.y) * scale.y);
        (width >= NARROWEST_SWATH * f64::from(nadir_range)).then_some(Swath {
            records,
            sonar: Some(sonar),
            nadir_range,
        })
    }
}

fn nadir_range(mut ranges: [f32; NADIR_BEAMS]) -> f32 {
    *ranges.select_nth_unstable_by(NADIR_RANK, f32::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two pings of 31 beams, 4 degrees apart, from a sonar at x = 100 in 20 m of water.
    fn two_pings(records: Range<u32>) -> Batch {
        let mut batch = Batch::default();
        for record in records {
            let angle = (4.0 * (f64::from(record % 31) - 15.0)).to_radians();
            batch.x.push(100.0 + 20.0 * angle.tan());
            batch.y.push(f64::from(record / 31));
            batch.depth.push(20.0);
            batch.ping.push(record / 31);
        }
        batch
    }

    #[test]
    fn the_sonar_is_found_over_the_middle_beam_wherever_the_batches_are_cut() {
        let crs = ProductCrs::from_epsg(32619).unwrap();
        for cut in [0, 7, 31, 50] {
            let mut finder = SwathFinder::new(crs);
            finder.add(&two_pings(0..cut), 0, 0);
            finder.add(&two_pings(cut..62), 0, cut.into());
            let swaths = finder.into_swaths();
            assert_eq!(swaths.iter().map(|swath| swath.records.clone()).collect::<Vec<_>>(), [0..31, 31..62]);

            // The outermost beam is at 60 degrees, so its range is twice the depth. The third steepest is at 4 degrees.
            assert!((swaths[1].range(&two_pings(31..62), 0, Scale::at(crs, 0.0)) - 40.0).abs() < 1e-3);
            assert!((swaths[1].nadir_range - 20.049).abs() < 1e-3);
        }
    }
}
