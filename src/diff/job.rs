use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::datums::SharedDatums;
use super::input_grid::list_grids;
use super::measure::{PairingResult, measure};
use super::pairing::Pairing;
use super::results::Results;
use super::summary::{ChangedPlace, DiffSummary};
use crate::geodesy::Transformers;
use crate::model::ChangeKind;
use crate::model::{Code, Notice, ProductCrs, Surface};
use crate::options::DiffJob;
use crate::survey::{Workspace, empty_surface};
use crate::system::output::{Pending, check_distinct};
use crate::{Error, Result, formats, report};

const NOTHING_IN_COMMON: &str = "the surfaces have no node in common";

/// Finds where and by how much two surfaces differ. If it fails, nothing is written or replaced.
///
/// ```
/// // These two files hold the same surface of 64 nodes.
/// let job = leadline::DiffJob::new("tests/release/0.1.0/west.bag", "tests/release/0.1.0/west.tif");
/// let summary = leadline::diff(&job)?;
/// assert_eq!(summary.whole.nodes, 64);
/// assert!(summary.shoaler.is_empty() && summary.deeper.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff(job: &DiffJob) -> Result<DiffSummary> {
    let mut plan = job.plan()?;
    let outputs: Vec<&Path> =
        [&job.output, &job.map, &job.places].into_iter().flatten().map(PathBuf::as_path).collect();
    let mut notices = Vec::new();
    let old = list_grids(&job.old, &plan.intake.reading, &outputs, &mut notices)?;
    let new = list_grids(&job.new, &plan.intake.reading, &outputs, &mut notices)?;
    check_distinct(&outputs, old.iter().chain(&new).map(|grid| grid.file.path.as_path()))?;
    let outputs = Outputs::claim(job)?;

    let datums = SharedDatums::of(&old, &new, job.datum)?;
    plan.intake.datum = datums.single_datum()?;
    notices.extend(datums.notice);
    let pairings = match job.resolution {
        Some(resolution) => vec![Pairing::at_resolution(old.clone(), new.clone(), resolution, job.output_crs)?],
        None => Pairing::by_product(old.clone(), new.clone())?,
    };

    job.resources.install(|| {
        let room = empty_surface(&job.resources)?;
        let workspace = Workspace { room: Some(&room), ..Workspace::new(&job.resources) };
        let mut results = Results::default();
        for pairing in &pairings {
            let PairingResult { sums, differences, places, notices: own } = measure(pairing, &plan, workspace)?;
            notices.extend(own);
            results.add_places(pairing, places)?;
            results.sums.push(sums);
            if pairings.len() == 1 {
                outputs.draw(job, pairing, &differences, &results)?;
            }
        }
        // The GeoTIFF and the map each have one lattice, so several products are drawn at the coarsest resolution.
        if pairings.len() > 1 && (outputs.grid.is_some() || outputs.map.is_some()) {
            let overview = Pairing::on_coarsest(old, new)?;
            outputs.draw(job, &overview, &measure(&overview, &plan, workspace)?.differences, &results)?;
        }

        if results.sums.iter().all(|sums| sums.nodes == 0) {
            notices.push(Notice::new(Code::NOTHING_IN_COMMON, NOTHING_IN_COMMON));
        }
        notices.dedup();
        job.strictness.settle(&mut notices)?;
        let summary =
            results.into_summary(&pairings, datums.references.iter().map(ToString::to_string).collect(), notices);
        outputs.publish(&summary)?;
        Ok(summary)
    })
}

/// Outputs that are known to be writable.
struct Outputs {
    grid: Option<Pending>,
    map: Option<Pending>,
    places: Option<Pending>,
}

impl Outputs {
    fn claim(job: &DiffJob) -> Result<Self> {
        let claim = |path| Pending::optional(path, job.overwrite);
        Ok(Self { grid: claim(&job.output)?, map: claim(&job.map)?, places: claim(&job.places)? })
    }

    /// Writes the GeoTIFF and the map.
    fn draw(&self, job: &DiffJob, pairing: &Pairing, differences: &Surface, results: &Results) -> Result<()> {
        if let Some(output) = self.grid.iter().chain(&self.map).next().filter(|_| differences.totals().filled == 0) {
            return Err(Error::file(output.destination(), format!("would be empty: {NOTHING_IN_COMMON}")));
        }
        if let Some(grid) = &self.grid {
            let code = pairing.crs.epsg.or(pairing.crs.as_product().map(ProductCrs::epsg));
            let no_code =
                || Error::file(grid.destination(), "needs a CRS with an EPSG code; --resolution gives it one");
            let epsg = code.and_then(|code| u16::try_from(code).ok()).ok_or_else(no_code)?;
            formats::geotiff::write_difference(differences, pairing.lattice, epsg, grid, &job.resources.progress)?;
        }
        if let Some(map) = &self.map {
            let mut transformers = Transformers::default();
            let from_degrees = transformers.between(&ProductCrs::WGS84.into(), &pairing.crs)?;
            let marks = results.changed().filter_map(|place| from_degrees.point((place.longitude, place.latitude)));
            let names = [&job.new, &job.old].map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            let title = format!("{} less {}, in metres: blue is deeper", names[0], names[1]);
            let png = report::difference_map(differences, pairing.lattice, pairing.crs.linear_unit, title, marks)?;
            map.write(|out| out.write_all(&png))?;
        }
        Ok(())
    }

    /// Writes the GeoJSON of changed places, and moves all outputs to their final paths.
    fn publish(self, summary: &DiffSummary) -> Result<()> {
        if let Some(places) = &self.places {
            let lists = [&summary.shoaler, &summary.deeper, &summary.withdrawn, &summary.added];
            let kinds = ChangeKind::ALL.iter().zip(lists);
            let features = kinds.flat_map(|(kind, list)| list.iter().map(|place| feature(*kind, place)));
            places.write(|out| report::write_features(out, features))?;
        }
        [self.grid, self.map, self.places].into_iter().flatten().try_for_each(Pending::publish)
    }
}

fn feature(kind: ChangeKind, place: &ChangedPlace) -> Value {
    let mut properties = json!(place);
    properties["kind"] = kind.name().into();
    let point = json!({"type": "Point", "coordinates": [place.longitude, place.latitude]});
    json!({"type": "Feature", "geometry": point, "properties": properties})
}
