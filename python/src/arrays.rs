//! numpy's arrays as columns of soundings, read where they lie.
#![allow(unsafe_code)]

use std::ops::Range;

use leadline::{Numbers, SoundingTable};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

/// `Table` of `_columns.py`.
#[derive(FromPyObject)]
pub struct Table<'py> {
    name: String,
    columns: Vec<Column<'py>>,
}

/// `Column` of `_columns.py`.
#[derive(FromPyObject)]
struct Column<'py> {
    name: String,
    values: Bound<'py, PyUntypedArray>,
    words: Option<Vec<String>>,
    ticks_a_second: Option<f64>,
    in_utc: bool,
}

impl Table<'_> {
    pub fn into_soundings(self) -> PyResult<SoundingTable> {
        let mut table = SoundingTable::new(self.name);
        for Column { name, values, words, ticks_a_second, in_utc } in self.columns {
            let array = Array::new(&values, ticks_a_second)?;
            table = match (words, ticks_a_second) {
                (Some(words), _) => table.with_words(name, array, words),
                (None, Some(_)) => table.with_times(name, array, in_utc),
                (None, None) => table.with_numbers(name, array),
            };
        }
        Ok(table)
    }
}

type Append = fn(&Array, Range<usize>, &mut Vec<f64>);

/// An array of one dimension, with any stride.
struct Array {
    /// Keeps the memory, which numpy does not move while another holds the array.
    _owner: Py<PyUntypedArray>,
    start: *const u8,
    stride: isize,
    rows: usize,
    append: Append,
    is_single_precision: bool,
    ticks_a_second: i64,
}

// SAFETY: the memory is only read, and lives as long as `_owner`.
unsafe impl Send for Array {}
// SAFETY: as above.
unsafe impl Sync for Array {}

impl Array {
    fn new(array: &Bound<'_, PyUntypedArray>, ticks_a_second: Option<f64>) -> PyResult<Self> {
        let dtype = array.dtype();
        let refusal =
            || PyTypeError::new_err(format!("cannot read an array of {dtype} with shape {:?}", array.shape()));
        if array.ndim() != 1 || dtype.is_native_byteorder() == Some(false) {
            return Err(refusal());
        }

        let append: Append = match (dtype.kind(), dtype.itemsize()) {
            (b'M', 8) => Self::append_seconds,
            (b'f', 8) => Self::append_as::<f64>,
            (b'f', 4) => |array, rows, to| array.append_with(rows, to, as_decimal),
            (b'i', 8) => |array, rows, to| array.append_with(rows, to, |value: i64| value as f64),
            (b'u', 8) => |array, rows, to| array.append_with(rows, to, |value: u64| value as f64),
            (b'i', 4) => Self::append_as::<i32>,
            (b'u', 4) => Self::append_as::<u32>,
            (b'i', 2) => Self::append_as::<i16>,
            (b'u', 2) => Self::append_as::<u16>,
            (b'i', 1) => Self::append_as::<i8>,
            (b'u' | b'b', 1) => Self::append_as::<u8>,
            _ => return Err(refusal()),
        };
        Ok(Self {
            _owner: array.clone().unbind(),
            // SAFETY: the pointer is that of a live array.
            start: unsafe { (*array.as_array_ptr()).fields.data }.cast_const().cast(),
            stride: array.strides()[0],
            rows: array.len(),
            append,
            is_single_precision: (dtype.kind(), dtype.itemsize()) == (b'f', 4),
            ticks_a_second: ticks_a_second.unwrap_or(1.0).max(1.0) as i64,
        })
    }

    fn append_as<T: Copy + Into<f64>>(&self, rows: Range<usize>, to: &mut Vec<f64>) {
        self.append_with(rows, to, T::into);
    }

    fn append_seconds(&self, rows: Range<usize>, to: &mut Vec<f64>) {
        /// numpy's "not a time".
        const MISSING: i64 = i64::MIN;

        let second = self.ticks_a_second;
        // As with text, the fraction is added to the whole seconds.
        let seconds = |ticks: i64| ticks.div_euclid(second) as f64 + ticks.rem_euclid(second) as f64 / second as f64;
        self.append_with(rows, to, |ticks| if ticks == MISSING { f64::NAN } else { seconds(ticks) });
    }

    fn append_with<T: Copy>(&self, rows: Range<usize>, to: &mut Vec<f64>, convert: impl Fn(T) -> f64) {
        assert!(rows.end <= self.rows);
        let start = self.start;
        // SAFETY: the row is within the array, and `new` chose `T` by its type. Any bits are a valid number.
        let read = |offset: isize| convert(unsafe { start.offset(offset).cast::<T>().read_unaligned() });
        // With a stride that it knows, the compiler uses vector instructions.
        if self.stride == size_of::<T>() as isize {
            to.extend(rows.map(|row| read((row * size_of::<T>()) as isize)));
        } else {
            to.extend(rows.map(|row| read(row as isize * self.stride)));
        }
    }
}

impl Numbers for Array {
    fn rows(&self) -> usize {
        self.rows
    }

    fn append(&self, rows: Range<usize>, to: &mut Vec<f64>) {
        (self.append)(self, rows, to);
    }

    fn is_single_precision(&self) -> bool {
        self.is_single_precision
    }
}

/// 12.37 for the 12.3699999 that single precision makes of it, which would round to the centimetre below.
fn as_decimal(value: f32) -> f64 {
    let thousandths = f64::from(value) * 1000.0;
    let decimal = (thousandths + 0.5f64.copysign(thousandths)) as i64 as f64 / 1000.0;
    if decimal as f32 == value { decimal } else { value.into() }
}
