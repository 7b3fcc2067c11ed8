//! A modelled uncertainty for the soundings that have none of their own.

use std::sync::Arc;

use leadline_algorithms::propagation::{Beam, Detection, SwathModel};

use crate::model::{Batch, Code, LEAST_UNCERTAINTY, Modelling, Notice};

#[derive(Clone)]
pub struct TpuModeller {
    modelling: Arc<Modelling>,
    model: SwathModel,
}

impl TpuModeller {
    pub fn new(modelling: &Arc<Modelling>) -> Self {
        Self { modelling: Arc::clone(modelling), model: modelling.model.swath(modelling.sonar) }
    }

    /// Models the TVU and THU of the batch's last sounding, if it lacks them. `depth` and `across` are measured from
    /// the transducer.
    pub fn fill_missing_tpu(&self, batch: &mut Batch, depth: f64, across: f64) {
        let (Some(tvu), Some(thu)) = (batch.tvu.last_mut(), batch.thu.last_mut()) else { return };
        let lacks_tvu = self.modelling.gives_tvu && *tvu < LEAST_UNCERTAINTY;
        let lacks_thu = self.modelling.gives_thu && *thu < LEAST_UNCERTAINTY;
        if !lacks_tvu && !lacks_thu {
            return;
        }

        let tpu = self.model.tpu(Beam { depth, across, detection: Detection::Amplitude });
        if lacks_tvu {
            *tvu = tpu.tvu as f32;
        }
        if lacks_thu {
            *thu = tpu.thu as f32;
        }
        batch.modelling.get_or_insert_with(|| Arc::clone(&self.modelling));
    }

    /// Returns a notice if no sounding in the batch needed the model.
    pub fn notice_if_unused(&self, batch: &Batch) -> Option<Notice> {
        let message = "--vessel is not used for soundings that have a TPU of their own";
        (batch.modelling.is_none() && !batch.is_empty()).then(|| Notice::new(Code::FLAG_UNUSED, message))
    }
}
