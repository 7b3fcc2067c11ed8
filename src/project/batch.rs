//! Makes the products of neighbouring sheets, gridding each survey once for them all.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use leadline_algorithms::Extent;
use serde_json::{Value, json};

use super::polygons::shapes_in;
use super::scanned_survey::ScannedSurvey;
use super::schedule::PlannedSheet;
use super::sheet::{Sheet, dataset_name};
use super::state::{Overruled, SurveyNotice};
use crate::geodesy::Transformers;
use crate::jobs::out_of_range_notice;
use crate::model::{
    Audit, Bounds, Cause, Cell, Cluster, Code, Lattice, Mask, Notice, ProductCrs, Shape, Sources, Surface, Totals,
    doubtful_notice,
};
use crate::plan::Layout;
use crate::removal::{Comparison, Nodes, Reference, Removal, windows};
use crate::report::rounded;
use crate::supersession::{
    Combiner, Deepening, GriddedSurvey, OutputArea, Spots, SpotsBySurvey, SurveyDepth, UnresolvedNodes,
};
use crate::surface::{Place, UnfinishedProduct};
use crate::survey::{PlacedDepth, Workspace, empty_surface};
use crate::system::resources::Resources;
use crate::system::{lock, unshare};
use crate::{Result, s102};

/// The share of the memory budget for the spots of unresolved nodes. The gridder no longer needs it by then.
const SPOTS_SHARE: f64 = 0.4;

/// The notices that each sheet makes for itself from the audit trail, in place of one count for the whole batch.
const REPORTED_BY_SHEET: [Code; 5] = [
    Code::ISLANDS_TRIMMED,
    Code::SHOALS_IN_SPARSE_DATA,
    Code::DOUBTFUL_CLUSTERS,
    Code::DOUBTFUL_DROPPED,
    Code::DECISIONS_UNMET,
];

/// The surveys of some sheets that share a lattice, each gridded alone.
pub struct Batch<'a> {
    surveys: &'a [ScannedSurvey<'a>],
    /// By the numbers of their surveys.
    layers: BTreeMap<usize, Layer>,
    lattice: Lattice,
    /// The same lattice as a layout, without bounds.
    layout: Layout,
    room: Surface,
    resources: Resources,
}

/// One survey on the batch's lattice.
struct Layer {
    unfinished: UnfinishedProduct,
    mask: Mask,
    clears: Vec<Shape>,
    /// The notices from gridding that the scan did not already give.
    notices: Vec<Notice>,
}

/// A sheet, and the nodes for which its surveys must be read again.
pub struct PendingSheet<'a> {
    pub planned: &'a PlannedSheet<'a>,
    unresolved: Option<UnresolvedNodes>,
}

/// A sheet's combined surface, before it becomes an edition.
pub struct CombinedSheet<'a> {
    pub unfinished: UnfinishedProduct,
    /// The key of the survey behind each of the product's records.
    pub owners: BTreeMap<u32, String>,
    /// The polygons that clear some of it, by the keys of their surveys.
    pub clears: BTreeMap<&'a str, &'a [Shape]>,
    pub deeper: Vec<Value>,
    pub removed: Vec<Removal>,
    pub overruled: Vec<Overruled>,
    pub unconverted: Vec<String>,
    pub notices: Vec<SurveyNotice>,
}

/// What some sheets need of a survey.
struct SurveyNeeds {
    extent: Extent,
    files: BTreeSet<usize>,
    strays: Vec<Bounds>,
}

/// What some sheets need of each of their surveys, by the survey's number.
fn survey_needs(sheets: &[&PlannedSheet]) -> BTreeMap<usize, SurveyNeeds> {
    let mut needs = BTreeMap::new();
    for planned in sheets {
        for (&number, contribution) in &planned.contributions {
            let nothing = SurveyNeeds { extent: Extent::EMPTY, files: BTreeSet::new(), strays: Vec::new() };
            let all = needs.entry(number).or_insert(nothing);
            all.extent = all.extent.union(&planned.sheet.extent);
            all.files.extend(&contribution.files);
            all.strays.extend(&contribution.strays);
        }
    }
    needs
}

impl<'a> Batch<'a> {
    pub fn grid(surveys: &'a [ScannedSurvey<'a>], sheets: &[&PlannedSheet], resources: &Resources) -> Result<Self> {
        let resources = resources.quiet();
        let mut batch = Self {
            surveys,
            layers: BTreeMap::new(),
            lattice: sheets[0].sheet.lattice,
            layout: sheets[0].layout(),
            room: empty_surface(&resources)?,
            resources,
        };
        let mut transformers = Transformers::default();
        for (number, needs) in survey_needs(sheets) {
            let layer = batch.layer(&surveys[number], &needs, &mut transformers)?;
            batch.layers.insert(number, layer);
        }
        Ok(batch)
    }

    fn layer(&self, scanned: &ScannedSurvey, needs: &SurveyNeeds, transformers: &mut Transformers) -> Result<Layer> {
        let lattice = self.lattice;
        let mut layer = Layer {
            unfinished: UnfinishedProduct {
                lattice,
                extent: None,
                surfaces: Vec::new(),
                sources: Sources::new(),
                audit: Audit::default(),
            },
            mask: scanned.mask(lattice.crs, &needs.strays, transformers)?,
            clears: shapes_in(&scanned.survey.clears, lattice.crs, transformers)?,
            notices: Vec::new(),
        };
        if needs.files.is_empty() {
            return Ok(layer);
        }

        // Some estimators use nodes beyond the sheet. The margin keeps the result independent of the batch's other
        // sheets.
        let margin = scanned.recipe.margin(lattice.spacing(needs.extent.south)) + 1;
        let bounds = (!scanned.recipe.is_gridded_whole()).then(|| lattice.bounds(needs.extent.grown(margin, margin)));
        let gridded = scanned.recipe.grid(
            Layout { bounds, ..self.layout },
            &scanned.listed(&needs.files),
            self.workspace(&layer),
        )?;

        let is_reported = |code: Code| {
            scanned.notices.iter().any(|reported| reported.code == code) || REPORTED_BY_SHEET.contains(&code)
        };
        layer.notices = gridded.notices.into_iter().filter(|notice| !is_reported(notice.code)).collect();
        layer.unfinished = gridded.unfinished;
        Ok(layer)
    }

    fn workspace<'w>(&'w self, layer: &'w Layer) -> Workspace<'w> {
        Workspace { room: Some(&self.room), mask: Some(&layer.mask), ..Workspace::new(&self.resources) }
    }

    /// The combiner's surveys are in the order of the sheet's contributions.
    fn combiner<'c>(&'c self, planned: &'c PlannedSheet) -> Combiner<'c> {
        let gridded = |number: &usize| {
            let scanned = &self.surveys[*number];
            let layer = &self.layers[number];
            GriddedSurvey {
                unfinished: &layer.unfinished,
                priority: scanned.survey.priority,
                tvu: scanned.tvu,
                record: &scanned.record,
                is_grid: scanned.recipe.soundings().is_none(),
                mask: &layer.mask,
                clears: &layer.clears,
            }
        };
        let surveys = planned.contributions.keys().map(gridded).collect();
        Combiner::new(surveys, planned.series.supersession, &planned.sheet, self.room.tiling())
    }

    /// Takes sheets from the front of the slice until their spots fill the memory budget.
    pub fn next_group<'p>(&self, sheets: &mut &[&'p PlannedSheet<'p>]) -> Result<Vec<PendingSheet<'p>>> {
        let mut group = Vec::new();
        let mut bytes = 0;
        while bytes < self.resources.budget(SPOTS_SHARE).max(1)
            && let Some(&planned) = sheets.split_off_first()
        {
            let unresolved = self.combiner(planned).unresolved_nodes()?;
            bytes += unresolved.as_ref().map_or(0, |unresolved| unresolved.spot_grid.size() * unresolved.surveys.len());
            group.push(PendingSheet { planned, unresolved });
        }
        Ok(group)
    }

    /// Reads again each survey that has unresolved nodes, and returns the spots for each sheet.
    pub fn read_spots<'w>(&self, group: &'w [PendingSheet]) -> Result<Vec<SpotsBySurvey<'w>>> {
        let mut spots_by_survey: Vec<SpotsBySurvey> = group.iter().map(|_| SpotsBySurvey::new()).collect();
        for (&number, layer) in &self.layers {
            let mut collectors = Vec::new();
            let mut files = BTreeSet::new();
            for (sheet, PendingSheet { planned, unresolved }) in group.iter().enumerate() {
                let survey_index = planned.contributions.keys().position(|own| *own == number);
                if let (Some(unresolved), Some(survey_index)) = (unresolved, survey_index)
                    && unresolved.surveys.contains(&survey_index)
                {
                    files.extend(&planned.contributions[&number].files);
                    let spots = Mutex::new(Spots::new(&unresolved.spot_grid));
                    collectors.push(SpotCollector {
                        sheet,
                        survey_index,
                        bounds: unresolved.spot_grid.bounds(),
                        spots,
                    });
                }
            }
            let Some(bounds) = collectors.iter().map(|one| one.bounds).reduce(Bounds::union) else { continue };

            let scanned = &self.surveys[number];
            let collect = |depths: &[PlacedDepth]| {
                for one in &collectors {
                    one.collect(depths);
                }
            };
            scanned.recipe.replay(
                Layout { bounds: Some(bounds), ..self.layout },
                &scanned.listed(&files),
                self.workspace(layer),
                &collect,
            )?;
            for SpotCollector { sheet, survey_index, spots, .. } in collectors {
                spots_by_survey[sheet].insert(survey_index, unshare(spots));
            }
        }
        Ok(spots_by_survey)
    }

    pub fn combine(&self, planned: &PlannedSheet, spots_by_survey: &SpotsBySurvey) -> Result<CombinedSheet<'_>> {
        let surface = self.room.sibling();
        let result = self.combiner(planned).combine(spots_by_survey, &surface)?;
        let surveys: Vec<&ScannedSurvey> = planned.contributions.keys().map(|number| &self.surveys[*number]).collect();

        let mut transformers = Transformers::default();
        let deeper = result.deeper.iter().map(|place| deeper_feature(place, planned, &surveys, &mut transformers));
        let key = |survey_index: usize| surveys[survey_index].survey.key.clone();
        let overruled = result.losses.0.iter().map(|(of, &lost)| Overruled {
            survey: key(of.loser),
            by: key(of.winner),
            loss: of.loss,
            lost,
        });
        let mut combined = CombinedSheet {
            removed: Vec::new(),
            overruled: overruled.collect(),
            deeper: deeper.collect::<Result<_>>()?,
            owners: result.owners.iter().map(|(record, survey_index)| (*record, key(*survey_index))).collect(),
            clears: BTreeMap::new(),
            unconverted: Vec::new(),
            notices: Vec::new(),
            unfinished: UnfinishedProduct {
                lattice: self.lattice,
                extent: Some(planned.sheet.extent),
                surfaces: vec![surface],
                sources: result.sources,
                audit: Audit::default(),
            },
        };

        for (survey_index, (number, contribution)) in planned.contributions.iter().enumerate() {
            let scanned = surveys[survey_index];
            let layer = &self.layers[number];
            combined.clears.insert(&scanned.survey.key, &layer.clears);

            let mut read = contribution.files.iter().flat_map(|file| &scanned.files[*file].footprint.notices);
            if read.any(|notice| notice.code == Code::DATUM_UNCONVERTED) {
                combined.unconverted.push(scanned.survey.name.clone());
            }

            let mut notices = [layer.notices.clone(), audit_notices(&layer.unfinished.audit, &planned.sheet)].concat();
            if result.undated.contains(&survey_index) {
                let message = "has no date, so it deepens no survey that it overlaps, nor does one deepen it; give it \
                               an end-date";
                notices.push(Notice::new(Code::SURVEY_UNDATED, message));
            }
            combined.notices.extend(
                notices.into_iter().map(|notice| SurveyNotice { survey: Some(scanned.survey.key.clone()), notice }),
            );
        }

        let emptied = out_of_range_notice(&Totals::of(&combined.unfinished.surfaces));
        let dataset = dataset_name(&planned.sheet.name);
        let of_dataset = emptied.into_iter().chain(s102::size_notice(planned.sheet.extent));
        combined.notices.extend(of_dataset.map(|notice| SurveyNotice { survey: None, notice: notice.about(&dataset) }));
        combined.removed = self.removals(planned, &combined)?;
        Ok(combined)
    }

    /// Compares a sheet with each of its surveys as that was gridded alone.
    fn removals(&self, planned: &PlannedSheet, combined: &CombinedSheet) -> Result<Vec<Removal>> {
        let mut transformers = Transformers::default();
        let mut removals = Vec::new();
        for window in windows(planned.sheet.extent) {
            let shown =
                Nodes::of_surface(&combined.unfinished, window, |record| &combined.owners[&record], |_, _, _| true)?;
            let nodes_of = |number: &usize| self.nodes_of(*number, &planned.sheet, window, |_| true);
            // A method may carry a depth into the next node. Only the node that holds the soundings has found it.
            let found_by = |number: &usize| {
                let is_grid = self.surveys[*number].recipe.soundings().is_none();
                self.nodes_of(*number, &planned.sheet, window, |cell| is_grid || cell.soundings > 0 || cell.flags != 0)
            };

            let mut surveys = Vec::new();
            for number in planned.contributions.keys() {
                let found = found_by(number)?;
                let mut comparison = Comparison {
                    reference: Reference::Source,
                    product: &planned.series.prefix,
                    found: &found,
                    shown: &shown,
                    surveys: &[],
                };
                if !comparison.has_losses() {
                    continue;
                }
                if surveys.is_empty() {
                    surveys = planned.contributions.keys().map(nodes_of).collect::<Result<_>>()?;
                }
                comparison.surveys = &surveys;
                removals.extend(comparison.removals(&mut transformers)?);
            }
        }
        Ok(removals)
    }

    /// A survey's wanted cells in a window of a sheet, within the survey's area.
    fn nodes_of(
        &self,
        number: usize,
        sheet: &Sheet,
        window: Extent,
        is_wanted: impl Fn(&Cell) -> bool,
    ) -> Result<Nodes> {
        let layer = &self.layers[&number];
        let counts = |column, row, cell: &Cell| {
            is_wanted(cell)
                && sheet.owns(column, row)
                && layer.mask.admits(self.lattice.bounds(Extent::cell(column, row)))
        };
        Nodes::of_surface(&layer.unfinished, window, |_| &self.surveys[number].survey.key, counts)
    }
}

/// Collects the spots of one survey for one sheet.
struct SpotCollector<'a> {
    /// The sheet's index in its group.
    sheet: usize,
    /// The survey's index among the sheet's surveys.
    survey_index: usize,
    bounds: Bounds,
    spots: Mutex<Spots<'a>>,
}

impl SpotCollector<'_> {
    fn collect(&self, depths: &[PlacedDepth]) {
        let mut near = depths.iter().filter(|one| one.place.meets(self.bounds)).peekable();
        if near.peek().is_some() {
            let mut spots = lock(&self.spots);
            for one in near {
                spots.add(one.place, one.depth);
            }
        }
    }
}

fn audit_notices(audit: &Audit, sheet: &Sheet) -> Vec<Notice> {
    let is_here = |column: i32, row: i32| sheet.extent.contains(column, row) && sheet.owns(column, row);
    let mut notices = Vec::new();
    let mut add_notice = |code: Code, count: usize, what: &str| {
        if count > 0 {
            notices.push(Notice::new(code, format!("in {}, {count} {what}", dataset_name(&sheet.name))));
        }
    };

    let found =
        |cause: Cause| audit.findings.iter().filter(|one| one.cause == cause && is_here(one.column, one.row)).count();
    add_notice(Code::ISLANDS_TRIMMED, found(Cause::Trimmed), "islands were trimmed, and may have held shoals");
    let sparse = "shoal soundings lie in data too sparse to corroborate them, and were kept";
    add_notice(Code::SHOALS_IN_SPARSE_DATA, found(Cause::Sparse), sparse);

    let places = audit.unmet.iter().map(|decision| sheet.lattice.to_cells(decision.x, decision.y));
    let unmet = places.filter(|(column, row)| is_here(column.floor() as i32, row.floor() as i32)).count();
    add_notice(
        Code::DECISIONS_UNMET,
        unmet,
        "decisions name no sounding; check that each depth is below the soundings meant",
    );

    let has_top_here = |cluster: &&Cluster| {
        let (column, row) = sheet.lattice.cell_at(cluster.top.x, cluster.top.y);
        is_here(column, row)
    };
    let doubtful: Vec<&Cluster> = audit.doubtful().filter(has_top_here).collect();
    let in_dataset =
        |notice: Notice| Notice::new(notice.code, format!("in {}, {}", dataset_name(&sheet.name), notice.message));
    notices.extend(doubtful_notice(&doubtful, audit.drops_doubtful, "--report lists them").map(in_dataset));
    notices
}

fn deeper_feature(
    place: &Place<Deepening>,
    planned: &PlannedSheet,
    surveys: &[&ScannedSurvey],
    transformers: &mut Transformers,
) -> Result<Value> {
    let Deepening { replaced, winner, cleared_by } = place.worst;
    let lattice = planned.sheet.lattice;
    let (x, y) = lattice.node(place.column, place.row);
    let degrees = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?.point((x, y));
    let name = |survey_index: usize| &surveys[survey_index].survey.name;
    Ok(json!({
        "type": "Feature",
        "geometry": degrees.map(|(x, y)| json!({"type": "Point", "coordinates": [rounded(x, 8), rounded(y, 8)]})),
        "properties": {
            "dataset": dataset_name(&planned.sheet.name),
            "nodes": place.nodes,
            "winner": winner.map(|winner: SurveyDepth| winner.survey).or(cleared_by).map(name),
            "winner_depth": winner.map(|winner| rounded(winner.depth, 2)),
            "winner_datum": winner.map(|winner| winner.datum.name()),
            "replaced": name(replaced.survey),
            "replaced_depth": rounded(replaced.depth, 2),
            "least_replaced_depth": rounded(place.least_depth, 2),
            "replaced_datum": replaced.datum.name(),
            "cleared_by": cleared_by.map(name),
            "x": rounded(x, 8),
            "y": rounded(y, 8),
        },
    }))
}
