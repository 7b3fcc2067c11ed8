use std::{fmt, str::FromStr};

use crate::SettingError;

/// An order of survey in IHO S-44 Edition 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Exclusive Order.
    Exclusive,
    /// Special Order.
    Special,
    /// Order 1a.
    OneA,
    /// Order 1b.
    OneB,
    /// Order 2.
    Two,
}

const NAMES: [(&str, Order); 5] = [
    ("exclusive", Order::Exclusive),
    ("special", Order::Special),
    ("1a", Order::OneA),
    ("1b", Order::OneB),
    ("2", Order::Two),
];

impl Order {
    /// The fixed part `a`, in metres, and the share of depth `b` of the allowed TVU.
    pub fn tvu_terms(self) -> (f64, f64) {
        match self {
            Self::Exclusive => (0.15, 0.0075),
            Self::Special => (0.25, 0.0075),
            Self::OneA | Self::OneB => (0.5, 0.013),
            Self::Two => (1.0, 0.023),
        }
    }

    /// The largest TVU allowed at a depth.
    #[inline]
    pub fn tvu(self, depth: f64) -> f64 {
        let (a, b) = self.tvu_terms();
        (a * a + (b * depth) * (b * depth)).sqrt()
    }

    /// The largest THU allowed at a depth.
    #[inline]
    pub fn thu(self, depth: f64) -> f64 {
        match self {
            Self::Exclusive => 1.0,
            Self::Special => 2.0,
            Self::OneA | Self::OneB => 5.0 + 0.05 * depth.abs(),
            Self::Two => 20.0 + 0.1 * depth.abs(),
        }
    }
}

impl FromStr for Order {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        crate::setting_error::choose("the order", text, &NAMES)
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, _) = NAMES[*self as usize];
        f.write_str(name)
    }
}
