//! The numbers in a record, in either byte order.

use crate::system::field;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

/// A record whose length the caller checks before it asks for a field.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    pub order: ByteOrder,
}

macro_rules! numbers {
    ($($number:ident),*) => {$(
        #[inline(always)]
        pub fn $number(self, offset: usize) -> $number {
            let bytes = field(self.bytes, offset);
            match self.order {
                ByteOrder::Little => $number::from_le_bytes(bytes),
                ByteOrder::Big => $number::from_be_bytes(bytes),
            }
        }
    )*};
}

impl ByteOrder {
    #[inline(always)]
    pub fn of(self, bytes: &[u8]) -> Fields<'_> {
        Fields { bytes, order: self }
    }
}

impl Fields<'_> {
    numbers!(u8, i8, u16, i16, u32, i32, f32, f64);

    /// A single-precision number, widened.
    #[inline(always)]
    pub fn real(self, offset: usize) -> f64 {
        self.f32(offset).into()
    }

    /// A count or a size of 16 bits.
    #[inline(always)]
    pub fn count(self, offset: usize) -> usize {
        self.u16(offset).into()
    }

    /// The `length` bytes at an offset, if the record holds them.
    pub fn part(self, offset: usize, length: usize) -> Option<Self> {
        Some(self.order.of(self.bytes.get(offset..)?.get(..length)?))
    }
}
