//! The tables of a survey's report whose rows are places, each with its mark on the map.

use super::geojson::finding_position;
use super::graticule::{Graticule, position_label};
use super::html::{cell, rich_table, section};
use crate::Result;
use crate::geodesy::Transformer;
use crate::model::{Finding, Product, ProductCrs};
use crate::quality::{Shortfall, ShortfallKind};
use crate::system::markup::Markup;

/// The rows of a long table that are shown. The audit trail and the findings have them all.
const ROWS_SHOWN: usize = 30;

/// What kind of place a table lists.
struct Kind {
    /// The first letter of each place's name.
    letter: char,
    /// Whether the name is written on the map. That is done for places that need action.
    is_named: bool,
}

/// A position in the product's CRS, and what a table says of it.
struct Row {
    position: (f64, f64),
    cells: Vec<String>,
}

/// Makes the tables, and collects their marks for the map.
pub struct PlaceTables<'a> {
    product: &'a Product,
    graticule: &'a Graticule,
    to_degrees: Transformer,
    pub marks: Vec<Markup>,
}

impl<'a> PlaceTables<'a> {
    pub fn new(product: &'a Product, graticule: &'a Graticule) -> Result<Self> {
        let to_degrees = Transformer::new(&product.lattice.crs.into(), &ProductCrs::WGS84.into())?;
        Ok(Self { product, graticule, to_degrees, marks: Vec::new() })
    }

    fn table(&mut self, kind: Kind, headings: &[&str], rows: impl Iterator<Item = Row>) -> Markup {
        let decimals = if self.product.lattice.crs.is_geographic() { 7 } else { 1 };
        let mut finished = Vec::new();
        for (number, Row { position: (x, y), cells }) in (1..).zip(rows.take(ROWS_SHOWN)) {
            let name = format!("{}{number}", kind.letter);
            let map_point = self.graticule.map_point((x, y));
            let style = format!("left: {:.4}%; top: {:.4}%", map_point.across, map_point.down);
            let class = if kind.is_named { "mark lapse" } else { "mark" };
            let label = Markup::optional("span", kind.is_named.then_some(&name));
            self.marks.push(Markup::element(
                "div",
                &[("id", &name), ("class", class), ("title", &name), ("style", &style)],
                [label],
            ));

            let button = Markup::element(
                "button",
                &[("data-mark", &name), ("title", "Find it on the map")],
                [Markup::text(&name)],
            );
            let degrees = self.to_degrees.point((x, y)).map(position_label).unwrap_or_default();
            let places = [degrees, format!("{x:.decimals$}, {y:.decimals$}")];
            let places = places.map(|text| Markup::element("td", &[("class", "place")], [Markup::text(text)]));
            let own = cells.into_iter().map(cell);
            finished.push([Markup::nest("td", [button])].into_iter().chain(places).chain(own).collect::<Vec<_>>());
        }
        rich_table(&[&["", "Position", "On the grid"], headings].concat(), finished)
    }

    /// A section for each kind of shortfall that was found.
    pub fn shortfalls(&mut self, shortfalls: &[Shortfall]) -> Markup {
        let kinds = [
            (ShortfallKind::Holiday, 'H', "Holidays", "largest"),
            (ShortfallKind::OverTvu, 'U', "Places over the allowed TVU", "worst"),
            (ShortfallKind::SuspectedFlier, 'F', "Suspected fliers", "shoalest"),
            (ShortfallKind::Island, 'I', "Islands", "southernmost"),
        ];
        let lattice = self.product.lattice;
        let row = |shortfall: &Shortfall| {
            let spacing = lattice.spacing(shortfall.row);
            let size = format!(
                "{:.0}×{:.0}",
                shortfall.extent.columns() as f64 * spacing.x,
                shortfall.extent.rows() as f64 * spacing.y
            );
            let cells = vec![
                shortfall.cells.to_string(),
                size,
                metres(shortfall.node.depth),
                metres(shortfall.node.uncertainty),
            ];
            Row { position: lattice.node(shortfall.column, shortfall.row), cells }
        };

        let mut sections = Vec::new();
        for (kind, letter, heading, first) in kinds {
            let own: Vec<&Shortfall> = shortfalls.iter().filter(|shortfall| shortfall.kind == kind).collect();
            if !own.is_empty() {
                let lead = format!("{} in all.{}", own.len(), omitted_rows_note(own.len(), first, "--findings"));
                let headings = ["Cells", "Size (m)", "Depth (m)", "Uncertainty (m)"];
                let table = self.table(Kind { letter, is_named: true }, &headings, own.into_iter().map(row));
                sections.push(section(heading, [Markup::leaf("p", lead), table]));
            }
        }
        sections.into_iter().collect()
    }

    /// The section is empty if no cluster is doubtful.
    pub fn doubtful_clusters(&mut self) -> Markup {
        let audit = &self.product.audit;
        let count = audit.doubtful().count();
        if count == 0 {
            return Markup::default();
        }
        let rows = audit.doubtful().map(|cluster| Row {
            position: (cluster.top.x, cluster.top.y),
            cells: vec![
                metres(cluster.top.depth as f32),
                metres(cluster.evidence.height),
                cluster.rule.describe().into(),
            ],
        });
        let lead = format!(
            "{count} may be features or noise, and nobody has decided.{}",
            omitted_rows_note(count, "most dangerous", "--audit")
        );
        let table = self.table(Kind { letter: 'D', is_named: true }, &["Least depth (m)", "Height (m)", "Why"], rows);
        section("Doubtful clusters", [Markup::leaf("p", lead), table])
    }

    pub fn overrides(&mut self) -> Markup {
        section("Overrides", self.findings(true, 'S').unwrap_or(vec![Markup::leaf("p", "No node was overridden.")]))
    }

    pub fn left_out(&mut self) -> Markup {
        let none = vec![Markup::leaf("p", "None was looked at and left out.")];
        section("Shoal soundings left out", self.findings(false, 'L').unwrap_or(none))
    }

    fn findings(&mut self, overrides: bool, letter: char) -> Option<Vec<Markup>> {
        let Product { lattice, audit, .. } = self.product;
        let is_listed = |found: &&Finding| found.cause.is_override() == overrides && !found.cause.is_remark();
        let mut found: Vec<&Finding> = audit.findings.iter().filter(is_listed).collect();
        if found.is_empty() {
            return None;
        }
        found.sort_by(|one, other| one.depth.total_cmp(&other.depth));

        let counts =
            audit.by_name(overrides).into_iter().map(|(cause, count)| format!("{count} {}", cause.replace('_', " ")));
        let lead = format!(
            "{}.{}",
            counts.collect::<Vec<_>>().join(", "),
            omitted_rows_note(found.len(), "shoalest", "--audit")
        );
        let rows = found.into_iter().map(|found| {
            let file = found.file.and_then(|file| audit.files[file as usize].file_name()).unwrap_or_default();
            let depths = [found.depth, found.depth_before, found.after].map(metres);
            let words = [found.cause.name().replace('_', " "), file.to_string_lossy().into()];
            Row { position: finding_position(lattice, found), cells: depths.into_iter().chain(words).collect() }
        });
        let headings = ["Depth (m)", "Node before", "After", "Reason", "Source"];
        Some(vec![Markup::leaf("p", lead), self.table(Kind { letter, is_named: false }, &headings, rows)])
    }
}

fn metres(value: f32) -> String {
    if value.is_nan() { "–".into() } else { format!("{value:.2}") }
}

/// The sentence above a table that says where to find the rows that are not shown.
fn omitted_rows_note(count: usize, first: &str, flag: &str) -> String {
    if count > ROWS_SHOWN {
        format!(" The {ROWS_SHOWN} {first} follow; {flag} writes them all.")
    } else {
        String::new()
    }
}
