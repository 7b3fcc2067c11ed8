//! The part of a build's report that shows each removed shoal before and after, and saves approvals.

use serde_json::{Value, json};

use super::html::{cell, rich_table, section};
use crate::removal::Section;
use crate::system::markup::Markup;

/// The most removals that need no approval which are shown. `removed.geojson` has them all.
const SETTLED_SHOWN: usize = 200;

/// The size of a section's picture, in pixels.
const WIDTH: f32 = 204.0;
const HEIGHT: f32 = 72.0;
const MARGIN: f32 = 6.0;

pub struct RemovalRow {
    pub is_doubt: bool,
    pub longitude: f64,
    pub latitude: f64,
    pub depth: f64,
    pub depth_now: Option<f64>,
    pub found_by: String,
    pub replaced_by: String,
    pub why: String,
    pub approval: Option<String>,
    pub section: Section,
}

/// `approvals` are the rows of the project's file, which the saved file repeats.
pub fn removal_section(rows: &[RemovalRow], approvals: &Value) -> Markup {
    const HEADING: &str = "Removed shoals";
    if rows.is_empty() {
        let words = "No product lacks a shoal of its sources, of a finer product or of its last issued edition.";
        return section(HEADING, [Markup::leaf("p", words)]);
    }

    let doubts: Vec<&RemovalRow> = rows.iter().filter(|row| row.is_doubt).collect();
    let settled = rows.iter().filter(|row| !row.is_doubt).take(SETTLED_SHOWN);
    let mut words =
        "Each picture is a section from west to east. Red is the seabed before, and blue is the product now."
            .to_string();
    if rows.len() > doubts.len() + SETTLED_SHOWN {
        words += &format!(" Only {SETTLED_SHOWN} of those that need no approval follow; removed.geojson has all.");
    }
    let headings =
        ["Before and after", "Depth (m)", "Longitude, latitude", "Found by", "Replaced by", "Why", "Approval"];
    let mut parts =
        vec![Markup::leaf("p", words), rich_table(&headings, doubts.iter().copied().chain(settled).map(cells))];
    if !doubts.is_empty() {
        parts.extend(saving(&doubts, approvals));
    }
    section(HEADING, parts)
}

fn saving(doubts: &[&RemovalRow], approvals: &Value) -> [Markup; 4] {
    let shoal = |row: &&RemovalRow| json!({"longitude": row.longitude, "latitude": row.latitude, "depth": row.depth, "survey": row.found_by});
    let words = "To approve a removal, write a reason beside it. Then save the file beside the project, add the line \
                 approvals = \"approvals.csv\" at the top of the project, and build again.";
    [
        Markup::leaf("p", words),
        Markup::fixed(r#"<p><button id="save-approvals" type="button">Save approvals</button></p>"#),
        Markup::data(
            "removals",
            &json!({"doubts": doubts.iter().map(shoal).collect::<Vec<_>>(), "approved": approvals}),
        ),
        Markup::nest("script", [Markup::fixed(include_str!("removals.js"))]),
    ]
}

fn cells(row: &RemovalRow) -> [Markup; 7] {
    let now = row.depth_now.map_or("none".into(), |now| format!("{now:.2}"));
    let approval = match &row.approval {
        _ if row.is_doubt => {
            Markup::fixed(r#"<td><input class="reason" aria-label="Reason" placeholder="Reason"></td>"#)
        }
        Some(reason) => cell(reason.clone()),
        None => cell("not needed".into()),
    };
    [
        Markup::nest("td", [picture(&row.section)]),
        cell(format!("{:.2} to {now}", row.depth)),
        cell(format!("{:.6},\u{a0}{:.6}", row.longitude, row.latitude)),
        cell(row.found_by.clone()),
        cell(row.replaced_by.clone()),
        cell(row.why.clone()),
        approval,
    ]
}

fn picture(section: &Section) -> Markup {
    let depths = || section.before.iter().chain(&section.after).flatten().copied();
    let least = depths().fold(f32::INFINITY, f32::min);
    let span = (depths().fold(least, f32::max) - least).max(1.0);
    let step = WIDTH / section.before.len() as f32;

    let line = |depths: &[Option<f32>], colour: &str, width: &str| {
        let mut path = String::new();
        for (index, depth) in depths.iter().enumerate() {
            let Some(depth) = depth else { continue };
            let pen = if index > 0 && depths[index - 1].is_some() { 'L' } else { 'M' };
            let y = MARGIN + (HEIGHT - 2.0 * MARGIN) * (depth - least) / span;
            path += &format!("{pen}{:.0} {y:.1}h{step:.0}", index as f32 * step);
        }
        Markup::element("path", &[("d", &path), ("fill", "none"), ("stroke", colour), ("stroke-width", width)], [])
    };
    let title = format!("{:.0} m from west to east", section.metres_a_node * section.before.len() as f32);
    let parts =
        [Markup::leaf("title", title), line(&section.before, "#c0392b", "3"), line(&section.after, "#1f6fb2", "1.5")];
    Markup::element("svg", &[("width", &WIDTH.to_string()), ("height", &HEIGHT.to_string()), ("role", "img")], parts)
}
