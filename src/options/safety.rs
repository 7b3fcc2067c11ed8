use std::path::PathBuf;

use crate::Result;
use crate::model::{Shown, flag_group, non_negative};
use crate::plan::{Cleaning, Finishing};

flag_group! {
    /// What keeps dangers in a surface and blunders out of it.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "Safety", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct Safety {
        /// Make a surface for navigation: --keep-shoals and --reject-fliers, with cube unless --method is given
        ///
        /// In Rust, this leaves the method as it is set.
        #[arg(long, long_help = None)]
        pub safe: bool,
        /// Give a node the least depth of any feature in its cell, and an uncertainty that reaches all that is real there
        #[arg(long)]
        pub keep_shoals: bool,
        /// Drop noise: lone fliers, short bursts, side lobes and bubbles
        #[arg(long)]
        pub reject_fliers: bool,
        /// Drop the noise and the doubtful soundings too. This can erase a hazard, so it is not for navigation
        #[arg(long)]
        pub drop_doubtful: bool,
        /// How many other soundings must agree with a shoal; raise it for very dirty data [default: 2]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
        pub shoal_support: Option<u8>,
        /// A person's decisions to keep or reject soundings, as the page of --review saves them
        #[arg(long, value_name = "FILE")]
        pub decisions: Option<PathBuf>,
        /// Soundings, on the product's datum, that set their nodes wherever they are shoaler
        #[arg(long, value_name = "FILE")]
        pub designated: Option<PathBuf>,
        /// Interpolate across enclosed holes up to this width
        #[arg(long, value_name = "METRES")]
        pub fill_gaps: Option<f64>,
        /// Remove detached groups of up to so many nodes
        #[arg(long, value_name = "NODES")]
        pub trim_islands: Option<u32>,
        /// Keep the few soundings that lie far from all the rest, instead of taking them for bad fixes
        #[arg(long)]
        pub keep_strays: bool,
    }
}

/// What `--shoal-support` comes to.
pub(super) fn least_support(given: Option<u8>) -> u32 {
    given.unwrap_or(2).max(1).into()
}

impl Safety {
    /// `lists_all` says whether anything will show the clusters that are not doubtful.
    pub(super) fn cleaning(&self, lists_all: bool, shown: Shown) -> Cleaning {
        Cleaning {
            least_support: least_support(self.shoal_support),
            keep_shoals: self.keep_shoals || self.safe,
            reject_fliers: self.reject_fliers || self.safe || self.drop_doubtful,
            drop_doubtful: self.drop_doubtful,
            lists_all: lists_all || shown == Shown::All,
            shown,
        }
    }

    pub(super) fn finishing(&self) -> Result<Finishing> {
        non_negative(&[("--fill-gaps", self.fill_gaps)])?;
        Ok(Finishing {
            keep_strays: self.keep_strays,
            largest_island: self.trim_islands,
            designated: self.designated.clone(),
            widest_gap: self.fill_gaps,
        })
    }
}
