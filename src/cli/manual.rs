//! Shell completions and manual pages, made from the same definitions as `--help`.

use std::path::PathBuf;

use crate::{Error, Result};

use super::console::{Console, Lines};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct Pages {
    /// The folder to write them in
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
}

pub fn completions(arguments: &Completions, mut program: clap::Command, console: &Console) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "leadline", &mut script);
    console.print(&script)
}

pub fn pages(arguments: &Pages, program: clap::Command, console: &Console) -> Result<()> {
    let folder = &arguments.output;
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(program, folder))
        .map_err(|source| Error::Io { path: folder.clone(), source })?;
    let mut lines = Lines::default();
    lines.add("wrote", folder.display());
    console.summary(&serde_json::json!({ "output": folder.to_string_lossy() }), &[], lines)
}
