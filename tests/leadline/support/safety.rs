//! How safe a surface is, against the truth.

use std::fmt;

use leadline::{SimulateJob, SimulatedSurvey, Simulation};

use super::dataset::Dataset;
use super::desk::Desk;

pub struct Rock {
    pub x: f64,
    pub y: f64,
    pub least_depth: f64,
    pub radius: f64,
}

/// Lengths are for 20 m of water, and grow with the depth below that.
pub struct Score {
    /// The rocks with no node on them within 0.5 m of their least depth.
    pub lost: usize,
    /// The nodes away from all rocks that are over 1 m shoaler than the bed at their own place.
    pub false_nodes: usize,
    /// Those of them that are so much shoaler than all of the bed in their cell. On a steep slope most are not.
    pub above_their_cells: usize,
    /// The share of the nodes away from all rocks that have the bed at their own place within their uncertainty.
    pub covered: f64,
}

impl Score {
    pub fn of(dataset: &Dataset, rocks: &[Rock], truth: impl Fn(f64, f64) -> Option<f64>, scale: f64) -> Self {
        let (cell, _) = dataset.spacing;
        let around = [(0.0, 0.0), (-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)];
        let is_kept = |rock: &&Rock| {
            let mut top = around
                .iter()
                .filter_map(|(east, north)| dataset.at(rock.x + east * rock.radius, rock.y + north * rock.radius));
            top.any(|node| f64::from(node.depth) <= rock.least_depth + 0.5 * scale)
        };

        let mut open = 0.0;
        let mut covered = 0.0;
        let mut false_nodes = 0;
        let mut above_their_cells = 0;
        for (x, y, node) in dataset.filled() {
            let is_beside = |rock: &Rock| (x - rock.x).abs().max((y - rock.y).abs()) < rock.radius + cell + 0.5 * scale;
            let Some(bed) = truth(x, y).filter(|_| !rocks.iter().any(is_beside)) else { continue };
            let depth = f64::from(node.depth);
            open += 1.0;
            covered += f64::from((depth - bed).abs() <= node.uncertainty.into());
            if depth < bed - scale {
                let least = around
                    .iter()
                    .filter_map(|(east, north)| truth(x + east * cell, y + north * cell))
                    .fold(bed, f64::min);
                false_nodes += 1;
                above_their_cells += usize::from(depth < least - scale);
            }
        }
        Self {
            lost: rocks.len() - rocks.iter().filter(is_kept).count(),
            false_nodes,
            above_their_cells,
            covered: covered / open,
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} lost, {} false nodes ({} above their cells), {:.1} % covered",
            self.lost,
            self.false_nodes,
            self.above_their_cells,
            100.0 * self.covered
        )
    }
}

/// A simulated survey that is on the desk.
pub struct Simulated {
    pub survey: SimulatedSurvey,
    pub rocks: Vec<Rock>,
    /// How much larger everything is than in 20 m of water.
    pub scale: f64,
}

impl Simulated {
    /// A name with no extension is a folder, with a file of text for each line.
    pub fn write(desk: &Desk, name: &str, simulation: Simulation) -> Self {
        let mut job = SimulateJob::default();
        job.output = desk.path(name);
        job.overwrite = true;
        job.by_line = !name.contains('.');
        job.simulation = simulation;

        let features = leadline::simulate(&job).unwrap().features;
        let rock = |found: &leadline::Feature| Rock {
            x: found.x,
            y: found.y,
            least_depth: found.least_depth,
            radius: found.diameter / 2.0,
        };
        Self {
            survey: SimulatedSurvey::new(&job.simulation).unwrap(),
            rocks: features.iter().map(rock).collect(),
            scale: (job.simulation.depth / 20.0).max(1.0),
        }
    }

    pub fn score(&self, dataset: &Dataset) -> Score {
        Score::of(dataset, &self.rocks, |x, y| Some(self.survey.depth_at(x, y)), self.scale)
    }
}
