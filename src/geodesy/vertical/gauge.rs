use super::level::{Correction, Level};
use super::series::{Bracket, bracket, time_span};
use crate::Result;

/// A tide gauge's readings, taken to hold for the whole survey.
pub struct Gauge {
    /// Seconds since 1970, ascending.
    pub times: Vec<f64>,
    pub readings: Vec<Level>,
    /// Seconds.
    pub longest_gap: f64,
}

impl Correction for Gauge {
    fn span(&self) -> String {
        time_span(&self.times, self.longest_gap)
    }

    fn levels(&self, _xs: &[f64], _ys: &[f64], times: &[f64]) -> Result<Vec<Level>> {
        let mut levels = Vec::with_capacity(times.len());
        // A ping's beams share one time.
        for ping in times.chunk_by(|one, other| one == other) {
            let level = bracket(&self.times, ping[0], self.longest_gap)
                .map(|Bracket { before, after, share }| self.readings[before].interpolate(self.readings[after], share));
            levels.resize(levels.len() + ping.len(), level.unwrap_or(Level::NONE));
        }
        Ok(levels)
    }
}
