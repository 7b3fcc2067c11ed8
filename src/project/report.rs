//! Collects the content of a build's report. For this, each survey is gridded once as a whole, as `grid` would do.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::change::Change;
use super::edition::Publisher;
use super::file::Project;
use super::notices;
use super::removed::RemovedShoal;
use super::scanned_survey::ScannedSurvey;
use super::schedule::Schedule;
use super::series::Series;
use super::sheet::dataset_name;
use super::stamps::digest;
use super::state::{SheetState, SheetStates, SurveyNotice};
use super::summary::BuildSummary;
use crate::Result;
use crate::geodesy::Transformers;
use crate::jobs::why_tvu_is_unknown;
use crate::model::{Bounds, Date, Notice, ProductCrs, Totals};
use crate::mosaic::DatasetMap;
use crate::plan::Layout;
use crate::quality::control;
use crate::removal::Removal;
use crate::report::{
    CLUSTERS_SHOWN, ChangeRow, ClusterRow, DatasetRow, DatasetStatus, Layer, PortfolioReport, ProductSection,
    RemovalRow, SurveyFigures, SurveySection, portfolio_page, shown_changes,
};
use crate::surface::UnfinishedProduct;
use crate::survey::{ASSUMED_TVU, Gridded, Workspace, empty_surface};

/// Pixels along the longer side of a product's map.
const MAP_SIDE: usize = 480;

/// A finished build, from which the report is made.
pub struct BuildReport<'a> {
    pub project: &'a Project,
    pub schedule: &'a Schedule<'a>,
    pub publisher: &'a Publisher<'a>,
    pub sheets: &'a SheetStates,
    /// The changes of the last build that changed any dataset.
    pub changes: &'a [Change],
    pub removals: &'a [Removal],
    pub summary: &'a BuildSummary,
}

/// A survey's figures in the cache.
#[derive(Serialize, Deserialize)]
struct CachedFigures {
    /// A digest of all that they depend on.
    stamp: String,
    figures: SurveyFigures,
}

impl BuildReport<'_> {
    pub fn page(&self) -> Result<String> {
        let changes: Vec<ChangeRow> = self.changes.iter().map(change_row).collect();
        let producer = &self.project.producer;
        let report = PortfolioReport {
            title: producer.agency.clone().or(producer.producer_code.clone()).unwrap_or_default(),
            issue_date: self.publisher.today.iso(),
            changes_are_new: self.sheets.values().any(|sheet| sheet.round == self.publisher.round),
            deeper_places: self.summary.deeper_places,
            failures: self.summary.failed.iter().map(|failure| failure.error.clone()).collect(),
            notices: self.summary.notices.clone(),
            products: self.project.series.iter().map(|series| self.product(series, &changes)).collect::<Result<_>>()?,
            surveys: self.schedule.surveys.iter().map(|survey| self.survey(survey)).collect(),
            changes,
            removals: self.removals.iter().map(|removal| self.removal_row(removal)).collect(),
            approvals: serde_json::json!(self.project.approvals),
        };
        Ok(portfolio_page(&report))
    }

    fn removal_row(&self, removal: &Removal) -> RemovalRow {
        let shoal = RemovedShoal::new(removal, &self.project.approvals);
        RemovalRow {
            is_doubt: shoal.is_doubt(),
            longitude: shoal.longitude,
            latitude: shoal.latitude,
            depth: shoal.depth,
            depth_now: shoal.depth_now,
            found_by: shoal.found_by,
            replaced_by: shoal.replaced_by.unwrap_or_default(),
            why: shoal.why,
            approval: shoal.approval,
            section: removal.section.clone(),
        }
    }

    fn product(&self, series: &Series, changes: &[ChangeRow]) -> Result<ProductSection> {
        let own = || self.sheets.iter().filter(|(name, _)| name.starts_with(&series.prefix));
        let current = own().filter(|(_, sheet)| sheet.current().is_some());
        // A failed sheet may have lost its dataset, and the report must still be written.
        let datasets: Vec<_> =
            current.map(|(name, _)| self.publisher.state.dataset(name)).filter(|path| path.is_file()).collect();
        let mut map = DatasetMap::new(&datasets)?;
        let painting = map.paint(Layer::Depth, MAP_SIDE, &self.publisher.resources.progress)?;

        let mut marks = Vec::new();
        for change in shown_changes(changes.iter().filter(|change| change.dataset.starts_with(&series.prefix))) {
            let place = map.place((change.longitude, change.latitude))?;
            let is_on_map = |&(x, y): &(f64, f64)| {
                painting.as_ref().is_some_and(|painting| painting.canvas.frame.bounds().contains(x, y))
            };
            marks.extend(place.filter(is_on_map));
        }

        Ok(ProductSection {
            name: format!("Product {}, at {}", series.prefix, series.resolution),
            datasets: self.dataset_rows(series),
            canvas: painting.map(|painting| painting.canvas),
            marks,
        })
    }

    fn dataset_rows(&self, series: &Series) -> Vec<DatasetRow> {
        let failed: BTreeSet<&String> = self.summary.failed.iter().flat_map(|failure| &failure.datasets).collect();
        let latest = self.sheets.values().map(|sheet| sheet.round).max().filter(|round| *round > 0);
        let status = |dataset: &String, sheet: &SheetState| {
            if failed.contains(dataset) {
                DatasetStatus::Failed
            } else if sheet.cancelled {
                DatasetStatus::Cancelled
            } else if Some(sheet.round) == latest {
                DatasetStatus::NewEdition
            } else {
                DatasetStatus::Unchanged
            }
        };

        let mut rows = Vec::new();
        for (name, sheet) in self.sheets.iter().filter(|(name, _)| name.starts_with(&series.prefix)) {
            let Some(edition) = &sheet.edition else { continue };
            let dataset = dataset_name(name);
            rows.push(DatasetRow {
                status: status(&dataset, sheet),
                dataset,
                edition: Some(edition.number),
                issue_date: edition.issue_date.parse().map(Date::iso).unwrap_or_default(),
                nodes: if sheet.cancelled { 0 } else { edition.nodes },
                surveys: sheet.owners.values().cloned().collect::<BTreeSet<_>>().into_iter().collect(),
                outline: edition.outline.clone(),
            });
        }

        for sheet in self.schedule.sheets.iter().map(|planned| &planned.sheet) {
            let dataset = dataset_name(&sheet.name);
            let was_never_made = self.sheets.get(&sheet.name).is_none_or(|stored| stored.edition.is_none());
            if was_never_made && failed.contains(&dataset) && sheet.name.starts_with(&series.prefix) {
                rows.push(DatasetRow {
                    dataset,
                    status: DatasetStatus::Failed,
                    edition: None,
                    issue_date: String::new(),
                    nodes: 0,
                    surveys: Vec::new(),
                    outline: sheet.degrees.outline(1),
                });
            }
        }
        rows
    }

    fn survey(&self, scanned: &ScannedSurvey) -> SurveySection {
        let survey = scanned.survey;
        let finest = self.project.series.iter().min_by(|a, b| a.resolution.metres().total_cmp(&b.resolution.metres()));
        let finest = finest.expect("a project has a product");

        let dates = [&scanned.record.start_date, &scanned.record.end_date].into_iter().flatten();
        let mut dates: Vec<String> = dates.map(|date| date.parse().map_or(date.clone(), Date::iso)).collect();
        dates.dedup();
        let datasets = self
            .sheets
            .values()
            .filter(|sheet| !sheet.cancelled && sheet.owners.values().any(|key| *key == survey.key));
        let facts = [
            ("Dates", if dates.is_empty() { "none".into() } else { dates.join(" to ") }),
            ("Files", scanned.all_files().len().to_string()),
            ("Datasets that show it", datasets.count().to_string()),
            ("Checked at", finest.resolution.to_string()),
        ];

        let fault = scanned.fault_in(&(0..scanned.files.len()).collect()).cloned();
        let gridded = fault.map_or_else(|| self.figures(scanned, finest).map_err(|error| error.to_string()), Err);
        SurveySection {
            name: survey.key.clone(),
            facts: facts.into_iter().map(|(label, value)| [label.into(), value]).collect(),
            notices: self.notices(scanned),
            gridded: gridded.map_err(|fault| self.project.in_keys(&fault)),
        }
    }

    fn notices(&self, scanned: &ScannedSurvey) -> Vec<Notice> {
        let own = scanned.survey_notices();
        let stored = self.sheets.values().flat_map(|sheet| &sheet.notices);
        let is_own = |survey_notice: &&SurveyNotice| survey_notice.survey.as_ref() == Some(&scanned.survey.key);
        let mut notices = notices::shown(self.project, own.iter().chain(stored.filter(is_own)));
        for notice in &mut notices {
            let is_accepted = |reported: &Notice| reported.accepted && reported.message == notice.message;
            notice.accepted |= self.summary.notices.iter().any(is_accepted);
        }
        notices
    }

    fn figures(&self, scanned: &ScannedSurvey, series: &Series) -> Result<SurveyFigures> {
        // Files that give no sounding are read too, so that their rejected soundings are counted.
        let has_soundings = scanned.recipe.soundings().is_some();
        let files = if has_soundings { (0..scanned.files.len()).collect() } else { scanned.all_files() };
        let strays: Vec<Bounds> =
            scanned.parts.iter().filter(|part| part.is_stray).map(|part| part.group.bounds).collect();
        let crs = series.crs_at(scanned.middle());
        let key = digest(format!("figures of {}", scanned.survey.key));
        let settings = format!("{} {crs} {} {:?}", env!("CARGO_PKG_VERSION"), series.resolution, scanned.survey.order);
        let stamp = digest(serde_json::json!([scanned.basis(&files, &strays), settings]).to_string());
        if let Some(cached) =
            self.publisher.state.cached_source::<CachedFigures>(&key).filter(|cached| cached.stamp == stamp)
        {
            return Ok(cached.figures);
        }

        let resources = self.publisher.resources;
        let room = empty_surface(resources)?;
        let mask = scanned.mask(crs, &strays, &mut Transformers::default())?;
        let workspace = Workspace { room: Some(&room), mask: Some(&mask), ..Workspace::new(resources) };
        let layout = Layout { resolution: series.resolution, crs: Some(crs), bounds: None };
        let gridded = scanned.recipe.grid(layout, &scanned.listed(&files), workspace)?;

        let cached = CachedFigures { stamp, figures: figures_of(scanned, gridded)? };
        self.publisher.state.cache_source(&key, &cached)?;
        Ok(cached.figures)
    }
}

fn figures_of(scanned: &ScannedSurvey, gridded: Gridded) -> Result<SurveyFigures> {
    let Gridded { mut unfinished, ledger, .. } = gridded;
    let totals = Totals::of(&unfinished.surfaces);
    unfinished.sources.retain(|number, _| totals.qualities.contains(number));

    let has_soundings = scanned.recipe.soundings().is_some();
    let not_assessable = if has_soundings {
        [why_tvu_is_unknown(&ledger, &unfinished.sources), None]
    } else {
        [(ledger.assumed > 0).then_some(ASSUMED_TVU), Some("grids hold no soundings")]
    };
    let checked = scanned.survey.order.map(|order| control(&unfinished.surfaces, order, not_assessable)).transpose()?;
    Ok(SurveyFigures {
        soundings_read: has_soundings.then_some(ledger.read),
        rejected: ledger.rejected.by_name(),
        nodes: totals.filled,
        control: checked.map(|checked| checked.rows()).unwrap_or_default(),
        doubtful: unfinished.audit.doubtful().count(),
        clusters: cluster_rows(&unfinished)?,
    })
}

fn cluster_rows(unfinished: &UnfinishedProduct) -> Result<Vec<ClusterRow>> {
    let mut transformers = Transformers::default();
    let to_degrees = transformers.between(&unfinished.lattice.crs.into(), &ProductCrs::WGS84.into())?;

    let mut rows = Vec::new();
    for cluster in unfinished.audit.doubtful().take(CLUSTERS_SHOWN) {
        let top = cluster.top;
        let (longitude, latitude) = to_degrees.point((top.x, top.y)).unwrap_or_default();
        let file = unfinished.audit.files.get(top.file as usize).and_then(|path| path.file_name());
        rows.push(ClusterRow {
            longitude,
            latitude,
            depth: top.depth,
            height: cluster.evidence.height.into(),
            soundings: cluster.soundings,
            because: cluster.rule.describe().into(),
            file: file.unwrap_or_default().to_string_lossy().into(),
        });
    }
    Ok(rows)
}

fn change_row(change: &Change) -> ChangeRow {
    ChangeRow {
        kind: change.kind,
        dataset: change.dataset.clone(),
        longitude: change.longitude,
        latitude: change.latitude,
        nodes: change.nodes,
        depths: change.depths(),
        why: change.why.clone(),
    }
}
