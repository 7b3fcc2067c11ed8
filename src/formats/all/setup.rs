//! The installation and runtime parameters that affect depths and their uncertainty.

use leadline_algorithms::propagation::{SOUND_SPEED, Sonar};

use super::datagram::Datagram;
use crate::formats::sonar::BeamWidths;

/// The least uncertainty of a range, in metres at 1 sigma, of the deep-water sonars and of a typical shallow one.
const EM_120_RANGE: f64 = 0.6;
const EM_300_RANGE: f64 = 0.15;
const SHALLOW_RANGE: f64 = 0.028;

/// In deep water the uncertainty of a range is this percentage of the depth.
const DEEP_RANGE_PERCENT: f64 = 0.3;

/// What the latest installation and runtime datagrams say.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    /// How far the transducer is to starboard of the antenna, in metres. Beam offsets are measured from the antenna.
    pub transducer_across: f64,
    /// Whether the software is so old that it may leave junk in a depth datagram's multiplier.
    pub has_old_software: bool,
    pub widths: BeamWidths,
    /// In seconds; zero if unknown.
    pulse_length: f64,
}

impl Setup {
    /// Reads an installation datagram, and returns its name for the datum of the active position system.
    pub fn read_installation(&mut self, datagram: Datagram) -> Option<String> {
        let text = String::from_utf8_lossy(&datagram.body(22)?.bytes[22..]);
        let value = |key: &str| {
            let mut entries = text.split(',').filter_map(|entry| entry.split_once('='));
            entries.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim_matches(['\0', ' ']))
        };
        let metres =
            |key: &str| value(key).and_then(|text| text.parse().ok()).filter(|metres: &f64| metres.is_finite());

        let system = 1 + u16::from(value("APS").and_then(|text| text.parse::<u8>().ok()).unwrap_or(0));
        self.transducer_across = metres("S1Y").unwrap_or(0.0) - metres(&format!("P{system}Y")).unwrap_or(0.0);
        self.has_old_software =
            value("PSV").is_some_and(|version| version.starts_with("0.") || version.starts_with("1."));
        value(&format!("P{system}G")).map(Into::into)
    }

    /// Reads a runtime datagram. One that is written before the first ping can be all zeros, and is then ignored.
    pub fn read_runtime(&mut self, datagram: Datagram) {
        let Some(body) = datagram.body(38).filter(|body| body.u16(34) > 0) else { return };
        self.pulse_length = f64::from(body.u16(32)) * 1e-6;
        self.widths = BeamWidths { transmit: f64::from(body.u16(34)) / 10.0, receive: f64::from(body.u8(37)) / 10.0 };
    }

    /// Gives a sonar the range uncertainty of its model, for datagrams that have no quality factor. `sampling_rate` is
    /// in hertz.
    pub fn with_range_uncertainty(&self, sonar: Sonar, model: u16, sampling_rate: Option<f64>) -> Sonar {
        let deep = |range| Sonar { range, range_percent: DEEP_RANGE_PERCENT, ..sonar };
        let shallow = |range| Sonar { range, range_percent: 0.0, ..sonar };
        match (model, sampling_rate) {
            (120, _) => deep(EM_120_RANGE),
            (300, _) => deep(EM_300_RANGE),
            (_, Some(rate)) if rate > 0.0 && self.pulse_length > 0.0 => {
                shallow(SOUND_SPEED / 4.0 * rate.recip().hypot(self.pulse_length))
            }
            _ => shallow(SHALLOW_RANGE),
        }
    }
}
