//! The multibeam sonar, and the lines that it runs from south to north and back.

use glam::{DMat3, DVec2, DVec3};

use super::solid::Ray;
use crate::simulate::simulation::Simulation;

pub const BEAMS: u32 = 256;

/// Degrees from the vertical to the outermost beam.
const HALF_SWATH: f64 = 62.0;

/// The transducer's depth in metres.
const DRAFT: f64 = 0.5;

/// The most that the vessel yaws, in radians.
const YAW: f64 = 0.025;

/// A beam's angle from the vertical in degrees, positive to starboard.
pub fn angle(beam: u32) -> f64 {
    HALF_SWATH * ((f64::from(beam) + 0.5) * 2.0 / f64::from(BEAMS) - 1.0)
}

pub struct Lines {
    /// In one pass over the harbour.
    in_a_pass: u32,
    passes: u32,
    pub pings_a_line: u32,
    swath: f64,
    spacing: f64,
    /// The metres between pings.
    pub ping_gap: f64,
}

/// The sonar at one ping.
pub struct Pose {
    pub position: DVec3,
    /// From starboard, forward and down to east, north and down.
    attitude: DMat3,
}

impl Pose {
    pub fn ray(&self, degrees: f64) -> Ray {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Ray { origin: self.position, direction: self.attitude * DVec3::new(sin, 0.0, cos) }
    }
}

impl Lines {
    /// Lines that give about so many soundings, over an area that is longer than it is wide.
    pub fn new(options: &Simulation, soundings: u64) -> Self {
        let swath = 2.0 * HALF_SWATH.to_radians().tan() * (options.depth - DRAFT);
        let spacing = swath * (1.0 - options.overlap());
        // A ping waits for its farthest echo, so pings lie farther apart in deeper water.
        let ping_gap = 0.09 + 0.009 * options.depth;
        let passes = u32::from(options.passes);
        let pings_a_pass = soundings as f64 / f64::from(BEAMS * passes);
        let in_a_pass = (pings_a_pass * ping_gap / spacing / 2.0).sqrt().round().max(2.0);
        let pings_a_line = (pings_a_pass / in_a_pass).ceil() as u32;
        Self { in_a_pass: in_a_pass as u32, passes, pings_a_line, swath, spacing, ping_gap }
    }

    pub fn count(&self) -> u32 {
        self.in_a_pass * self.passes
    }

    /// The width and length of the area that they cover.
    pub fn size(&self) -> DVec2 {
        let width = f64::from(self.in_a_pass - 1) * self.spacing + self.swath;
        DVec2::new(width, f64::from(self.pings_a_line) * self.ping_gap)
    }

    /// How far north or south of the sonar a ping's beams can reach.
    pub fn fan_reach(&self) -> f64 {
        YAW * self.swath + 1.0
    }

    pub fn pose(&self, line: u32, ping: u32) -> Pose {
        // A later pass runs the other way, a little to one side of the first.
        let pass = line / self.in_a_pass;
        let track = line % self.in_a_pass;
        let runs_north = (track + pass).is_multiple_of(2);
        let run = (f64::from(ping) + 0.5) * self.ping_gap;
        let north = if runs_north { run } else { self.size().y - run };

        let phase = f64::from(line);
        let aside = 0.1 * f64::from(pass) / f64::from(self.passes) + 0.02 * (run / 40.0 + phase).sin();
        let east = self.swath / 2.0 + (f64::from(track) + aside) * self.spacing;
        let heading = YAW * (run / 9.0 + phase).sin() + if runs_north { 0.0 } else { std::f64::consts::PI };
        // The sonar steers its beams against the roll, and leaves a little of it.
        let roll = 0.01 * (run / 2.3 + phase).sin();
        Pose {
            position: DVec3::new(east, north, DRAFT),
            attitude: DMat3::from_rotation_z(heading) * DMat3::from_rotation_y(roll),
        }
    }
}
