//! The account of every sounding read.

use std::collections::BTreeMap;

use crate::compile::most_strays;
use crate::geodesy::TransformUsed;
use crate::model::{Batch, Range, Reason, Rejections};
use crate::{Error, Result};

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
    /// Whether any soundings lack a tide, in water so deep that this is allowed.
    pub untided: bool,
    /// Where the water level or separation has values.
    pub correction_span: String,
    /// The first damaged record that was skipped, with the number of its batch.
    damage: Option<(u64, String)>,
}

impl Ledger {
    /// Enters a batch once nothing more will be rejected from it. Batches are numbered as read.
    pub fn enter(&mut self, number: u64, batch: &Batch, times: Range) {
        self.read += batch.len() as u64 + batch.rejected.total();
        self.rejected.merge(&batch.rejected);
        self.times = self.times.union(times);
        batch.classes.iter().for_each(|(&class, &count)| *self.classes.entry(class).or_default() += count);
        if let Some(damage) = &batch.damage
            && self.damage.as_ref().is_none_or(|(first, _)| number < *first)
        {
            self.damage = Some((number, damage.clone()));
        }
    }

    pub fn used(&self) -> u64 {
        self.read - self.rejected.total()
    }

    fn uncorrected(&self) -> u64 {
        self.rejected.get(Reason::NoWaterLevel) + self.rejected.get(Reason::NoSeparation)
    }

    pub fn classes_found(&self) -> String {
        self.classes.iter().map(|(class, count)| format!("{class} ({count} points)")).collect::<Vec<_>>().join(", ")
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
            "the method needs each sounding's TVU and none has one; give --tvu or --assume-order".into()
        } else if count(Reason::OtherClass) > 0 {
            format!(
                "no point is in a seabed class; the classes found are {}; name the seabed with --classes",
                self.classes_found()
            )
        } else {
            "no usable sounding".to_owned()
        };
        let reasons: String =
            self.rejected.by_name().iter().map(|(reason, count)| format!(", {count} {reason}")).collect();
        let damage =
            self.damage.as_ref().map(|(_, damage)| format!("; the first damage: {damage}")).unwrap_or_default();
        Err(Error::Data(format!("{inputs}: {advice} ({} read{reasons}){damage}", self.read)))
    }

    /// The rejections that a user would not expect.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some((_, first)) = &self.damage {
            warnings.push(format!(
                "{} damaged soundings were skipped; the first: {first}",
                self.rejected.get(Reason::Damaged)
            ));
        }
        if self.uncorrected() > 0 {
            let (count, span) = (self.uncorrected(), &self.correction_span);
            warnings.push(format!("{count} soundings have no correction and were left out: {span}"));
        }
        if self.untided {
            warnings
                .push("no tide is applied to some soundings, all deeper than 200 m; --water-level applies one".into());
        }
        let notable = [
            (Reason::NoTvu, "soundings have no TVU and were left out; --tvu or --assume-order keeps them"),
            (Reason::ImpossibleDepth, "soundings are more than 20 km from sea level and were left out"),
            (
                Reason::NotASounding,
                "records are features or lines, not plain soundings, and were left out: check them for rocks and wrecks",
            ),
        ];
        let met = notable.into_iter().filter(|(reason, _)| self.rejected.get(*reason) > 0);
        warnings.extend(met.map(|(reason, text)| format!("{} {text}", self.rejected.get(reason))));
        warnings
    }
}
