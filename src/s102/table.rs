//! The featureAttributeTable (Table 10-8).

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Group};
use leadline_algorithms::UncertaintyType;

use super::schema::{RECORD_IDS, TABLE, UNCERTAINTY_TYPE, UNCERTAINTY_TYPES};
use crate::h5::{self, Column};
use crate::model::{Assessment, FILL, QualityRecord, tidy_date};

/// The type of a table member, with a function that finds its field in a record.
pub enum RecordField {
    Code(fn(&mut QualityRecord) -> &mut Option<u8>),
    Flag(fn(&mut QualityRecord) -> &mut Option<bool>),
    Size(fn(&mut QualityRecord) -> &mut Option<f32>),
    Date(fn(&mut QualityRecord) -> &mut Option<String>),
    Text(fn(&mut QualityRecord) -> &mut Option<String>),
    UncertaintyType,
}

/// The members after `id`, in order.
pub const MEMBERS: [(&str, RecordField); 14] = [
    ("dataAssessment", RecordField::Code(|r| &mut r.assessment)),
    ("featuresDetected.leastDepthOfDetectedFeaturesMeasured", RecordField::Flag(|r| &mut r.least_depths_measured)),
    ("featuresDetected.significantFeaturesDetected", RecordField::Flag(|r| &mut r.features_detected)),
    ("featuresDetected.sizeOfFeaturesDetected", RecordField::Size(|r| &mut r.feature_size)),
    ("featureSizeVar", RecordField::Size(|r| &mut r.feature_size_var)),
    ("fullSeafloorCoverageAchieved", RecordField::Flag(|r| &mut r.full_coverage)),
    ("bathyCoverage", RecordField::Flag(|r| &mut r.bathy_coverage)),
    (
        "zoneOfConfidence.horizontalPositionUncertainty.uncertaintyFixed",
        RecordField::Size(|r| &mut r.position_uncertainty),
    ),
    (
        "zoneOfConfidence.horizontalPositionUncertainty.uncertaintyVariableFactor",
        RecordField::Size(|r| &mut r.position_uncertainty_factor),
    ),
    ("surveyDateRange.dateStart", RecordField::Date(|r| &mut r.start_date)),
    ("surveyDateRange.dateEnd", RecordField::Date(|r| &mut r.end_date)),
    ("sourceSurveyID", RecordField::Text(|r| &mut r.survey_id)),
    ("surveyAuthority", RecordField::Text(|r| &mut r.authority)),
    (UNCERTAINTY_TYPE, RecordField::UncertaintyType),
];

/// Edition 3.1's name for `bathyCoverage`.
pub const BATHY_COVERAGE_3_1: &str = "bathyCoverageAchieved";

/// A member's name in another edition: in 3.1, and in 2.2.
fn other_name(name: &str) -> Option<&'static str> {
    match name {
        "bathyCoverage" => Some(BATHY_COVERAGE_3_1),
        UNCERTAINTY_TYPE => Some("bathymetricUncertaintyType"),
        _ => None,
    }
}

/// The members of a table that no edition which is read has.
pub fn unknown_members(table: &Dataset) -> hdf5::Result<Vec<String>> {
    let TypeDescriptor::Compound(compound) = h5::stored_type(table)? else { return Ok(Vec::new()) };
    let is_known = |found: &str| {
        RECORD_IDS.contains(&found) || MEMBERS.iter().any(|(name, _)| *name == found || other_name(name) == Some(found))
    };
    Ok(compound.fields.into_iter().map(|field| field.name).filter(|name| !is_known(name)).collect())
}

/// The draft of Edition 3.1 corrects the codes to the registry's, where 2 is oceanic and 3 is unassessed.
fn assessment_from_3_1(code: u8) -> u8 {
    match code {
        2 => Assessment::Oceanic as u8,
        3 => Assessment::Unassessed as u8,
        _ => code,
    }
}

/// Writes the members that every record has a value for.
pub fn write(container: &Group, mut records: Vec<QualityRecord>) -> hdf5::Result<()> {
    records.sort_by_key(|record| record.id);
    let mut columns = vec![("id", Column::U32(records.iter().map(|record| record.id).collect()))];
    for (name, record_field) in MEMBERS {
        let all = records.iter_mut();
        let column = match record_field {
            RecordField::Code(get) => all.map(|r| *get(r)).collect::<Option<_>>().map(Column::U8),
            RecordField::Flag(get) => all.map(|r| get(r).map(u8::from)).collect::<Option<_>>().map(Column::U8),
            RecordField::Size(get) => all.map(|r| *get(r)).collect::<Option<_>>().map(Column::F32),
            RecordField::Date(get) | RecordField::Text(get) => {
                all.map(|r| get(r).take()).collect::<Option<_>>().map(Column::Text)
            }
            RecordField::UncertaintyType => {
                let codes = all.map(|r| r.uncertainty_type.map(|kind| kind as u8)).collect::<Option<_>>();
                codes.map(|codes| Column::Enum(UNCERTAINTY_TYPES, codes))
            }
        };
        columns.extend(column.map(|column| (name, column)));
    }
    // S-100 requires a member besides the ID (check 100_0217). "Unknown" is true of a record that states nothing.
    if columns.len() == 1 {
        let unknown = vec![UncertaintyType::Unknown as u8; records.len()];
        columns.push((UNCERTAINTY_TYPE, Column::Enum(UNCERTAINTY_TYPES, unknown)));
    }
    h5::put_table(container, TABLE, records.len(), &columns)
}

/// Reads any producer's table. A blank or invalid value is treated as not stated.
pub fn read(table: &Dataset, is_edition_3_1: bool) -> hdf5::Result<Vec<QualityRecord>> {
    let [id, renamed_id] = RECORD_IDS.map(|name| h5::numbers(table, Some(name)));
    let ids = id?.or(renamed_id?).ok_or("the featureAttributeTable has no id")?;
    let mut records: Vec<_> =
        ids.into_iter().map(|id| QualityRecord { id: id as u32, ..QualityRecord::default() }).collect();
    for (name, record_field) in MEMBERS {
        let texts = h5::texts(table, Some(name))?.unwrap_or_default();
        let mut numbers = h5::numbers(table, Some(name))?;
        if numbers.is_none() && other_name(name).is_some() {
            numbers = h5::numbers(table, other_name(name))?;
        }
        for (index, record) in records.iter_mut().enumerate() {
            let number = numbers.as_ref().and_then(|numbers| numbers.get(index).copied());
            let text = texts.get(index).filter(|text| !text.trim().is_empty());
            match record_field {
                RecordField::Code(set) => {
                    let code = number.filter(|code| (1.0..=3.0).contains(code)).map(|code| code as u8);
                    *set(record) = if is_edition_3_1 { code.map(assessment_from_3_1) } else { code };
                }
                RecordField::Flag(set) => *set(record) = number.map(|flag| flag == 1.0),
                RecordField::Size(set) => {
                    *set(record) = number.map(|size| size as f32).filter(|size| (0.0..FILL).contains(size))
                }
                RecordField::Date(set) => {
                    *set(record) =
                        text.cloned().or(number.map(|date| date.to_string())).and_then(|date| tidy_date(&date))
                }
                RecordField::Text(set) => *set(record) = text.cloned(),
                RecordField::UncertaintyType => {
                    record.uncertainty_type = number.map(|code| UncertaintyType::from_code(code as u8))
                }
            }
        }
    }
    Ok(records)
}

/// A record as JSON, with the standard's names.
pub fn to_json(record: &QualityRecord) -> serde_json::Value {
    use serde_json::json;
    let mut record = record.clone();
    let mut object = serde_json::Map::from_iter([("id".into(), json!(record.id))]);
    for (name, record_field) in MEMBERS {
        let value = match record_field {
            RecordField::Code(get) => json!(get(&mut record)),
            RecordField::Flag(get) => json!(get(&mut record)),
            RecordField::Size(get) => json!(get(&mut record).and_then(|size| size.to_string().parse::<f64>().ok())),
            RecordField::Date(get) | RecordField::Text(get) => json!(get(&mut record)),
            RecordField::UncertaintyType => {
                json!(record.uncertainty_type.map(|kind| UNCERTAINTY_TYPES[kind as usize].1))
            }
        };
        object.extend(Some((name.into(), value)).filter(|(_, value)| !value.is_null()));
    }
    object.into()
}
