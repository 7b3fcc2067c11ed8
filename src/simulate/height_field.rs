//! A survey of a seabed that has one depth at each position. Each beam measures the depth at the position where it is
//! aimed.

use std::ops::Range;

use super::noise::{FalseEchoes, Swath};
use super::random::{bits, normal_table, shuffled, unit};
use super::seabed::{Feature, Scene, Seabed};
use super::simulation::{CORNER, PINGS_A_SECOND, START, Simulation};
use crate::model::Batch;
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// The swath's width in depths, for beams out to 60 degrees.
const SWATH: f64 = 3.46;

/// Single-beam lines lie this many sounding intervals apart.
const LINE_INTERVALS: f64 = 20.0;

/// The correlated part of the scatter changes smoothly over this many beams.
const CORRELATED_BEAMS: u64 = 8;

/// A beam that passes within this many metres of a pile's side, in 20 m of water, may echo from it: half a footprint.
const GRAZING: f64 = 0.25;

pub struct HeightField {
    seabed: Seabed,
    pub size: (f64, f64),
    pub soundings: u64,
    swath: f64,
    line_spacing: f64,
    beams: u64,
    /// The lines of one pass over the area, and the passes.
    lines: u64,
    passes: u64,
    pings_per_line: u64,
    scale: f64,
    tide_error: f64,
    /// Fliers in 65,536 soundings.
    fliers: u64,
    false_echoes: FalseEchoes,
    correlation: f64,
    line_offset: f64,
    numbers_pings: bool,
    seed: u64,
    shuffle: bool,
    normal: Box<[f32; 1 << 16]>,
}

impl HeightField {
    /// Lays out the survey that the options describe.
    pub fn new(options: &Simulation) -> Result<Self> {
        let Simulation { scene, seed, depth, .. } = *options;
        let is_single_beam = scene == Scene::SingleBeam;
        let scale = (depth / 20.0).max(1.0);
        let soundings = options.soundings.unwrap_or(if is_single_beam { 10_000 } else { 1_000_000 });
        let density = options.density.unwrap_or(if is_single_beam { 0.0125 } else { 30.0 } / (scale * scale));
        let fliers = options.fliers.unwrap_or(if is_single_beam { 0.0 } else { 0.005 });
        let side = (soundings as f64 / density).sqrt();
        let rocks = options.rocks.unwrap_or(if matches!(scene, Scene::Rocks | Scene::Slope) { 30 } else { 0 });
        let piles = options.piles.unwrap_or(if scene == Scene::Piles { 12 } else { 0 });
        if !(1.0..=10_000.0).contains(&depth) || !(1.0..=300_000.0).contains(&side) || fliers > 1.0 || rocks > 1_000_000
        {
            return Err(Error::usage(
                "a simulation needs a depth from 1 to 10000 m, an area from 1 m to 300 km a side, a share of fliers of \
                 at most 1, and at most a million rocks",
            ));
        }

        let widest_swath = (SWATH * depth).min(side / (2.0 - options.overlap()));
        let (swath, line_spacing) = match scene {
            Scene::SingleBeam => (0.0, (LINE_INTERVALS / density).sqrt()),
            Scene::TideOffset => (side / 1.5, side / 3.0),
            _ => (widest_swath, (1.0 - options.overlap()) * widest_swath),
        };
        let lines = ((side - swath) / line_spacing + 1.0).round().max(2.0);
        let width = (lines - 1.0) * line_spacing + swath;
        let size = (width, side * side / width);
        let passes = u64::from(options.passes);
        let all_lines = lines * passes as f64;
        let beams = (swath * (density * width / (all_lines * swath)).sqrt()).round().clamp(1.0, 1024.0).max(1.0) as u64;
        Ok(Self {
            seabed: Seabed::new(scene, depth, scale, size, rocks, seed).with_uprights(piles, seed),
            size,
            soundings,
            swath,
            line_spacing,
            beams,
            lines: lines as u64,
            passes,
            pings_per_line: soundings.div_ceil(beams * all_lines as u64),
            scale,
            tide_error: if scene == Scene::TideOffset { 0.025 * depth } else { 0.0 },
            fliers: (fliers * 65_536.0).round() as u64,
            false_echoes: FalseEchoes {
                bursts: options.bursts,
                streaks: options.streaks,
                fish: options.fish,
                beams,
                seed,
            },
            correlation: options.correlation,
            line_offset: options.line_offset,
            numbers_pings: options.pings,
            seed,
            shuffle: options.shuffle,
            normal: normal_table(),
        })
    }

    /// The true depth so many metres east and north of the survey's corner.
    pub fn depth_at(&self, east: f64, north: f64) -> f64 {
        self.seabed.depth_at(east, north)
    }

    /// The rocks, piles and wrecks, placed from the survey's corner.
    pub fn features(&self) -> Vec<Feature> {
        self.seabed.features()
    }

    /// The numbers of each line's soundings.
    pub fn lines(&self) -> impl Iterator<Item = Range<u64>> {
        let per_line = self.pings_per_line * self.beams;
        (0..self.soundings).step_by(per_line as usize).map(move |start| start..self.soundings.min(start + per_line))
    }

    /// The soundings with these numbers.
    pub fn batch(&self, numbers: Range<u64>) -> Batch {
        let mut batch = Batch::default();
        let count = (numbers.end - numbers.start) as usize;
        for column in [&mut batch.x, &mut batch.y, &mut batch.depth, &mut batch.time] {
            column.reserve(count);
        }
        batch.tvu.reserve(count);
        batch.thu.reserve(count);

        let mut next = numbers.start;
        while next < numbers.end {
            let first = if self.shuffle { shuffled(self.seed, next, self.soundings) } else { next };
            let number = first / self.beams;
            let beam = first % self.beams;
            let beams = if self.shuffle { 1 } else { (self.beams - beam).min(numbers.end - next) };
            let ping = Ping {
                number,
                line: number / self.pings_per_line,
                in_line: number % self.pings_per_line,
                beams: beam..beam + beams,
            };
            self.ping(&ping, &mut batch);
            next += beams;
        }
        batch
    }

    fn ping(&self, ping: &Ping, batch: &mut Batch) {
        let count = (ping.beams.end - ping.beams.start) as usize;
        let mut echoes = Echoes {
            xs: extended(&mut batch.x, count),
            ys: extended(&mut batch.y, count),
            depths: extended(&mut batch.depth, count),
            tvus: extended(&mut batch.tvu, count),
            thus: extended(&mut batch.thu, count),
        };
        self.aim(ping, &mut echoes);
        self.seabed.depths_at(echoes.xs, echoes.ys, echoes.depths);
        self.hit_uprights(ping, &mut echoes);
        self.state_uncertainty(ping, &mut echoes);

        let seabed = (!self.false_echoes.is_off()).then(|| echoes.depths.to_vec());
        self.scatter(ping, &mut echoes);
        if let Some(seabed) = &seabed {
            let beams = ping.beams.clone();
            self.false_echoes.add_to(&mut Swath {
                line: ping.line,
                ping: ping.in_line,
                beams,
                seabed,
                depths: echoes.depths,
            });
        }

        batch.time.extend(ping.beams.clone().map(|_| START + ping.number as f64 / PINGS_A_SECOND));
        if self.numbers_pings {
            extended(&mut batch.line, count).fill(ping.line as u32 + 1);
            extended(&mut batch.ping, count).fill(ping.in_line as u32);
            batch.beam.extend(ping.beams.clone().map(|beam| beam as u32));
        }
    }

    /// From -1 at the port edge of the swath to 1 at the starboard.
    #[inline(always)]
    fn across(&self, ping: &Ping, index: usize) -> f64 {
        (f64::from((ping.beams.start as usize + index) as i32) + 0.5) * (2.0 / self.beams as f64) - 1.0
    }

    /// Sets the position where each beam meets the seabed.
    fn aim(&self, ping: &Ping, echoes: &mut Echoes) {
        // A later pass follows the first, and sounds between its pings and beams.
        let line = ping.line % self.lines;
        let pass = (ping.line / self.lines) as f64 / self.passes as f64;
        let along = ping.in_line as f64 + 0.5 - 0.74 * pass;
        let progress = along / self.pings_per_line as f64;
        let y = self.size.1 * if line.is_multiple_of(2) { progress } else { 1.0 - progress };

        // The vessel wanders, and yaws so that no two pings' beams line up.
        let wander = 0.02 * self.line_spacing * (y / (40.0 * self.scale) + line as f64).sin();
        let x = self.swath / 2.0 + line as f64 * self.line_spacing + wander + pass * self.swath / self.beams as f64;
        let yaw = 0.004 * (along / 23.0).sin() * self.swath;
        vectorised(
            #[inline(always)]
            || {
                for (index, (east, north)) in echoes.xs.iter_mut().zip(&mut *echoes.ys).enumerate() {
                    *east = x + self.across(ping, index) * self.swath / 2.0;
                    *north = y + self.across(ping, index) * yaw;
                }
            },
        );
    }

    /// A beam over a pile finds its top. Of those that graze it, most find its side, at any height.
    fn hit_uprights(&self, ping: &Ping, echoes: &mut Echoes) {
        for upright in &self.seabed.uprights {
            let radius = upright.diameter / 2.0;
            let reach = radius + GRAZING * self.scale;
            for index in 0..echoes.xs.len() {
                let east = echoes.xs[index] - upright.x;
                let north = echoes.ys[index] - upright.y;
                if east * east + north * north >= reach * reach {
                    continue;
                }
                let distance = east.hypot(north);
                let draw =
                    unit(self.seed ^ 0x7369_6465, ping.number * self.beams + ping.beams.start + index as u64) / 0.7;
                if distance < radius {
                    echoes.depths[index] = upright.least_depth;
                } else if draw < 1.0 {
                    echoes.xs[index] = upright.x + east * radius / distance;
                    echoes.ys[index] = upright.y + north * radius / distance;
                    echoes.depths[index] = upright.least_depth + draw * upright.height;
                }
            }
        }
    }

    fn state_uncertainty(&self, ping: &Ping, echoes: &mut Echoes) {
        vectorised(
            #[inline(always)]
            || {
                let uncertainties = echoes.tvus.iter_mut().zip(&mut *echoes.thus);
                for (index, ((tvu, thu), depth)) in uncertainties.zip(&*echoes.depths).enumerate() {
                    let square = self.across(ping, index) * self.across(ping, index);
                    *tvu = ((0.01 + (0.006 * depth).powi(2)).sqrt() * (1.0 + 0.8 * square)) as f32;
                    *thu = (0.1 + 0.008 * depth.abs() * (1.0 + square)) as f32;
                }
            },
        );
    }

    /// Adds random errors that match the stated uncertainties, the line's offset, and the fliers.
    fn scatter(&self, ping: &Ping, echoes: &mut Echoes) {
        let [line_east, line_north, line_depth] =
            [0, 1, 2].map(|axis| self.line_offset * (2.0 * unit(self.seed ^ 0x6c69_6e65, 3 * ping.line + axis) - 1.0));
        let bias = self.tide_error * (ping.line % 2) as f64 + line_depth;
        let (west, south) = CORNER;
        let corner = [west + line_east, south + line_north];

        let places = echoes.xs.iter_mut().zip(&mut *echoes.ys).zip(&mut *echoes.depths);
        let uncertainties = echoes.tvus.iter().zip(&*echoes.thus);
        for (beam, (((x, y), depth), (tvu, thu))) in ping.beams.clone().zip(places.zip(uncertainties)) {
            let number = ping.number * self.beams + beam;
            let random_bits = bits(self.seed, number);
            let noise =
                |shift: u32, sigma: f32| f64::from(self.normal[usize::from((random_bits >> shift) as u16)] * sigma);

            let mut error = noise(0, tvu * (1.0 / 1.96));
            if self.correlation > 0.0 {
                let shared = self.shared_noise(ping, beam) * f64::from(*tvu) / 1.96;
                error = error * (1.0 - self.correlation).sqrt() + shared * self.correlation.sqrt();
            }
            error += bias;
            if random_bits >> 48 < self.fliers {
                let draw = 2.0 * unit(!self.seed, number) - 1.0;
                error = self.scale * (1.5f64.copysign(draw) + 7.5 * draw);
            }
            *x += corner[0] + noise(16, thu * (1.0 / 2.45));
            *y += corner[1] + noise(32, thu * (1.0 / 2.45));
            *depth += error;
        }
    }

    /// A standard normal value that changes smoothly from beam to beam.
    fn shared_noise(&self, ping: &Ping, beam: u64) -> f64 {
        let knot = ping.number * (self.beams / CORRELATED_BEAMS + 2) + beam / CORRELATED_BEAMS;
        let at = |knot: u64| f64::from(self.normal[usize::from(bits(self.seed ^ 0x6b6e_6f74, knot) as u16)]);
        let after = (beam % CORRELATED_BEAMS) as f64 / CORRELATED_BEAMS as f64;
        (at(knot) * (1.0 - after) + at(knot + 1) * after) / after.hypot(1.0 - after)
    }
}

/// Some beams of one ping.
struct Ping {
    /// Counted through the whole survey.
    number: u64,
    line: u64,
    in_line: u64,
    beams: Range<u64>,
}

/// The part of a batch's columns that those beams fill.
struct Echoes<'a> {
    xs: &'a mut [f64],
    ys: &'a mut [f64],
    depths: &'a mut [f64],
    tvus: &'a mut [f32],
    thus: &'a mut [f32],
}

/// Lengthens a column, and gives the new part.
fn extended<T: Clone + Default>(column: &mut Vec<T>, count: usize) -> &mut [T] {
    let first = column.len();
    column.resize(first + count, T::default());
    &mut column[first..]
}
