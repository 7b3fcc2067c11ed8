//! Makes quality records consistent, so that they can be written in one table.

use leadline_algorithms::UncertaintyType;

use crate::model::{Assessment, FILL, QualityRecord};

/// Gives every record a unique ID, and a value for each field that any record states.
pub fn reconcile(records: &mut [&mut QualityRecord]) {
    let mut ids: Vec<u32> = records.iter().map(|record| record.id).collect();
    ids.sort_unstable();
    // A source's own IDs are kept unless they clash, or a GeoTIFF's single precision cannot hold them.
    if ids.first() == Some(&0) || ids.last() > Some(&(1 << 24)) || ids.windows(2).any(|pair| pair[0] == pair[1]) {
        for (id, record) in (1..).zip(records.iter_mut()) {
            record.id = id;
        }
    }
    fill(records, |record| &mut record.assessment, Assessment::Unassessed as u8);
    fill(records, |record| &mut record.least_depths_measured, false);
    fill(records, |record| &mut record.features_detected, false);
    fill(records, |record| &mut record.full_coverage, false);
    fill(records, |record| &mut record.uncertainty_type, UncertaintyType::Unknown);
    fill(records, |record| &mut record.start_date, String::new());
    fill(records, |record| &mut record.end_date, String::new());
    fill(records, |record| &mut record.survey_id, String::new());
    fill(records, |record| &mut record.authority, String::new());
    // The cautious size is one that claims nothing: the fill value, larger than any real one.
    fill(records, |record| &mut record.feature_size, FILL);
    fill(records, |record| &mut record.feature_size_var, FILL);
    fill(records, |record| &mut record.position_uncertainty, FILL);
    fill(records, |record| &mut record.position_uncertainty_factor, FILL);
    let stated = records.iter().any(|record| record.bathy_coverage.or(record.full_coverage).is_some());
    for record in records.iter_mut().filter(|_| stated) {
        // Clause 7.1: without full coverage the flag is false even for measured cells.
        record.bathy_coverage = Some(record.bathy_coverage.unwrap_or(true) && record.full_coverage != Some(false));
    }
}

type Field<T> = fn(&mut QualityRecord) -> &mut Option<T>;

/// If any record has a value for a field, gives the cautious value to the records that have none.
fn fill<T: Clone>(records: &mut [&mut QualityRecord], field: Field<T>, cautious: T) {
    if records.iter_mut().any(|record| field(record).is_some()) {
        for record in records {
            field(record).get_or_insert_with(|| cautious.clone());
        }
    }
}
