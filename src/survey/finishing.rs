//! What is done to a survey's surface after the estimator: strays, islands, designated soundings and gaps.

use super::designated;
use super::designated::Listing;
use super::estimate::{Site, Surveyed};
use super::ledger::Ledger;
use super::workspace::Workspace;
use crate::Result;
use crate::gridder::place;
use crate::model::{
    Assessment, Audit, Cause, Cluster, Code, Date, Lattice, Notice, QualityRecord, Range, Reason, Survey, Totals,
    doubtful_notice,
};
use crate::plan::Finishing;
use crate::quality::{CellSizeChoice, LineCheck};
use crate::surface;
use crate::surface::UnfinishedProduct;

/// The groups of stray soundings whose places a notice gives.
const STRAYS_NAMED: usize = 5;

/// Some input on a lattice.
pub struct Gridded {
    pub unfinished: UnfinishedProduct,
    pub ledger: Ledger,
    /// How many files gave the depths.
    pub files: usize,
    pub spilled: u64,
    /// The radius of influence, whether given or found.
    pub radius: Option<f64>,
    pub lines: Vec<LineCheck>,
    /// How the cell size was chosen, if it was not given.
    pub cell_size: Option<CellSizeChoice>,
    pub notices: Vec<Notice>,
}

pub fn finish(
    mut surveyed: Surveyed,
    listed: Listing,
    finishing: &Finishing,
    record: &Survey,
    site: &Site,
    workspace: Workspace,
) -> Result<Gridded> {
    if site.extent.is_none() && !finishing.keep_strays {
        remove_strays(&mut surveyed, &site.lattice);
    }
    let Surveyed { surface, mut audit, mut ledger, mut marked, kept, lines, radius, spilled, mut notices } = surveyed;

    if let Some(largest) = finishing.largest_island {
        ledger.rejected.add(Reason::Trimmed, surface::trim_islands(&surface, largest.into(), &mut audit)?);
    }

    // The file of designated soundings is numbered after the survey's own.
    let files = audit.files.len();
    audit.files.extend(finishing.designated.clone());
    marked.extend(place(site.lattice, &listed.soundings).into_iter().map(|sounding| (sounding, files as u32)));
    notices.extend(listed.notices);
    ledger.readings.extend(listed.readings);
    let area = site.extent.unwrap_or_else(|| designated::vicinity(&surface, &site.lattice));
    surface::designate(&surface, area, marked, &mut audit)?;
    surface::keep(&surface, area, kept, &mut audit)?;

    if let Some(width) = finishing.widest_gap {
        surface::fill_gaps(&surface, &site.lattice, width)?;
    }
    notices.extend(audit_notices(&audit, workspace.is_part()));

    let spilled = spilled + surface.spilled();
    let sources = surface::survey_records(&record.stated_over(shown_by(&ledger)), site.datum);
    let unfinished =
        UnfinishedProduct { lattice: site.lattice, extent: site.extent, surfaces: vec![surface], sources, audit };
    Ok(Gridded { unfinished, ledger, files, spilled, radius, lines, cell_size: None, notices })
}

/// What the soundings themselves show of a survey's quality.
fn shown_by(ledger: &Ledger) -> QualityRecord {
    if !ledger.crowd_sourced {
        return dated(ledger.times);
    }
    // Vessels on passage search for nothing, and nobody has checked their sounders.
    QualityRecord {
        assessment: Some(Assessment::Unassessed as u8),
        full_coverage: Some(false),
        features_detected: Some(false),
        least_depths_measured: Some(false),
        ..dated(ledger.times)
    }
}

/// A record with the days of the first and last of some times.
pub fn dated(times: Range) -> QualityRecord {
    let day = |time: f64| Date::from_time(time).map(|date| date.to_string());
    QualityRecord { start_date: day(times.min), end_date: day(times.max), ..QualityRecord::default() }
}

fn audit_notices(audit: &Audit, is_part: bool) -> Vec<Notice> {
    let mut notices = Vec::new();
    let mut tell = |cause: Cause, code: Code, what: &str| {
        let count = audit.count(cause);
        if count > 0 {
            notices.push(Notice::new(code, format!("{count} {what}; --audit lists them")));
        }
    };

    let sparse = "shoal soundings lie in data too sparse to corroborate them, and were kept";
    tell(Cause::Sparse, Code::SHOALS_IN_SPARSE_DATA, sparse);
    // Those outside one part of a larger job may well lie in another.
    if !is_part {
        let outside = "designated soundings lie outside the grid, and were left out";
        tell(Cause::DesignatedOutside, Code::DESIGNATED_OUTSIDE, outside);
    }
    tell(Cause::Trimmed, Code::ISLANDS_TRIMMED, "islands were trimmed, and may have held shoals");

    let doubtful: Vec<&Cluster> = audit.doubtful().collect();
    notices.extend(doubtful_notice(&doubtful, audit.drops_doubtful, "--review shows them"));
    notices
}

fn remove_strays(surveyed: &mut Surveyed, lattice: &Lattice) {
    let strays = surface::remove_strays(&surveyed.surface, lattice);
    surveyed.ledger.rejected.add(Reason::Stray, strays.iter().map(|stray| stray.soundings).sum());
    let is_stray = |column: i32, row: i32| strays.iter().any(|stray| stray.known.contains(column, row));
    surveyed.audit.findings.retain(|found| !is_stray(found.column, found.row));
    surveyed.audit.retain_clusters(|cluster| {
        let (column, row) = lattice.cell_at(cluster.top.x, cluster.top.y);
        !is_stray(column, row)
    });

    let count = surveyed.ledger.rejected.get(Reason::Stray);
    if count > 0 {
        let sounded = strays.iter().filter(|stray| stray.soundings > 0);
        let places: String = sounded.take(STRAYS_NAMED).map(|stray| describe_stray(stray, lattice)).collect();
        let message = format!(
            "{count} stray soundings far from the survey were left out{places}. If they are real, give --keep-strays \
             or --bounds"
        );
        surveyed.notices.push(Notice::new(Code::STRAY_FIXES, message));
    }
}

fn describe_stray(stray: &Totals, lattice: &Lattice) -> String {
    let (x, y) = lattice.bounds(stray.known).centre();
    let decimals = if lattice.crs.is_geographic() { 5 } else { 0 };
    let depth = stray.depth.as_stored().map(|depth| format!(", least depth {} m", depth.min)).unwrap_or_default();
    format!("; {} near {x:.decimals$}, {y:.decimals$}{depth}", stray.soundings)
}
