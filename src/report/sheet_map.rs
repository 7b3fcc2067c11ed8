//! An SVG map of a product's sheets and its changed places.

use crate::model::ChangeKind;
use crate::model::{Bounds, Ring, turn_toward};
use crate::system::markup::Markup;

/// The drawing's longer side and its margin, in SVG units.
const SIDE: f64 = 520.0;
const MARGIN: f64 = 12.0;

/// A sheet at least this wide has room for its edition number.
const LEAST_LABELLED_WIDTH: f64 = 26.0;

/// What happened to a dataset in the last build that changed anything.
#[derive(Clone, Copy, PartialEq)]
pub enum DatasetStatus {
    NewEdition,
    Unchanged,
    Cancelled,
    Failed,
}

impl DatasetStatus {
    const ALL: [Self; 4] = [Self::NewEdition, Self::Unchanged, Self::Cancelled, Self::Failed];

    pub fn name(self) -> &'static str {
        match self {
            Self::NewEdition => "written",
            Self::Unchanged => "unchanged",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }
}

pub struct DatasetRow {
    pub dataset: String,
    pub status: DatasetStatus,
    /// `None` for a dataset that has never been made.
    pub edition: Option<u32>,
    pub issue_date: String,
    pub nodes: u64,
    pub surveys: Vec<String>,
    /// In longitude and latitude.
    pub outline: Ring,
}

/// A changed place.
pub struct ChangeRow {
    pub kind: ChangeKind,
    pub dataset: String,
    pub longitude: f64,
    pub latitude: f64,
    pub nodes: u64,
    pub depths: String,
    pub why: String,
}

/// Projects longitude and latitude to the drawing, with north up and equal scales at its middle.
struct Projection {
    bounds: Bounds,
    across: f64,
    up: f64,
}

impl Projection {
    fn of(datasets: &[DatasetRow]) -> Option<Self> {
        let points = datasets.iter().flat_map(|sheet| sheet.outline.iter().copied());
        let (first, _) = points.clone().next()?;
        let bounds = Bounds::round(points.map(|(x, y)| (x + turn_toward(x, first), y)))?;

        let (_, latitude) = bounds.centre();
        let narrowing = latitude.to_radians().cos();
        let up = SIDE / ((bounds.east - bounds.west) * narrowing).max(bounds.north - bounds.south);
        Some(Self { bounds, across: up * narrowing, up })
    }

    fn project(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (middle, _) = self.bounds.centre();
        let east = x + turn_toward(x, middle) - self.bounds.west;
        (MARGIN + east * self.across, MARGIN + (self.bounds.north - y) * self.up)
    }

    fn sheet(&self, sheet: &DatasetRow) -> Markup {
        let corners: Ring = sheet.outline.iter().map(|point| self.project(*point)).collect();
        let points: Vec<String> = corners.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let edition = sheet.edition.map(|number| number.to_string()).unwrap_or_default();
        let title = Markup::leaf("title", format!("{} {}, edition {edition}", sheet.dataset, sheet.status.name()));
        let shape =
            Markup::element("polygon", &[("class", sheet.status.name()), ("points", &points.join(" "))], [title]);

        let roomy = Bounds::round(corners).filter(|bounds| bounds.east - bounds.west >= LEAST_LABELLED_WIDTH);
        let label = roomy.map(|bounds| {
            let x = format!("{:.1}", bounds.west + 10.0);
            let y = format!("{:.1}", bounds.north.min(bounds.south + 16.0));
            Markup::element("text", &[("x", &x), ("y", &y)], [Markup::text(&edition)])
        });
        [shape].into_iter().chain(label).collect()
    }

    fn change(&self, change: &ChangeRow) -> Markup {
        let (x, y) = self.project((change.longitude, change.latitude));
        let x = format!("{x:.1}");
        let y = format!("{y:.1}");
        let title = Markup::leaf("title", format!("{}, {}: {}", change.kind.name(), change.depths, change.why));
        Markup::element("circle", &[("class", change.kind.name()), ("cx", &x), ("cy", &y), ("r", "5")], [title])
    }
}

/// `changes` has the worst first. The worst are drawn on top.
pub fn sheet_map(datasets: &[DatasetRow], changes: &[&ChangeRow]) -> Markup {
    let Some(projection) = Projection::of(datasets) else { return Markup::default() };
    let (width, height) = projection.project((projection.bounds.east, projection.bounds.south));
    let size = format!("0 0 {:.0} {:.0}", width + MARGIN, height + MARGIN);
    let shapes = datasets
        .iter()
        .map(|sheet| projection.sheet(sheet))
        .chain(changes.iter().rev().map(|change| projection.change(change)));
    let drawing = Markup::element("svg", &[("class", "cells"), ("viewBox", &size), ("role", "img")], shapes);

    let key = |class: &str, name: &str| {
        Markup::element("span", &[("class", &format!("{class} {name}"))], [Markup::text(name)])
    };
    let statuses = DatasetStatus::ALL.iter().map(|status| key("key", status.name()));
    let kinds = ChangeKind::ALL.iter().map(|kind| key("key round", kind.name()));
    let note = Markup::leaf("div", "Each cell shows its edition. Point at a cell or a place for more.");
    Markup::nest("figure", [drawing, Markup::nest("figcaption", statuses.chain(kinds).chain([note]))])
}
