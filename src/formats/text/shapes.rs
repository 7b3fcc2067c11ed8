//! The fastest way to read a line: by its shape.
//!
//! Lines that differ only in their digits have the same cells in the same places. Once the fast way
//! has read one, the others need only their digits gathered, sixteen at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::Zeroable;

use super::fast::{MOST_DIGITS, POWERS, Plan};
use super::layout::Layout;
use super::origin::{self, PARTS};
use crate::model::Batch;
use crate::system::field;
use crate::system::vector::has_avx2;

/// The longest line, with its end.
const WIDTH: usize = 64;

/// A number is loaded as sixteen bytes from its start.
const READ_AHEAD: usize = WIDTH + 16;

/// The position, the depth and the two uncertainties; then the parts of the origin.
const MEASURES: usize = 5;
const NUMBERS: usize = MEASURES + PARTS;

/// The lines that are converted together.
const GROUP: usize = 64;

/// The places for shapes: far more than the few that a real file has.
const KEPT: usize = 256;

/// Learning costs more than it saves in a file whose lines are all unlike.
const MOST_LESSONS: usize = 400;

#[derive(Clone, Copy)]
struct Number {
    /// Moves its digits to the right of sixteen bytes, past the decimal mark, with zeros before.
    gather: [u8; 16],
    /// Negative for a negative number.
    divisor: f64,
    start: usize,
}

#[derive(Clone, Copy)]
struct Shape {
    /// Each byte of such a line is from its `least` to `span` more: a digit, a fixed byte, or past the end anything.
    least: [u8; WIDTH],
    span: [u8; WIDTH],
    length: usize,
    numbers: [Number; NUMBERS],
}

/// One number from each line of a group.
#[derive(Clone, Copy, Zeroable)]
struct Column {
    digits: [__m128i; GROUP],
    /// Each number's divisor, until it is converted.
    values: [f64; GROUP],
}

#[derive(Zeroable)]
struct Group {
    columns: [Column; NUMBERS],
    /// Where each line begins, and the one after the last.
    starts: [usize; GROUP + 1],
}

pub struct Shapes {
    known: Vec<Option<Shape>>,
    group: Box<Group>,
    lessons: usize,
}

/// Where a shape is kept, from a bit for each byte of its lines that is no digit.
fn slot(marks: u64) -> usize {
    (marks.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize % KEPT
}

impl Shapes {
    /// `None` where digits mean more than numbers, as in times and flags, or the processor lacks AVX2.
    pub fn new(layout: &Layout) -> Option<Self> {
        let only_numbers =
            layout.clock.is_none() && layout.marks.is_empty() && layout.labels.is_empty() && layout.class.is_none();
        (has_avx2() && only_numbers).then(|| Self {
            known: vec![None; KEPT],
            group: bytemuck::zeroed_box(),
            lessons: 0,
        })
    }

    /// Learns the shape of a line that the fast way has read.
    pub fn learn(&mut self, plan: &Plan, layout: &Layout, line: &[u8]) {
        if line.len() > WIDTH || !line.ends_with(b"\n") || self.lessons == MOST_LESSONS {
            return;
        }
        self.lessons += 1;
        let marks = line.iter().rev().fold(0, |marks, byte| marks << 1 | u64::from(!byte.is_ascii_digit()));
        let numbers = [Number { gather: [0x80; 16], divisor: 1.0, start: 0 }; NUMBERS];
        let mut shape = Shape { least: [0; WIDTH], span: [u8::MAX; WIDTH], length: line.len(), numbers };
        for (at, &byte) in line.iter().enumerate() {
            shape.least[at] = if byte.is_ascii_digit() { b'0' } else { byte };
            shape.span[at] = if byte.is_ascii_digit() { 9 } else { 0 };
        }

        let mut plain = true;
        plan.read_row(layout, line, 0, |place, span| {
            if place >= MEASURES {
                plain &= (1..=origin::MOST_DIGITS).contains(&span.len())
                    && line[span.clone()].iter().all(u8::is_ascii_digit);
            }
            if !plain {
                return;
            }
            let negative = line[span.start] == b'-';
            let text = &line[span.start + usize::from(negative)..span.end];
            let digits: Vec<u8> = (0..).zip(text).filter(|(_, byte)| byte.is_ascii_digit()).map(|(at, _)| at).collect();
            plain &= digits.len() <= MOST_DIGITS && !text.iter().any(u8::is_ascii_alphabetic);
            if plain {
                let decimals = text.iter().rev().position(|byte| !byte.is_ascii_digit()).unwrap_or(0);
                let number = &mut shape.numbers[place];
                number.gather[16 - digits.len()..].copy_from_slice(&digits);
                number.divisor = if negative { -POWERS[decimals] } else { POWERS[decimals] };
                number.start = span.end - text.len();
            }
        });
        self.known[slot(marks)] = plain.then_some(shape);
    }

    /// Reads lines from `at` for as long as their shapes are known, and gives where it stopped.
    pub fn read(&mut self, layout: &Layout, bytes: &[u8], at: usize, batch: &mut Batch) -> usize {
        // SAFETY: `new` gives a value only if the processor has these instructions.
        unsafe { self.read_with_avx2(layout, bytes, at, batch) }
    }

    /// Gathering and converting take turns, since together they make a chain too long for lines to overlap.
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_with_avx2(&mut self, layout: &Layout, bytes: &[u8], mut at: usize, batch: &mut Batch) -> usize {
        let [.., tvu, thu] = layout.measures.map(|measure| measure.map(|measure| measure.factor));
        loop {
            let mut count = match (tvu, thu) {
                _ if layout.origin.are_present() => self.gather::<NUMBERS>(bytes, at),
                (None, None) => self.gather::<3>(bytes, at),
                _ => self.gather::<MEASURES>(bytes, at),
            };
            let Group { columns: [x, y, depth, tvus, thus, origins @ ..], starts } = &mut *self.group;
            let xs = x.values(count);
            let ys = y.values(count);
            if layout.in_degrees {
                let is_wild = |(x, y): (&f64, &f64)| (x.abs() > 360.0) | (y.abs() > 90.0);
                if xs.iter().zip(ys).fold(false, |any, position| any | is_wild(position)) {
                    count = xs.iter().zip(ys).position(is_wild).unwrap_or(count);
                }
            }

            batch.x.extend_from_slice(&xs[..count]);
            batch.y.extend_from_slice(&ys[..count]);
            batch.depth.extend_from_slice(depth.values(count));
            for (column, factor, gathered) in [(&mut batch.tvu, tvu, tvus), (&mut batch.thu, thu, thus)] {
                if let Some(factor) = factor {
                    column.extend(gathered.values(count).iter().map(|value| (value * factor) as f32));
                }
            }
            for (part, column) in layout.origin.of_batch(batch) {
                column.extend(origins[part].values(count).iter().map(|number| *number as u32));
            }
            at = starts[count];
            if count < GROUP {
                return at;
            }
        }
    }

    /// Fills the group with the first `COUNT` numbers of lines from `at`, and counts the lines.
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn gather<const COUNT: usize>(&mut self, bytes: &[u8], mut at: usize) -> usize {
        let halves = |line: &[u8; WIDTH]| bytemuck::cast::<_, [__m256i; 2]>(*line);
        let bits = |[low, high]: [__m256i; 2]| {
            u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        };
        // Digits, and only they, become the ten least of signed bytes.
        let is_no_digit = |half| _mm256_cmpgt_epi8(_mm256_add_epi8(half, _mm256_set1_epi8(80)), _mm256_set1_epi8(-119));
        let fits = |shape: &Shape, line: [__m256i; 2]| {
            let least = halves(&shape.least);
            let span = halves(&shape.span);
            let beyond = |half: usize| _mm256_subs_epu8(_mm256_sub_epi8(line[half], least[half]), span[half]);
            let beyond = _mm256_or_si256(beyond(0), beyond(1));
            _mm256_testz_si256(beyond, beyond) == 1
        };
        let find = |line: [__m256i; 2]| {
            let ends = bits(line.map(|half| _mm256_cmpeq_epi8(half, _mm256_set1_epi8(b'\n' as i8))));
            let marks = bits(line.map(is_no_digit)) & (ends ^ ends.wrapping_sub(1));
            self.known[slot(marks)].as_ref().filter(|shape| fits(shape, line))
        };

        let group = &mut *self.group;
        let mut count = 0;
        let mut last = None;
        while count < GROUP
            && let Some(ahead) = bytes.get(at..).and_then(<[u8]>::first_chunk::<READ_AHEAD>)
        {
            // A line is most often like the last, and then the next need not wait for its end to be found.
            let line = halves(&field(ahead, 0));
            if !last.is_some_and(|shape| fits(shape, line)) {
                last = find(line);
            }
            let Some(shape) = last else { break };
            for (column, number) in group.columns.iter_mut().zip(&shape.numbers).take(COUNT) {
                let text = bytemuck::cast::<[u8; 16], __m128i>(field(ahead, number.start % WIDTH));
                column.digits[count] = _mm_shuffle_epi8(text, bytemuck::cast(number.gather));
                column.values[count] = number.divisor;
            }
            group.starts[count] = at;
            at += shape.length;
            count += 1;
        }
        group.starts[count] = at;
        count
    }
}

impl Column {
    /// Converts the first `count` numbers, four at a time.
    #[target_feature(enable = "avx2")]
    fn values(&mut self, count: usize) -> &[f64] {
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
        &self.values[..count]
    }
}
