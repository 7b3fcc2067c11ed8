//! Acts on the verdicts of cleaning, as each batch goes to the gridder.

use std::sync::Mutex;

use leadline_algorithms::Extent;
use leadline_algorithms::cleaning::{Rule, Side, Verdict};

use crate::cleaning::{Label, Labels};
use crate::gridder::{Mark, Marks, SourcedSounding, place};
use crate::ingest::StoredBlock;
use crate::model::{Batch, Lattice, Reason, Rejections};
use crate::plan::Cleaning;
use crate::system::lock;

/// The soundings that cleaning has dropped.
#[derive(Default)]
pub struct Dropped {
    pub counts: Rejections,
    /// How many of the noise lay above the seabed.
    pub shoal_fliers: u64,
    /// The same soundings, if the audit trail lists them.
    pub listed: Vec<SourcedSounding>,
}

pub struct Verdicts<'a> {
    pub cleaning: Cleaning,
    pub labels: &'a Labels,
    pub lattice: Lattice,
    /// The cells asked for.
    pub extent: Option<Extent>,
    pub lists_left_out: bool,
    pub dropped: Mutex<Dropped>,
}

impl Verdicts<'_> {
    /// Drops from a batch what the user wants left out, and gives the marks of the rest.
    pub fn apply(&self, block: &StoredBlock, batch: &mut Batch) -> Marks {
        let mut marks = Marks::default();
        if !self.cleaning.is_on() {
            return marks;
        }
        let labels = self.labels.of_each(block.first_record, batch.len());
        let mut unwanted = Batch::default();
        let mut unwanted_labels = Vec::new();
        batch.rejected = Rejections::default();
        batch.reject(|batch, index| {
            let label = labels[index];
            let reason = label.and_then(|label| self.why_dropped(label));
            match (reason, label) {
                (Some(_), Some(label)) => {
                    unwanted.x.push(batch.x[index]);
                    unwanted.y.push(batch.y[index]);
                    unwanted.depth.push(batch.depth[index]);
                    unwanted_labels.push(label);
                }
                _ if self.cleaning.keep_shoals => marks.push(mark(block.file, label), 1),
                _ => {}
            }
            reason
        });
        self.count(block.file, &unwanted, &unwanted_labels);
        marks
    }

    fn why_dropped(&self, label: &Label) -> Option<Reason> {
        match label.verdict() {
            Verdict::Noise if self.cleaning.reject_fliers => Some(Reason::Flier),
            Verdict::Doubtful if self.cleaning.drop_doubtful => Some(Reason::Doubtful),
            _ => None,
        }
    }

    fn count(&self, file: u32, unwanted: &Batch, labels: &[&Label]) {
        let soundings = place(self.lattice, unwanted);
        let mut dropped = lock(&self.dropped);
        for (sounding, label) in soundings.into_iter().zip(labels) {
            let is_outside = self.extent.is_some_and(|extent| !extent.contains(sounding.column, sounding.row));
            let reason = if is_outside { Some(Reason::OutsideBounds) } else { self.why_dropped(label) };
            dropped.counts.add(reason.unwrap_or(Reason::Flier), 1);
            if reason == Some(Reason::Flier) && label.side == Side::Shoal {
                dropped.shoal_fliers += 1;
                let sourced = SourcedSounding { sounding, file, cluster: label.cluster() };
                dropped.listed.extend(self.lists_left_out.then_some(sourced));
            }
        }
    }
}

#[inline]
fn mark(file: u32, label: Option<&Label>) -> Mark {
    match label {
        Some(label) => Mark::new(file, label.rule.verdict_for_nodes(), label.cluster(), label.rule == Rule::TooSparse),
        None => Mark::new(file, Verdict::Seabed, None, false),
    }
}
