//! The command line. Each command has a file of its own.

mod build;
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

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use leadline::Error;
use signal_hook::consts::{SIGINT, SIGTERM};

use self::console::Console;

/// Grids survey soundings into IHO S-102 bathymetric surfaces
#[derive(Parser)]
#[command(name = "leadline", version, max_term_width = 110)]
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
    #[command(
        after_help = "Example:\n  leadline grid survey/ -o 102US00HARBOUR.H5 --resolution 2 --datum MLLW --method cube"
    )]
    Grid(Box<leadline::GridJob>),
    /// Regrid BAG, GeoTIFF or S-102 grids into one dataset
    #[command(after_help = "Example:\n  leadline regrid archive/ -o 102US00APPROACH.H5 --scale 22000")]
    Regrid(Box<leadline::RegridJob>),
    /// Build the datasets of a project, redoing only what has changed
    #[command(after_help = "Example:\n  leadline build sample_surveys/project.toml -o portfolio")]
    Build(Box<build::Arguments>),
    /// Make a signed exchange set of datasets
    #[command(after_help = "Example:\n  leadline package portfolio -o set --key key.pem --cert cert.pem")]
    Package(Box<leadline::PackageJob>),
    /// Check a dataset or an exchange set against the standard
    #[command(after_help = "Example:\n  leadline validate set --trust root.pem")]
    Validate(Box<leadline::ValidateJob>),
    /// Draw a grid as a map
    #[command(
        after_help = "Example:\n  leadline render 102US00HARBOUR.H5 -o zones.png --safety-contour 10 --palette dusk"
    )]
    Render(Box<leadline::RenderJob>),
    /// Show where and by how much two surfaces or portfolios differ
    #[command(
        after_help = "Example:\n  leadline diff before.bag 102US00HARBOUR.H5 --map changes.png --places changes.geojson"
    )]
    Diff(Box<leadline::DiffJob>),
    /// Score several methods on one survey
    #[command(
        after_help = "Example:\n  leadline compare survey.xyz --methods mean,cube,cube:keep-shoals --resolution 1,2"
    )]
    Compare(Box<leadline::CompareJob>),
    /// Show how a file is understood and what it holds
    Info(Box<info::Arguments>),
    /// Write a survey of a seabed whose truth is known
    Simulate(Box<leadline::SimulateJob>),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Write the manual pages
    Man(manual::Pages),
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    watch_signals();
    leadline::report_hdf5_crashes();
    let console = Console::new(cli.json, cli.quiet);
    let outcome = match cli.command {
        Command::Grid(job) => grid::run(*job, &console),
        Command::Regrid(job) => regrid::run(*job, &console),
        Command::Render(job) => render::run(*job, &console),
        Command::Build(arguments) => build::run(*arguments, &console),
        Command::Package(job) => package::run(&job, &console),
        Command::Validate(job) => validate::run(&job, &console),
        Command::Diff(job) => diff::run(*job, &console),
        Command::Compare(job) => compare::run(*job, &console),
        Command::Info(arguments) => info::run(&arguments, &console),
        Command::Simulate(job) => simulate::run(*job, &console),
        Command::Completions(arguments) => manual::completions(&arguments, Cli::command(), &console),
        Command::Man(arguments) => manual::pages(&arguments, Cli::command(), &console),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever was reading has all that they wanted.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            console.note("error", &error.to_string());
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}

/// Removes unfinished output when the run is told to stop.
fn watch_signals() {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        std::thread::spawn(move || {
            signals.forever().next().map(|signal| leadline::abandon_outputs_and_exit(128 + signal))
        });
    }
}
