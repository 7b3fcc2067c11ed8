//! A grid that is not ours, brought to the lattice of one that is.

use std::path::Path;

use crate::surface::Draft;
use crate::ingest::{self, ReadOptions};
use crate::model::{Product, Raster, Totals, Vertical};
use crate::options::{RegridJob, Target, Trial};
use crate::survey::Workspace;
use crate::mosaic::regrid_sources;
use crate::plan::{Layout, MosaicLayout};
use crate::system::resources::Resources;
use crate::{Error, Result};

pub struct Foreign<'a> {
    pub path: &'a Path,
    pub z: Option<Vertical>,
    /// The flag that gives its sign.
    pub flag: &'static str,
    /// The CRS that it is in if it names none.
    pub crs: Option<String>,
}

impl<'a> Foreign<'a> {
    /// One of `--surface`, of which some may state their sign and others need the flag.
    pub fn surface(path: &'a Path, z: Option<Vertical>, crs: Option<String>) -> Self {
        let with_sign = |z| Self { path, z, flag: "--surface-z", crs: crs.clone() };
        let needs_none = with_sign(z).open().is_err() && with_sign(None).open().is_ok();
        with_sign(z.filter(|_| !needs_none))
    }

    pub fn open(&self) -> Result<Option<Box<dyn Raster>>> {
        ingest::open_raster(self.path, &ReadOptions { z: self.z, crs: self.crs.clone(), ..ReadOptions::default() })
    }

    /// Within the product's bounds, by one of `regrid`'s methods.
    pub fn on_lattice_of(
        &self,
        product: &Product,
        method: &str,
        trial: &Trial,
        resources: &Resources,
    ) -> Result<Draft> {
        let files = ingest::list(&[self.path.into()])?;
        let layout = MosaicLayout::Given(Layout {
            resolution: trial.layout.resolution,
            crs: Some(product.lattice.crs),
            bounds: Some(product.lattice.bounds(product.extent)),
        });
        let allow_ballpark = trial.survey.intake.allow_ballpark;
        let target = Target { datum: product.datums().pop(), allow_ballpark, ..Target::default() };
        let job =
            RegridJob { target, method: method.parse()?, z: self.z, crs: self.crs.clone(), ..RegridJob::default() };

        let gridded = regrid_sources(&job.mosaic_plan()?, layout, &files, Workspace::new(&resources.quiet()));
        let draft = gridded.map_err(|error| self.with_own_flag(error))?.draft;
        if Totals::of(&draft.surfaces).filled == 0 {
            return Err(Error::file(self.path, "has no depth where the survey is"));
        }
        Ok(draft)
    }

    /// Whether its cells are the product's own.
    pub fn is_on_lattice_of(&self, product: &Product) -> Result<bool> {
        Ok(self.open()?.is_some_and(|raster| product.lattice.holds(raster.description().frame)))
    }

    /// The same error, with its advice in the flag that describes this grid.
    fn with_own_flag(&self, mut error: Error) -> Error {
        if let Error::File { cause, .. } = &mut error {
            *cause = cause.replace("--z", self.flag);
        }
        error
    }
}
