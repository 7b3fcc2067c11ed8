use std::path::{Path, PathBuf};

use crate::{BuildJob, BuildSummary, Error, Result};

use super::console::{Console, Lines};
use super::words::count;

/// The most names that a list shows. `--json` has them all.
const NAMES_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print a script that submits the build to Slurm as an array of N shards [default: 8]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "8", conflicts_with_all = ["shard", "dry_run"],
          value_parser = clap::value_parser!(u32).range(1..))]
    slurm: Option<u32>,
    /// First make the folder's state again from a set that was issued from it. Repeat it for each
    #[arg(long, value_name = "SET", conflicts_with = "slurm")]
    restore: Vec<PathBuf>,
    #[command(flatten)]
    job: BuildJob,
}

/// Returns the first few lines, and then a line that says how many were left out.
fn listed(lines: impl ExactSizeIterator<Item = impl ToString>) -> Vec<String> {
    let more = lines.len().saturating_sub(NAMES_SHOWN);
    let mut shown: Vec<String> = lines.take(NAMES_SHOWN).map(|line| line.to_string()).collect();
    if more > 0 {
        shown.push(format!("and {more} more: see --json"));
    }
    shown
}

pub fn run(Arguments { slurm, restore, mut job }: Arguments, program: &Path, console: &Console) -> Result<()> {
    if let Some(shards) = slurm {
        return console.print(crate::slurm_script(&job, shards, program)?.as_bytes());
    }
    if !restore.is_empty() {
        crate::restore_state(&job, &restore)?;
    }

    job.resources.progress = console.progress();
    let summary = crate::build(&job)?;
    console.summary(&summary, &summary.notices, lines(&summary, job.dry_run))?;

    for failure in &summary.failed {
        let datasets: String =
            listed(failure.datasets.iter()).iter().map(|name| format!("\n  not made: {name}")).collect();
        console.note("error", &format!("{}{datasets}", failure.error));
    }
    if !summary.failed.is_empty() {
        return Err(Error::Data("the build is incomplete; the last editions of those cells stay".into()));
    }
    Ok(())
}

fn lines(summary: &BuildSummary, is_dry_run: bool) -> Lines {
    let mut lines = Lines::default();
    for worst in &summary.worst_changes {
        let places = summary.changes.get(&worst.kind).copied().unwrap_or(0);
        let which = if places == 1 { "1 place,".into() } else { format!("{} places, the worst", count(places)) };
        let what = format!("{which} {}, at {:.6}, {:.6}", worst.depths(), worst.longitude, worst.latitude);
        lines.add_all(worst.kind.name(), [what, format!("in {}: {}", worst.dataset, worst.why)]);
    }
    if !summary.worst_changes.is_empty() {
        lines.add("changes", "changes.geojson lists them all");
    }

    let with_reasons = |name: &String| match summary.reasons.get(name) {
        Some(reasons) => format!("{name}: {}", reasons.join("; ")),
        None => name.clone(),
    };
    if is_dry_run {
        lines.add_all(
            "to make",
            [vec![count(summary.planned.len())], listed(summary.planned.iter().map(with_reasons))].concat(),
        );
    } else {
        lines.add_all("written", [vec![count(summary.written.len())], listed(summary.written.iter())].concat());
    }
    lines.add("unchanged", count(summary.unchanged));
    lines.add_all("cancelled", listed(summary.cancelled.iter().map(with_reasons)));

    if summary.removed.worst.is_some() {
        lines.add("removed", format!("{}: see removed.geojson", summary.removed.describe()));
    }
    if summary.deeper_places > 0 {
        let places = if summary.deeper_places == 1 { "place is" } else { "places are" };
        let how_many = count(summary.deeper_places);
        lines.add("replaced", format!("{how_many} {places} notably deeper than a survey found: see deeper.geojson"));
    }
    lines.add_all("report", summary.report.iter().map(|path| path.display()));
    lines
}
