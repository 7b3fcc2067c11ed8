//! Whether an ECDIS treats a dataset as official. Only the dataset's certificates decide that (S-98 8.1.1).

use super::certificates::Certificate;

/// The roles that make a dataset official.
const OFFICIAL_ROLES: [&str; 2] = ["DATA_PRODUCER", "DATA_AGGREGATOR"];

/// The other roles of the IHO's scheme.
const OTHER_ROLES: [&str; 3] = ["AGGREGATOR", "OTHER_DATA_PRODUCER", "SCHEME_ADMINISTRATOR"];

/// A requirement that a certificate must meet for a dataset to be official.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Requirement {
    /// One signer's certificate must have the dataset's producer code.
    ProducerCode,
    /// The certificate must have a role that the scheme defines.
    Role,
    /// That role must be one for official data.
    OfficialRole,
    /// The certificate must name a country and an organisation.
    Identity,
}

pub struct UnofficialReason {
    pub unmet: Requirement,
    pub found: String,
    pub expected: String,
}

/// The reasons why a dataset with this producer code and these signers is unofficial. Empty if it is official.
pub fn unofficial_reasons(producer_code: &str, signers: &[&Certificate]) -> Vec<UnofficialReason> {
    let mut all = Vec::new();
    let producer = signers.iter().find(|signer| signer.producer_code().as_deref() == Some(producer_code));
    let Some(signer) = producer.or(signers.first()) else { return all };

    if producer.is_none() {
        all.push(UnofficialReason {
            unmet: Requirement::ProducerCode,
            found: format!("the name (CN) '{}'", signer.subject()),
            expected: format!("urn:mrn:iho:{producer_code}: and the producer's number"),
        });
    }

    let role = signer.role().unwrap_or_default();
    if !OFFICIAL_ROLES.contains(&role.as_str()) {
        all.push(UnofficialReason {
            unmet: if OTHER_ROLES.contains(&role.as_str()) { Requirement::OfficialRole } else { Requirement::Role },
            found: if role.is_empty() { "no role (ST)".into() } else { format!("the role (ST) '{role}'") },
            expected: OFFICIAL_ROLES.join(" or "),
        });
    }

    if !signer.has_country_and_organisation() {
        all.push(UnofficialReason {
            unmet: Requirement::Identity,
            found: "no country (C) or no organisation (O)".into(),
            expected: "both".into(),
        });
    }
    all
}
