//! Reads a file of soundings as gridding would, in longitude and latitude, without gridding it.

use super::blocks::with_context;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::ingest::Listed;
use crate::model::{Batch, ProductCrs, Range, VerticalDatum};
use crate::plan::Intake;
use crate::system::resources::Resources;

/// What a scan found.
pub struct Scan<T> {
    pub measures: T,
    pub times: Range,
    /// The datum that the soundings end on.
    pub datum: VerticalDatum,
}

/// Measures each batch, and gathers the measures in order.
pub fn scan_soundings<T: Default + Send + Sync>(
    intake: &Intake,
    file: &Listed,
    measure: impl Fn(&Batch) -> T + Sync,
    gather: impl Fn(&mut T, &T) + Sync,
) -> Result<Scan<T>> {
    let files = std::slice::from_ref(file);
    let unwatched = Resources::default();
    with_context(intake, files, |context| {
        let mut survey = OpenSurvey::new(intake, files, context)?;
        let stage = survey.preparer.stage(ProductCrs::WGS84, false, Workspace::new(&unwatched));
        let mut measures = T::default();
        let gather = |all: &mut T, part: &T| {
            gather(all, part);
            Ok(())
        };
        stage.run(&mut survey.blocks, |_, batch| Ok(measure(batch)), std::slice::from_mut(&mut measures), gather)?;

        let ledger = stage.into_ledger();
        ledger.check(&survey.blocks.name)?;
        Ok(Scan { measures, times: ledger.times, datum: survey.datum })
    })
}
