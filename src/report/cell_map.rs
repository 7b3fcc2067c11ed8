//! A product's cells and its changed places, as a drawing within a page.

use crate::model::ChangeKind;
use crate::model::{Bounds, Ring, turn_toward};
use crate::system::markup::Markup;

/// The drawing's longer side, and the room round it, in its own units.
const SIDE: f64 = 520.0;
const MARGIN: f64 = 12.0;

/// A cell at least this wide has room for its edition's number.
const LABELLED: f64 = 26.0;

/// What the last build that changed anything did with a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    NewEdition,
    Unchanged,
    Cancelled,
    Failed,
}

impl Fate {
    const ALL: [Self; 4] = [Self::NewEdition, Self::Unchanged, Self::Cancelled, Self::Failed];

    pub fn words(self) -> &'static str {
        match self {
            Self::NewEdition => "written",
            Self::Unchanged => "unchanged",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }
}

pub struct CellAccount {
    pub dataset: String,
    pub fate: Fate,
    /// `None` for a cell that has never been made.
    pub edition: Option<u32>,
    pub issue_date: String,
    pub nodes: u64,
    pub surveys: Vec<String>,
    /// In longitude and latitude.
    pub outline: Ring,
}

/// A changed place.
pub struct ChangeAccount {
    pub kind: ChangeKind,
    pub dataset: String,
    pub longitude: f64,
    pub latitude: f64,
    pub nodes: u64,
    pub depths: String,
    pub why: String,
}

/// From longitude and latitude to the drawing, with north up and equal scales at its middle.
struct View {
    bounds: Bounds,
    across: f64,
    up: f64,
}

impl View {
    fn of(cells: &[CellAccount]) -> Option<Self> {
        let points = cells.iter().flat_map(|cell| cell.outline.iter().copied());
        let (first, _) = points.clone().next()?;
        let bounds = Bounds::round(points.map(|(x, y)| (x + turn_toward(x, first), y)))?;

        let (_, latitude) = bounds.centre();
        let narrowing = latitude.to_radians().cos();
        let up = SIDE / ((bounds.east - bounds.west) * narrowing).max(bounds.north - bounds.south);
        Some(Self { bounds, across: up * narrowing, up })
    }

    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (middle, _) = self.bounds.centre();
        let east = x + turn_toward(x, middle) - self.bounds.west;
        (MARGIN + east * self.across, MARGIN + (self.bounds.north - y) * self.up)
    }

    fn cell(&self, cell: &CellAccount) -> Markup {
        let corners: Ring = cell.outline.iter().map(|point| self.place(*point)).collect();
        let points: Vec<String> = corners.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let edition = cell.edition.map(|number| number.to_string()).unwrap_or_default();
        let title = Markup::leaf("title", format!("{} {}, edition {edition}", cell.dataset, cell.fate.words()));
        let shape = Markup::element("polygon", &[("class", cell.fate.words()), ("points", &points.join(" "))], [title]);

        let roomy = Bounds::round(corners).filter(|bounds| bounds.east - bounds.west >= LABELLED);
        let label = roomy.map(|bounds| {
            let x = format!("{:.1}", bounds.west + 10.0);
            let y = format!("{:.1}", bounds.north.min(bounds.south + 16.0));
            Markup::element("text", &[("x", &x), ("y", &y)], [Markup::text(&edition)])
        });
        [shape].into_iter().chain(label).collect()
    }

    fn change(&self, change: &ChangeAccount) -> Markup {
        let (x, y) = self.place((change.longitude, change.latitude));
        let x = format!("{x:.1}");
        let y = format!("{y:.1}");
        let title = Markup::leaf("title", format!("{}, {}: {}", change.kind.name(), change.depths, change.why));
        Markup::element("circle", &[("class", change.kind.name()), ("cx", &x), ("cy", &y), ("r", "5")], [title])
    }
}

/// The changes come with the worst first, and are drawn with those on top.
pub fn cell_map(cells: &[CellAccount], changes: &[&ChangeAccount]) -> Markup {
    let Some(view) = View::of(cells) else { return Markup::default() };
    let (width, height) = view.place((view.bounds.east, view.bounds.south));
    let size = format!("0 0 {:.0} {:.0}", width + MARGIN, height + MARGIN);
    let shapes = cells.iter().map(|cell| view.cell(cell)).chain(changes.iter().rev().map(|change| view.change(change)));
    let drawing = Markup::element("svg", &[("class", "cells"), ("viewBox", &size), ("role", "img")], shapes);

    let key = |class: &str, name: &str| {
        Markup::element("span", &[("class", &format!("{class} {name}"))], [Markup::text(name)])
    };
    let fates = Fate::ALL.iter().map(|fate| key("key", fate.words()));
    let kinds = ChangeKind::ALL.iter().map(|kind| key("key round", kind.name()));
    let note = Markup::leaf("div", "Each cell shows its edition. Point at a cell or a place for more.");
    Markup::nest("figure", [drawing, Markup::nest("figcaption", fates.chain(kinds).chain([note]))])
}
