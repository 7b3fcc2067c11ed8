//! Adds a ping's beams to a batch, with their modelled uncertainty.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use leadline_algorithms::propagation::{Beam, Sonar, SwathModel};

use crate::formats::meaning::Meaning;
use crate::formats::reader::{ReadHints, damaged};
use crate::model::{Batch, Modelling};
use crate::{Error, Place, Result};

/// No multibeam sonar has beams wider than this, in degrees. A file stores zero for an unknown width.
const WIDEST_BEAM: f64 = 20.0;

/// The options for decoding a file's pings.
pub struct PingOptions {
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
    /// The number of soundings that are lost, as far as the record shows it.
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
pub struct BeamWidths {
    pub transmit: f64,
    pub receive: f64,
}

impl PingOptions {
    pub fn new(path: &Path, guide: &ReadHints, meaning: &Meaning) -> Result<Arc<Self>> {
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

    /// Returns an error for a damaged record or, with `--skip-bad`, counts its soundings as rejected.
    pub fn report(&self, damage: Damage, batch: &mut Batch) -> Result<()> {
        let error = Error::at(&self.path, Place::Byte(damage.offset), damage.cause);
        damaged(batch, self.skip_bad, damage.soundings.max(1) as u64, error)
    }

    /// The vessel's sonar, with the file's beam widths in place of its own where they are plausible.
    pub fn sonar(&self, widths: BeamWidths) -> Option<Sonar> {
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
pub struct Sounding {
    /// Longitude and latitude.
    pub position: (f64, f64),
    pub depth: f64,
    /// The beam number, counted across the swath.
    pub number: u32,
    pub beam: Beam,
}

/// Adds the soundings of one ping to a batch.
pub struct Swath<'a> {
    pub batch: &'a mut Batch,
    options: &'a PingOptions,
    model: Option<SwathModel>,
}

impl<'a> Swath<'a> {
    /// `sonar` comes from [`PingOptions::sonar`].
    pub fn begin(batch: &'a mut Batch, options: &'a PingOptions, sonar: Option<Sonar>) -> Self {
        let model = options.modelling.as_ref().zip(sonar).map(|(modelling, sonar)| modelling.model.swath(sonar));
        Self { batch, options, model }
    }

    #[inline(always)]
    pub fn add(&mut self, sounding: Sounding) {
        let (x, y) = sounding.position;
        self.batch.x.push(x);
        self.batch.y.push(y);
        self.batch.depth.push(sounding.depth);
        if self.options.needs_pings {
            self.batch.beam.push(sounding.number);
            self.batch.range.push((sounding.beam.depth.powi(2) + sounding.beam.across.powi(2)).sqrt() as f32);
        }
        if let Some(model) = &self.model {
            let tpu = model.tpu(sounding.beam);
            self.batch.tvu.push(tpu.tvu as f32);
            self.batch.thu.push(tpu.thu as f32);
        }
    }

    pub fn end(self, label: PingLabel) {
        let Self { batch, options, .. } = self;
        let first = batch.time.len();
        batch.time.resize(batch.len(), label.time);
        if options.needs_pings {
            batch.ping.resize(batch.len(), label.number);
        }

        let Some(modelling) = options.modelling.as_ref().filter(|_| batch.len() > first) else { return };
        batch.modelling.get_or_insert_with(|| Arc::clone(modelling));
        if !modelling.gives_tvu {
            batch.tvu[first..].fill(0.0);
        }
        if !modelling.gives_thu {
            batch.thu[first..].fill(0.0);
        }
    }
}
