//! Gathers what the report says of a build. Each survey is gridded whole for it, as `grid` would, once.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::cells::dataset_name;
use super::change::Change;
use super::edition::Press;
use super::file::Project;
use super::known::KnownSurvey;
use super::notices;
use super::schedule::Schedule;
use super::series::Series;
use super::stamps::digest;
use super::state::{CellState, Cells, Remark};
use super::summary::BuildSummary;
use crate::Result;
use crate::surface::Draft;
use crate::quality::control;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Date, Notice, ProductCrs, Totals};
use crate::survey::{ASSUMED_TVU, Gridded, Workspace, empty_surface};
use crate::mosaic::Atlas;
use crate::jobs::why_tvu_is_unknown;
use crate::plan::Layout;
use crate::report::{
    CLUSTERS_SHOWN, CellAccount, ChangeAccount, ClusterAccount, Fate, Layer, PortfolioAccount, ProductAccount,
    SurveyAccount, SurveyFigures, portfolio_page, shown_changes,
};

/// Pixels along the longer side of a product's map.
const MAP_SIDE: usize = 480;

/// A build that has been gathered.
pub struct Review<'a> {
    pub project: &'a Project,
    pub schedule: &'a Schedule<'a>,
    pub press: &'a Press<'a>,
    pub cells: &'a Cells,
    /// Those of the last build that changed any dataset.
    pub changes: &'a [Change],
    pub summary: &'a BuildSummary,
}

/// A survey's figures in the cache.
#[derive(Serialize, Deserialize)]
struct Kept {
    /// A digest of all that they depend on.
    stamp: String,
    figures: SurveyFigures,
}

impl Review<'_> {
    pub fn page(&self) -> Result<String> {
        let changes: Vec<ChangeAccount> = self.changes.iter().map(change_account).collect();
        let producer = &self.project.producer;
        let account = PortfolioAccount {
            title: producer.agency.clone().or(producer.producer_code.clone()).unwrap_or_default(),
            issue_date: self.press.today.iso(),
            changes_are_new: self.cells.values().any(|cell| cell.round == self.press.round),
            deeper_places: self.summary.deeper_places,
            failures: self.summary.failed.iter().map(|failure| failure.error.clone()).collect(),
            notices: self.summary.notices.clone(),
            products: self.project.series.iter().map(|series| self.product(series, &changes)).collect::<Result<_>>()?,
            surveys: self.schedule.surveys.iter().map(|survey| self.survey(survey)).collect(),
            changes,
        };
        Ok(portfolio_page(&account))
    }

    fn product(&self, series: &Series, changes: &[ChangeAccount]) -> Result<ProductAccount> {
        let own = || self.cells.iter().filter(|(name, _)| name.starts_with(&series.prefix));
        let current = own().filter(|(_, cell)| cell.current().is_some());
        // A cell that has failed may have lost its dataset, which must not cost the page too.
        let datasets: Vec<_> =
            current.map(|(name, _)| self.press.state.dataset(name)).filter(|path| path.is_file()).collect();
        let mut atlas = Atlas::new(&datasets)?;
        let painting = atlas.paint(Layer::Depth, MAP_SIDE, &self.press.resources.progress)?;

        let mut marks = Vec::new();
        for change in shown_changes(changes.iter().filter(|change| change.dataset.starts_with(&series.prefix))) {
            let place = atlas.place((change.longitude, change.latitude))?;
            let is_on_map = |&(x, y): &(f64, f64)| {
                painting.as_ref().is_some_and(|painting| painting.canvas.frame.bounds().contains(x, y))
            };
            marks.extend(place.filter(is_on_map));
        }

        Ok(ProductAccount {
            name: format!("Product {}, at {}", series.prefix, series.resolution),
            cells: self.cell_accounts(series),
            canvas: painting.map(|painting| painting.canvas),
            marks,
        })
    }

    fn cell_accounts(&self, series: &Series) -> Vec<CellAccount> {
        let failed: BTreeSet<&String> = self.summary.failed.iter().flat_map(|failure| &failure.datasets).collect();
        let latest = self.cells.values().map(|cell| cell.round).max().filter(|round| *round > 0);
        let fate = |dataset: &String, cell: &CellState| {
            if failed.contains(dataset) {
                Fate::Failed
            } else if cell.cancelled {
                Fate::Cancelled
            } else if Some(cell.round) == latest {
                Fate::NewEdition
            } else {
                Fate::Unchanged
            }
        };

        let mut accounts = Vec::new();
        for (name, cell) in self.cells.iter().filter(|(name, _)| name.starts_with(&series.prefix)) {
            let Some(edition) = &cell.edition else { continue };
            let dataset = dataset_name(name);
            accounts.push(CellAccount {
                fate: fate(&dataset, cell),
                dataset,
                edition: Some(edition.number),
                issue_date: edition.issue_date.parse().map(Date::iso).unwrap_or_default(),
                nodes: if cell.cancelled { 0 } else { edition.nodes },
                surveys: cell.owners.values().cloned().collect::<BTreeSet<_>>().into_iter().collect(),
                outline: edition.outline.clone(),
            });
        }

        for cell in self.schedule.cells.iter().map(|planned| &planned.cell) {
            let dataset = dataset_name(&cell.name);
            let was_never_made = self.cells.get(&cell.name).is_none_or(|known| known.edition.is_none());
            if was_never_made && failed.contains(&dataset) && cell.name.starts_with(&series.prefix) {
                accounts.push(CellAccount {
                    dataset,
                    fate: Fate::Failed,
                    edition: None,
                    issue_date: String::new(),
                    nodes: 0,
                    surveys: Vec::new(),
                    outline: cell.degrees.outline(1),
                });
            }
        }
        accounts
    }

    fn survey(&self, known: &KnownSurvey) -> SurveyAccount {
        let survey = known.survey;
        let finest = self.project.series.iter().min_by(|a, b| a.resolution.metres().total_cmp(&b.resolution.metres()));
        let finest = finest.expect("a project has a product");

        let dates = [&known.record.start_date, &known.record.end_date].into_iter().flatten();
        let mut dates: Vec<String> = dates.map(|date| date.parse().map_or(date.clone(), Date::iso)).collect();
        dates.dedup();
        let datasets =
            self.cells.values().filter(|cell| !cell.cancelled && cell.owners.values().any(|key| *key == survey.key));
        let facts = [
            ("Dates", if dates.is_empty() { "none".into() } else { dates.join(" to ") }),
            ("Files", known.all_files().len().to_string()),
            ("Datasets that show it", datasets.count().to_string()),
            ("Checked at", finest.resolution.to_string()),
        ];

        let fault = known.fault_in(&(0..known.files.len()).collect()).cloned();
        let gridded = fault.map_or_else(|| self.figures(known, finest).map_err(|error| error.to_string()), Err);
        SurveyAccount {
            name: survey.key.clone(),
            facts: facts.into_iter().map(|(label, value)| [label.into(), value]).collect(),
            notices: self.notices(known),
            gridded: gridded.map_err(|fault| self.project.in_keys(&fault)),
        }
    }

    fn notices(&self, known: &KnownSurvey) -> Vec<Notice> {
        let own = known.remarks();
        let kept = self.cells.values().flat_map(|cell| &cell.notices);
        let is_own = |remark: &&Remark| remark.survey.as_ref() == Some(&known.survey.key);
        let mut notices = notices::shown(self.project, own.iter().chain(kept.filter(is_own)));
        for notice in &mut notices {
            let is_settled = |told: &Notice| told.accepted && told.message == notice.message;
            notice.accepted |= self.summary.notices.iter().any(is_settled);
        }
        notices
    }

    fn figures(&self, known: &KnownSurvey, series: &Series) -> Result<SurveyFigures> {
        // Files that give no sounding count too, for those that they reject.
        let has_soundings = known.recipe.soundings().is_some();
        let files = if has_soundings { (0..known.files.len()).collect() } else { known.all_files() };
        let strays: Vec<Bounds> =
            known.parts.iter().filter(|part| part.is_stray).map(|part| part.group.bounds).collect();
        let crs = series.crs_at(known.middle());
        let key = digest(format!("figures of {}", known.survey.key));
        let settings = format!("{} {crs} {} {:?}", env!("CARGO_PKG_VERSION"), series.resolution, known.survey.order);
        let stamp = digest(serde_json::json!([known.basis(&files, &strays), settings]).to_string());
        if let Some(kept) = self.press.state.source::<Kept>(&key).filter(|kept| kept.stamp == stamp) {
            return Ok(kept.figures);
        }

        let resources = self.press.resources;
        let room = empty_surface(resources)?;
        let mask = known.mask(crs, &strays, &mut Transformers::default())?;
        let workspace = Workspace { room: Some(&room), mask: Some(&mask), ..Workspace::new(resources) };
        let layout = Layout { resolution: series.resolution, crs: Some(crs), bounds: None };
        let gridded = known.recipe.grid(layout, &known.listed(&files), workspace)?;

        let kept = Kept { stamp, figures: figures_of(known, gridded)? };
        self.press.state.keep_source(&key, &kept)?;
        Ok(kept.figures)
    }
}

fn figures_of(known: &KnownSurvey, gridded: Gridded) -> Result<SurveyFigures> {
    let Gridded { mut draft, ledger, .. } = gridded;
    let totals = Totals::of(&draft.surfaces);
    draft.sources.retain(|number, _| totals.qualities.contains(number));

    let has_soundings = known.recipe.soundings().is_some();
    let not_assessable = if has_soundings {
        [why_tvu_is_unknown(&ledger, &draft.sources), None]
    } else {
        [(ledger.assumed > 0).then_some(ASSUMED_TVU), Some("grids hold no soundings")]
    };
    let checked = known.survey.order.map(|order| control(&draft.surfaces, order, not_assessable)).transpose()?;
    Ok(SurveyFigures {
        soundings_read: has_soundings.then_some(ledger.read),
        rejected: ledger.rejected.by_name(),
        nodes: totals.filled,
        control: checked.map(|checked| checked.rows()).unwrap_or_default(),
        doubtful: draft.audit.doubtful().count(),
        clusters: cluster_accounts(&draft)?,
    })
}

fn cluster_accounts(draft: &Draft) -> Result<Vec<ClusterAccount>> {
    let mut transformers = Transformers::default();
    let to_degrees = transformers.between(&draft.lattice.crs.into(), &ProductCrs::WGS84.into())?;

    let mut accounts = Vec::new();
    for cluster in draft.audit.doubtful().take(CLUSTERS_SHOWN) {
        let top = cluster.top;
        let (longitude, latitude) = to_degrees.point((top.x, top.y)).unwrap_or_default();
        let file = draft.audit.files.get(top.file as usize).and_then(|path| path.file_name());
        accounts.push(ClusterAccount {
            longitude,
            latitude,
            depth: top.depth,
            height: cluster.evidence.height.into(),
            soundings: cluster.soundings,
            because: cluster.rule.describe().into(),
            file: file.unwrap_or_default().to_string_lossy().into(),
        });
    }
    Ok(accounts)
}

fn change_account(change: &Change) -> ChangeAccount {
    ChangeAccount {
        kind: change.kind,
        dataset: change.dataset.clone(),
        longitude: change.longitude,
        latitude: change.latitude,
        nodes: change.nodes,
        depths: change.depths(),
        why: change.why.clone(),
    }
}
