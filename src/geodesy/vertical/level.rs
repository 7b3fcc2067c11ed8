use crate::Result;
use crate::geodesy::Crs;

/// A height above chart datum, or of chart datum, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    /// NaN where there is none.
    pub height: f64,
    /// At 95 %; 0 if not stated.
    pub uncertainty: f64,
}

impl Level {
    pub const NONE: Self = Self { height: f64::NAN, uncertainty: 0.0 };

    /// Interpolates linearly, `share` of the way to `other`. Neighbouring levels have similar errors, which do not
    /// average out, so the greater uncertainty is kept.
    pub(super) fn interpolate(self, other: Self, share: f64) -> Self {
        match share {
            0.0 => self,
            1.0 => other,
            _ => Self {
                height: self.height + share * (other.height - self.height),
                uncertainty: self.uncertainty.max(other.uncertainty),
            },
        }
    }
}

/// A level that varies with place or time.
pub trait Correction: Send + Sync {
    /// The CRS of its positions; `None` if it is the same everywhere.
    fn crs(&self) -> Option<&Crs> {
        None
    }

    /// Where or when it has values, for a message about soundings that lie elsewhere.
    fn span(&self) -> String;

    /// The level at each sounding. `times` may be empty if it does not vary with time.
    fn levels(&self, xs: &[f64], ys: &[f64], times: &[f64]) -> Result<Vec<Level>>;
}

impl Correction for Level {
    fn span(&self) -> String {
        "everywhere".into()
    }

    fn levels(&self, xs: &[f64], _ys: &[f64], _times: &[f64]) -> Result<Vec<Level>> {
        Ok(vec![*self; xs.len()])
    }
}
