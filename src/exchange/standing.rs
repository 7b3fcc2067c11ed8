//! Whether an ECDIS takes a dataset as official. Its certificates decide that, and nothing else (S-98 8.1.1).

use super::certificates::Certificate;

/// The roles that make a dataset official.
const OFFICIAL_ROLES: [&str; 2] = ["DATA_PRODUCER", "DATA_AGGREGATOR"];

/// The other roles of the IHO's scheme.
const OTHER_ROLES: [&str; 3] = ["AGGREGATOR", "OTHER_DATA_PRODUCER", "SCHEME_ADMINISTRATOR"];

/// What keeps a dataset from being official.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lack {
    /// No signer's certificate has the dataset's producer code.
    ProducerCode,
    /// A certificate has no role that the scheme knows.
    Role,
    /// Its role is that of unofficial data.
    OfficialRole,
    /// It has no country or no organisation.
    Identity,
}

pub struct Shortfall {
    pub lack: Lack,
    pub found: String,
    pub expected: String,
}

/// Why a producer's dataset with these signers is unofficial; nothing if it is official.
pub fn shortfalls(producer_code: &str, signers: &[&Certificate]) -> Vec<Shortfall> {
    let mut all = Vec::new();
    let producer = signers.iter().find(|signer| signer.producer_code().as_deref() == Some(producer_code));
    let Some(signer) = producer.or(signers.first()) else { return all };

    if producer.is_none() {
        all.push(Shortfall {
            lack: Lack::ProducerCode,
            found: format!("the name (CN) '{}'", signer.subject()),
            expected: format!("urn:mrn:iho:{producer_code}: and the producer's number"),
        });
    }

    let role = signer.role().unwrap_or_default();
    if !OFFICIAL_ROLES.contains(&role.as_str()) {
        all.push(Shortfall {
            lack: if OTHER_ROLES.contains(&role.as_str()) { Lack::OfficialRole } else { Lack::Role },
            found: if role.is_empty() { "no role (ST)".into() } else { format!("the role (ST) '{role}'") },
            expected: OFFICIAL_ROLES.join(" or "),
        });
    }

    if !signer.has_country_and_organisation() {
        all.push(Shortfall {
            lack: Lack::Identity,
            found: "no country (C) or no organisation (O)".into(),
            expected: "both".into(),
        });
    }
    all
}
