//! Whether a file's uncertainty is modelled, and from which figures.

use std::sync::Arc;

use leadline_algorithms::propagation::{Model, Reduction};

use super::case::Case;
use crate::formats::stated::Beams;
use crate::model::{Modelling, UncertaintyModel};

/// What the user assumes wins over the model. A file's own uncertainty wins over both, which its reader sees to.
pub fn modelling(case: &Case) -> Option<Arc<Modelling>> {
    let context = case.context;
    let is_wanted = match case.stated.beams {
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
    let file = if context.given.of_level { context.vessel.without_level() } else { context.vessel.clone() };
    let reduction = if context.needs_heights { Reduction::Ellipsoid } else { Reduction::WaterLevel };
    let modelled = [gives_tvu.then_some("TVU"), gives_thu.then_some("THU")].into_iter().flatten().collect();
    Some(Arc::new(Modelling {
        model: Model::new(&file.vessel, reduction),
        sonar: file.vessel.sonar,
        gives_tvu,
        gives_thu,
        account: UncertaintyModel { modelled, figures: file.figures(reduction), vessel: file.path },
    }))
}
