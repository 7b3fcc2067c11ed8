use super::seabed::Scene;
use crate::{Error, Result};

/// The version of the file that `--truth` writes.
pub const TRUTH_FORMAT: u32 = 1;

/// The survey to simulate. The same options give the same soundings.
#[derive(Clone, Debug, clap::Args, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[command(next_help_heading = "The simulated survey", about = None, long_about = None)]
#[non_exhaustive]
pub struct Simulation {
    /// rocks, channel, sand-waves, wreck, mast, piles, slope, single-beam or tide-offset
    #[arg(long, value_name = "NAME", default_value = "rocks")]
    pub scene: Scene,
    /// How many soundings, such as 20e6 or 20M [default: 1M; 10k for single-beam]
    #[arg(long, value_name = "N", value_parser = count)]
    pub soundings: Option<u64>,
    /// Soundings a square metre [default: 30 down to 20 m, fewer below]
    #[arg(long, value_name = "N")]
    pub density: Option<f64>,
    /// The typical depth; below 20 m, rocks, fliers and relief grow with it
    #[arg(long, value_name = "METRES", default_value_t = 20.0)]
    pub depth: f64,
    /// How often each line is run; 2 sounds every place twice
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub passes: u8,
    /// The share of soundings that are 1.5 to 9 m wrong [default: 0.005; 0 for single-beam]
    #[arg(long, value_name = "SHARE")]
    pub fliers: Option<f64>,
    /// The share in bursts along a ping, such as 0.005
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    pub bursts: f64,
    /// The share in a side lobe's streaks along the track, such as 0.001
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    pub streaks: f64,
    /// The share on fish, such as 0.001
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    pub fish: f64,
    /// The share of the scatter's variance that adjacent beams have in common, such as 0.7
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    pub correlation: f64,
    /// The most that a line is out in depth, and in position along each axis
    #[arg(long, value_name = "METRES", default_value_t = 0.0)]
    pub line_offset: f64,
    /// How many rocks, 1 to 4 m high and 0.7 to 2.4 m across [default: 30 for rocks and slope, else 0]
    #[arg(long, value_name = "N")]
    pub rocks: Option<usize>,
    /// How many piles, 0.3 to 0.6 m across [default: 12 for piles, else 0]
    #[arg(long, value_name = "N")]
    pub piles: Option<usize>,
    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Put the soundings in random order, not ping by ping
    #[arg(long)]
    pub shuffle: bool,
    /// Leave out TVU and THU
    #[arg(long)]
    pub no_tpu: bool,
    /// In text, add each sounding's time in seconds since 1970
    #[arg(long)]
    pub times: bool,
    /// Add each sounding's line; in text, its ping and beam too
    #[arg(long)]
    pub pings: bool,
    /// In text, write longitude and latitude instead of UTM
    #[arg(long)]
    pub geographic: bool,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            scene: Scene::default(),
            soundings: None,
            density: None,
            depth: 20.0,
            passes: 1,
            fliers: None,
            bursts: 0.0,
            streaks: 0.0,
            fish: 0.0,
            correlation: 0.0,
            line_offset: 0.0,
            rocks: None,
            piles: None,
            seed: 1,
            shuffle: false,
            no_tpu: false,
            times: false,
            pings: false,
            geographic: false,
        }
    }
}

fn count(text: &str) -> Result<u64> {
    let number =
        text.replace(['_', ','], "").replace('k', "e3").replace('M', "e6").replace('G', "e9").parse::<f64>().ok();
    number
        .filter(|count| (1.0..1e15).contains(count))
        .map(|count| count.round() as u64)
        .ok_or_else(|| Error::usage("give a count such as 50000, 20e6 or 20M"))
}
