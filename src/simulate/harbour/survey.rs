//! The soundings of the harbour. Each follows from the seed and its number, so any thread can make any of them.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::faults::{self, Beam, Event};
use super::label::Label;
use super::scene::HarbourScene;
use super::sonar::{BEAMS, Lines, angle};
use crate::model::Batch;
use crate::simulate::random::{Random, shuffled};
use crate::simulate::seabed::Feature;
use crate::simulate::simulation::{CORNER, PINGS_A_SECOND, START, Simulation};
use crate::{Error, Result};

/// The hazards have their real sizes, so they fit only these depths.
const DEPTHS: std::ops::RangeInclusive<f64> = 6.0..=100.0;

/// Each ping's first sounding is listed in memory.
const MOST_SOUNDINGS: u64 = 4_000_000_000;
const MOST_NOISE: f64 = 20.0;

pub struct Harbour {
    scene: HarbourScene,
    lines: Lines,
    /// For each line.
    events: Vec<Vec<Event>>,
    /// The number of each ping's first sounding, and last the number of all the soundings.
    starts: Vec<u64>,
    noise: f64,
    fliers: f64,
    line_offset: f64,
    shuffle: bool,
    random: Random,
}

/// One ping, with the faults that touch it.
struct Ping<'a> {
    /// Counted through the whole survey.
    number: usize,
    line: u32,
    in_line: u32,
    events: Vec<&'a Event>,
}

impl Ping<'_> {
    /// The beams that give an echo.
    fn beams(&self) -> impl Iterator<Item = u32> {
        (0..BEAMS).filter(|beam| !self.events.iter().any(|event| event.loses(self.in_line, *beam)))
    }
}

impl Harbour {
    pub fn new(options: &Simulation) -> Result<Self> {
        let soundings = options.soundings.unwrap_or(1_000_000);
        let noise = options.noise.unwrap_or(1.0);
        let fliers = options.fliers.unwrap_or(noise * faults::FLIERS);
        if !DEPTHS.contains(&options.depth) || soundings > MOST_SOUNDINGS || noise > MOST_NOISE || fliers > 1.0 {
            return Err(Error::usage(
                "the harbour needs a --depth from 6 to 100 m, at most 4G soundings, a --noise of at most 20, and a share \
                 of fliers of at most 1",
            ));
        }

        let random = Random(options.seed);
        let lines = Lines::new(options, soundings);
        let of_line =
            |line: u32| faults::events(&lines, line, options.depth, noise, random.child(1).child(line.into()));
        let mut harbour = Self {
            scene: HarbourScene::new(options.depth, lines.size(), random.child(0)),
            events: (0..lines.count()).map(of_line).collect(),
            starts: vec![0],
            lines,
            noise,
            fliers,
            line_offset: options.line_offset,
            shuffle: options.shuffle,
            random,
        };
        for number in 0..(harbour.lines.count() * harbour.lines.pings_a_line) as usize {
            let end = harbour.starts[number] + harbour.ping(number).beams().count() as u64;
            harbour.starts.push(end);
        }
        Ok(harbour)
    }

    pub fn size(&self) -> (f64, f64) {
        self.lines.size().into()
    }

    pub fn soundings(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// The numbers of each line's soundings.
    pub fn lines(&self) -> impl Iterator<Item = Range<u64>> {
        let start = |line: u32| self.starts[(line * self.lines.pings_a_line) as usize];
        (0..self.lines.count()).map(move |line| start(line)..start(line + 1))
    }

    /// The true least depth so many metres east and north of the survey's corner.
    pub fn depth_at(&self, east: f64, north: f64) -> f64 {
        self.scene.depth_at(DVec2::new(east, north))
    }

    /// The hazards, placed from the survey's corner. A diameter is that of a circle round the top that holds all of it.
    pub fn features(&self) -> Vec<Feature> {
        let mut features = Vec::new();
        for hazard in &self.scene.hazards {
            let top = hazard.top();
            let reach = hazard.solids.iter().map(|solid| solid.reach_from(top)).fold(0.0, f64::max);
            features.push(Feature {
                x: top.x,
                y: top.y,
                least_depth: top.z,
                height: hazard.foot.z - top.z,
                diameter: 2.0 * reach,
                kind: hazard.kind,
            });
        }
        features
    }

    /// Adds the soundings with these numbers to a batch.
    pub fn sound(&self, numbers: Range<u64>, batch: &mut Batch, labels: &mut Vec<Label>) {
        let mut next = numbers.start;
        while next < numbers.end {
            let first = if self.shuffle { shuffled(self.random.0, next, self.soundings()) } else { next };
            let ping = self.ping(self.starts.partition_point(|start| *start <= first) - 1);
            let wanted = if self.shuffle { 1 } else { (numbers.end - next) as usize };
            let beams: Vec<u32> = ping.beams().skip((first - self.starts[ping.number]) as usize).take(wanted).collect();
            self.sound_beams(&ping, &beams, batch, labels);
            next += beams.len() as u64;
        }
    }

    fn ping(&self, number: usize) -> Ping<'_> {
        let line = number as u32 / self.lines.pings_a_line;
        let in_line = number as u32 % self.lines.pings_a_line;
        let events = self.events[line as usize].iter().filter(|event| event.pings.contains(&in_line)).collect();
        Ping { number, line, in_line, events }
    }

    fn sound_beams(&self, ping: &Ping, beams: &[u32], batch: &mut Batch, labels: &mut Vec<Label>) {
        let pose = self.lines.pose(ping.line, ping.in_line);
        let hazards = self.scene.hazards_near(pose.position.y, self.lines.fan_reach());
        let nadir_range = self.scene.range_to_seabed(&pose.ray(0.0));
        let of_line = self.random.child(2).child(ping.line.into());
        let offset = DVec3::from_array([0, 1, 2].map(|axis| of_line.between(axis, -1.0, 1.0))) * self.line_offset;

        for &number in beams {
            let random = self.random.child(3).child(ping.number as u64).child(number.into());
            let ray = pose.ray(angle(number));
            let true_hit = self.scene.cast(&ray, &hazards, random.child(0));
            let beam = Beam { ping: ping.in_line, number, ray, hit: true_hit, nadir_range };
            let of_event = ping.events.iter().find_map(|event| event.echo(&beam));
            let false_hit = of_event.or_else(|| faults::lone_echo(true_hit, self.fliers, self.noise, random.child(1)));
            let hit = false_hit.unwrap_or(true_hit);

            // The standard deviations of the range and of the angle, both in metres.
            let along = 0.03 + 0.001 * hit.range;
            let across = 0.001 * hit.range;
            let sideways = pose.ray(angle(number) + 90.0).direction;
            let place = ray.at(hit.range + along * random.normal(2)) + sideways * across * random.normal(4) + offset;
            let vertical = (along * ray.direction.z).hypot(across * sideways.z);

            batch.x.push(CORNER.0 + place.x);
            batch.y.push(CORNER.1 + place.y);
            batch.depth.push(place.z);
            batch.tvu.push((1.96 * vertical.hypot(self.line_offset)) as f32);
            batch.thu.push((0.2 + 0.008 * hit.range) as f32);
            batch.time.push(START + ping.number as f64 / PINGS_A_SECOND);
            batch.line.push(ping.line + 1);
            batch.ping.push(ping.in_line);
            batch.beam.push(number);
            labels.push(hit.label);
        }
    }
}
