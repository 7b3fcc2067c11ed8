//! The metadata of a B-12 file. Each version of B-12 keeps it in a different place, and real files misspell members
//! that are not needed here.

use serde_json::{Map, Value};

use crate::formats::stated::{Basis, MissingCorrection, Stated};
use crate::geodesy::Crs;
use crate::model::{ProductCrs, Unit, Vertical, VerticalDatum, VerticalReference, simplified};

/// The members of the file's object that hold metadata.
pub const MEMBERS: [&str; 5] = ["properties", "crs", "lineage", "processing", "observationCollection"];

/// The JSON pointers of the objects in which the versions of B-12 keep metadata.
const METADATA_OBJECTS: [&str; 9] = [
    "/properties",
    "/properties/trustedNode",
    "/properties/trustedNodePlatform",
    "/properties/platform",
    "/properties/platform/correctors",
    "/properties/observationCollection",
    "/properties/observationCollection/platform",
    "/observationCollection",
    "/observationCollection/platform",
];

/// In metres. No vessel has a deeper draft.
const DEEPEST_DRAFT: f64 = 30.0;

/// What is done to every sounding of a file.
#[derive(Clone, Copy, Default)]
pub struct Correctors {
    /// Metres to add to a depth.
    pub draft: f64,
    /// Metres from the antenna to the sounder, where the positions are the antenna's.
    pub antenna_distance: f64,
    /// Whether the depths are below a datum, not the vessel.
    pub is_reduced: bool,
}

pub struct Metadata(Value);

impl Metadata {
    /// `None` for GeoJSON that is not B-12's.
    pub fn new(members: Map<String, Value>) -> Option<Self> {
        let metadata = Self(members.into());
        let names_convention = metadata.text("convention").is_some_and(|name| name.to_uppercase().contains("CSB"));
        let names_provider = ["trustedNode", "trustedNodePlatform", "providerContactPoint"]
            .iter()
            .any(|key| metadata.get(key).is_some());
        (names_convention || names_provider).then_some(metadata)
    }

    fn get(&self, key: &str) -> Option<&Value> {
        METADATA_OBJECTS.iter().find_map(|place| self.0.pointer(place)?.get(key).filter(|value| !value.is_null()))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    fn boolean(&self, key: &str) -> Option<bool> {
        let value = self.get(key)?;
        value.as_bool().or_else(|| value.as_str()?.to_lowercase().parse().ok())
    }

    /// Reads a length of version 2, whose unit is in a separate member.
    fn metres(&self, key: &str) -> Option<f64> {
        let unit = self.text(&format!("{key}UnitOfMeasure")).map_or(Some(Unit::METRE), |name| name.parse().ok())?;
        Some(number(self.get(key)?)? * unit.metres())
    }

    /// The last processing step of a type. Version 3.0 puts a step's facts under `detail`.
    fn step(&self, kind: &str) -> Option<&Value> {
        let lists = ["lineage", "processing"].into_iter().flat_map(|key| [self.0.get(key), self.get(key)]);
        let mut steps = lists.flatten().filter_map(Value::as_array).flatten();
        let step =
            steps.rfind(|step| step["type"].as_str().is_some_and(|name| simplified(name) == simplified(kind)))?;
        Some(step.get("detail").unwrap_or(step))
    }

    /// A property of the echo sounder. `None` if the file has several sounders and they differ in it.
    fn of_sounder(&self, key: &str) -> Option<&Value> {
        let sensors = self.get("sensors").or(self.get("sensorDescriptions"))?.as_array()?;
        let is_sounder = |sensor: &&Value| sensor["type"].as_str().is_some_and(|kind| simplified(kind) == "sounder");
        let mut values = sensors.iter().filter(is_sounder).map(|sounder| sounder.get(key));
        let first = values.next()?;
        first.filter(|_| values.all(|other| other == first))
    }

    /// Fails if the file names two CRSs and the user none.
    pub fn stated(&self, has_given_crs: bool) -> Result<(Stated, Correctors), String> {
        let version = self.text("convention").and_then(|name| name.rsplit(' ').next());
        let version = version.filter(|version| version.parse::<f32>().is_ok()).unwrap_or_default();
        let mut stated = Stated::new(format!("IHO B-12 GeoJSON {version}").trim_end());
        stated.direction.add(Basis::Definition, "B-12", Vertical::Depth);
        match self.text("depthUnits") {
            Some(name) => {
                stated.unit.add_understood(Basis::Field, format!("its depthUnits '{name}'"), name.parse().ok())
            }
            None => stated.unit.add(Basis::Definition, "B-12", Unit::METRE),
        }
        stated.tvu.unit.add(Basis::Definition, "B-12", Unit::METRE);
        self.state_crs(&mut stated, has_given_crs)?;

        let mut correctors = Correctors { antenna_distance: self.antenna_distance(), ..Correctors::default() };
        match self.reduced_to() {
            Some(reference) => {
                stated.add_reference(Basis::Field, "its vertical reduction", reference);
                stated.draft_applied = true;
                stated.remarks.detail("tide", "applied");
                correctors.is_reduced = true;
            }
            None => {
                stated.remarks.detail("tide", "not applied");
                correctors.draft = self.state_draft(&mut stated);
            }
        }
        Ok((stated, correctors))
    }

    fn state_crs(&self, stated: &mut Stated, has_given_crs: bool) -> Result<(), String> {
        let of_header = ["/crs/properties/name", "/crs/horizontal/value"].map(|path| self.0.pointer(path));
        let changed_to = self.step("CRSChange").and_then(|step| step.get("destination"));
        let values = of_header.into_iter().chain([self.get("navigationCRS"), changed_to]).flatten();
        let names: Vec<String> =
            values.map(|name| name.as_str().map_or_else(|| name.to_string(), Into::into)).collect();

        let Some(first) = names.first() else {
            stated.crs.add(Basis::Custom, "GeoJSON", Crs::from(ProductCrs::WGS84));
            stated.in_degrees = true;
            return Ok(());
        };
        let crs = Crs::parse(first);
        let agrees = |name: &&String| {
            *name == first || Crs::parse(name).zip(crs.as_ref()).is_some_and(|(other, crs)| other.same_horizontal(crs))
        };
        match names.iter().find(|name| !agrees(name)) {
            Some(other) if !has_given_crs => {
                return Err(format!("names both {first} and {other} as its CRS; say with --crs which it is in"));
            }
            Some(_) => {}
            None => stated.crs.add_understood(Basis::Field, format!("its CRS {first}"), crs),
        }
        Ok(())
    }

    /// What the header says that the depths are measured from.
    fn measured_from(&self) -> &str {
        self.text("verticalReferenceOfDepth").or(self.0["crs"]["vertical"].as_str()).unwrap_or_default()
    }

    /// The surface that the depths have been reduced to. A processing step overrides the header, because processing
    /// leaves the header as it was logged.
    fn reduced_to(&self) -> Option<VerticalReference> {
        let Some(step) = self.step("VerticalReduction") else {
            let is_chart_datum = simplified(self.measured_from()) == "chartdatum";
            return match VerticalReference::named(self.measured_from()) {
                known @ (VerticalReference::Datum(_) | VerticalReference::Ellipsoid) => Some(known),
                _ => is_chart_datum.then_some(VerticalReference::Unstated),
            };
        };

        let name = step["reference"].as_str().unwrap_or_default();
        let datum = step["datum"].as_str().and_then(VerticalDatum::mentioned_in);
        Some(match (VerticalReference::named(name), datum) {
            (VerticalReference::Unstated, Some(datum)) => VerticalReference::Datum(datum),
            (VerticalReference::Unstated, None) if simplified(name) != "chartdatum" => {
                VerticalReference::Other("a surface that its VerticalReduction does not name".into())
            }
            (reference, _) => reference,
        })
    }

    /// Gives the draft to add. It is added only if the file says that the depths lack it, because adding it twice would
    /// make them too deep.
    fn state_draft(&self, stated: &mut Stated) -> f64 {
        let measured_from = simplified(self.measured_from());
        let is_applied = self.boolean("draftApplied").or(self.boolean("sounderDraftApplied"));
        let draft = self.metres("sounderDraft").or_else(|| number(self.of_sounder("draft")?));
        let draft = draft.filter(|draft| *draft > 0.0 && *draft <= DEEPEST_DRAFT);

        if measured_from == "waterline" || is_applied == Some(true) {
            stated.draft_applied = true;
            stated.remarks.detail("draft", "in the depths");
        } else if measured_from != "transducer" && is_applied.is_none() {
            stated.lacks(MissingCorrection::Draft, Basis::Hint, "does not say whether the draft is in its depths");
            stated.remarks.detail("draft", "not stated");
        } else if let Some(draft) = draft {
            stated.draft_applied = true;
            stated.format += &format!(", with its draft of {draft} m added");
            stated.remarks.detail("draft", format!("{draft} m, added to the depths"));
            return draft;
        } else {
            stated.lacks(MissingCorrection::Draft, Basis::Field, "is measured from the transducer, and gives no draft");
            stated.remarks.detail("draft", "missing");
        }
        0.0
    }

    /// The horizontal distance from the antenna to the sounder. No file has the vessel's heading, so the offset cannot
    /// be applied to the positions.
    fn antenna_distance(&self) -> f64 {
        let is_applied = self.boolean("positionOffsetsApplied").or(self.boolean("positionOffsetsDocumented"));
        if is_applied == Some(true) {
            return 0.0;
        }
        let of_sensor = |axis: usize| number(self.of_sounder("position")?.get(axis)?);
        let forward = self.metres("longitudinalOffsetFromGNSStoSounder").or_else(|| of_sensor(0));
        // The standard itself misspells this key, with "GNSSS".
        let starboard = ["lateralOffsetFromGNSSStoSounder", "lateralOffsetFromGNSStoSounder"]
            .into_iter()
            .find_map(|key| self.metres(key))
            .or_else(|| of_sensor(1));
        forward.unwrap_or(0.0).hypot(starboard.unwrap_or(0.0))
    }
}

/// Some loggers put their numbers in quotes.
pub fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number| number.is_finite())
}
