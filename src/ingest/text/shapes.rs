//! The fastest way to read a line: by its shape.
//!
//! Lines that differ only in their digits have the same cells in the same places. Once the fast way
//! has read one, the others need only their digits gathered, sixteen at a time. This takes a sixth of the time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::fast::{MOST_DIGITS, POWERS, Plan};
use super::layout::{Layout, X, Y};
use crate::model::Batch;
use crate::system::vector::has_avx2;

/// The longest line, with its end.
const WIDTH: usize = 64;

/// A number is loaded as sixteen bytes from its start.
const READ_AHEAD: usize = WIDTH + 16;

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
    /// A bit for each byte of the line that is no digit, and the line that they are from.
    marks: u64,
    line: [u8; WIDTH],
    numbers: [Number; 5],
}

pub struct Shapes {
    known: Vec<Option<Shape>>,
    lessons: usize,
}

fn slot(marks: u64) -> usize {
    (marks.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize % KEPT
}

impl Shapes {
    /// `None` where digits mean more than numbers, as in times and flags, or the processor lacks AVX2.
    pub fn new(layout: &Layout) -> Option<Self> {
        (has_avx2() && layout.clock.is_none() && layout.marks.is_empty())
            .then(|| Self { known: vec![None; KEPT], lessons: 0 })
    }

    /// Learns the shape of a line that the fast way has read.
    pub fn learn(&mut self, plan: &Plan, layout: &Layout, line: &[u8]) {
        if line.len() > WIDTH || !line.ends_with(b"\n") || self.lessons == MOST_LESSONS {
            return;
        }
        self.lessons += 1;
        let marks = line.iter().rev().fold(0, |marks, byte| marks << 1 | u64::from(!byte.is_ascii_digit()));
        let (mut shape, mut plain) = (
            Shape { marks, line: [0; WIDTH], numbers: [Number { gather: [0x80; 16], divisor: 1.0, start: 0 }; 5] },
            true,
        );
        shape.line[..line.len()].copy_from_slice(line);
        plan.read_row(layout, line, 0, |place, span| {
            let negative = line[span.start] == b'-';
            let text = &line[span.start + usize::from(negative)..span.end];
            let digits: Vec<u8> = (0..).zip(text).filter(|(_, byte)| byte.is_ascii_digit()).map(|(at, _)| at).collect();
            plain &= digits.len() <= MOST_DIGITS && !text.iter().any(u8::is_ascii_alphabetic);
            if plain {
                let (number, decimals) =
                    (&mut shape.numbers[place], text.iter().rev().position(|byte| !byte.is_ascii_digit()).unwrap_or(0));
                number.gather[16 - digits.len()..].copy_from_slice(&digits);
                (number.divisor, number.start) =
                    (if negative { -POWERS[decimals] } else { POWERS[decimals] }, span.end - text.len());
            }
        });
        self.known[slot(marks)] = plain.then_some(shape);
    }

    /// Reads lines from `at` for as long as their shapes are known, and gives where it stopped.
    pub fn read(&self, layout: &Layout, bytes: &[u8], at: usize, batch: &mut Batch) -> usize {
        // SAFETY: `new` gives a value only if the processor has these instructions.
        unsafe { self.read_with_avx2(layout, bytes, at, batch) }
    }

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_with_avx2(&self, layout: &Layout, bytes: &[u8], mut at: usize, batch: &mut Batch) -> usize {
        let [.., tvu, thu] = layout.measures.map(|measure| measure.map(|measure| measure.factor));
        let halves = |line: &[u8; WIDTH]| bytemuck::cast::<_, [__m256i; 2]>(*line);
        let bits = |[low, high]: [__m256i; 2]| {
            u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        };
        // Digits, and only they, become the ten least of signed bytes.
        let is_no_digit = |half| _mm256_cmpgt_epi8(_mm256_add_epi8(half, _mm256_set1_epi8(80)), _mm256_set1_epi8(-119));
        let (line_feed, mut rows, mut count) = (_mm256_set1_epi8(b'\n' as i8), [[0.0; 64]; 5], 0);
        let mut flush = |rows: &[[f64; 64]; 5], count: usize| {
            [&mut batch.x, &mut batch.y, &mut batch.depth]
                .into_iter()
                .zip(rows)
                .for_each(|(column, values)| column.extend_from_slice(&values[..count]));
            for ((column, factor), values) in [(&mut batch.tvu, tvu), (&mut batch.thu, thu)].into_iter().zip(&rows[3..])
            {
                factor.inspect(|factor| column.extend(values[..count].iter().map(|value| (value * factor) as f32)));
            }
        };
        while let Some(ahead) = bytes.get(at..).and_then(<[u8]>::first_chunk::<READ_AHEAD>) {
            let [low, high] = halves(&crate::system::field(ahead, 0));
            let ends = bits([_mm256_cmpeq_epi8(low, line_feed), _mm256_cmpeq_epi8(high, line_feed)]);
            let marks = bits([is_no_digit(low), is_no_digit(high)]) & (ends ^ ends.wrapping_sub(1));
            let Some(shape) = &self.known[slot(marks)] else { break };
            let known = halves(&shape.line);
            if shape.marks != marks
                || marks & !bits([_mm256_cmpeq_epi8(low, known[0]), _mm256_cmpeq_epi8(high, known[1])]) != 0
            {
                break;
            }
            let two = |first: usize, second: usize| {
                let (one, other) = (&shape.numbers[first], &shape.numbers[second]);
                let text = |number: &Number| {
                    bytemuck::cast::<[u8; 16], __m128i>(crate::system::field(ahead, number.start % WIDTH))
                };
                let digits = _mm256_and_si256(_mm256_set_m128i(text(other), text(one)), _mm256_set1_epi8(15));
                let digits = _mm256_shuffle_epi8(
                    digits,
                    _mm256_set_m128i(bytemuck::cast(other.gather), bytemuck::cast(one.gather)),
                );
                // Digits join in twos, fours and eights.
                let fours = _mm256_madd_epi16(
                    _mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x010a)),
                    _mm256_set1_epi32(0x0001_0064),
                );
                let eights = _mm256_madd_epi16(_mm256_packus_epi32(fours, fours), _mm256_set1_epi32(0x0001_2710));
                let paired = _mm_unpacklo_epi32(_mm256_castsi256_si128(eights), _mm256_extracti128_si256::<1>(eights));
                let whole = _mm_add_pd(
                    _mm_mul_pd(_mm_cvtepi32_pd(paired), _mm_set1_pd(1e8)),
                    _mm_cvtepi32_pd(_mm_srli_si128::<8>(paired)),
                );
                bytemuck::cast::<_, [f64; 2]>(_mm_div_pd(whole, _mm_set_pd(other.divisor, one.divisor)))
            };
            let ([x, y], row) = (two(X, Y), count % 64);
            if layout.in_degrees && (x.abs() > 360.0 || y.abs() > 90.0) {
                break;
            }
            [rows[0][row], rows[1][row]] = [x, y];
            [rows[2][row], rows[3][row]] = two(2, 3);
            if thu.is_some() {
                [rows[4][row], _] = two(4, 4);
            }
            (at, count) = (at + ends.trailing_zeros() as usize + 1, row + 1);
            if count == 64 {
                flush(&rows, std::mem::take(&mut count));
            }
        }
        flush(&rows, count);
        at
    }
}
