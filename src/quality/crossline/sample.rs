//! Keeps every sounding in a sample of squares of the seabed. The crossline check therefore needs only one reading of a
//! survey, and bounded memory.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::Order;
use leadline_algorithms::crossline::{LocalSounding, SpotComparison, compare_lines};
use rayon::prelude::*;

use super::beam_angles::swaths;
use super::check::{CheckedLines, LineCheck, check_lines};
use crate::Result;
use crate::model::{Batch, Bounds, Code, EQUATORIAL_RADIUS, Lattice, Notice, Thinning, UNNUMBERED, rarity};
use crate::system::resources::Resources;
use crate::system::spill::{Slot, Spill};
use crate::system::{lock, unshare};

/// The most soundings in the sample: a thousand for each line of a month's survey.
const MOST_SOUNDINGS: u64 = 1 << 21;

/// No survey has more lines than this. A column with more values must count something else.
const MOST_LINES: usize = 20_000;

/// The sample's share of the memory budget, and the fewest soundings that are worth writing to disk.
const SAMPLE_SHARE: f64 = 0.04;
const FEWEST_IN_MEMORY: usize = 1 << 15;

/// Marks a file's number when the whole file is one line. No real line number is this large.
const WHOLE_FILE: u32 = 1 << 31;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sampled {
    column: i32,
    row: i32,
    local: LocalSounding,
}

impl Sampled {
    fn rarity(&self) -> u8 {
        rarity(self.column, self.row)
    }
}

struct Line {
    /// The first file that holds the line.
    file: u32,
    soundings: u64,
    name: Option<String>,
}

struct Contents {
    thinning: Thinning,
    in_memory: Vec<Sampled>,
    spilled: Vec<Slot<Sampled>>,
    lines: BTreeMap<u32, Line>,
}

/// The soundings that are kept for the crossline check.
pub struct CrosslineSample {
    /// A square's side in metres.
    side: f64,
    is_geographic: bool,
    bounds: Option<Bounds>,
    /// How many soundings memory may hold.
    most_in_memory: usize,
    spill: Spill,
    sample: Mutex<Contents>,
}

impl CrosslineSample {
    /// `depth` is a typical depth of the survey.
    pub fn new(lattice: Lattice, bounds: Option<Bounds>, depth: f64, resources: &Resources) -> Self {
        // A square must hold a few soundings of two single-beam tracks, but be small enough that there are many
        // squares.
        let side = (4.0 * lattice.spacing(0).y).clamp(2.0, (depth.abs() / 2.0).max(8.0));
        let sample = Contents {
            thinning: Thinning::new(MOST_SOUNDINGS),
            in_memory: Vec::new(),
            spilled: Vec::new(),
            lines: BTreeMap::new(),
        };
        Self {
            side,
            is_geographic: lattice.crs.is_geographic(),
            bounds,
            most_in_memory: (resources.budget(SAMPLE_SHARE) / size_of::<Sampled>()).max(FEWEST_IN_MEMORY),
            spill: Spill::default(),
            sample: Mutex::new(sample),
        }
    }

    /// Adds the soundings that lie in the sampled squares. The batch is in the product's CRS.
    pub fn take(&self, file: u32, batch: &Batch) -> Result<()> {
        let least_rarity = lock(&self.sample).thinning.least_rarity;
        let found = self.sampled(file, batch, least_rarity);

        let mut sample = lock(&self.sample);
        sample.count_lines(file, batch);
        for sounding in found {
            sample.add(sounding);
        }
        if sample.in_memory.len() > self.most_in_memory {
            let slot = self.spill.write(&sample.in_memory)?;
            sample.spilled.push(slot);
            sample.in_memory.clear();
        }
        Ok(())
    }

    /// The metres in a unit of x and of y. They are the same all along a row of squares.
    fn metres(&self, y: f64) -> [f64; 2] {
        if !self.is_geographic {
            return [1.0, 1.0];
        }
        let degree = EQUATORIAL_RADIUS.to_radians();
        let latitude = (y * degree / self.side).floor() * self.side / degree;
        [degree * latitude.to_radians().cos(), degree]
    }

    fn sampled(&self, file: u32, batch: &Batch, least_rarity: u8) -> Vec<Sampled> {
        let swaths = batch.y.first().map(|y| swaths(batch, self.metres(*y))).unwrap_or_default();
        let mut swaths = swaths.iter().peekable();
        let mut found = Vec::new();
        for (index, (&x, &y)) in batch.x.iter().zip(&batch.y).enumerate() {
            let [across, up] = self.metres(y);
            let column = (x * across / self.side).floor();
            let row = (y * up / self.side).floor();
            let is_within = || (x + y).is_finite() && self.bounds.is_none_or(|all| all.contains(x, y));
            if rarity(column as i32, row as i32) < least_rarity || !is_within() {
                continue;
            }

            while swaths.next_if(|swath| swath.soundings.end <= index).is_some() {}
            let swath = swaths.peek().filter(|swath| swath.soundings.contains(&index));
            let local = LocalSounding {
                east: (x * across - column * self.side) as f32,
                north: (y * up - row * self.side) as f32,
                depth: batch.depth[index] as f32,
                angle: swath.map_or(f32::NAN, |swath| swath.angle(batch, index)),
                line: line_number(file, batch.line.get(index)),
            };
            found.push(Sampled { column: column as i32, row: row as i32, local });
        }
        found
    }

    /// Runs the crossline check. `files` gives the path for each file number.
    pub fn check(self, files: &[PathBuf], order: Option<Order>) -> Result<CheckedLines> {
        let mut sample = unshare(self.sample);
        if sample.lines.len() > MOST_LINES {
            let message = format!("the soundings name over {MOST_LINES} lines, so lines were not held against lines");
            return Ok(CheckedLines { lines: Vec::new(), notices: vec![Notice::new(Code::LINES_UNCHECKED, message)] });
        }

        // A sample that does not fit in memory is read in several passes, each for some columns of squares.
        let passes =
            if sample.lines.len() > 1 { sample.thinning.kept().div_ceil(self.most_in_memory as u64) } else { 0 };
        let mut all: Vec<SpotComparison> = Vec::new();
        for pass in 0..passes {
            let is_in_pass = |sounding: &Sampled| {
                u64::from(sounding.column as u32) % passes == pass && sample.thinning.keeps(sounding.rarity())
            };
            let mut in_pass: Vec<Sampled> = sample.in_memory.extract_if(.., |sounding| is_in_pass(sounding)).collect();
            for slot in &sample.spilled {
                in_pass.extend(self.spill.read(*slot)?.into_iter().filter(is_in_pass));
            }
            all.extend(compare_in_squares(in_pass, self.side as f32));
        }

        let named = |(number, line): (u32, Line)| {
            let name = line.name.or((number < WHOLE_FILE).then(|| number.to_string()));
            let file = files[line.file as usize].clone();
            (number, LineCheck { file, line: name, soundings: line.soundings, ..LineCheck::default() })
        };
        Ok(check_lines(sample.lines.into_iter().map(named).collect(), &all, order))
    }
}

fn line_number(file: u32, own: Option<&u32>) -> u32 {
    own.copied().filter(|number| *number != UNNUMBERED).unwrap_or(WHOLE_FILE | file)
}

fn compare_in_squares(mut soundings: Vec<Sampled>, side: f32) -> Vec<SpotComparison> {
    soundings.par_sort_unstable_by_key(|sounding| (sounding.row, sounding.column));
    let squares = soundings.par_chunk_by(|one, next| one.row == next.row && one.column == next.column);
    let in_square = |square: &[Sampled]| {
        let mut locals: Vec<LocalSounding> = square.iter().map(|sounding| sounding.local).collect();
        compare_lines(&mut locals, side)
    };
    squares.flat_map_iter(in_square).collect()
}

impl Contents {
    fn add(&mut self, sounding: Sampled) {
        if self.thinning.add(sounding.rarity()) {
            self.in_memory.retain(|kept| self.thinning.keeps(kept.rarity()));
        }
        if self.thinning.keeps(sounding.rarity()) {
            self.in_memory.push(sounding);
        }
    }

    fn count_lines(&mut self, file: u32, batch: &Batch) {
        let mut count = |own: Option<&u32>, soundings: usize| {
            if soundings > 0 && self.lines.len() <= MOST_LINES {
                let name = || batch.line_names.get(own?).cloned();
                let new = || Line { file, soundings: 0, name: name() };
                let line = self.lines.entry(line_number(file, own)).or_insert_with(new);
                line.file = line.file.min(file);
                line.soundings += soundings as u64;
            }
        };
        for run in batch.line.chunk_by(|one, next| one == next) {
            count(run.first(), run.len());
        }
        count(None, batch.len() - batch.line.len());
    }
}
