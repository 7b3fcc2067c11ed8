use std::path::PathBuf;

use crate::{InfoSounding, ReadOptions, Result, Strictness};

use super::console::{Console, Lines};
use super::words::{self, coordinate, count, decimal, metres};

/// The most quality records that are shown. `--json` has them all.
const RECORDS_SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// Soundings, a grid or a portfolio's folder, or - for soundings on standard input
    file: PathBuf,
    /// How many of the first soundings to show
    #[arg(long, value_name = "N", default_value_t = 5)]
    head: usize,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    strictness: Strictness,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let mut info = crate::info(&arguments.file, &arguments.read, arguments.head)?;
    info.settle(&arguments.strictness)?;

    let mut lines = Lines::default();
    lines.add("file", info.file.display());
    lines.add("format", &info.format);
    info.details.iter().for_each(|(label, value)| lines.add(label, value));
    let named = |(code, name): (&String, &String)| if code == name { name.clone() } else { format!("{code} ({name})") };
    lines.add("CRS", info.crs.as_ref().zip(info.crs_name.as_ref()).map_or("not stated: give --crs".into(), named));
    lines.add("datum", if info.datums.is_empty() { "not stated: give --datum".into() } else { info.datums.join(", ") });
    if let (Some(read), Some(used)) = (info.soundings_read, info.soundings_used) {
        words::soundings(&mut lines, read, used, &info.rejected);
    }
    lines.add_all("classes", info.classes.iter().map(|(class, points)| format!("{class}: {} points", count(points))));
    if let (Some(columns), Some(rows), Some(size), Some(nodes)) = (info.columns, info.rows, info.cell_size, info.nodes)
    {
        lines.add("grid", format!("{}; {} nodes have a depth", words::grid_size(columns, rows, size), count(nodes)));
    }
    lines.add_all("data within", info.bounds.map(words::bounds));
    lines.add_all(
        "depth",
        info.depth.zip(info.mean_depth).map(|(depth, mean)| format!("{}, mean {}", metres(depth), decimal(mean, 3))),
    );
    lines.add("uncertainty", info.uncertainty.map_or("none".into(), metres));
    lines.add_all("THU", info.thu.map(metres));
    words::uncertainty_model(&mut lines, info.uncertainty_model.as_ref());
    lines.add_all("times", info.times.as_ref().map(|times| times.join(" to ")));
    lines.add_all("first soundings", info.first.iter().map(describe));
    let more = info
        .quality_table
        .len()
        .checked_sub(RECORDS_SHOWN + 1)
        .map(|more| format!("and {} more: see --json", more + 1));
    lines
        .add_all("quality records", info.quality_table.iter().take(RECORDS_SHOWN).map(ToString::to_string).chain(more));
    console.summary(&info, &info.notices, lines)
}

fn describe(sounding: &InfoSounding) -> String {
    let mut parts = vec![
        format!("{}, {}", coordinate(sounding.x), coordinate(sounding.y)),
        format!("depth {}", decimal(sounding.depth, 4)),
    ];
    parts.extend(
        [("TVU", sounding.tvu), ("THU", sounding.thu)]
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{name} {}", value?))),
    );
    parts.extend(sounding.time.clone());
    parts.join("  ")
}
