//! The report that is filed with a survey.

use std::collections::BTreeMap;
use std::path::Path;

use super::graticule::Graticule;
use super::html::{cell, group, list, page, percent, rich_table, section, table};
use super::survey_crosslines::crossline_section;
use super::survey_maps::SurveyMaps;
use super::survey_places::PlaceTables;
use crate::Result;
use crate::geodesy::TransformUsed;
use crate::model::Setting;
use crate::model::{Bounds, Notice, Product, QualityRecord, Range, Totals, UncertaintyModel, VerticalDatum};
use crate::quality::{CellSizeChoice, LineCheck, QualityControl, Shortfall};
use crate::system::fingerprint::Fingerprint;
use crate::system::markup::Markup;

/// The verdict lists this many doubts, and counts the rest. The section of warnings lists them all.
const DOUBTS_SHOWN: usize = 5;

const HOW_TO_ZOOM: &str =
    "Double-click a map to enlarge it, and drag it. A name in a table, such as S1, finds that place here.";

/// The contents of the report that do not come from the product itself.
pub struct SurveyReport<'a> {
    pub settings: Vec<Setting>,
    /// The number of soundings read, and the number rejected for each reason.
    pub soundings: Option<(u64, &'a BTreeMap<String, u64>)>,
    pub control: Option<&'a QualityControl>,
    pub model: Option<&'a UncertaintyModel>,
    pub lines: &'a [LineCheck],
    pub cell_size: Option<&'a CellSizeChoice>,
    /// The files that the job read besides the surveys, such as a tide gauge's.
    pub other_files: Vec<&'a Path>,
    pub transforms: &'a [TransformUsed],
    pub notices: &'a [Notice],
}

/// The checksums of the dataset, and of every file that it was made from.
pub struct Fingerprints {
    pub dataset: Fingerprint,
    pub inputs: Vec<Fingerprint>,
}

pub fn survey_page(
    product: &Product,
    shortfalls: &[Shortfall],
    files: &Fingerprints,
    report: &SurveyReport,
) -> Result<String> {
    let totals = Totals::of(&product.surfaces);
    let maps = SurveyMaps::of(product, &totals)?;
    let graticule = Graticule::new(&product.lattice, product.lattice.bounds(product.extent))?;
    let mut places = PlaceTables::new(product, &graticule)?;
    let needing_action = [places.shortfalls(shortfalls), places.doubtful_clusters()];
    let decided = [places.overrides(), places.left_out()];

    let how = Markup::element("p", &[("class", "on-screen")], [Markup::text(HOW_TO_ZOOM)]);
    let checks =
        |control: &QualityControl| section("Quality control", [table(&["Check", "Result", "Verdict"], control.rows())]);
    let settings = report.settings.iter().map(|setting| [setting.flag.clone(), setting.value.clone()]);
    let sections = [
        verdict(report.control, report.notices),
        facts(product, &totals, report),
        report.control.map(checks).unwrap_or_default(),
        if report.notices.is_empty() { Markup::default() } else { section("Warnings", [list(report.notices)]) },
        section("Maps", [how, maps.depths(&graticule, places.marks), maps.others(&graticule)]),
        needing_action.into_iter().collect(),
        crossline_section(report.lines),
        section("Statistics", maps.statistics.parts(report.control.map(|control| control.rules))),
        report.cell_size.map(cell_size).unwrap_or_default(),
        decided.into_iter().collect(),
        report.soundings.map(|(read, rejected)| rejections(read, rejected, &totals)).unwrap_or_default(),
        report.model.map(uncertainty_model).unwrap_or_default(),
        section("Quality records", [records(product)]),
        section("Inputs", [fingerprints(&files.inputs)]),
        section("Output", [fingerprints(std::slice::from_ref(&files.dataset))]),
        section("Settings", [table(&[], settings)]),
        Markup::element("script", &[("type", "text/javascript")], [Markup::fixed(include_str!("zoomable_map.js"))]),
    ];
    let name = files.dataset.path.file_name().unwrap_or_default().to_string_lossy();
    Ok(page(&format!("Surface report: {name}"), sections))
}

/// The overall result and the open doubts, with which the report begins.
fn verdict(control: Option<&QualityControl>, notices: &[Notice]) -> Markup {
    let doubts: Vec<&Notice> = notices.iter().filter(|notice| notice.is_open_doubt()).collect();
    let order = control.map(|control| format!("S-44 order {}", control.order)).unwrap_or_default();
    let (class, mut heading) = match control.map(|control| control.pass) {
        None => ("open", "Not checked: no --order was given".into()),
        Some(None) => ("open", format!("Cannot be assessed against {order}")),
        Some(Some(false)) => ("bad", format!("Fails {order}")),
        Some(Some(true)) => (if doubts.is_empty() { "good" } else { "open" }, format!("Passes {order}")),
    };
    heading += &match doubts.len() {
        0 => String::new(),
        1 => "; one doubt is open".into(),
        count => format!("; {count} doubts are open"),
    };

    let checks = control.into_iter().flat_map(QualityControl::rows).skip(1);
    let unmet = checks.filter(|[_, _, verdict]| verdict == "FAIL" || verdict == "not assessable");
    let mut reasons: Vec<String> =
        unmet.map(|[check, result, verdict]| format!("{check}: {verdict}: {result}")).collect();
    reasons.extend(doubts.iter().take(DOUBTS_SHOWN).map(ToString::to_string));
    let body = if reasons.is_empty() { Markup::leaf("p", "No doubt is open.") } else { list(reasons) };
    group(&format!("verdict {class}"), [Markup::leaf("h2", heading), body])
}

fn facts(product: &Product, totals: &Totals, report: &SurveyReport) -> Markup {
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
    let transforms = report.transforms.iter().map(|used| ("Transform", used.to_string()));
    table(&[], rows.into_iter().chain(transforms).map(|(label, value)| [label.into(), value]))
}

fn cell_size(choice: &CellSizeChoice) -> Markup {
    let lead =
        format!("{} m is the finest of S-102's sizes at which 95 % of cells have five soundings.", choice.chosen);
    let sizes = choice.sizes.iter().map(|size| [size.cell_size.to_string(), percent(size.share)]);
    let bands = choice.bands.iter().map(|band| {
        let finest = band.finest.map_or("none".into(), |metres| metres.to_string());
        [format!("{} to {}", band.from, band.to), percent(band.share), finest]
    });
    let parts = [
        Markup::leaf("p", lead),
        table(&["Cell size (m)", "With five soundings"], sizes),
        table(&["Depth (m)", "With five soundings", "Finest size for these depths alone (m)"], bands),
    ];
    section("Cell size", parts)
}

fn uncertainty_model(model: &UncertaintyModel) -> Markup {
    let rows = model.figures.iter().map(|figure| {
        let source = if figure.is_default { "default" } else { "given" };
        [figure.key.into(), format!("{} {}", figure.value, figure.unit), source.into()]
    });
    let lead = format!("{model}, by the model of Hare, Godin and Mayer, for the soundings that had none.");
    section("Uncertainty model", [Markup::leaf("p", &lead), table(&["Figure", "Value", "Source"], rows)])
}

fn fingerprints(files: &[Fingerprint]) -> Markup {
    let row = |file: &Fingerprint| {
        let bytes = if file.sha256.is_some() { file.bytes.to_string() } else { String::new() };
        let checksum = Markup::leaf("td/code", file.sha256.as_deref().unwrap_or("none: a pipe is read only once"));
        [checksum, cell(bytes), cell(file.path.display().to_string())]
    };
    rich_table(&["SHA-256", "Bytes", "File"], files.iter().map(row))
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
