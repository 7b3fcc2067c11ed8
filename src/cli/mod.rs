//! The command line. Each command has a file of its own.

mod build;
mod clean;
mod compare;
mod console;
mod diff;
mod grid;
mod info;
mod manual;
mod package;
mod regrid;
mod render;
mod simulate;
mod validate;
mod words;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::{CommandFactory, Parser, Subcommand};

use self::console::Console;
use crate::system::os;
use crate::system::output::abandon_outputs;
use crate::{Error, Result, Stop, report_hdf5_crashes};

/// Grids survey soundings into IHO S-102 bathymetric surfaces
#[derive(Parser)]
#[command(name = "leadline", bin_name = "leadline", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the summary as one JSON object
    #[arg(long, global = true, help_heading = "Messages")]
    json: bool,
    /// Print no progress and no summary; warnings and errors still show
    #[arg(long, short, global = true, help_heading = "Messages")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Grid soundings into one dataset
    #[command(after_help = "Example:\n  leadline grid survey/ -o 102US00HARBOUR.H5 --resolution 2 --datum MLLW --safe")]
    Grid(Box<crate::GridJob>),
    /// Write every sounding with its verdict: seabed, feature, doubtful or noise
    #[command(after_help = "Example:\n  leadline clean survey/ -o cleaned.laz --datum MLLW")]
    Clean(Box<crate::CleanJob>),
    /// Regrid BAG, GeoTIFF or S-102 grids into one dataset
    #[command(after_help = "Example:\n  leadline regrid archive/ -o 102US00APPROACH.H5 --scale 22000")]
    Regrid(Box<crate::RegridJob>),
    /// Build the datasets of a project, redoing only what has changed
    #[command(after_help = "Example:\n  leadline build sample_surveys/project.toml -o portfolio")]
    Build(Box<build::Arguments>),
    /// Make a signed exchange set of datasets
    #[command(after_help = "Example:\n  leadline package portfolio -o set --key key.pem --cert cert.pem")]
    Package(Box<crate::PackageJob>),
    /// Check a dataset or an exchange set against the standard
    #[command(after_help = "Example:\n  leadline validate set --trust root.pem")]
    Validate(Box<crate::ValidateJob>),
    /// Draw a grid as a map
    #[command(
        after_help = "Example:\n  leadline render 102US00HARBOUR.H5 -o zones.png --safety-contour 10 --palette dusk"
    )]
    Render(Box<crate::RenderJob>),
    /// Show where and by how much two surfaces or portfolios differ
    #[command(
        after_help = "Example:\n  leadline diff before.bag 102US00HARBOUR.H5 --map changes.png --places changes.geojson"
    )]
    Diff(Box<crate::DiffJob>),
    /// Score several methods on one survey
    #[command(
        after_help = "Example:\n  leadline compare survey.xyz --methods mean,cube,cube:keep-shoals --resolution 1,2"
    )]
    Compare(Box<crate::CompareJob>),
    /// Show how a file is understood and what it holds
    Info(Box<info::Arguments>),
    /// Write a survey of a seabed whose truth is known
    Simulate(Box<crate::SimulateJob>),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Write the manual pages
    Man(manual::Pages),
}

/// Runs the `leadline` program and returns the exit status. The process must not be used for anything else.
///
/// The first argument is the program's name. `program` is the path by which a Slurm script can start it.
pub fn run_program(arguments: impl IntoIterator<Item = OsString>, program: &Path) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(help_or_error) => {
            let _ = help_or_error.print();
            return help_or_error.exit_code() as u8;
        }
    };
    os::prepare_process();
    report_hdf5_crashes();
    let stop = Stop::default();
    let interrupted = stop.clone();
    os::on_interrupt(move || {
        // Stopping the job makes it close its files. Windows cannot remove a file that is open.
        interrupted.request();
        abandon_outputs();
    });

    let console = Console::new(cli.json, cli.quiet);
    let outcome = stop.run(|| run(cli.command, program, &console));
    let _ = std::io::stdout().flush();
    match outcome {
        Ok(()) => 0,
        // The program that reads our output has closed the pipe, which is not an error.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => 0,
        // The interrupt handler is about to end the process.
        Err(Error::Stopped) => loop {
            std::thread::park();
        },
        Err(error) => {
            console.note("error", &error.to_string());
            if matches!(error, Error::Usage(_)) { 2 } else { 1 }
        }
    }
}

fn run(command: Command, program: &Path, console: &Console) -> Result<()> {
    match command {
        Command::Grid(job) => grid::run(*job, console),
        Command::Clean(job) => clean::run(*job, console),
        Command::Regrid(job) => regrid::run(*job, console),
        Command::Render(job) => render::run(*job, console),
        Command::Build(arguments) => build::run(*arguments, program, console),
        Command::Package(job) => package::run(&job, console),
        Command::Validate(job) => validate::run(&job, console),
        Command::Diff(job) => diff::run(*job, console),
        Command::Compare(job) => compare::run(*job, console),
        Command::Info(arguments) => info::run(&arguments, console),
        Command::Simulate(job) => simulate::run(*job, console),
        Command::Completions(arguments) => manual::completions(&arguments, Cli::command(), console),
        Command::Man(arguments) => manual::pages(&arguments, Cli::command(), console),
    }
}
