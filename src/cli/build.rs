use leadline::{BuildJob, Error, Result};

use super::console::{Console, Lines};
use super::words::count;

/// Names shown in a list; `--json` has them all.
const SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print a script that submits the build to Slurm as an array of N shards [default: 8]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "8", conflicts_with_all = ["shard", "dry_run"],
          value_parser = clap::value_parser!(u32).range(1..))]
    slurm: Option<u32>,
    #[command(flatten)]
    job: BuildJob,
}

fn listed(names: &[String]) -> impl Iterator<Item = String> {
    names
        .iter()
        .take(SHOWN)
        .cloned()
        .chain((names.len() > SHOWN).then(|| format!("and {} more: see --json", names.len() - SHOWN)))
}

pub fn run(Arguments { slurm, mut job }: Arguments, console: &Console) -> Result<()> {
    if let Some(shards) = slurm {
        let program = std::env::current_exe().unwrap_or_else(|_| "leadline".into());
        return console.print(leadline::slurm_script(&job, shards, &program)?.as_bytes());
    }
    job.resources.progress = console.progress();
    let summary = leadline::build(&job)?;
    let mut lines = Lines::default();
    let (label, names) = if job.dry_run { ("to make", &summary.planned) } else { ("written", &summary.written) };
    lines.add_all(label, [count(names.len())].into_iter().chain(listed(names)));
    lines.add("unchanged", count(summary.unchanged));
    lines.add_all("to cancel", listed(&summary.cancelled));
    let deeper = format!(
        "{} places where a notably shoaler survey was replaced: see deeper.geojson",
        count(summary.deeper_places)
    );
    lines.add_all("deeper", (summary.deeper_places > 0).then_some(deeper));
    console.summary(&summary, &summary.notices, lines)?;
    for failure in &summary.failed {
        let cells: String = listed(&failure.datasets).map(|name| format!("\n  not made: {name}")).collect();
        console.note("error", &format!("{}{cells}", failure.error));
    }
    if summary.failed.is_empty() {
        Ok(())
    } else {
        Err(Error::Data("the build is incomplete; the last editions of those cells stay".into()))
    }
}
