//! Whether a file's uncertainty is modelled, and from which figures.

use std::sync::Arc;

use leadline_algorithms::propagation::{Model, Reduction};

use super::input_file::InputFile;
use crate::formats::stated::Beams;
use crate::model::{Modelling, UncertaintyModel};

/// An uncertainty that the user gives overrides the model. A file's own uncertainty overrides both, and the file's
/// reader applies that rule.
pub fn modelling(file: &InputFile) -> Option<Arc<Modelling>> {
    let context = file.context;
    let is_wanted = match file.stated.beams {
        Beams::None => false,
        Beams::Bare => context.vessel.path.is_some(),
        Beams::Described => true,
    };
    let gives_tvu = !context.given.tvu;
    let gives_thu = !context.given.thu;
    if !is_wanted || !(gives_tvu || gives_thu) {
        return None;
    }

    // The reduction adds the user's own figure later, and it must not count twice.
    let vessel_file = if context.given.of_level { context.vessel.without_level() } else { context.vessel.clone() };
    let reduction = if context.needs_heights { Reduction::Ellipsoid } else { Reduction::WaterLevel };
    let modelled = [gives_tvu.then_some("TVU"), gives_thu.then_some("THU")].into_iter().flatten().collect();
    Some(Arc::new(Modelling {
        model: Model::new(&vessel_file.vessel, reduction),
        sonar: vessel_file.vessel.sonar,
        gives_tvu,
        gives_thu,
        account: UncertaintyModel { modelled, figures: vessel_file.figures(reduction), vessel: vessel_file.path },
    }))
}
