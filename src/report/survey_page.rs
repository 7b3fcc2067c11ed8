//! The report that is filed with a survey.

use std::collections::BTreeMap;
use std::path::Path;

use super::canvas::Canvas;
use super::colours::{AMOUNTS, along};
use super::geojson::place;
use super::histogram::Histogram;
use super::html::{figure, group, list, page, section, table};
use super::map::{Map, Scale};
use super::style::{amount_map, depth_map, quality_map};
use crate::Result;
use crate::compile::QualityControl;
use crate::geodesy::TransformUsed;
use crate::model::{Cell, Finding, Notice, Product, QualityRecord, Range, Totals};
use crate::system::markup::Markup;

/// The rows of a long table that are shown. The audit trail has them all.
const ROWS_SHOWN: usize = 200;

/// Pixels along the longer side of the map of depths, and of the others.
const LARGE: usize = 1000;
const SMALL: usize = 440;

/// What a job has to say besides its product.
pub struct Account<'a> {
    pub settings: Vec<(&'static str, String)>,
    /// The number read, and those rejected by reason.
    pub soundings: Option<(u64, &'a BTreeMap<String, u64>)>,
    pub control: Option<&'a QualityControl>,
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
    let (maps, histograms) = pictures(product, &totals)?;
    let settings = account.settings.iter().map(|(flag, value)| [flag.to_string(), value.clone()]);
    let sections = [
        facts(product, &totals, account),
        if account.notices.is_empty() { Markup::default() } else { section("Warnings", [list(account.notices)]) },
        section("Quality control", [control]),
        section("Maps", maps),
        section("Histograms", [group("charts", histograms)]),
        findings(product, true, "Overrides", "No node was overridden."),
        findings(product, false, "Shoal soundings left out", "None was looked at and left out."),
        account.soundings.map(|(read, rejected)| rejections(read, rejected, &totals)).unwrap_or_default(),
        section("Quality records", [records(product)]),
        section("Inputs", [list(product.audit.files.iter().map(|file| file.display()))]),
        section("Settings", [table(&[], settings)]),
    ];
    Ok(page(&format!("Surface report: {name}"), sections))
}

fn facts(product: &Product, totals: &Totals, account: &Account) -> Markup {
    let (lattice, extent) = (product.lattice, product.extent);
    let metres = |range: Range| {
        range.as_stored().map_or("undetermined".into(), |range| format!("{} to {} m", range.min, range.max))
    };
    let bounds = lattice.bounds(extent);
    let rows = [
        ("Issued", product.issue_date.iso()),
        ("Horizontal CRS", format!("{} ({})", lattice.crs, lattice.crs.name())),
        ("Vertical datum", product.datums().iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")),
        (
            "Grid",
            format!(
                "{} by {} cells of {} by {}",
                extent.columns(),
                extent.rows(),
                lattice.step.0 as f32,
                lattice.step.1 as f32
            ),
        ),
        (
            "West, south, east, north",
            [bounds.west, bounds.south, bounds.east, bounds.north]
                .map(|edge| ((edge * 1e7).round() / 1e7).to_string())
                .join(", "),
        ),
        ("Nodes", format!("{} with a depth, {} of them interpolated", totals.filled, totals.interpolated)),
        ("Depth", metres(totals.depth)),
        ("Uncertainty at 95 %", metres(totals.uncertainty)),
    ];
    let transforms = account.transforms.iter().map(|used| ("Transform", used.to_string()));
    table(&[], rows.into_iter().chain(transforms).map(|(label, value)| [label.into(), value]))
}

/// The maps and the histograms, from one pass over the cells. A pixel shows the worst of its cells.
fn pictures(product: &Product, totals: &Totals) -> Result<(Vec<Markup>, Vec<Markup>)> {
    let (mut depths, mut small) = (Canvas::of(product, LARGE), [(); 5].map(|()| Canvas::of(product, SMALL)));
    let over = |range: Range| {
        range.known().map_or(Histogram::new(0.0, 1.0, 0.01), |range| Histogram::new(range.min, range.max, 0.01))
    };
    let crowded = (3 * totals.soundings / totals.filled.max(1)).max(10) as f64;
    let mut histograms = [over(totals.depth), over(totals.uncertainty), Histogram::new(0.0, crowded, 1.0)];
    let mut paint = |column, row, cell: &Cell| {
        let Some((record, _)) = product.sources.get(&cell.quality).filter(|_| cell.is_filled()) else { return };
        let (node, size) = (product.lattice.node(column, row), product.lattice.step);
        let (soundings, hypotheses, strength) =
            (cell.soundings as f32, f32::from(cell.hypotheses), f32::from(cell.strength) / 50.0);
        depths.paint(node, size, cell.depth, cell.depth);
        let ranked = [
            (-cell.uncertainty, cell.uncertainty),
            (cell.depth, record.id as f32),
            (soundings, soundings),
            (-hypotheses, hypotheses),
            (-strength, strength),
        ];
        small.iter_mut().zip(ranked).for_each(|(canvas, (rank, value))| canvas.paint(node, size, rank, value));
        histograms
            .iter_mut()
            .zip([cell.depth, cell.uncertainty, soundings])
            .for_each(|(chart, value)| chart.add(value.into()));
    };
    for surface in &product.surfaces {
        surface.keys().into_iter().try_for_each(|key| surface.visit(surface.tiling().extent(key), &mut paint))?;
    }
    let overrides = product.audit.findings.iter().filter(|found| found.cause.is_override());
    let marks: Vec<_> = overrides.take(2000).map(|found| place(&product.lattice, found)).collect();
    let title = if marks.is_empty() { "Depth in metres" } else { "Depth in metres, with overrides ringed" };
    let records: Vec<QualityRecord> = product.sources.values().map(|(record, _)| record.clone()).collect();
    let [uncertainty, quality, density, hypotheses, strength] = &small;
    let counted = (1..=4).map(|count| {
        (
            count as f32,
            along(AMOUNTS, f64::from(count - 1) / 3.0),
            if count < 4 { count.to_string() } else { "4 or more".into() },
        )
    });
    let (sounded, cube) = (totals.soundings > 0, hypotheses.values().any(|count| count > 0.0));
    let others = [
        uncertainty.values().next().map(|_| amount_map(uncertainty, "Uncertainty in metres at 95 %".into())),
        sounded.then(|| amount_map(density, "Soundings in the cell".into())),
        cube.then(|| Map::new(hypotheses, "CUBE hypotheses", Scale::Classes(counted.collect()))),
        cube.then(|| {
            Map::new(strength, "CUBE hypothesis strength: 0 is a clear winner", Scale::Ramp(AMOUNTS, 0.0, 4.0))
        }),
        (records.len() > 1).then(|| quality_map(quality, "Quality records".into(), &records)),
    ];
    let maps = vec![
        figure(&Map { marks, ..depth_map(&depths, title.into()) }),
        group("figures", others.iter().flatten().map(figure)),
    ];
    let captions = [
        Some("Depth in metres"),
        totals.uncertainty.known().map(|_| "Uncertainty in metres"),
        sounded.then_some("Soundings in the cell"),
    ];
    Ok((maps, histograms.iter().zip(captions).filter_map(|(chart, caption)| Some(chart.figure(caption?))).collect()))
}

fn findings(product: &Product, overrides: bool, heading: &str, none: &str) -> Markup {
    let audit = &product.audit;
    let mut found: Vec<&Finding> =
        audit.findings.iter().filter(|found| found.cause.is_override() == overrides).collect();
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
    let (decimals, metres) = (if product.lattice.crs.is_geographic() { 7 } else { 2 }, |depth: f32| {
        if depth.is_nan() { "none".into() } else { format!("{depth:.2}") }
    });
    let row = |found: &&Finding| {
        let (x, y) = place(&product.lattice, found);
        let file = found.file.map(|file| audit.files[file as usize].display().to_string()).unwrap_or_default();
        [
            format!("{x:.decimals$}, {y:.decimals$}"),
            metres(found.depth),
            metres(found.before.0),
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
    let row = |(record, datum): &(QualityRecord, _)| {
        let [survey, authority, start, end] =
            [&record.survey_id, &record.authority, &record.start_date, &record.end_date]
                .map(|text| text.clone().unwrap_or_default());
        [record.id.to_string(), survey, authority, start, end, crate::VerticalDatum::to_string(datum)]
    };
    table(&["ID", "Survey", "Authority", "Start", "End", "Datum"], product.sources.values().map(row))
}
