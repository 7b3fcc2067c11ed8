//! Counts every sounding that is read, used or rejected.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::geodesy::TransformUsed;
use crate::model::{Batch, Code, Notice, Range, Reading, Reason, Rejections, UncertaintyModel, once_for_all_files};
use crate::surface::most_strays;
use crate::{Error, Result};

/// Why an uncertainty that comes from `--tvu` or `--assume-order` cannot be checked against an S-44 order.
pub const ASSUMED_TVU: &str = "the TVU is assumed, not measured";

/// A damaged record that was skipped.
struct Damage {
    /// The number of its batch.
    batch: u64,
    description: String,
}

/// Sums that do not depend on the order of the batches.
#[derive(Default)]
pub struct Ledger {
    pub read: u64,
    pub rejected: Rejections,
    pub times: Range,
    pub classes: BTreeMap<u8, u64>,
    pub transforms: Vec<TransformUsed>,
    /// The soundings whose TVU is assumed, not measured.
    pub assumed: u64,
    /// The figures from which the uncertainty of any soundings was modelled.
    pub model: Option<UncertaintyModel>,
    /// Whether any soundings are crowd-sourced.
    pub crowd_sourced: bool,
    /// Whether any soundings lack a tide, in water so deep that this is allowed.
    pub untided: bool,
    /// How the files were understood.
    pub readings: Vec<Reading>,
    /// The least and the most that reduction added to a depth.
    pub correction: Range,
    /// Where the water level or separation has values.
    correction_span: String,
    first_damage: Option<Damage>,
    /// The batches' own notices, by their files and messages.
    batch_notices: BTreeMap<(PathBuf, String), Notice>,
}

impl Ledger {
    pub fn with_correction_span(correction_span: String) -> Self {
        Self { correction_span, ..Self::default() }
    }

    /// Enters a batch once nothing more will be rejected from it. Batches are numbered as read.
    pub fn enter(&mut self, number: u64, batch: &Batch, times: Range) {
        self.read += batch.len() as u64 + batch.rejected.total();
        self.rejected.merge(&batch.rejected);
        self.times = self.times.union(times);
        for (&class, &count) in &batch.classes {
            *self.classes.entry(class).or_default() += count;
        }
        if let Some(damage) = &batch.damage
            && self.first_damage.as_ref().is_none_or(|first| number < first.batch)
        {
            self.first_damage = Some(Damage { batch: number, description: damage.clone() });
        }

        self.crowd_sourced |= batch.is_crowd_sourced && !batch.is_empty();
        if let Some(modelling) = &batch.modelling {
            self.model.get_or_insert_with(|| modelling.account.clone());
        }
        for notice in &batch.notices {
            let file = notice.file.clone().unwrap_or_default();
            self.batch_notices.insert((file, notice.message.clone()), Notice { file: None, ..notice.clone() });
        }
    }

    pub fn used(&self) -> u64 {
        self.read - self.rejected.total()
    }

    fn uncorrected(&self) -> u64 {
        self.rejected.get(Reason::NoWaterLevel) + self.rejected.get(Reason::NoSeparation)
    }

    /// What to tell a user whose lidar has no point in a seabed class.
    pub fn class_advice(&self) -> String {
        let found: Vec<String> =
            self.classes.iter().map(|(class, count)| format!("{class} ({count} points)")).collect();
        format!(
            "no point is in a seabed class; the classes found are {}; name the seabed with --classes",
            found.join(", ")
        )
    }

    pub fn add_transforms(&mut self, transforms: Vec<TransformUsed>) {
        for transform in transforms {
            if !self.transforms.contains(&transform) {
                self.transforms.push(transform);
                self.transforms.sort_by(|a, b| (&a.from, &a.operation).cmp(&(&b.from, &b.operation)));
            }
        }
    }

    /// Refuses input that has nothing usable, or whose rejections show that it was misread.
    pub fn check(&self, inputs: &str) -> Result<()> {
        let count = |reason| self.rejected.get(reason);
        let advice = if count(Reason::ImpossibleDepth) > self.used() {
            "most depths are deeper than any sea; check --units and --columns".into()
        } else if count(Reason::Stray) > 4 * most_strays(self.read) {
            "many positions are no place on Earth; check --crs and the order of the columns".into()
        } else if self.used() > 0 {
            return Ok(());
        } else if count(Reason::OutsideBounds) > 0 {
            "no sounding lies within --bounds, which are in the output CRS".into()
        } else if self.uncorrected() > 0 {
            format!("no sounding has a correction: {}; check the times, their zone and the CRS", self.correction_span)
        } else if count(Reason::NoTvu) > 0 {
            "the method needs each sounding's TVU and none has one; give --tvu or --assume-order, or --vessel for GSF"
                .into()
        } else if count(Reason::NoHeight) > 0 {
            "no ping has an ellipsoid height, which --separation needs; give --water-level".into()
        } else if count(Reason::NoFix) > 0 {
            "no ping has a position".into()
        } else if count(Reason::OtherClass) > 0 {
            self.class_advice()
        } else {
            "no usable sounding".to_owned()
        };
        let reasons: String =
            self.rejected.by_name().iter().map(|(reason, count)| format!(", {count} {reason}")).collect();
        let damage = self
            .first_damage
            .as_ref()
            .map(|first| format!("; the first damage: {}", first.description))
            .unwrap_or_default();
        Err(Error::Data(format!("{inputs}: {advice} ({} read{reasons}){damage}", self.read)))
    }

    /// The rejections that a user would not expect. `noun` is what was counted: soundings, or a grid's cells.
    pub fn notices(&self, noun: &str) -> Vec<Notice> {
        let batch_notices = self.batch_notices.iter().map(|((file, _), notice)| (file.as_path(), notice.clone()));
        let mut notices = once_for_all_files(batch_notices);
        if let Some(model) = self.model.as_ref().filter(|model| model.is_by_default()) {
            let message = format!(
                "{model}, for a vessel with differential GNSS and a tide gauge nearby; --vessel gives your own"
            );
            notices.push(Notice::new(Code::UNCERTAINTY_MODELLED, message));
        }
        if let Some(first) = &self.first_damage {
            let count = self.rejected.get(Reason::Damaged);
            let message = format!("{count} damaged {noun} were skipped; the first: {}", first.description);
            notices.push(Notice::new(Code::DAMAGED_RECORDS, message));
        }
        if self.uncorrected() > 0 {
            let count = self.uncorrected();
            let message = format!("{count} {noun} have no correction and were left out: {}", self.correction_span);
            notices.push(Notice::new(Code::NO_CORRECTION, message));
        }
        if self.untided {
            let message = "no tide is applied to some soundings, all deeper than 200 m; --water-level applies one";
            notices.push(Notice::new(Code::NO_TIDE_IN_DEEP_WATER, message));
        }

        if !self.transforms.is_empty() && self.transforms.iter().all(|transform| transform.ignores_shift_grids) {
            let message =
                "--shift-grids is not used: PROJ found no NTv2 grid there that serves these CRSs and this place";
            notices.push(Notice::new(Code::FLAG_UNUSED, message));
        }

        let mut tell = |reason: Reason, code: Code, what: &str| {
            let count = self.rejected.get(reason);
            if count > 0 {
                notices.push(Notice::new(code, format!("{count} {what}")));
            }
        };
        tell(
            Reason::NoTvu,
            Code::NO_TVU,
            "soundings have no TVU and were left out; --tvu or --assume-order keeps them",
        );
        tell(Reason::NoFix, Code::NO_FIX, "soundings are of pings with no position or heading, and were left out");
        tell(Reason::NoHeight, Code::NO_CORRECTION, "soundings have no ellipsoid height and were left out");
        let extra =
            "extra detections in the water column were left out, and may be masts; --extra-detections uses them";
        tell(Reason::ExtraDetection, Code::EXTRA_DETECTIONS, extra);
        let impossible = "soundings are more than 20 km from sea level and were left out";
        tell(Reason::ImpossibleDepth, Code::IMPOSSIBLE_DEPTHS, impossible);
        let features =
            "records are features or lines, not plain soundings, and were left out: check them for rocks and wrecks";
        tell(Reason::NotASounding, Code::FEATURE_RECORDS, features);
        notices
    }
}
