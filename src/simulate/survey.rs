//! The lines that a vessel runs, and what its sounder measures on them.

use std::ops::Range;

use super::options::{Simulation, TRUTH_FORMAT};
use super::random::{bits, normal_table, shuffled, unit};
use super::seabed::{Feature, Scene, Seabed};
use crate::model::{Batch, ProductCrs, non_negative};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// The survey's south-west corner in UTM zone 19N: open water in the Gulf of Maine.
pub(super) const CORNER: (f64, f64) = (400_000.0, 4_750_000.0);
const ZONE: u32 = 32619;

/// The first ping: 2026-06-01T12:00:00Z.
const START: f64 = 1_780_315_200.0;
const PINGS_A_SECOND: f64 = 20.0;

/// The swath's width in depths, for beams out to 60 degrees, and the share that the next line repeats.
const SWATH: f64 = 3.46;
const OVERLAP: f64 = 0.2;

/// Single-beam lines lie this many sounding intervals apart.
const LINE_INTERVALS: f64 = 20.0;

/// A simulated survey, and the truth that it measures.
pub struct SimulatedSurvey {
    seabed: Seabed,
    pub(super) size: (f64, f64),
    pub(super) soundings: u64,
    swath: f64,
    line_spacing: f64,
    beams: u64,
    pings_a_line: u64,
    scale: f64,
    tide_error: f64,
    /// Fliers in 65,536 soundings.
    fliers: u64,
    seed: u64,
    shuffle: bool,
    normal: Box<[f32; 1 << 16]>,
}

impl SimulatedSurvey {
    /// Lays out the survey that the options describe.
    pub fn new(options: &Simulation) -> Result<Self> {
        let Simulation { scene, seed, depth, .. } = *options;
        non_negative(&[("--density", options.density), ("--fliers", options.fliers)])?;
        let (single, scale) = (scene == Scene::SingleBeam, (depth / 20.0).max(1.0));
        let soundings = options.soundings.unwrap_or(if single { 10_000 } else { 1_000_000 });
        let density = options.density.unwrap_or(if single { 0.0125 } else { 30.0 } / (scale * scale));
        let fliers = options.fliers.unwrap_or(if single { 0.0 } else { 0.005 });
        let side = (soundings as f64 / density).sqrt();
        let rocks = options.rocks.unwrap_or(if matches!(scene, Scene::Rocks | Scene::Slope) { 30 } else { 0 });
        if !(1.0..=10_000.0).contains(&depth) || !(1.0..=300_000.0).contains(&side) || fliers > 1.0 || rocks > 1_000_000
        {
            return Err(Error::usage(
                "a simulation needs a depth from 1 to 10000 m, an area from 1 m to 300 km a side, a share of fliers of \
                 at most 1, and at most a million rocks",
            ));
        }
        let (swath, line_spacing) = match scene {
            Scene::SingleBeam => (0.0, (LINE_INTERVALS / density).sqrt()),
            Scene::TideOffset => (side / 1.5, side / 3.0),
            _ => (
                (SWATH * depth).min(side / (2.0 - OVERLAP)),
                (1.0 - OVERLAP) * (SWATH * depth).min(side / (2.0 - OVERLAP)),
            ),
        };
        let lines = ((side - swath) / line_spacing + 1.0).round().max(2.0);
        let width = (lines - 1.0) * line_spacing + swath;
        let size = (width, side * side / width);
        let beams = (swath * (density * width / (lines * swath)).sqrt()).round().clamp(1.0, 1024.0).max(1.0) as u64;
        Ok(Self {
            seabed: Seabed::new(scene, depth, scale, size, rocks, seed),
            size,
            soundings,
            swath,
            line_spacing,
            beams,
            pings_a_line: soundings.div_ceil(beams * lines as u64),
            scale,
            tide_error: if scene == Scene::TideOffset { 0.025 * depth } else { 0.0 },
            fliers: (fliers * 65_536.0).round() as u64,
            seed,
            shuffle: options.shuffle,
            normal: normal_table(),
        })
    }

    /// The survey that a file from `--truth` describes.
    pub(crate) fn from_truth(path: &std::path::Path) -> Result<Self> {
        let file: Option<serde_json::Value> =
            serde_json::from_slice(&std::fs::read(path).map_err(Error::io(path))?).ok();
        let options = file
            .filter(|file| file["format"] == TRUTH_FORMAT)
            .and_then(|mut file| serde_json::from_value(file["simulation"].take()).ok());
        Self::new(&options.ok_or_else(|| Error::file(path, "is neither a grid nor a file from `simulate --truth`"))?)
    }

    /// The area surveyed.
    pub fn bounds(&self) -> crate::Bounds {
        crate::Bounds::new(CORNER.0, CORNER.1, CORNER.0 + self.size.0, CORNER.1 + self.size.1)
    }

    /// The CRS of its positions.
    pub fn crs(&self) -> ProductCrs {
        ProductCrs::from_epsg(ZONE).unwrap_or(ProductCrs::WGS84)
    }

    /// The true depth at a position.
    pub fn depth_at(&self, x: f64, y: f64) -> f64 {
        self.seabed.depth_at(x - CORNER.0, y - CORNER.1)
    }

    /// The rocks and wrecks, whose least depths a surface should keep.
    pub fn features(&self) -> Vec<Feature> {
        self.seabed
            .features()
            .into_iter()
            .map(|feature| Feature { x: feature.x + CORNER.0, y: feature.y + CORNER.1, ..feature })
            .collect()
    }

    /// The soundings with these numbers.
    pub(super) fn batch(&self, numbers: Range<u64>) -> Batch {
        let mut batch = Batch::default();
        let count = (numbers.end - numbers.start) as usize;
        [&mut batch.x, &mut batch.y, &mut batch.depth, &mut batch.time]
            .into_iter()
            .for_each(|column| column.reserve(count));
        [&mut batch.tvu, &mut batch.thu].into_iter().for_each(|column| column.reserve(count));
        let mut next = numbers.start;
        while next < numbers.end {
            let first = if self.shuffle { shuffled(self.seed, next, self.soundings) } else { next };
            let (ping, beam) = (first / self.beams, first % self.beams);
            let beams = if self.shuffle { 1 } else { (self.beams - beam).min(numbers.end - next) };
            self.ping(ping, beam..beam + beams, &mut batch);
            next += beams;
        }
        batch
    }

    fn ping(&self, ping: u64, beams: Range<u64>, batch: &mut Batch) {
        let (line, along) = (ping / self.pings_a_line, (ping % self.pings_a_line) as f64 + 0.5);
        let progress = along / self.pings_a_line as f64;
        let y = self.size.1 * if line % 2 == 0 { progress } else { 1.0 - progress };
        // The vessel wanders, and yaws so that no two pings' beams line up.
        let wander = 0.02 * self.line_spacing * (y / (40.0 * self.scale) + line as f64).sin();
        let x = self.swath / 2.0 + line as f64 * self.line_spacing + wander;
        let (bias, step) = (self.tide_error * (line % 2) as f64, 2.0 / self.beams as f64);
        let yaw = 0.004 * (along / 23.0).sin() * self.swath;
        let (first, count) = (batch.len(), (beams.end - beams.start) as usize);
        let [xs, ys, depths] = [&mut batch.x, &mut batch.y, &mut batch.depth].map(|column| {
            column.resize(first + count, 0.0);
            &mut column[first..]
        });
        let [tvus, thus] = [&mut batch.tvu, &mut batch.thu].map(|column| {
            column.resize(first + count, 0.0);
            &mut column[first..]
        });
        // From -1 at the port edge of the swath to 1 at the starboard.
        let across = |index: usize| (f64::from((beams.start as usize + index) as i32) + 0.5) * step - 1.0;
        let swath = self.swath;
        vectorised(
            #[inline(always)]
            || {
                for (index, (east, north)) in xs.iter_mut().zip(&mut *ys).enumerate() {
                    (*east, *north) = (x + across(index) * swath / 2.0, y + across(index) * yaw);
                }
            },
        );
        self.seabed.depths_at(xs, ys, depths);
        vectorised(
            #[inline(always)]
            || {
                for (index, ((tvu, thu), depth)) in tvus.iter_mut().zip(&mut *thus).zip(&*depths).enumerate() {
                    let square = across(index) * across(index);
                    *tvu = ((0.01 + (0.006 * depth).powi(2)).sqrt() * (1.0 + 0.8 * square)) as f32;
                    *thu = (0.1 + 0.008 * depth.abs() * (1.0 + square)) as f32;
                }
            },
        );
        let (seed, fliers, table) = (self.seed, self.fliers, &*self.normal);
        let (places, errors) = (xs.iter_mut().zip(ys).zip(depths), tvus.iter().zip(&*thus));
        for (number, (((x, y), depth), (tvu, thu))) in (ping * self.beams + beams.start..).zip(places.zip(errors)) {
            let dice = bits(seed, number);
            let noise = |shift: u32, sigma: f32| f64::from(table[usize::from((dice >> shift) as u16)] * sigma);
            let mut error = bias + noise(0, tvu * (1.0 / 1.96));
            if dice >> 48 < fliers {
                let draw = 2.0 * unit(!seed, number) - 1.0;
                error = self.scale * (1.5f64.copysign(draw) + 7.5 * draw);
            }
            *x += CORNER.0 + noise(16, thu * (1.0 / 2.45));
            *y += CORNER.1 + noise(32, thu * (1.0 / 2.45));
            *depth += error;
        }
        batch.time.extend(beams.map(|_| START + ping as f64 / PINGS_A_SECOND));
    }
}
