use super::seabed::Scene;
use crate::model::non_negative;
use crate::{Error, Result};

/// The version of the file that `--truth` writes.
pub const TRUTH_FORMAT: u32 = 1;

/// Every survey's south-west corner in UTM zone 19N: open water in the Gulf of Maine.
pub const CORNER: (f64, f64) = (400_000.0, 4_750_000.0);

/// The first ping: 2026-06-01T12:00:00Z.
pub const START: f64 = 1_780_315_200.0;
pub const PINGS_A_SECOND: f64 = 20.0;

/// The survey to simulate. The same options give the same soundings.
#[derive(Clone, Debug, clap::Args, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[command(next_help_heading = "The simulated survey", about = None, long_about = None)]
#[non_exhaustive]
pub struct Simulation {
    /// rocks, channel, sand-waves, wreck, mast, piles, slope, single-beam, tide-offset or harbour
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
    /// The share of a swath that the next line sounds again [default: 0.2]
    #[arg(long, value_name = "SHARE")]
    pub overlap: Option<f64>,
    /// For harbour, how often the sonar's faults and fish occur; 1 is a poor day and 0 is none [default: 1]
    #[arg(long, value_name = "FACTOR")]
    pub noise: Option<f64>,
    /// The share of soundings that are lone fliers [default: 0.005; 0 for single-beam; for harbour, by --noise]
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
    /// Add each sounding's line; in text, its ping and beam too. The harbour always has them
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
            overlap: None,
            noise: None,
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

impl Simulation {
    pub(super) fn overlap(&self) -> f64 {
        self.overlap.unwrap_or(0.2)
    }

    /// Refuses shares and counts that mean nothing, and options that the scene would ignore.
    pub(super) fn check(&self) -> Result<()> {
        non_negative(&[
            ("--density", self.density),
            ("--fliers", self.fliers),
            ("--noise", self.noise),
            ("--line-offset", Some(self.line_offset)),
        ])?;
        let shares = [self.bursts, self.streaks, self.fish, self.correlation];
        if !shares.iter().all(|share| (0.0..=1.0).contains(share)) || self.passes == 0 || self.piles > Some(1000) {
            return Err(Error::usage(
                "a simulation needs --bursts, --streaks, --fish and --correlation from 0 to 1, at least one pass, and at \
                 most a thousand piles",
            ));
        }
        if !(0.0..=0.9).contains(&self.overlap()) {
            return Err(Error::usage("--overlap is a share from 0 to 0.9, such as 0.2 for 20 %"));
        }
        match self.unused_flags().into_iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => Err(Error::usage(format!("{flag} has no effect in this scene; leave it out"))),
            None => Ok(()),
        }
    }

    /// The flags that the scene does not have, each with whether it was given.
    fn unused_flags(&self) -> Vec<(&'static str, bool)> {
        match self.scene {
            Scene::Harbour => vec![
                ("--density", self.density.is_some()),
                ("--bursts", self.bursts > 0.0),
                ("--streaks", self.streaks > 0.0),
                ("--fish", self.fish > 0.0),
                ("--correlation", self.correlation > 0.0),
                ("--rocks", self.rocks.is_some()),
                ("--piles", self.piles.is_some()),
            ],
            Scene::SingleBeam | Scene::TideOffset => {
                vec![("--noise", self.noise.is_some()), ("--overlap", self.overlap.is_some())]
            }
            _ => vec![("--noise", self.noise.is_some())],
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
