//! Adds a ping's beams to a batch, with their modelled uncertainty.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use leadline_algorithms::propagation::{Beam, Sonar, SwathModel};

use crate::formats::meaning::Meaning;
use crate::formats::reader::{Guide, damaged};
use crate::model::{Batch, Modelling};
use crate::{Error, Place, Result};

/// Degrees. No multibeam's beams are wider, and a file that does not know writes zero.
const WIDEST_BEAM: f64 = 20.0;

/// What a job wants of a file's pings.
pub struct Handling {
    pub path: PathBuf,
    pub skip_bad: bool,
    pub extra_detections: bool,
    /// Whether depths are to be below the ellipsoid, not the water line.
    pub on_ellipsoid: bool,
    needs_pings: bool,
    modelling: Option<Arc<Modelling>>,
}

/// A record that cannot be read.
#[derive(Clone, Copy)]
pub struct Damage {
    pub offset: u64,
    /// As far as that can be told.
    pub soundings: usize,
    pub cause: &'static str,
}

/// What all the soundings of a ping share.
#[derive(Clone, Copy)]
pub struct PingLabel {
    pub time: f64,
    pub number: u32,
}

/// The widths of a sonar's beams in degrees, as its file gives them.
#[derive(Clone, Copy, Default)]
pub struct Widths {
    pub transmit: f64,
    pub receive: f64,
}

impl Handling {
    pub fn new(path: &Path, guide: &Guide, meaning: &Meaning) -> Result<Arc<Self>> {
        if let Some(crs) = meaning.crs.as_ref().filter(|crs| !crs.is_geographic()) {
            let cause =
                format!("is read as longitudes and latitudes, which {crs} does not hold; check --crs and any .prj");
            return Err(Error::file(path, cause));
        }
        Ok(Arc::new(Self {
            path: path.into(),
            skip_bad: meaning.skip_bad,
            extra_detections: meaning.extra_detections,
            on_ellipsoid: guide.needs_heights,
            needs_pings: guide.needs_pings,
            modelling: meaning.modelling.clone(),
        }))
    }

    /// Stops at a damaged record, or counts it.
    pub fn report(&self, damage: Damage, batch: &mut Batch) -> Result<()> {
        let error = Error::at(&self.path, Place::Byte(damage.offset), damage.cause);
        damaged(batch, self.skip_bad, damage.soundings.max(1) as u64, error)
    }

    /// The vessel's sonar, with those of a file's widths that are plausible.
    pub fn sonar(&self, widths: Widths) -> Option<Sonar> {
        let usual = self.modelling.as_ref()?.sonar;
        let or_usual = |width: f64, usual: f64| if width > 0.0 && width <= WIDEST_BEAM { width } else { usual };
        Some(Sonar {
            transmit_width: or_usual(widths.transmit, usual.transmit_width),
            receive_width: or_usual(widths.receive, usual.receive_width),
            ..usual
        })
    }
}

/// An accepted beam.
pub struct Echo {
    /// Longitude and latitude.
    pub position: (f64, f64),
    pub depth: f64,
    /// Its place across the swath.
    pub number: u32,
    pub beam: Beam,
}

/// A ping on its way into a batch.
pub struct Swath<'a> {
    pub batch: &'a mut Batch,
    handling: &'a Handling,
    model: Option<SwathModel>,
}

impl<'a> Swath<'a> {
    /// `sonar` comes from [`Handling::sonar`].
    pub fn begin(batch: &'a mut Batch, handling: &'a Handling, sonar: Option<Sonar>) -> Self {
        let model = handling.modelling.as_ref().zip(sonar).map(|(modelling, sonar)| modelling.model.swath(sonar));
        Self { batch, handling, model }
    }

    #[inline(always)]
    pub fn add(&mut self, echo: Echo) {
        let (x, y) = echo.position;
        self.batch.x.push(x);
        self.batch.y.push(y);
        self.batch.depth.push(echo.depth);
        if self.handling.needs_pings {
            self.batch.beam.push(echo.number);
            self.batch.range.push((echo.beam.depth.powi(2) + echo.beam.across.powi(2)).sqrt() as f32);
        }
        if let Some(model) = &self.model {
            let tpu = model.tpu(echo.beam);
            self.batch.tvu.push(tpu.tvu as f32);
            self.batch.thu.push(tpu.thu as f32);
        }
    }

    pub fn end(self, label: PingLabel) {
        let Self { batch, handling, .. } = self;
        let first = batch.time.len();
        batch.time.resize(batch.len(), label.time);
        if handling.needs_pings {
            batch.ping.resize(batch.len(), label.number);
        }

        let Some(modelling) = handling.modelling.as_ref().filter(|_| batch.len() > first) else { return };
        batch.modelling.get_or_insert_with(|| Arc::clone(modelling));
        if !modelling.gives_tvu {
            batch.tvu[first..].fill(0.0);
        }
        if !modelling.gives_thu {
            batch.thu[first..].fill(0.0);
        }
    }
}
