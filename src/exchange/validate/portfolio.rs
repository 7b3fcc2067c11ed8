//! Checks that each dataset in a build's folder is valid, is the file that the build made, and overlaps no other.

use std::fs;

use sha2::{Digest, Sha256};

use super::rules;
use crate::Result;
use crate::exchange::overlap::{DisplayedDataset, overlaps};
use crate::model::Defects;
use crate::project::{BuiltDataset, Portfolio};
use crate::s102::{self, DatasetMetadata};

/// Returns the number of datasets that were checked.
pub fn check(portfolio: &Portfolio, defects: &mut Defects) -> Result<usize> {
    let mut datasets = portfolio.datasets()?;
    datasets.retain(|dataset| !dataset.cancelled);
    let name = |dataset: &BuiltDataset| dataset.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let names: Vec<String> = datasets.iter().map(name).collect();

    let mut checked = 0;
    let mut readable = Vec::new();
    for (dataset, name) in datasets.iter().zip(&names) {
        defects.file = name.clone();
        let Ok(bytes) = fs::read(&dataset.path) else {
            defects.add(rules::MISSING_FILE, "", "no file", "the dataset that the build made; run it again");
            continue;
        };
        let sha256 = hex::encode(Sha256::digest(bytes));
        if sha256 != dataset.sha256 {
            defects.add(rules::HASH, "", sha256, format!("{}, as the build made it; run it again", dataset.sha256));
        }
        s102::validate(&dataset.path, name, defects);
        checked += 1;
        readable.extend(DatasetMetadata::read(&dataset.path).ok().map(|facts| (dataset, name, facts)));
    }

    let mut displayed = Vec::new();
    for (dataset, name, facts) in &readable {
        let metres = facts.resolution.iter().copied().fold(0.0, f64::max);
        displayed.push(DisplayedDataset {
            name,
            scales: dataset.display_scales,
            metres,
            polygons: &[],
            footprint: Some(&facts.footprint),
        });
    }
    // A build by release 0.1 has no scales until it is packaged.
    displayed.retain(|one| one.scales.is_some());
    for overlap in overlaps(&displayed)? {
        defects.file = displayed[overlap.pair[0]].name.into();
        let expected = "an overlap of one cell of the coarser grid at most, or display scales apart";
        defects.add(rules::CELLS_OVERLAP, "", format!("that the depths of {}", overlap.describe(&displayed)), expected);
    }
    Ok(checked)
}
