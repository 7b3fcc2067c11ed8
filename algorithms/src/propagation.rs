//! The uncertainty of a multibeam sounding, propagated from those of the vessel's sensors.
//!
//! This is the model of Hare, Godin and Mayer (1995), reduced to a level vessel with no lever arms.
//!
//! ```
//! use leadline_algorithms::propagation::{Beam, Detection, Model, Reduction, Vessel};
//!
//! let vessel = Vessel::default();
//! let swath = Model::new(&vessel, Reduction::WaterLevel).swath(vessel.sonar);
//! let at = |across| swath.tpu(Beam { depth: 20.0, across, detection: Detection::Amplitude });
//! assert!(at(35.0).tvu > at(0.0).tvu);
//! ```

use crate::confidence::SIGMAS_95;

/// The nominal speed of sound in metres a second.
pub const SOUND_SPEED: f64 = 1500.0;

/// The squared tangent of 85 degrees, which caps the beam angle. Without it, the refraction error would be infinite for
/// a horizontal beam, such as one that hits a quay wall.
const MAX_SQUARED_TANGENT: f64 = 130.6;

/// The figures of a survey vessel. A field that is named after a sensor holds that sensor's uncertainty at 1 sigma.
///
/// The defaults are a judgement, for a vessel with differential GNSS and a tide gauge nearby.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vessel {
    /// In degrees.
    pub roll: f64,
    /// In degrees.
    pub pitch: f64,
    /// The alignment of the motion sensor with the sonar, in roll and in pitch, in degrees.
    pub alignment: f64,
    /// In degrees.
    pub heading: f64,
    /// The alignment of the compass with the sonar, in degrees.
    pub heading_alignment: f64,
    /// The sound speed profile, in metres a second.
    pub sound_speed: f64,
    /// The sound speed at the transducer, in metres a second.
    pub surface_sound_speed: f64,
    /// In metres.
    pub heave: f64,
    /// The draft, including squat and loading, in metres.
    pub draft: f64,
    /// In metres.
    pub water_level: f64,
    /// The height above the ellipsoid, in metres.
    pub gnss_height: f64,
    /// The height of chart datum above the ellipsoid, in metres.
    pub separation: f64,
    /// The radial error, in metres.
    pub position: f64,
    /// The timing of the positions, in seconds.
    pub latency: f64,
    /// The vessel's speed (not its uncertainty), in metres a second.
    pub speed: f64,
    /// The sonar's figures, used where a file does not state them.
    pub sonar: Sonar,
}

impl Default for Vessel {
    fn default() -> Self {
        Self {
            roll: 0.02,
            pitch: 0.02,
            alignment: 0.05,
            heading: 0.05,
            heading_alignment: 0.1,
            sound_speed: 2.0,
            surface_sound_speed: 0.5,
            heave: 0.05,
            draft: 0.05,
            water_level: 0.05,
            gnss_height: 0.1,
            separation: 0.05,
            position: 1.0,
            latency: 0.01,
            speed: 4.0,
            // The widest beams in common use, and the worse of a shallow and a deep sonar's ranging.
            sonar: Sonar { transmit_width: 2.0, receive_width: 2.0, range: 0.03, range_percent: 0.3 },
        }
    }
}

/// A sonar as it is set for one ping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sonar {
    /// The beam's width along the track, in degrees.
    pub transmit_width: f64,
    /// Its width across the track at the nadir, in degrees.
    pub receive_width: f64,
    /// The least uncertainty of a range, in metres at 1 sigma.
    pub range: f64,
    /// The same as a percentage of the depth. The greater of the two counts.
    pub range_percent: f64,
}

/// How depths are reduced to chart datum. This decides which sensors contribute to the uncertainty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// By heave, draft and a water level.
    WaterLevel,
    /// By GNSS heights and a separation.
    Ellipsoid,
}

/// How the sonar detected the seabed in a beam, as far as that is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detection {
    /// The sonar's own estimate of its uncertainty at 1 sigma, as a share of the range.
    Quality(f64),
    /// By the echo's strength, or in an unknown way.
    Amplitude,
    /// By phase, from this number of samples.
    Phase(f64),
}

/// A sounding's position relative to the transducer.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// Metres below the transducer.
    pub depth: f64,
    /// Metres to either side of it.
    pub across: f64,
    /// How the sonar detected the seabed.
    pub detection: Detection,
}

/// Total propagated uncertainty, in metres at 95 %.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tpu {
    /// The vertical part.
    pub tvu: f64,
    /// The horizontal part.
    pub thu: f64,
}

/// The variances that the vessel's sensors contribute.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// The variances of roll, pitch and heading, in square radians.
    roll: f64,
    pitch: f64,
    heading: f64,
    /// The variance of a beam's angle, divided by the angle's squared tangent.
    refraction: f64,
    /// The variance of a range, divided by the squared range.
    scale: f64,
    /// The variances that are the same for every beam, in square metres.
    vertical: f64,
    horizontal: f64,
}

impl Model {
    /// The model of a vessel whose depths are reduced in this way.
    pub fn new(vessel: &Vessel, reduction: Reduction) -> Self {
        let angle_variance = |sensor: f64, alignment: f64| sensor.hypot(alignment).to_radians().powi(2);
        let scale = (vessel.sound_speed / SOUND_SPEED).powi(2);
        let vertical = match reduction {
            Reduction::WaterLevel => vessel.heave.powi(2) + vessel.draft.powi(2) + vessel.water_level.powi(2),
            Reduction::Ellipsoid => vessel.gnss_height.powi(2) + vessel.separation.powi(2),
        };
        Self {
            roll: angle_variance(vessel.roll, vessel.alignment),
            pitch: angle_variance(vessel.pitch, vessel.alignment),
            heading: angle_variance(vessel.heading, vessel.heading_alignment),
            refraction: scale / 4.0 + (vessel.surface_sound_speed / SOUND_SPEED).powi(2),
            scale,
            vertical,
            horizontal: vessel.position.powi(2) + (vessel.speed * vessel.latency).powi(2),
        }
    }

    /// The model for the beams of one ping.
    pub fn swath(self, sonar: Sonar) -> SwathModel {
        let footprint = (1.0 - (sonar.transmit_width.to_radians() / 2.0).cos()).powi(2);
        SwathModel { vessel: self, sonar, footprint }
    }
}

/// The variances that the vessel and the sonar contribute to one ping.
#[derive(Clone, Copy, Debug)]
pub struct SwathModel {
    vessel: Model,
    sonar: Sonar,
    /// The variance of a depth that is due to an echo from the beam's edge, divided by the squared depth.
    footprint: f64,
}

struct Variances {
    vertical: f64,
    horizontal: f64,
}

impl SwathModel {
    /// The uncertainty of one sounding.
    #[inline]
    pub fn tpu(&self, beam: Beam) -> Tpu {
        let vessel = &self.vessel;
        let depth2 = beam.depth * beam.depth;
        let across2 = beam.across * beam.across;
        let tangent2 = (across2 / (depth2 + f64::MIN_POSITIVE)).min(MAX_SQUARED_TANGENT);
        let angle = vessel.roll + tangent2 * vessel.refraction;

        let sonar = match beam.detection {
            Detection::Quality(share) => {
                Variances { vertical: share * share * depth2, horizontal: share * share * across2 }
            }
            Detection::Amplitude => self.sonar_variances(beam, tangent2, 1.0 / 12.0),
            Detection::Phase(samples) => self.sonar_variances(beam, tangent2, 0.2 / samples.sqrt()),
        };
        let vertical = sonar.vertical + depth2 * (vessel.scale + self.footprint) + across2 * angle + vessel.vertical;
        let horizontal = sonar.horizontal
            + across2 * (vessel.scale + vessel.heading)
            + depth2 * (angle + vessel.pitch)
            + vessel.horizontal;
        Tpu { tvu: SIGMAS_95 * vertical.sqrt(), thu: SIGMAS_95 * horizontal.sqrt() }
    }

    /// The sonar's variances. `share` is the uncertainty of the detection's angle, as a share of the beam's width.
    #[inline]
    fn sonar_variances(&self, beam: Beam, tangent2: f64, share: f64) -> Variances {
        let secant2 = 1.0 + tangent2;
        // A flat array's beams widen as they are steered.
        let angle = (self.sonar.receive_width.to_radians() * share).powi(2) * secant2;
        let range = self.sonar.range.max(self.sonar.range_percent * 0.01 * beam.depth.abs());
        let range_downward = range * range / secant2;
        Variances {
            vertical: range_downward + beam.across * beam.across * angle,
            horizontal: range_downward * tangent2 + beam.depth * beam.depth * angle,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn swath(reduction: Reduction) -> SwathModel {
        let vessel = Vessel::default();
        Model::new(&vessel, reduction).swath(Sonar { transmit_width: 1.0, ..vessel.sonar })
    }

    #[test]
    fn a_worked_example_with_a_detection_quality() {
        let beam = Beam { depth: 20.0, across: 20.0 * 3f64.sqrt(), detection: Detection::Quality(0.002) };
        let tpu = swath(Reduction::WaterLevel).tpu(beam);
        assert!((tpu.tvu - 0.2224).abs() < 5e-5 && (tpu.thu - 1.9741).abs() < 5e-5, "{tpu:?}");
    }

    #[test]
    fn heights_take_the_place_of_heave_draft_and_water_level() {
        let beam = Beam { depth: 0.0, across: 0.0, detection: Detection::Quality(0.002) };
        assert!((swath(Reduction::WaterLevel).tpu(beam).tvu - 1.96 * 0.0075f64.sqrt()).abs() < 1e-12);
        assert!((swath(Reduction::Ellipsoid).tpu(beam).tvu - 1.96 * 0.0125f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn a_level_beam_has_a_large_but_finite_uncertainty() {
        for depth in [-0.5, 0.0, 1e-9] {
            let tpu = swath(Reduction::WaterLevel).tpu(Beam { depth, across: 10.0, detection: Detection::Amplitude });
            assert!((0.5..2.0).contains(&tpu.tvu), "{tpu:?}");
        }
    }
}
