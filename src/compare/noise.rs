//! The soundings that are no truth to score against. Left in, they would favour the methods that follow noise.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use crate::Result;
use crate::ingest::Listed;
use crate::model::{Lattice, VerticalDatum};
use crate::options::CompareJob;
use crate::pipeline::{HeldSounding, Workspace, grid_survey};
use crate::system::unshare;

/// A sounding's cell and its very depth.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    column: i32,
    row: i32,
    depth: u64,
}

#[derive(Default)]
pub struct Noise {
    lattice: Option<Lattice>,
    soundings: FxHashSet<Key>,
}

impl Noise {
    /// What `--reject-fliers` drops from the whole survey, at the finest of the job's cell sizes.
    pub fn find(job: &CompareJob, datum: VerticalDatum, files: &[Listed]) -> Result<Self> {
        let finest = job.resolution.iter().min_by(|one, other| one.metres().total_cmp(&other.metres()));
        let Some(&resolution) = finest else { return Ok(Self::default()) };
        let mut trial = job.trial(&"shoalest:reject-fliers".parse()?, resolution)?;
        trial.survey.intake.datum = Some(datum);

        let dropped = Mutex::default();
        let workspace = Workspace { noise: Some(&dropped), ..Workspace::new(&job.resources) };
        let lattice =
            job.resources.install(|| grid_survey(&trial.survey, trial.layout, files, workspace))?.draft.lattice;
        let keys = unshare(dropped).into_iter().map(|found| Key {
            column: found.column,
            row: found.row,
            depth: found.depth.to_bits(),
        });
        Ok(Self { lattice: Some(lattice), soundings: keys.collect() })
    }

    pub fn holds(&self, sounding: &HeldSounding) -> bool {
        let Some(lattice) = self.lattice else { return false };
        let (column, row) = lattice.to_cells(sounding.x, sounding.y);
        self.soundings.contains(&Key {
            column: column.floor() as i32,
            row: row.floor() as i32,
            depth: sounding.depth.to_bits(),
        })
    }
}
