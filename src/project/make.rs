//! Makes the products of neighbouring cells, gridding each survey once for them all.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;
use serde_json::{Value, json};

use super::file::Project;
use super::plan::{Plan, Planned, is_gridded_whole};
use super::survey::regrid_job;
use crate::Result;
use crate::compile::{Deeper, Draft, Rival, supersede};
use crate::geodesy::Transformers;
use crate::model::{Audit, ProductCrs, Surface};
use crate::pipeline::{GridJob, UNFIT, empty_surface, grid_survey, regrid_sources};
use crate::report::rounded;
use crate::system::resources::Resources;

/// The surveys of some cells that share a lattice, each gridded alone.
pub struct Batch<'a> {
    project: &'a Project,
    drafts: BTreeMap<usize, Draft>,
    unconverted: BTreeSet<usize>,
    room: Surface,
    pub warnings: Vec<String>,
}

/// A cell before it becomes an edition.
pub struct Made {
    pub draft: Draft,
    pub surveys: Vec<String>,
    pub deeper: Vec<Value>,
    pub unconverted: Vec<String>,
}

impl<'a> Batch<'a> {
    pub fn grid(project: &'a Project, plan: &Plan, cells: &[&Planned], resources: &Resources) -> Result<Self> {
        let mut wanted = BTreeMap::<usize, (Extent, BTreeSet<usize>)>::new();
        for (planned, (number, files)) in
            cells.iter().flat_map(|planned| planned.sources.iter().map(move |source| (planned, source)))
        {
            let all = wanted.entry(*number).or_insert((Extent::EMPTY, BTreeSet::new()));
            all.0 = all.0.union(&planned.cell.extent);
            all.1.extend(files);
        }
        let (lattice, resolution) = (cells[0].cell.lattice, cells[0].series.resolution);
        let mut batch = Self {
            project,
            drafts: BTreeMap::new(),
            unconverted: BTreeSet::new(),
            room: empty_surface(resources)?,
            warnings: Vec::new(),
        };
        for (number, (extent, files)) in wanted {
            let (survey, mut job) =
                (&project.surveys[number], GridJob { resources: resources.quiet(), ..plan.jobs[number].clone() });
            (job.target.resolution, job.target.output_crs) = (Some(resolution), Some(lattice.crs));
            // Some estimators consult nodes beyond the cell, which must not depend on what else is being made.
            let margin = crate::pipeline::margin(&job, lattice.spacing(extent.south))? + 1;
            job.target.bounds = (!is_gridded_whole(survey)).then(|| lattice.bounds(extent.grown(margin, margin)));
            let files: Vec<_> = files.into_iter().map(|file| survey.files[file].0.clone()).collect();
            let gridded = match survey.is_grid {
                true => regrid_sources(&regrid_job(&job), &files, Some(&batch.room))?,
                false => grid_survey(&job, &files, resolution, Some(&batch.room))?,
            };
            let name = format!("{}: ", survey.name);
            batch
                .warnings
                .extend(gridded.warnings.iter().map(|warning| name.clone() + warning.trim_start_matches(&name)));
            batch.unconverted.extend(gridded.warnings.iter().any(|warning| warning.contains(UNFIT)).then_some(number));
            batch.drafts.insert(number, gridded.draft);
        }
        Ok(batch)
    }

    pub fn compose(&self, planned: &Planned) -> Result<Made> {
        let (cell, surface) = (&planned.cell, self.room.sibling());
        let surveys: Vec<_> =
            planned.sources.keys().map(|number| (&self.project.surveys[*number], &self.drafts[number])).collect();
        let rivals: Vec<Rival> =
            surveys.iter().map(|(survey, draft)| Rival { draft, priority: survey.priority }).collect();
        let (sources, deeper) =
            supersede(&rivals, planned.series.supersession, (cell.extent, |row| cell.owns_in_row(row)), &surface)?;
        let mut transformers = Transformers::default();
        let feature = |place: &Deeper| {
            let (x, y) = cell.lattice.node(place.column, place.row);
            let degrees = transformers.between(&cell.lattice.crs.into(), &ProductCrs::WGS84.into())?.point((x, y));
            Ok(json!({
                "type": "Feature",
                "geometry": degrees.map(|(x, y)| json!({"type": "Point", "coordinates": [rounded(x, 8), rounded(y, 8)]})),
                "properties": {
                    "dataset": format!("{}.H5", cell.name),
                    "nodes": place.nodes,
                    "winner": surveys[place.winner.0].0.name,
                    "winner_depth": rounded(place.winner.1, 2),
                    "replaced": surveys[place.replaced.0].0.name,
                    "replaced_depth": rounded(place.replaced.1, 2),
                    "x": rounded(x, 8),
                    "y": rounded(y, 8),
                },
            }))
        };
        let unconverted = planned.sources.keys().filter(|number| self.unconverted.contains(number));
        Ok(Made {
            unconverted: unconverted.map(|number| self.project.surveys[*number].name.clone()).collect(),
            deeper: deeper.iter().map(feature).collect::<Result<_>>()?,
            surveys: sources
                .values()
                .filter_map(|(record, _)| record.survey_id.clone())
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect(),
            draft: Draft {
                lattice: cell.lattice,
                extent: Some(cell.extent),
                surfaces: vec![surface],
                sources,
                audit: Audit::default(),
            },
        })
    }
}
