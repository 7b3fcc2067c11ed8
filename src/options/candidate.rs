use std::str::FromStr;

use super::gridding::{CustomMethod, Gridding};
use super::safety::Safety;
use crate::{Error, Result};

/// A method with its settings. Parses from the likes of `cube`, `mean:radius=3` and `cube:rule=locale:keep-shoals`.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub(super) label: String,
    pub(super) gridding: Gridding,
    pub(super) safety: Safety,
}

impl From<CustomMethod> for Candidate {
    fn from(custom: CustomMethod) -> Self {
        let gridding = Gridding { custom: Some(custom), ..Gridding::default() };
        Self { label: gridding.method_name().into(), gridding, safety: Safety::default() }
    }
}

impl FromStr for Candidate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parts = text.split(':').map(str::trim);
        let mut safety = Safety::default();
        let mut gridding = Gridding { method: parts.next().unwrap_or_default().parse()?, ..Gridding::default() };
        for part in parts {
            let metres = |value: &str| {
                value.parse().map(Some).map_err(|_| Error::usage(format!("'{part}' needs a number of metres")))
            };
            match part.split_once('=').unwrap_or((part, "")) {
                ("keep-shoals", "") => safety.keep_shoals = true,
                ("reject-fliers", "") => safety.reject_fliers = true,
                ("safe", "") => safety.safe = true,
                ("drop-doubtful", "") => safety.drop_doubtful = true,
                ("fill-gaps", value) => safety.fill_gaps = metres(value)?,
                ("radius", value) => gridding.radius = metres(value)?,
                ("weighting", value) => gridding.weighting = Some(value.parse()?),
                ("uncertainty", value) => gridding.uncertainty = Some(value.parse()?),
                _ => gridding.set.push(part.into()),
            }
        }
        gridding.estimation()?;
        Ok(Self { label: text.trim().into(), gridding, safety })
    }
}
