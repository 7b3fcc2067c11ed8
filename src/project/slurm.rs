use std::path::Path;

use super::file::Project;
use crate::options::BuildJob;
use crate::{Error, Result};

/// Quotes text as one word of a POSIX shell.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// A shell script that submits a build to Slurm as an array of `shards` tasks and a last step that
/// gathers them. `program` is the `leadline` that the nodes will run. The project is checked first.
pub fn slurm_script(job: &BuildJob, shards: u32, program: &Path) -> Result<String> {
    let plan = job.plan()?;
    Project::read(&job.project, &job.output, plan.report.as_deref())?;
    let word = |path: &Path| {
        let whole = std::path::absolute(path).map_err(Error::io(path))?;
        whole.to_str().map(quoted).ok_or_else(|| Error::file(path, "its name is not Unicode, so no script can hold it"))
    };

    // One date for all, however long the tasks wait.
    let date = plan.issue_date;
    let mut build =
        format!("{} build {} -o {} --issue-date {date}", word(program)?, word(&job.project)?, word(&job.output)?);
    build.extend(job.resources.memory.map(|memory| format!(" --memory {}K", memory.0.div_ceil(1024))));
    build.extend(job.resources.threads.map(|threads| format!(" --threads {threads}")));
    if job.redate {
        build += " --redate";
    }
    if job.reissue {
        build += " --reissue";
    }
    if job.strictness.strict {
        build += " --strict";
    }
    build.extend(job.strictness.accept.iter().map(|code| format!(" --accept {code}")));

    let cores = job.resources.threads.map(|threads| format!(" --cpus-per-task={threads}")).unwrap_or_default();
    let part = quoted(&format!("{build} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\""));
    if let Some(report) = &plan.report {
        build += &format!(" --report {}", word(report)?);
    }
    let last = quoted(&build);
    Ok(format!(
        r#"#!/bin/sh
# Run this with sh. Its arguments, such as --partition=short, go to sbatch.
set -e
array=$(sbatch --parsable --job-name=leadline --array=1-{shards}{cores} "$@" --wrap={part})
# The last step also makes whatever a failed task left undone.
sbatch --job-name=leadline-gather --dependency="afterany:${{array%%;*}}"{cores} "$@" --wrap={last}
"#
    ))
}
