//! The report that an office reads before it releases a build.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::canvas::Canvas;
use super::html::{figure, group, list, page, section, table};
use super::map::Map;
use super::removals::{RemovalRow, removal_section};
use super::sheet_map::{ChangeRow, DatasetRow, DatasetStatus, sheet_map};
use super::style::depth_map;
use crate::model::ChangeKind;
use crate::model::Notice;
use crate::system::markup::Markup;

/// The most changed places of each kind that are listed and drawn. `changes.geojson` has them all.
const PLACES_SHOWN: usize = 50;

/// The most doubtful clusters that are listed for a survey. `grid --review` has them all.
pub const CLUSTERS_SHOWN: usize = 50;

pub struct PortfolioReport {
    pub title: String,
    pub issue_date: String,
    /// Whether this run made the changes, and not an earlier one.
    pub changes_are_new: bool,
    /// By kind, with the worst of each first.
    pub changes: Vec<ChangeRow>,
    pub deeper_places: usize,
    pub removals: Vec<RemovalRow>,
    /// The rows of the project's approvals file.
    pub approvals: serde_json::Value,
    pub failures: Vec<String>,
    pub notices: Vec<Notice>,
    pub products: Vec<ProductSection>,
    pub surveys: Vec<SurveySection>,
}

pub struct ProductSection {
    pub name: String,
    pub datasets: Vec<DatasetRow>,
    /// Its depths, if it has any.
    pub canvas: Option<Canvas>,
    /// The positions on the canvas that are marked with a ring.
    pub marks: Vec<(f64, f64)>,
}

pub struct SurveySection {
    pub name: String,
    /// Labels and values.
    pub facts: Vec<[String; 2]>,
    pub notices: Vec<Notice>,
    /// The survey's figures, or the reason why it could not be gridded.
    pub gridded: Result<SurveyFigures, String>,
}

/// The figures from gridding a survey by itself.
#[derive(Serialize, Deserialize)]
pub struct SurveyFigures {
    /// `None` for existing grids.
    pub soundings_read: Option<u64>,
    pub rejected: BTreeMap<String, u64>,
    pub nodes: u64,
    /// Each check's name, result and verdict, the overall one first. Empty if it has no order.
    pub control: Vec<[String; 3]>,
    /// How many clusters may be features or noise.
    pub doubtful: usize,
    /// The first [`CLUSTERS_SHOWN`] of them, the most dangerous first.
    pub clusters: Vec<ClusterRow>,
}

/// A doubtful cluster, located at its shoalest sounding.
#[derive(Serialize, Deserialize)]
pub struct ClusterRow {
    pub longitude: f64,
    pub latitude: f64,
    pub depth: f64,
    /// Metres above the seabed.
    pub height: f64,
    pub soundings: u64,
    pub because: String,
    pub file: String,
}

impl SurveyFigures {
    fn rejected(&self) -> u64 {
        self.rejected.values().sum()
    }
}

/// The first [`PLACES_SHOWN`] changes of each kind. `changes` must have the worst first.
pub fn shown_changes<'a>(changes: impl Iterator<Item = &'a ChangeRow> + Clone) -> Vec<&'a ChangeRow> {
    let of_kind =
        |kind: &'static ChangeKind| changes.clone().filter(move |change| change.kind == *kind).take(PLACES_SHOWN);
    ChangeKind::ALL.iter().flat_map(of_kind).collect()
}

pub fn portfolio_page(report: &PortfolioReport) -> String {
    let mut sections = vec![overview(report)];
    if !report.failures.is_empty() {
        sections.push(section("Faults", [list(&report.failures)]));
    }
    if !report.notices.is_empty() {
        sections.push(section("Doubts and warnings", [notices(&report.notices)]));
    }
    sections.push(removal_section(&report.removals, &report.approvals));
    sections.push(changes(report));
    sections.extend(report.products.iter().map(|one| product(one, &report.changes)));
    sections.push(surveys(&report.surveys));
    page(&format!("Portfolio report: {}", report.title), sections)
}

fn overview(report: &PortfolioReport) -> Markup {
    let datasets = || report.products.iter().flat_map(|product| &product.datasets);
    let statuses =
        [DatasetStatus::NewEdition, DatasetStatus::Unchanged, DatasetStatus::Cancelled, DatasetStatus::Failed]
            .map(|status| format!("{} {}", datasets().filter(|row| row.status == status).count(), status.name()));
    let doubts = report.notices.iter().filter(|notice| notice.is_open_doubt()).count();

    let mut rows = vec![["Built".into(), report.issue_date.clone()], ["Datasets".into(), statuses.join(", ")]];
    for &kind in ChangeKind::ALL {
        let mut alike = report.changes.iter().filter(|change| change.kind == kind);
        let count = alike.clone().count();
        let words = alike.next().map_or("none".into(), |worst| format!("{count}, the worst {}", worst.depths));
        rows.push([format!("Places {}", kind.name()), words]);
    }
    rows.push([
        "Places deeper than a survey found".into(),
        format!("{} in the whole portfolio; see deeper.geojson", report.deeper_places),
    ]);
    rows.push(["Open doubts".into(), doubts.to_string()]);
    table(&[], rows)
}

fn notices(notices: &[Notice]) -> Markup {
    let mut sorted: Vec<&Notice> = notices.iter().collect();
    sorted.sort_by_key(|notice| (!notice.is_open_doubt(), notice.accepted));
    let row = |notice: &Notice| {
        let kind = if notice.accepted {
            "accepted"
        } else if notice.is_open_doubt() {
            "doubt"
        } else {
            "warning"
        };
        [kind.into(), notice.code.to_string(), notice.message.clone()]
    };
    table(&[], sorted.into_iter().map(row))
}

fn changes(report: &PortfolioReport) -> Markup {
    let shown = shown_changes(report.changes.iter());
    let mut parts = Vec::new();
    if !report.changes_are_new {
        parts.push(Markup::leaf("p", "This run changed no dataset. The page shows the last build that did."));
    }
    if shown.is_empty() {
        parts.push(Markup::leaf("p", "No depth differs from a last edition beyond the uncertainty of measurement."));
        return section("Changes", parts);
    }
    if shown.len() < report.changes.len() {
        parts
            .push(Markup::leaf("p", format!("The {PLACES_SHOWN} worst of each kind follow; changes.geojson has all.")));
    }

    let row = |change: &ChangeRow| {
        let place = position_text(change.longitude, change.latitude);
        let nodes = change.nodes.to_string();
        [change.kind.name().into(), change.depths.clone(), nodes, place, change.dataset.clone(), change.why.clone()]
    };
    parts.push(table(
        &["Kind", "At its worst", "Nodes", "Longitude, latitude", "Dataset", "Why"],
        shown.into_iter().map(row),
    ));
    section("Changes", parts)
}

fn product(product: &ProductSection, changes: &[ChangeRow]) -> Markup {
    let is_own = |change: &&ChangeRow| product.datasets.iter().any(|row| row.dataset == change.dataset);
    let sheets = sheet_map(&product.datasets, &shown_changes(changes.iter().filter(is_own)));
    let title = if product.marks.is_empty() { "Depth in metres" } else { "Depth in metres, with changes ringed" };
    let depths = product
        .canvas
        .as_ref()
        .map(|canvas| figure(&Map { marks: product.marks.clone(), ..depth_map(canvas, title.into()) }));

    let texts = |row: &DatasetRow| {
        let edition = row.edition.map(|number| number.to_string()).unwrap_or_default();
        let nodes = row.nodes.to_string();
        [row.dataset.clone(), row.status.name().into(), edition, row.issue_date.clone(), nodes, row.surveys.join(", ")]
    };
    let rows =
        table(&["Dataset", "State", "Edition", "Issue date", "Nodes", "Surveys"], product.datasets.iter().map(texts));
    let datasets =
        Markup::nest("details", [Markup::leaf("summary", format!("Its datasets ({})", product.datasets.len())), rows]);
    section(&product.name, [group("figures", [sheets].into_iter().chain(depths)), datasets])
}

fn surveys(surveys: &[SurveySection]) -> Markup {
    let row = |survey: &SurveySection| {
        let figures = survey.gridded.as_ref().ok();
        let counted = figures.and_then(|figures| Some((figures.soundings_read?, figures.rejected())));
        let verdict = match figures.map(|figures| figures.control.first()) {
            Some(Some([_, _, verdict])) => verdict.clone(),
            Some(None) => "no order".into(),
            None => "FAIL".into(),
        };
        [
            survey.name.clone(),
            counted.map(|(read, rejected)| (read - rejected).to_string()).unwrap_or_default(),
            counted.map(|(_, rejected)| rejected.to_string()).unwrap_or_default(),
            verdict,
            survey.notices.iter().filter(|notice| notice.is_open_doubt()).count().to_string(),
            figures.map(|figures| figures.doubtful.to_string()).unwrap_or_default(),
        ]
    };
    let headings = ["Survey", "Soundings used", "Rejected", "Check", "Open doubts", "Doubtful clusters"];
    section("Surveys", [table(&headings, surveys.iter().map(row))].into_iter().chain(surveys.iter().map(survey)))
}

fn survey(survey: &SurveySection) -> Markup {
    let mut facts = survey.facts.clone();
    let mut control = Markup::default();
    match &survey.gridded {
        Ok(figures) => {
            if let Some(read) = figures.soundings_read {
                facts.push(["Soundings read".into(), read.to_string()]);
                facts.push(["Soundings used".into(), (read - figures.rejected()).to_string()]);
            }
            for (reason, count) in &figures.rejected {
                facts.push([format!("Rejected: {}", reason.replace('_', " ")), count.to_string()]);
            }
            facts.push(["Nodes".into(), figures.nodes.to_string()]);
            control = if figures.control.is_empty() {
                Markup::leaf("p", "Not checked: it has no order.")
            } else {
                table(&["Check", "Result", "Verdict"], figures.control.clone())
            };
        }
        Err(fault) => facts.push(["Fault".into(), fault.clone()]),
    }

    let side_by_side = [table(&[], facts), control].map(|part| Markup::nest("div", [part]));
    let doubts = if survey.notices.is_empty() { Markup::default() } else { notices(&survey.notices) };
    let clusters = survey.gridded.as_ref().map(clusters).unwrap_or_default();
    [Markup::leaf("h3", &survey.name), group("figures", side_by_side), doubts, clusters].into_iter().collect()
}

fn clusters(figures: &SurveyFigures) -> Markup {
    if figures.clusters.is_empty() {
        return Markup::default();
    }
    let which =
        if figures.doubtful > figures.clusters.len() { format!("The first {CLUSTERS_SHOWN}") } else { "All".into() };
    let words = format!(
        "{which} of its doubtful clusters, the most dangerous first. They stay in the surface until the survey's \
         decisions file rejects them; grid --review shows each and writes that file."
    );
    let row = |cluster: &ClusterRow| {
        [
            position_text(cluster.longitude, cluster.latitude),
            format!("{:.2}", cluster.depth),
            format!("{:.2}", cluster.height),
            cluster.soundings.to_string(),
            cluster.file.clone(),
            cluster.because.clone(),
        ]
    };
    let headings = ["Longitude, latitude", "Depth (m)", "Height (m)", "Soundings", "File", "Why it is in doubt"];
    [Markup::leaf("p", words), table(&headings, figures.clusters.iter().map(row))].into_iter().collect()
}

fn position_text(longitude: f64, latitude: f64) -> String {
    format!("{longitude:.6},\u{a0}{latitude:.6}")
}
