//! What a build and a set say about the shoals that are gone.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::issued::IssuedEditions;
use crate::model::{Code, Notice, as_decimal};
use crate::removal::{Approvals, Removal};
use crate::report::rounded;

/// A shoal that is gone from one or more products. `removed.geojson` lists them with these properties.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RemovedShoal {
    /// `resurveyed`, `approved` or `doubt`.
    pub status: String,
    /// In degrees.
    pub longitude: f64,
    /// In degrees.
    pub latitude: f64,
    /// Its least depth in metres.
    pub depth: f64,
    /// The product's depth there now, if it has one.
    pub depth_now: Option<f64>,
    /// The survey that found it.
    pub found_by: String,
    /// The survey that replaced it.
    pub replaced_by: Option<String>,
    /// Why it is gone, as a name that never changes.
    pub cause: String,
    /// The same for people. The words may change.
    pub why: String,
    /// The reason that its approval gives.
    pub approval: Option<String>,
    /// What showed it: `source`, `finer_product` or `issued`.
    pub seen_in: String,
    /// The SHA-256 of the last issued edition that has it, if one does.
    pub issued_in: Option<String>,
    /// The starts of the names of the datasets that lack it.
    pub products: Vec<String>,
    /// How many nodes were lost with its top.
    pub nodes: u64,
}

/// The name that a variant is stored under.
fn name_of(variant: impl Serialize) -> String {
    json!(variant).as_str().unwrap_or_default().into()
}

impl RemovedShoal {
    pub(super) fn new(removal: &Removal, approvals: &Approvals) -> Self {
        let approval = approvals.reason_for(removal).filter(|_| removal.needs_approval());
        let status = match approval {
            Some(_) => "approved",
            None if removal.needs_approval() => "doubt",
            None => "resurveyed",
        };
        let (longitude, latitude) = removal.degrees.centre();
        Self {
            status: status.into(),
            longitude: rounded(longitude, 8).as_f64().unwrap_or_default(),
            latitude: rounded(latitude, 8).as_f64().unwrap_or_default(),
            depth: as_decimal(removal.depth),
            depth_now: removal.depth_now.map(as_decimal),
            found_by: removal.found.survey.clone(),
            replaced_by: removal.replaced_by.clone(),
            cause: name_of(removal.why),
            why: removal.why.describe().into(),
            approval: approval.map(String::from),
            seen_in: name_of(removal.reference),
            issued_in: removal.issued.clone(),
            products: removal.products.clone(),
            nodes: removal.nodes,
        }
    }

    /// Whether it still needs a person's approval.
    pub fn is_doubt(&self) -> bool {
        self.status == "doubt"
    }

    /// For people: its depths and its position.
    pub fn describe(&self) -> String {
        let now = self.depth_now.map_or("no depth".into(), |now| format!("{now:.2} m"));
        format!("from {:.2} m to {now}, at {:.6}, {:.6}", self.depth, self.longitude, self.latitude)
    }

    pub(super) fn feature(&self) -> Value {
        let geometry = json!({"type": "Point", "coordinates": [self.longitude, self.latitude]});
        json!({"type": "Feature", "geometry": geometry, "properties": self})
    }

    /// Whether the ships that have the last issue still have it.
    pub(super) fn is_in(&self, issued: &IssuedEditions) -> bool {
        let has_it =
            |sha256: &String| sha256.is_empty() || issued.values().any(|one| !one.cancelled && one.sha256 == *sha256);
        self.issued_in.as_ref().is_some_and(has_it)
    }
}

/// How many shoals are gone, and the one that matters most.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RemovedShoals {
    /// Those that a newer survey which detects features has sounded.
    pub resurveyed: usize,
    /// Those that a person has approved.
    pub approved: usize,
    /// The others.
    pub doubts: usize,
    /// The shoalest of the doubts, or else of them all.
    pub worst: Option<RemovedShoal>,
}

impl RemovedShoals {
    pub(crate) fn of(shoals: &[RemovedShoal]) -> Self {
        let count = |status: &str| shoals.iter().filter(|shoal| shoal.status == status).count();
        let worst = shoals.iter().min_by(|a, b| b.is_doubt().cmp(&a.is_doubt()).then(a.depth.total_cmp(&b.depth)));
        Self {
            resurveyed: count("resurveyed"),
            approved: count("approved"),
            doubts: count("doubt"),
            worst: worst.cloned(),
        }
    }

    /// For people.
    pub fn describe(&self) -> String {
        let Self { resurveyed, approved, doubts, worst } = self;
        let Some(worst) = worst else { return "no shoal".into() };
        let counts = format!("{resurveyed} resurveyed, {approved} approved and {doubts} in doubt");
        format!("shoals: {counts}; the worst {}", worst.describe())
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        let worst = self.worst.as_ref().filter(|worst| worst.is_doubt())?;
        let which = match self.doubts {
            1 => "a shoal is gone with no approval. It".into(),
            doubts => format!("{doubts} shoals are gone with no approval. The shoalest"),
        };
        let found_by = if worst.found_by.is_empty() { "a survey with no ID" } else { &worst.found_by };
        let message = format!(
            "{which} was found by {found_by}, and goes {}: {}. See removed.geojson. The page of --report saves approvals \
             for the project's approvals file",
            worst.describe(),
            worst.why
        );
        Some(Notice::new(Code::SHOAL_REMOVED, message))
    }
}
