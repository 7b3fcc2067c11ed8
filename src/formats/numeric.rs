//! The types in which grids store their numbers.

use crate::system::field;

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeric {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

impl Numeric {
    pub fn size(self) -> usize {
        let (Self::Unsigned(size) | Self::Signed(size) | Self::Float(size)) = self;
        size
    }

    /// Turns big-endian numbers into little-endian ones.
    pub fn swap_bytes(self, bytes: &mut [u8]) {
        for number in bytes.chunks_exact_mut(self.size()) {
            number.reverse();
        }
    }

    /// Fills `values` with every `stride`th of some little-endian numbers.
    pub fn read(self, bytes: &[u8], stride: usize, values: &mut [f64]) {
        match self {
            Self::Unsigned(1) => each(bytes, stride, values, |number| u8::from_le_bytes(number).into()),
            Self::Unsigned(2) => each(bytes, stride, values, |number| u16::from_le_bytes(number).into()),
            Self::Unsigned(4) => each(bytes, stride, values, |number| u32::from_le_bytes(number).into()),
            Self::Unsigned(_) => each(bytes, stride, values, |number| u64::from_le_bytes(number) as f64),
            Self::Signed(1) => each(bytes, stride, values, |number| i8::from_le_bytes(number).into()),
            Self::Signed(2) => each(bytes, stride, values, |number| i16::from_le_bytes(number).into()),
            Self::Signed(4) => each(bytes, stride, values, |number| i32::from_le_bytes(number).into()),
            Self::Signed(_) => each(bytes, stride, values, |number| i64::from_le_bytes(number) as f64),
            Self::Float(2) => each(bytes, stride, values, |number| half::f16::from_le_bytes(number).into()),
            Self::Float(4) => each(bytes, stride, values, |number| f32::from_le_bytes(number).into()),
            Self::Float(_) => each(bytes, stride, values, f64::from_le_bytes),
        }
    }
}

fn each<const SIZE: usize>(bytes: &[u8], stride: usize, values: &mut [f64], convert: impl Fn([u8; SIZE]) -> f64) {
    // Adjacent values have their own loop, so that the compiler can vectorise it.
    if stride == 1 {
        for (value, number) in values.iter_mut().zip(bytes.as_chunks().0) {
            *value = convert(*number);
        }
    } else {
        for (value, cell) in values.iter_mut().zip(bytes.chunks(stride * SIZE)) {
            *value = convert(field(cell, 0));
        }
    }
}
