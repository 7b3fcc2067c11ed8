//! Makes the products of neighbouring cells, gridding each survey once for them all.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;
use serde_json::{Value, json};

use super::cells::dataset_name;
use super::file::Project;
use super::schedule::{Planned, Schedule};
use crate::Result;
use crate::compile::{Deeper, Draft, Rival, supersede};
use crate::geodesy::Transformers;
use crate::model::{Audit, Code, Notice, ProductCrs, Strictness, Surface};
use crate::pipeline::{Workspace, empty_surface};
use crate::plan::Layout;
use crate::report::rounded;
use crate::system::resources::Resources;

/// The surveys of some cells that share a lattice, each gridded alone.
pub struct Batch<'a> {
    project: &'a Project,
    drafts: BTreeMap<usize, Draft>,
    unconverted: BTreeSet<usize>,
    room: Surface,
    pub notices: Vec<Notice>,
}

/// A cell before it becomes an edition.
pub struct Made {
    pub draft: Draft,
    pub surveys: Vec<String>,
    pub deeper: Vec<Value>,
    pub unconverted: Vec<String>,
}

/// What some cells need of a survey.
struct Wanted {
    extent: Extent,
    files: BTreeSet<usize>,
}

/// The same for each of their surveys, by its number.
fn wanted(cells: &[&Planned]) -> BTreeMap<usize, Wanted> {
    let mut wanted = BTreeMap::new();
    for planned in cells {
        for (number, files) in &planned.sources {
            let all = wanted.entry(*number).or_insert(Wanted { extent: Extent::EMPTY, files: BTreeSet::new() });
            all.extent = all.extent.union(&planned.cell.extent);
            all.files.extend(files);
        }
    }
    wanted
}

impl<'a> Batch<'a> {
    pub fn grid(
        project: &'a Project,
        schedule: &Schedule,
        cells: &[&Planned],
        strictness: &Strictness,
        resources: &Resources,
    ) -> Result<Self> {
        let lattice = cells[0].cell.lattice;
        let resolution = cells[0].series.resolution;
        let resources = resources.quiet();
        let mut batch = Self {
            project,
            drafts: BTreeMap::new(),
            unconverted: BTreeSet::new(),
            room: empty_surface(&resources)?,
            notices: Vec::new(),
        };

        for (number, Wanted { extent, files }) in wanted(cells) {
            let survey = &project.surveys[number];
            let recipe = &schedule.recipes[number];
            // Some estimators consult nodes beyond the cell, which must not depend on what else is being made.
            let margin = recipe.margin(lattice.spacing(extent.south)) + 1;
            let bounds = (!recipe.is_gridded_whole()).then(|| lattice.bounds(extent.grown(margin, margin)));
            let layout = Layout { resolution, crs: Some(lattice.crs), bounds };
            let files: Vec<_> = files.into_iter().map(|file| survey.files[file].listed.clone()).collect();
            let gridded =
                recipe.grid(layout, &files, Workspace { room: Some(&batch.room), ..Workspace::new(&resources) })?;

            if gridded.notices.iter().any(|notice| notice.code == Code::DATUM_UNCONVERTED) {
                batch.unconverted.insert(number);
            }
            batch.notices.extend(gridded.notices.into_iter().map(|notice| survey.own(notice)));
            strictness.settle(&mut batch.notices)?;
            batch.drafts.insert(number, gridded.draft);
        }
        Ok(batch)
    }

    pub fn compose(&self, planned: &Planned) -> Result<Made> {
        let cell = &planned.cell;
        let surface = self.room.sibling();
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
                    "dataset": dataset_name(&cell.name),
                    "nodes": place.nodes,
                    "winner": surveys[place.winner.rival].0.name,
                    "winner_depth": rounded(place.winner.depth, 2),
                    "replaced": surveys[place.replaced.rival].0.name,
                    "replaced_depth": rounded(place.replaced.depth, 2),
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
