use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{choose, simplified};
use crate::{Error, Result};

/// The security classifications of S-102 Table 12-1, in the order of their codes.
const CLASSIFICATIONS: [&str; 9] = [
    "unclassified",
    "restricted",
    "confidential",
    "secret",
    "topSecret",
    "sensitiveButUnclassified",
    "forOfficialUseOnly",
    "protected",
    "limitedDistribution",
];

/// What a dataset is meant for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum NavigationPurpose {
    /// Ports and their approaches.
    Port = 1,
    /// Coastal passages.
    Transit = 2,
    /// Planning and ocean crossings.
    Overview = 3,
}

impl NavigationPurpose {
    pub(crate) fn name(self) -> &'static str {
        ["port", "transit", "overview"][self as usize - 1]
    }
}

impl FromStr for NavigationPurpose {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[Self::Port, Self::Transit, Self::Overview].map(|purpose| (purpose.name(), purpose)))
    }
}

/// What a producer says of itself and its datasets in an exchange catalogue.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Producer", about = None, long_about = None)]
#[serde(default)]
#[non_exhaustive]
pub struct Producer {
    /// The four characters of the IHO's producer code register [default: from each dataset's name]
    #[arg(long, value_name = "CODE", value_parser = producer_code)]
    pub producer_code: Option<String>,
    /// The producing agency's name
    #[arg(long, value_name = "TEXT")]
    pub agency: Option<String>,
    /// Its e-mail address
    #[arg(long, value_name = "TEXT")]
    pub email: Option<String>,
    /// Its telephone number
    #[arg(long, value_name = "TEXT")]
    pub phone: Option<String>,
    /// port, transit or overview, or several of them
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub navigation_purpose: Vec<NavigationPurpose>,
    /// Mark the datasets as meant for navigation
    #[arg(long)]
    pub for_navigation: bool,
    /// Mark them as copyrighted
    #[arg(long)]
    pub copyright: bool,
    /// Their security classification, such as restricted [default: unclassified]
    #[arg(long, value_name = "NAME", value_parser = classification)]
    pub classification: Option<String>,
}

fn producer_code(text: &str) -> Result<String> {
    let is_valid = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    is_valid.then(|| text.into()).ok_or_else(|| Error::usage("a producer code is four of A-Z and 0-9, such as US00"))
}

pub(crate) fn classification(text: &str) -> Result<String> {
    choose(&simplified(text), &CLASSIFICATIONS.map(|name| (name, name))).map(String::from)
}

impl Producer {
    /// What this one states, and the rest from another.
    pub(crate) fn or(&self, other: &Self) -> Self {
        let text = |field: fn(&Self) -> &Option<String>| field(self).clone().or(field(other).clone());
        Self {
            producer_code: text(|producer| &producer.producer_code),
            agency: text(|producer| &producer.agency),
            email: text(|producer| &producer.email),
            phone: text(|producer| &producer.phone),
            classification: text(|producer| &producer.classification),
            navigation_purpose: if self.navigation_purpose.is_empty() { other } else { self }
                .navigation_purpose
                .clone(),
            for_navigation: self.for_navigation || other.for_navigation,
            copyright: self.copyright || other.copyright,
        }
    }
}
