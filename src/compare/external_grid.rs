//! A grid that another program made, regridded to the lattice of one of our surfaces.

use std::path::Path;

use crate::ingest::{self, ReadOptions};
use crate::model::{Product, Raster, Totals, Vertical};
use crate::mosaic::regrid_sources;
use crate::options::{RegridJob, Target, Trial};
use crate::plan::{Layout, MosaicLayout};
use crate::surface::UnfinishedProduct;
use crate::survey::Workspace;
use crate::system::resources::Resources;
use crate::{Error, Result};

pub struct ExternalGrid<'a> {
    pub path: &'a Path,
    pub z: Option<Vertical>,
    /// The flag that gives its sign.
    pub flag: &'static str,
    /// The CRS that it is in if it names none.
    pub crs: Option<String>,
}

impl<'a> ExternalGrid<'a> {
    /// A grid given by `--surface`. `--surface-z` covers them all, so it is ignored for a grid that opens only without
    /// it.
    pub fn surface(path: &'a Path, z: Option<Vertical>, crs: Option<String>) -> Self {
        let with_sign = |z| Self { path, z, flag: "--surface-z", crs: crs.clone() };
        let needs_none = with_sign(z).open().is_err() && with_sign(None).open().is_ok();
        with_sign(z.filter(|_| !needs_none))
    }

    pub fn open(&self) -> Result<Option<Box<dyn Raster>>> {
        ingest::open_raster(self.path, &ReadOptions { z: self.z, crs: self.crs.clone(), ..ReadOptions::default() })
    }

    /// Regrids the grid within the product's bounds, by one of `regrid`'s methods.
    pub fn on_lattice_of(
        &self,
        product: &Product,
        method: &str,
        trial: &Trial,
        resources: &Resources,
    ) -> Result<UnfinishedProduct> {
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
        let unfinished = gridded.map_err(|error| self.with_own_flag(error))?.unfinished;
        if Totals::of(&unfinished.surfaces).filled == 0 {
            return Err(Error::file(self.path, "has no depth where the survey is"));
        }
        Ok(unfinished)
    }

    /// Whether the grid's cells coincide with the product's.
    pub fn is_on_lattice_of(&self, product: &Product) -> Result<bool> {
        Ok(self.open()?.is_some_and(|raster| product.lattice.holds(raster.description().frame)))
    }

    /// Replaces `--z` in an error's advice by the flag that gives this grid's sign.
    fn with_own_flag(&self, mut error: Error) -> Error {
        if let Error::File { cause, .. } = &mut error {
            *cause = cause.replace("--z", self.flag);
        }
        error
    }
}
