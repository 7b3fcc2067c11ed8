//! Reads a file of soundings as gridding would, in longitude and latitude, without gridding it.

use super::grid::GridJob;
use super::prepare;
use super::reduction::Reducer;
use super::stage::{Blocks, Stage};
use super::survey::with_context;
use crate::Result;
use crate::ingest::Listed;
use crate::model::{Batch, ProductCrs, Range, VerticalDatum};

/// Measures each batch and gathers the measures. Also gives the file's times and its datum.
pub fn scan_soundings<T: Send + Sync, A: Default + Send>(
    job: &GridJob,
    file: &Listed,
    measure: impl Fn(&Batch) -> T + Sync,
    gather: impl Fn(&mut A, &T) + Sync,
) -> Result<(A, Range, VerticalDatum)> {
    let files = std::slice::from_ref(file);
    with_context(job, files, |context| {
        let (mut blocks, (first, _, _)) = Blocks::open(files, context)?;
        let datum = prepare::product_datum(&job.target, &first.path, &first.reference)?;
        let reducer = Reducer::new(&job.reduction, &job.read, datum)?;
        let (stage, mut all) = (Stage::new(job, &reducer, ProductCrs::WGS84, false), [A::default()]);
        stage.run(
            &mut blocks,
            |_, batch| Ok(measure(batch)),
            &mut all,
            |all, part| {
                gather(all, part);
                Ok(())
            },
        )?;
        let (ledger, [all]) = (stage.into_ledger(), all);
        ledger.check(&file.path.display().to_string())?;
        Ok((all, ledger.times, datum))
    })
}
