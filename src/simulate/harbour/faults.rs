//! The false echoes of a multibeam sonar. Each lies along its own beam, at a wrong range.

use std::ops::Range;

use glam::{DMat3, DVec3};

use super::label::{Label, Noise};
use super::scene::Hit;
use super::solid::{Frame, Ray, Solid};
use super::sonar::{BEAMS, Lines, angle};
use crate::simulate::random::Random;

/// How many events of each kind there are in a thousand pings on a poor day.
const RATES: [(Noise, f64); 6] = [
    (Noise::Bubbles, 1.4),
    (Noise::SideLobe, 0.9),
    (Noise::Interference, 0.8),
    (Noise::SecondEcho, 0.5),
    (Noise::Fish, 2.0),
    (Noise::OuterBeam, 0.6),
];

/// The share of the beams that are lone fliers on such a day.
pub const FLIERS: f64 = 0.001;

/// The share of the hits on a hazard that come back by way of the seabed, and so too late.
const MULTIPATH: f64 = 0.02;

/// The share of the beams in bubbles that give no echo at all.
const LOST_IN_BUBBLES: f64 = 1.0 / 3.0;

/// One fault, over some pings of a line.
pub struct Event {
    kind: Noise,
    pub pings: Range<u32>,
    /// The beams that it may touch.
    beams: Range<u32>,
    /// The share of those that it does touch.
    share: f64,
    /// For fish, the school.
    school: Option<Frame>,
    random: Random,
}

/// A beam as it would be without faults.
pub struct Beam {
    pub ping: u32,
    pub number: u32,
    pub ray: Ray,
    pub hit: Hit,
    /// The range to the seabed under the sonar.
    pub nadir_range: f64,
}

/// The events of one line. `factor` multiplies their usual rates.
pub fn events(lines: &Lines, line: u32, depth: f64, factor: f64, random: Random) -> Vec<Event> {
    let mut events = Vec::new();
    for (kind, rate) in RATES {
        let expected = factor * rate * f64::from(lines.pings_a_line) / 1000.0;
        for random in random.child(kind as u64).things(expected) {
            let first = random.between(0, 0.0, lines.pings_a_line.into()) as u32;
            let mut event = Event::new(kind, first, random);
            if kind == Noise::Fish {
                event.place_school(lines, line, depth);
            }
            events.push(event);
        }
    }
    events
}

impl Event {
    fn new(kind: Noise, first: u32, random: Random) -> Self {
        let pings = |fewest: f64, most: f64| first..first + random.between(1, fewest, most + 1.0) as u32;
        let share = |least: f64, most: f64| random.between(2, least, most);
        let whole = Self { kind, pings: first..first, beams: 0..BEAMS, share: 1.0, school: None, random };
        match kind {
            Noise::Bubbles => {
                let beams = random.between(3, 60.0, 250.0) as u32;
                let start = random.between(4, 0.0, (BEAMS - beams).into()) as u32;
                Self { pings: pings(3.0, 12.0), beams: start..start + beams, share: share(0.2, 0.66), ..whole }
            }
            Noise::SideLobe => {
                let sides = [0..BEAMS / 2, BEAMS / 2..BEAMS, 0..BEAMS];
                let beams = sides[random.between(3, 0.0, 3.0) as usize].clone();
                Self { pings: pings(15.0, 90.0), beams, share: share(0.3, 0.8), ..whole }
            }
            Noise::Interference => Self { pings: pings(60.0, 200.0), ..whole },
            Noise::SecondEcho => Self { pings: pings(10.0, 80.0), share: share(0.2, 0.7), ..whole },
            Noise::OuterBeam => Self { pings: pings(40.0, 200.0), share: share(0.1, 0.5), ..whole },
            _ => Self { share: share(0.15, 0.8), ..whole },
        }
    }

    /// A school is 1.5 to 6 m wide, and has gone when the next line passes.
    fn place_school(&mut self, lines: &Lines, line: u32, depth: f64) {
        let random = self.random;
        let middle = self.pings.start;
        let radius = random.between(3, 0.75, 3.0);
        let half = DVec3::new(radius, radius, radius * random.between(4, 0.3, 0.7));
        let ray = lines.pose(line, middle).ray(random.between(5, -55.0, 55.0));
        let centre = ray.at(depth * random.between(6, 0.45, 0.93) / ray.direction.z);
        self.school = Some(Frame { centre, half, rotation: DMat3::IDENTITY });

        let pings = ((radius + lines.fan_reach()) / lines.ping_gap) as u32;
        self.pings = middle.saturating_sub(pings)..middle + pings;
    }

    fn random_of(&self, ping: u32, beam: u32) -> Random {
        self.random.child(ping.into()).child(beam.into())
    }

    /// Whether a beam gives no echo.
    pub fn loses(&self, ping: u32, beam: u32) -> bool {
        self.kind == Noise::Bubbles
            && self.beams.contains(&beam)
            && self.random_of(ping, beam).chance(9, LOST_IN_BUBBLES)
    }

    /// The false echo that takes the place of a beam's true one, if it has one.
    pub fn echo(&self, beam: &Beam) -> Option<Hit> {
        let random = self.random_of(beam.ping, beam.number);
        if !self.beams.contains(&beam.number) || !random.chance(0, self.share) {
            return None;
        }
        let degrees = angle(beam.number).abs();
        let range = match self.kind {
            Noise::Bubbles => Some(beam.hit.range * (self.random.between(5, 0.35, 0.9) + 0.015 * random.normal(1))),
            Noise::SideLobe => (6.0..self.random.between(5, 18.0, 28.0)).contains(&degrees).then_some(beam.nadir_range),
            Noise::Interference => self.interference(beam),
            Noise::SecondEcho => (degrees < 6.0).then_some(2.0 * beam.hit.range),
            // The cube of a normal value has long tails.
            Noise::OuterBeam => (degrees > 57.0).then(|| beam.hit.range * (0.012 * random.normal(1).powi(3)).exp()),
            _ => self.fish(beam, random),
        };
        range.map(|range| Hit { range, label: Label::Noise(self.kind) })
    }

    /// Another sonar's pulse arrives in every 5th to 14th ping, in a few adjacent beams at one moment.
    fn interference(&self, beam: &Beam) -> Option<f64> {
        let period = self.random.between(5, 5.0, 15.0) as u32;
        let of_ping = self.random.child(beam.ping.into());
        let first = of_ping.between(1000, 0.0, BEAMS.into()) as u32;
        let beams = first..first + of_ping.between(1001, 2.0, 13.0) as u32;
        let is_hit = (beam.ping - self.pings.start).is_multiple_of(period) && beams.contains(&beam.number);
        is_hit.then(|| beam.nadir_range * of_ping.between(1002, 0.3, 0.95) / angle(first).to_radians().cos())
    }

    fn fish(&self, beam: &Beam, random: Random) -> Option<f64> {
        let school = self.school?;
        let entry = Solid::Ellipsoid(school).range(&beam.ray)?;
        let range = entry + random.between(1, 0.0, 1.5 * school.half.z);
        (range < beam.hit.range).then_some(range)
    }
}

/// A false echo that belongs to no event. `factor` is as for [`events`].
pub fn lone_echo(hit: Hit, fliers: f64, factor: f64, random: Random) -> Option<Hit> {
    if random.chance(0, fliers) {
        return Some(Hit { range: hit.range * random.between(1, 0.2, 1.6), label: Label::Noise(Noise::Flier) });
    }
    let is_late = matches!(hit.label, Label::Hazard(_)) && random.chance(2, factor * MULTIPATH);
    is_late.then(|| Hit { range: hit.range * random.between(3, 1.3, 1.7), label: Label::Noise(Noise::Multipath) })
}
