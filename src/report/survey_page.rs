//! The report that is filed with a survey.

use std::collections::BTreeMap;
use std::path::Path;

use super::geojson::{place, position};
use super::html::{group, list, page, section, table};
use super::survey_pictures::Pictures;
use crate::Result;
use crate::compile::QualityControl;
use crate::geodesy::TransformUsed;
use crate::model::{
    Bounds, Cluster, Finding, Notice, Product, QualityRecord, Range, Totals, UncertaintyModel, VerticalDatum,
};
use crate::system::markup::Markup;

/// The rows of a long table that are shown. The audit trail has them all.
const ROWS_SHOWN: usize = 200;

/// What a job has to say besides its product.
pub struct Account<'a> {
    pub settings: Vec<(&'static str, String)>,
    /// The number read, and those rejected by reason.
    pub soundings: Option<(u64, &'a BTreeMap<String, u64>)>,
    pub control: Option<&'a QualityControl>,
    pub model: Option<&'a UncertaintyModel>,
    pub transforms: &'a [TransformUsed],
    pub notices: &'a [Notice],
}

pub fn survey_page(product: &Product, dataset: &Path, account: &Account) -> Result<String> {
    let totals = Totals::of(&product.surfaces);
    let name = dataset.file_name().unwrap_or_default().to_string_lossy();
    let control = match account.control {
        Some(control) => table(&["Check", "Result", "Verdict"], control.rows()),
        None => Markup::leaf("p", "Not checked: no --order was given."),
    };
    let pictures = Pictures::of(product, &totals)?;
    let settings = account.settings.iter().map(|(flag, value)| [flag.to_string(), value.clone()]);
    let sections = [
        facts(product, &totals, account),
        if account.notices.is_empty() { Markup::default() } else { section("Warnings", [list(account.notices)]) },
        section("Quality control", [control]),
        section("Maps", pictures.maps()),
        section("Histograms", [group("charts", pictures.histograms())]),
        doubtful_clusters(product),
        findings(product, true, "Overrides", "No node was overridden."),
        findings(product, false, "Shoal soundings left out", "None was looked at and left out."),
        account.soundings.map(|(read, rejected)| rejections(read, rejected, &totals)).unwrap_or_default(),
        account.model.map(uncertainty_model).unwrap_or_default(),
        section("Quality records", [records(product)]),
        section("Inputs", [list(product.audit.files.iter().map(|file| file.display()))]),
        section("Settings", [table(&[], settings)]),
    ];
    Ok(page(&format!("Surface report: {name}"), sections))
}

fn facts(product: &Product, totals: &Totals, account: &Account) -> Markup {
    let Product { lattice, extent, .. } = *product;
    let metres = |range: Range| {
        range.as_stored().map_or("undetermined".into(), |range| format!("{} to {} m", range.min, range.max))
    };
    let Bounds { west, south, east, north } = lattice.bounds(extent);
    let edges = [west, south, east, north].map(|edge| ((edge * 1e7).round() / 1e7).to_string());
    let (width, height) = lattice.step;
    let grid = format!("{} by {} cells of {} by {}", extent.columns(), extent.rows(), width as f32, height as f32);
    let rows = [
        ("Issued", product.issue_date.iso()),
        ("Horizontal CRS", format!("{} ({})", lattice.crs, lattice.crs.name())),
        ("Vertical datum", product.datums().iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")),
        ("Grid", grid),
        ("West, south, east, north", edges.join(", ")),
        ("Nodes", format!("{} with a depth, {} of them interpolated", totals.filled, totals.interpolated)),
        ("Depth", metres(totals.depth)),
        ("Uncertainty at 95 %", metres(totals.uncertainty)),
    ];
    let transforms = account.transforms.iter().map(|used| ("Transform", used.to_string()));
    table(&[], rows.into_iter().chain(transforms).map(|(label, value)| [label.into(), value]))
}

/// Nothing, unless there are any.
fn doubtful_clusters(product: &Product) -> Markup {
    let count = product.audit.doubtful().count();
    if count == 0 {
        return Markup::default();
    }
    let decimals = if product.lattice.crs.is_geographic() { 7 } else { 2 };
    let row = |cluster: &Cluster| {
        let (x, y) = position(&product.lattice, &cluster.top);
        [
            format!("{x:.decimals$}, {y:.decimals$}"),
            format!("{:.2}", cluster.top.depth),
            format!("{:.2}", cluster.evidence.height),
            cluster.soundings.to_string(),
            cluster.ground.describe().into(),
        ]
    };
    let shown = count.min(ROWS_SHOWN);
    let headings = ["Place", "Least depth (m)", "Height (m)", "Soundings", "Why"];
    let parts = [
        Markup::leaf(
            "p",
            format!("{count} may be features or noise, and nobody has decided. The {shown} most dangerous follow."),
        ),
        table(&headings, product.audit.doubtful().take(shown).map(row)),
    ];
    section("Doubtful clusters", parts)
}

fn uncertainty_model(model: &UncertaintyModel) -> Markup {
    let rows = model.figures.iter().map(|figure| {
        let source = if figure.is_default { "default" } else { "given" };
        [figure.key.into(), format!("{} {}", figure.value, figure.unit), source.into()]
    });
    let lead = format!("{model}, by the model of Hare, Godin and Mayer, for the soundings that had none.");
    section("Uncertainty model", [Markup::leaf("p", &lead), table(&["Figure", "Value", "Source"], rows)])
}

fn findings(product: &Product, overrides: bool, heading: &str, none: &str) -> Markup {
    let audit = &product.audit;
    let mut found: Vec<&Finding> = audit
        .findings
        .iter()
        .filter(|found| found.cause.is_override() == overrides && !found.cause.is_remark())
        .collect();
    if found.is_empty() {
        return section(heading, [Markup::leaf("p", none)]);
    }
    found.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let shown = if overrides { ROWS_SHOWN } else { ROWS_SHOWN / 10 };
    let counts: Vec<String> =
        audit.by_name(overrides).iter().map(|(cause, count)| format!("{count} {}", cause.replace('_', " "))).collect();
    let more = if found.len() > shown {
        format!(" The {shown} shoalest follow; --audit writes them all.")
    } else {
        String::new()
    };
    let decimals = if product.lattice.crs.is_geographic() { 7 } else { 2 };
    let metres = |depth: f32| if depth.is_nan() { "none".into() } else { format!("{depth:.2}") };
    let row = |found: &&Finding| {
        let (x, y) = place(&product.lattice, found);
        let file = found.file.map(|file| audit.files[file as usize].display().to_string()).unwrap_or_default();
        [
            format!("{x:.decimals$}, {y:.decimals$}"),
            metres(found.depth),
            metres(found.depth_before),
            metres(found.after),
            found.cause.name().replace('_', " "),
            file,
        ]
    };
    let headings = ["Place", "Sounding (m)", "Node before", "Node after", "Reason", "Source"];
    section(
        heading,
        [
            Markup::leaf("p", format!("{}.{more}", counts.join(", "))),
            table(&headings, found.iter().take(shown).map(row)),
        ],
    )
}

fn rejections(read: u64, rejected: &BTreeMap<String, u64>, totals: &Totals) -> Markup {
    let used = read - rejected.values().sum::<u64>();
    let reasons = rejected.iter().map(|(reason, count)| (format!("rejected: {}", reason.replace('_', " ")), *count));
    let missed = ("cells that hold one far shoaler than the surface".into(), totals.with_shoaler_sounding);
    let rows = [("read".into(), read), ("used".into(), used)].into_iter().chain(reasons).chain([missed]);
    section("Soundings", [table(&[], rows.map(|(label, count): (String, u64)| [label, count.to_string()]))])
}

fn records(product: &Product) -> Markup {
    let row = |(record, datum): &(QualityRecord, VerticalDatum)| {
        let [survey, authority, start, end] =
            [&record.survey_id, &record.authority, &record.start_date, &record.end_date]
                .map(|text| text.clone().unwrap_or_default());
        [record.id.to_string(), survey, authority, start, end, datum.to_string()]
    };
    table(&["ID", "Survey", "Authority", "Start", "End", "Datum"], product.sources.values().map(row))
}
