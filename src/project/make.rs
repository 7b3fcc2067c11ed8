//! Makes the products of neighbouring cells, gridding each survey once for them all.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use leadline_algorithms::Extent;
use serde_json::{Value, json};

use super::cells::{Cell, dataset_name};
use super::known::KnownSurvey;
use super::polygons::shapes_in;
use super::schedule::Planned;
use super::state::Remark;
use crate::Result;
use crate::supersession::{Answers, Contest, Deepening, Dispute, Found, Ground, Rival, Spots};
use crate::surface::{Draft, Place};
use crate::geodesy::Transformers;
use crate::model::{
    Audit, Bounds, Cause, Cluster, Code, Lattice, Mask, Notice, ProductCrs, Shape, Sources, Surface, Totals,
    doubtful_notice,
};
use crate::survey::{PlacedDepth, Workspace, empty_surface};
use crate::jobs::out_of_range_notice;
use crate::plan::Layout;
use crate::report::rounded;
use crate::system::resources::Resources;
use crate::system::{lock, unshare};

/// The share of the memory budget for the spots of disputed nodes. The gridder has finished with it by then.
const SPOTS_SHARE: f64 = 0.4;

/// What each cell tells of for itself, from the audit trail, in place of a count for the whole batch.
const AUDITED: [Code; 5] = [
    Code::ISLANDS_TRIMMED,
    Code::SHOALS_IN_SPARSE_DATA,
    Code::DOUBTFUL_CLUSTERS,
    Code::DOUBTFUL_DROPPED,
    Code::DECISIONS_UNMET,
];

/// The surveys of some cells that share a lattice, each gridded alone.
pub struct Batch<'a> {
    surveys: &'a [KnownSurvey<'a>],
    /// By the numbers of their surveys.
    layers: BTreeMap<usize, Layer>,
    lattice: Lattice,
    /// The same, without bounds.
    layout: Layout,
    room: Surface,
    resources: Resources,
}

/// One survey on the batch's lattice.
struct Layer {
    draft: Draft,
    mask: Mask,
    clears: Vec<Shape>,
    /// What gridding drew that the scan could not.
    notices: Vec<Notice>,
}

/// A cell, and what must be read again to settle it.
pub struct Waiting<'a> {
    pub planned: &'a Planned<'a>,
    dispute: Option<Dispute>,
}

/// A cell before it becomes an edition.
pub struct Made<'a> {
    pub draft: Draft,
    /// The key of the survey behind each of the draft's records.
    pub owners: BTreeMap<u32, String>,
    /// The polygons that clear some of it, by the keys of their surveys.
    pub clears: BTreeMap<&'a str, &'a [Shape]>,
    pub deeper: Vec<Value>,
    pub unconverted: Vec<String>,
    pub notices: Vec<Remark>,
}

/// What some cells need of a survey.
struct Wanted {
    extent: Extent,
    files: BTreeSet<usize>,
    strays: Vec<Bounds>,
}

/// The same for each of their surveys, by its number.
fn wanted(cells: &[&Planned]) -> BTreeMap<usize, Wanted> {
    let mut wanted = BTreeMap::new();
    for planned in cells {
        for (&number, share) in &planned.shares {
            let nothing = Wanted { extent: Extent::EMPTY, files: BTreeSet::new(), strays: Vec::new() };
            let all = wanted.entry(number).or_insert(nothing);
            all.extent = all.extent.union(&planned.cell.extent);
            all.files.extend(&share.files);
            all.strays.extend(&share.strays);
        }
    }
    wanted
}

impl<'a> Batch<'a> {
    pub fn grid(surveys: &'a [KnownSurvey<'a>], cells: &[&Planned], resources: &Resources) -> Result<Self> {
        let resources = resources.quiet();
        let mut batch = Self {
            surveys,
            layers: BTreeMap::new(),
            lattice: cells[0].cell.lattice,
            layout: cells[0].layout(),
            room: empty_surface(&resources)?,
            resources,
        };
        let mut transformers = Transformers::default();
        for (number, wanted) in wanted(cells) {
            let layer = batch.layer(&surveys[number], &wanted, &mut transformers)?;
            batch.layers.insert(number, layer);
        }
        Ok(batch)
    }

    fn layer(&self, known: &KnownSurvey, wanted: &Wanted, transformers: &mut Transformers) -> Result<Layer> {
        let lattice = self.lattice;
        let mut layer = Layer {
            draft: Draft {
                lattice,
                extent: None,
                surfaces: Vec::new(),
                sources: Sources::new(),
                audit: Audit::default(),
            },
            mask: known.mask(lattice.crs, &wanted.strays, transformers)?,
            clears: shapes_in(&known.survey.clears, lattice.crs, transformers)?,
            notices: Vec::new(),
        };
        if wanted.files.is_empty() {
            return Ok(layer);
        }

        // Some estimators consult nodes beyond the cell, which must not depend on what else is being made.
        let margin = known.recipe.margin(lattice.spacing(wanted.extent.south)) + 1;
        let bounds = (!known.recipe.is_gridded_whole()).then(|| lattice.bounds(wanted.extent.grown(margin, margin)));
        let gridded = known.recipe.grid(
            Layout { bounds, ..self.layout },
            &known.listed(&wanted.files),
            self.workspace(&layer),
        )?;

        let is_told = |code: Code| known.notices.iter().any(|told| told.code == code) || AUDITED.contains(&code);
        layer.notices = gridded.notices.into_iter().filter(|notice| !is_told(notice.code)).collect();
        layer.draft = gridded.draft;
        Ok(layer)
    }

    fn workspace<'w>(&'w self, layer: &'w Layer) -> Workspace<'w> {
        Workspace { room: Some(&self.room), mask: Some(&layer.mask), ..Workspace::new(&self.resources) }
    }

    /// Its rivals are in the order of the cell's shares.
    fn contest<'c>(&'c self, planned: &'c Planned) -> Contest<'c> {
        let rival = |number: &usize| {
            let known = &self.surveys[*number];
            let layer = &self.layers[number];
            Rival {
                draft: &layer.draft,
                priority: known.survey.priority,
                tvu: known.tvu,
                record: &known.record,
                is_grid: known.recipe.soundings().is_none(),
                mask: &layer.mask,
                clears: &layer.clears,
            }
        };
        let rivals = planned.shares.keys().map(rival).collect();
        Contest::new(rivals, planned.series.supersession, &planned.cell, self.room.tiling())
    }

    /// Takes from the front of some cells as many as can have their disputes answered together.
    pub fn next_group<'p>(&self, cells: &mut &[&'p Planned<'p>]) -> Result<Vec<Waiting<'p>>> {
        let mut group = Vec::new();
        let mut bytes = 0;
        while bytes < self.resources.budget(SPOTS_SHARE).max(1)
            && let Some(&planned) = cells.split_off_first()
        {
            let dispute = self.contest(planned).dispute()?;
            bytes += dispute.as_ref().map_or(0, |dispute| dispute.question.size() * dispute.rivals.len());
            group.push(Waiting { planned, dispute });
        }
        Ok(group)
    }

    /// Reads each survey of some disputes again, and gives each cell its answers.
    pub fn answer<'w>(&self, group: &'w [Waiting]) -> Result<Vec<Answers<'w>>> {
        let mut answers: Vec<Answers> = group.iter().map(|_| Answers::new()).collect();
        for (&number, layer) in &self.layers {
            let mut asked = Vec::new();
            let mut files = BTreeSet::new();
            for (cell, Waiting { planned, dispute }) in group.iter().enumerate() {
                let rival = planned.shares.keys().position(|own| *own == number);
                if let (Some(dispute), Some(rival)) = (dispute, rival)
                    && dispute.rivals.contains(&rival)
                {
                    files.extend(&planned.shares[&number].files);
                    let spots = Mutex::new(Spots::new(&dispute.question));
                    asked.push(Asked { cell, rival, bounds: dispute.question.bounds(), spots });
                }
            }
            let Some(bounds) = asked.iter().map(|one| one.bounds).reduce(Bounds::union) else { continue };

            let known = &self.surveys[number];
            let listen = |depths: &[PlacedDepth]| {
                for one in &asked {
                    one.listen(depths);
                }
            };
            known.recipe.replay(
                Layout { bounds: Some(bounds), ..self.layout },
                &known.listed(&files),
                self.workspace(layer),
                &listen,
            )?;
            for Asked { cell, rival, spots, .. } in asked {
                answers[cell].insert(rival, unshare(spots));
            }
        }
        Ok(answers)
    }

    pub fn compose(&self, planned: &Planned, answers: &Answers) -> Result<Made<'_>> {
        let surface = self.room.sibling();
        let settlement = self.contest(planned).settle(answers, &surface)?;
        let rivals: Vec<&KnownSurvey> = planned.shares.keys().map(|number| &self.surveys[*number]).collect();

        let mut transformers = Transformers::default();
        let deeper = settlement.deeper.iter().map(|place| deeper_feature(place, planned, &rivals, &mut transformers));
        let mut made = Made {
            deeper: deeper.collect::<Result<_>>()?,
            owners: settlement
                .owners
                .iter()
                .map(|(record, rival)| (*record, rivals[*rival].survey.key.clone()))
                .collect(),
            clears: BTreeMap::new(),
            unconverted: Vec::new(),
            notices: Vec::new(),
            draft: Draft {
                lattice: self.lattice,
                extent: Some(planned.cell.extent),
                surfaces: vec![surface],
                sources: settlement.sources,
                audit: Audit::default(),
            },
        };

        for (rival, (number, share)) in planned.shares.iter().enumerate() {
            let known = rivals[rival];
            let layer = &self.layers[number];
            made.clears.insert(&known.survey.key, &layer.clears);

            let mut read = share.files.iter().flat_map(|file| &known.files[*file].footprint.notices);
            if read.any(|notice| notice.code == Code::DATUM_UNCONVERTED) {
                made.unconverted.push(known.survey.name.clone());
            }

            let mut notices = [layer.notices.clone(), audit_notices(&layer.draft.audit, &planned.cell)].concat();
            if settlement.undated.contains(&rival) {
                let message = "has no date, so it deepens no survey that it overlaps, nor does one deepen it; give it an \
                               end-date";
                notices.push(Notice::new(Code::SURVEY_UNDATED, message));
            }
            made.notices
                .extend(notices.into_iter().map(|notice| Remark { survey: Some(known.survey.key.clone()), notice }));
        }

        let emptied = out_of_range_notice(&Totals::of(&made.draft.surfaces));
        let dataset = dataset_name(&planned.cell.name);
        made.notices.extend(emptied.map(|notice| Remark { survey: None, notice: notice.about(dataset) }));
        Ok(made)
    }
}

/// One cell's question to one survey.
struct Asked<'a> {
    /// Its place in its group, and the survey's among its rivals.
    cell: usize,
    rival: usize,
    bounds: Bounds,
    spots: Mutex<Spots<'a>>,
}

impl Asked<'_> {
    fn listen(&self, depths: &[PlacedDepth]) {
        let mut near = depths.iter().filter(|one| one.place.meets(self.bounds)).peekable();
        if near.peek().is_some() {
            let mut spots = lock(&self.spots);
            for one in near {
                spots.add(one.place, one.depth);
            }
        }
    }
}

fn audit_notices(audit: &Audit, cell: &Cell) -> Vec<Notice> {
    let is_here = |column: i32, row: i32| cell.extent.contains(column, row) && cell.owns(column, row);
    let mut notices = Vec::new();
    let mut tell = |code: Code, count: usize, what: &str| {
        if count > 0 {
            notices.push(Notice::new(code, format!("in {}, {count} {what}", dataset_name(&cell.name))));
        }
    };

    let found =
        |cause: Cause| audit.findings.iter().filter(|one| one.cause == cause && is_here(one.column, one.row)).count();
    tell(Code::ISLANDS_TRIMMED, found(Cause::Trimmed), "islands were trimmed, and may have held shoals");
    let sparse = "shoal soundings lie in data too sparse to corroborate them, and were kept";
    tell(Code::SHOALS_IN_SPARSE_DATA, found(Cause::Sparse), sparse);

    let places = audit.unmet.iter().map(|decision| cell.lattice.to_cells(decision.x, decision.y));
    let unmet = places.filter(|(column, row)| is_here(column.floor() as i32, row.floor() as i32)).count();
    tell(
        Code::DECISIONS_UNMET,
        unmet,
        "decisions name no sounding; check that each depth is below the soundings meant",
    );

    let has_top_here = |cluster: &&Cluster| {
        let (column, row) = cell.lattice.cell_at(cluster.top.x, cluster.top.y);
        is_here(column, row)
    };
    let doubtful: Vec<&Cluster> = audit.doubtful().filter(has_top_here).collect();
    let in_dataset =
        |notice: Notice| Notice::new(notice.code, format!("in {}, {}", dataset_name(&cell.name), notice.message));
    notices.extend(doubtful_notice(&doubtful, audit.drops_doubtful, "--report lists them").map(in_dataset));
    notices
}

fn deeper_feature(
    place: &Place<Deepening>,
    planned: &Planned,
    rivals: &[&KnownSurvey],
    transformers: &mut Transformers,
) -> Result<Value> {
    let Deepening { replaced, winner, cleared_by } = place.worst;
    let lattice = planned.cell.lattice;
    let (x, y) = lattice.node(place.column, place.row);
    let degrees = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?.point((x, y));
    let name = |rival: usize| &rivals[rival].survey.name;
    Ok(json!({
        "type": "Feature",
        "geometry": degrees.map(|(x, y)| json!({"type": "Point", "coordinates": [rounded(x, 8), rounded(y, 8)]})),
        "properties": {
            "dataset": dataset_name(&planned.cell.name),
            "nodes": place.nodes,
            "winner": winner.map(|found: Found| found.rival).or(cleared_by).map(name),
            "winner_depth": winner.map(|found| rounded(found.depth, 2)),
            "winner_datum": winner.map(|found| found.datum.name()),
            "replaced": name(replaced.rival),
            "replaced_depth": rounded(replaced.depth, 2),
            "least_replaced_depth": rounded(place.least_depth, 2),
            "replaced_datum": replaced.datum.name(),
            "cleared_by": cleared_by.map(name),
            "x": rounded(x, 8),
            "y": rounded(y, 8),
        },
    }))
}
