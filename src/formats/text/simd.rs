//! The fastest parser, which reads lines of known shapes with AVX2.
//!
//! Lines that differ only in their digits have the same cells in the same places. Once the fast parser has read one,
//! the others need only their digits gathered, sixteen at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::Zeroable;

use super::fast::Plan;
use super::layout::{Layout, THU, TVU, X, Y, Z};
use super::shape::{FRACTION, MEASURES, NUMBERS, NumberIndices, Shape, SpecialValue, TIME_WIDTH, TimeCells, WIDTH};
use crate::model::{Batch, Reason};
use crate::system::field;
use crate::system::vector::has_avx2;

/// The bytes of a vector.
const VECTOR: usize = 32;

/// A number or a time is loaded whole from its start, wherever it ends.
const READ_AHEAD: usize = WIDTH + TIME_WIDTH;

/// The lines that are converted together.
const GROUP: usize = 64;

/// The slots for shapes: more than the few thousand of a wide file whose numbers vary in length.
const SLOTS: usize = 1 << 12;

/// Shapes that differ only in a word or a flag share a slot, which keeps this many.
const SHAPES_PER_SLOT: usize = 4;

/// The most shapes that are learnt from one block. If all lines differ, learning costs more time than it saves.
const NEW_SHAPES_PER_BLOCK: usize = 100;

type Ahead = [u8; READ_AHEAD];

/// One number from each line of a group.
#[derive(Clone, Copy, Zeroable)]
struct Column {
    digits: [__m128i; GROUP],
    /// Each number's divisor, until it is converted.
    values: [f64; GROUP],
}

/// How far the reading had come before a line.
#[derive(Clone, Copy, Zeroable)]
struct Cursor {
    at: usize,
    rejected: u64,
}

#[derive(Zeroable)]
struct Group {
    columns: [Column; NUMBERS],
    /// The times, less the fractions of a second that are among the numbers.
    seconds: [f64; GROUP],
    /// Before each line, and after the last.
    cursors: [Cursor; GROUP + 1],
}

/// A number in a group that was not gathered. Its value is written in after the others are converted.
struct Exception {
    place: usize,
    line: usize,
    value: f64,
}

/// The last time that was parsed. A ping's soundings share it, and so do a second's pings.
struct LastTime {
    masked: [__m256i; 2],
    seconds: f64,
}

pub struct ShapeReader {
    known: Vec<Vec<Shape>>,
    indices: NumberIndices,
    group: Box<Group>,
    exceptions: Vec<Exception>,
    last_time: LastTime,
    new_shapes: usize,
}

impl ShapeReader {
    /// `None` if the processor lacks AVX2.
    pub fn new(layout: &Layout) -> Option<Self> {
        has_avx2().then(|| Self {
            known: std::iter::repeat_with(Vec::new).take(SLOTS).collect(),
            indices: NumberIndices::new(layout),
            group: bytemuck::zeroed_box(),
            exceptions: Vec::new(),
            // No time is written with these bytes.
            last_time: LastTime { masked: bytemuck::cast([u8::MAX; TIME_WIDTH]), seconds: f64::NAN },
            new_shapes: 0,
        })
    }

    pub fn begin_block(&mut self) {
        self.new_shapes = 0;
    }

    /// Learns the shape of a line that the fast parser has read. The line is the first `length` of the bytes.
    pub fn learn(&mut self, plan: &Plan, layout: &Layout, bytes: &[u8], length: usize) {
        let Some(ahead) = bytes.first_chunk().filter(|_| self.new_shapes < NEW_SHAPES_PER_BLOCK) else { return };
        self.new_shapes += 1;
        let Some(shape) = Shape::of(&bytes[..length], plan, layout, &self.indices) else { return };

        // SAFETY: `new` gives a value only if the processor has these instructions.
        let slot = &mut self.known[unsafe { scan_line(ahead) }.slot];
        if slot.len() == SHAPES_PER_SLOT {
            slot.remove(0);
        }
        slot.push(shape);
    }

    /// Reads lines from `at` for as long as their shapes are known, and gives where it stopped.
    pub fn read(&mut self, layout: &Layout, bytes: &[u8], at: usize, batch: &mut Batch) -> usize {
        // SAFETY: as above.
        unsafe { self.read_with_avx2(layout, bytes, at, batch) }
    }

    /// Gathering and converting are separate passes. In one pass, the chain of dependent instructions would be too long
    /// for the processor to work on several lines at once.
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_with_avx2(&mut self, layout: &Layout, bytes: &[u8], at: usize, batch: &mut Batch) -> usize {
        let mut cursor = Cursor { at, rejected: 0 };
        loop {
            let mut count = match self.indices.count {
                3 => self.gather::<3>(layout, bytes, cursor),
                4 | 5 => self.gather::<5>(layout, bytes, cursor),
                6 => self.gather::<6>(layout, bytes, cursor),
                _ => self.gather::<NUMBERS>(layout, bytes, cursor),
            };
            if count > 0 {
                for column in &mut self.group.columns[..self.indices.count] {
                    column.convert(count);
                }
                for Exception { place, line, value } in self.exceptions.drain(..) {
                    self.group.columns[place].values[line] = value;
                }
                count = self.add_group(layout, count, batch);
            }

            cursor = self.group.cursors[count];
            if count < GROUP {
                batch.rejected.add(Reason::Flagged, cursor.rejected);
                return cursor.at;
            }
        }
    }

    /// Adds the group's lines to the batch, up to the first that needs the general parser. Gives how many it added.
    #[target_feature(enable = "avx2")]
    fn add_group(&self, layout: &Layout, mut count: usize, batch: &mut Batch) -> usize {
        let all = |number: usize| self.indices.of[number].map_or(&[][..], |place| &self.group.columns[place].values);
        if layout.in_degrees {
            let mut positions = all(X).iter().zip(all(Y)).take(count);
            let is_out_of_range = |(x, y): (&f64, &f64)| (x.abs() > 360.0) | (y.abs() > 90.0);
            if positions.clone().fold(false, |any, position| any | is_out_of_range(position)) {
                count = positions.position(is_out_of_range).unwrap_or(count);
            }
        }

        let values = |number: usize| all(number).get(..count).unwrap_or_default();
        batch.x.extend_from_slice(values(X));
        batch.y.extend_from_slice(values(Y));
        batch.depth.extend_from_slice(values(Z));
        for (number, column) in [(TVU, &mut batch.tvu), (THU, &mut batch.thu)] {
            if let Some(measure) = &layout.measures[number] {
                column.extend(values(number).iter().map(|value| (value * measure.factor) as f32));
            }
        }
        batch.time.extend(values(FRACTION).iter().zip(&self.group.seconds).map(|(fraction, whole)| whole + fraction));
        for (part, column) in layout.ids.of_batch(batch) {
            column.extend(values(MEASURES + part).iter().map(|number| low_bits(*number)));
        }
        count
    }

    /// Fills the group with the first `COUNT` numbers of the lines that follow, and counts the lines.
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn gather<const COUNT: usize>(&mut self, layout: &Layout, bytes: &[u8], mut cursor: Cursor) -> usize {
        let group = &mut *self.group;
        let mut count = 0;
        let mut last = None;
        let mut length = 0;
        self.exceptions.clear();
        while count < GROUP
            && let Some(ahead) = bytes.get(cursor.at..).and_then(<[u8]>::first_chunk)
        {
            // A line usually has the shape of the last one. Its length is then known without a search for its end.
            if !last.is_some_and(|shape| fits(shape, ahead)) {
                let scan = scan_line(ahead);
                last = self.known[scan.slot].iter().find(|shape| fits(shape, ahead));
                // `shape.length` is the same, but among thousands of shapes it is slow to load from memory.
                length = scan.length;
            }
            let Some(shape) = last else { break };
            if shape.is_rejected {
                cursor = Cursor { at: cursor.at + length, rejected: cursor.rejected + 1 };
                continue;
            }

            if let Some(cells) = &shape.time {
                let Some(seconds) = self.last_time.of(layout, cells, ahead) else { break };
                group.seconds[count] = seconds;
            }
            if !shape.special_numbers.is_empty()
                && read_special_numbers(shape, ahead, count, &mut self.exceptions).is_none()
            {
                break;
            }
            for (column, number) in group.columns.iter_mut().zip(&shape.numbers).take(COUNT) {
                let text = bytemuck::cast::<[u8; 16], __m128i>(field(ahead, number.start.into()));
                column.digits[count] = _mm_shuffle_epi8(text, bytemuck::cast(number.gather));
                column.values[count] = number.divisor;
            }
            group.cursors[count] = cursor;
            cursor.at += length;
            count += 1;
        }
        group.cursors[count] = cursor;
        count
    }
}

/// Converts a whole number below 2³² to an integer, in a way that the compiler can vectorise.
#[inline(always)]
fn low_bits(number: f64) -> u32 {
    (number + (1u64 << 52) as f64).to_bits() as u32
}

#[inline(always)]
fn vector(bytes: &[u8], index: usize) -> __m256i {
    bytemuck::cast::<[u8; VECTOR], _>(field(bytes, index * VECTOR))
}

#[inline]
#[target_feature(enable = "avx2")]
fn fits(shape: &Shape, line: &Ahead) -> bool {
    let beyond = |index: usize| {
        _mm256_subs_epu8(_mm256_sub_epi8(vector(line, index), vector(&shape.least, index)), vector(&shape.span, index))
    };
    let mut any = _mm256_or_si256(beyond(0), beyond(1));
    for index in 2..WIDTH / VECTOR {
        if index * VECTOR >= shape.length {
            break;
        }
        any = _mm256_or_si256(any, beyond(index));
    }
    _mm256_testz_si256(any, any) == 1
}

/// What one quick scan of a line gives.
struct LineScan {
    /// The slot of its shape: a hash of the positions of the bytes that are not digits.
    slot: usize,
    length: usize,
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn scan_line(line: &Ahead) -> LineScan {
    let mut hash = 0u64;
    let mut length = 0;
    for pair in (0..WIDTH / VECTOR).step_by(2) {
        let halves = [vector(line, pair), vector(line, pair + 1)];
        let bits = |[low, high]: [__m256i; 2]| {
            u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        };
        // Adding 80 turns the digits, and only them, into the ten lowest signed bytes.
        let is_no_digit = |half| _mm256_cmpgt_epi8(_mm256_add_epi8(half, _mm256_set1_epi8(80)), _mm256_set1_epi8(-119));
        let is_end = |half| _mm256_cmpeq_epi8(half, _mm256_set1_epi8(b'\n' as i8));

        let ends = bits([is_end(halves[0]), is_end(halves[1])]);
        let marks = bits([is_no_digit(halves[0]), is_no_digit(halves[1])]) & (ends ^ ends.wrapping_sub(1));
        hash = (hash.rotate_left(32) ^ marks).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        length = pair * VECTOR + ends.trailing_zeros() as usize + 1;
        if ends != 0 {
            break;
        }
    }
    LineScan { slot: (hash >> (u64::BITS - SLOTS.ilog2())) as usize, length }
}

/// Adds a line's special numbers to `exceptions`. Gives `None` if one cannot be parsed as a finite number.
#[inline(never)]
fn read_special_numbers(shape: &Shape, text: &Ahead, line: usize, exceptions: &mut Vec<Exception>) -> Option<()> {
    for special in &shape.special_numbers {
        let value = match &special.value {
            SpecialValue::Fixed(value) => *value,
            SpecialValue::Long(span) => {
                fast_float2::parse(&text[span.clone()]).ok().filter(|value: &f64| value.is_finite())?
            }
        };
        exceptions.push(Exception { place: special.place, line, value });
    }
    Some(())
}

impl LastTime {
    /// A line's time less its fraction, if it is a time.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn of(&mut self, layout: &Layout, cells: &TimeCells, line: &Ahead) -> Option<f64> {
        let text = &line[cells.start.into()..];
        let masked = |index: usize| _mm256_and_si256(vector(text, index), vector(&cells.mask, index));
        let masked = [masked(0), masked(1)];
        let differing =
            _mm256_or_si256(_mm256_xor_si256(masked[0], self.masked[0]), _mm256_xor_si256(masked[1], self.masked[1]));
        if _mm256_testz_si256(differing, differing) == 0 {
            *self = Self { masked, seconds: cells.read(layout.time_format.as_ref()?, &bytemuck::cast(masked))? };
        }
        Some(self.seconds)
    }
}

impl Column {
    /// Converts the first `count` numbers, four at a time.
    #[target_feature(enable = "avx2")]
    fn convert(&mut self, count: usize) {
        // Digits join in twos, fours and eights.
        let fours = |low, high| {
            let digits = _mm256_and_si256(_mm256_set_m128i(high, low), _mm256_set1_epi8(15));
            _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x010a)), _mm256_set1_epi32(0x0001_0064))
        };
        let (digits, _) = self.digits.as_chunks();
        let (values, _) = self.values.as_chunks_mut::<4>();
        for (&[a, b, c, d], values) in digits.iter().zip(values).take(count.div_ceil(4)) {
            let eights =
                _mm256_madd_epi16(_mm256_packus_epi32(fours(a, c), fours(b, d)), _mm256_set1_epi32(0x0001_2710));
            let sorted = _mm256_permutevar8x32_epi32(eights, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
            let [high, low] = bytemuck::cast::<_, [__m128i; 2]>(sorted).map(|half| _mm256_cvtepi32_pd(half));
            let whole = _mm256_add_pd(_mm256_mul_pd(high, _mm256_set1_pd(1e8)), low);
            *values = bytemuck::cast(_mm256_div_pd(whole, bytemuck::cast(*values)));
        }
    }
}
