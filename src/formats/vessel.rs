//! A vessel file: the figures for the uncertainty model, in TOML.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use leadline_algorithms::propagation::{Reduction, Vessel};
use toml::{Spanned, Value};

use crate::model::VesselFigure;
use crate::{Error, Place, Result};

/// The largest vessel file, in bytes. No real one is this long.
const MOST_BYTES: u64 = 1 << 20;

/// The largest figure, in any of the units. No sensor is this poor, so a greater figure must be in another unit.
const GREATEST: f64 = 100.0;

struct Key {
    name: &'static str,
    unit: &'static str,
    /// If only one kind of reduction uses this figure, that kind.
    only_for: Option<Reduction>,
    figure: fn(&mut Vessel) -> &mut f64,
}

impl Key {
    const fn new(name: &'static str, unit: &'static str, figure: fn(&mut Vessel) -> &mut f64) -> Self {
        Self { name, unit, only_for: None, figure }
    }

    const fn only_for(self, reduction: Reduction) -> Self {
        Self { only_for: Some(reduction), ..self }
    }
}

const KEYS: &[Key] = &[
    Key::new("roll-sigma", "deg", |vessel| &mut vessel.roll),
    Key::new("pitch-sigma", "deg", |vessel| &mut vessel.pitch),
    Key::new("alignment-sigma", "deg", |vessel| &mut vessel.alignment),
    Key::new("heading-sigma", "deg", |vessel| &mut vessel.heading),
    Key::new("heading-alignment-sigma", "deg", |vessel| &mut vessel.heading_alignment),
    Key::new("sound-speed-sigma", "m/s", |vessel| &mut vessel.sound_speed),
    Key::new("surface-sound-speed-sigma", "m/s", |vessel| &mut vessel.surface_sound_speed),
    Key::new("heave-sigma", "m", |vessel| &mut vessel.heave).only_for(Reduction::WaterLevel),
    Key::new("draft-sigma", "m", |vessel| &mut vessel.draft).only_for(Reduction::WaterLevel),
    Key::new("water-level-sigma", "m", |vessel| &mut vessel.water_level).only_for(Reduction::WaterLevel),
    Key::new("gnss-height-sigma", "m", |vessel| &mut vessel.gnss_height).only_for(Reduction::Ellipsoid),
    Key::new("separation-sigma", "m", |vessel| &mut vessel.separation).only_for(Reduction::Ellipsoid),
    Key::new("position-sigma", "m", |vessel| &mut vessel.position),
    Key::new("latency-sigma", "s", |vessel| &mut vessel.latency),
    Key::new("speed", "m/s", |vessel| &mut vessel.speed),
    Key::new("transmit-beam-width", "deg", |vessel| &mut vessel.sonar.transmit_width),
    Key::new("receive-beam-width", "deg", |vessel| &mut vessel.sonar.receive_width),
    Key::new("range-sigma", "m", |vessel| &mut vessel.sonar.range),
    Key::new("range-sigma-percent", "%", |vessel| &mut vessel.sonar.range_percent),
];

/// A vessel's figures. The default is that of a job with no file.
#[derive(Clone, Debug, Default)]
pub struct VesselFile {
    pub path: Option<PathBuf>,
    pub vessel: Vessel,
    /// The keys whose figures are not defaults.
    given: Vec<&'static str>,
}

impl VesselFile {
    pub fn read(path: &Path) -> Result<Self> {
        // The file is read more than once. A pipe would be empty the second time, which would give the defaults.
        let metadata = path.metadata().map_err(Error::io(path))?;
        if !metadata.is_file() || metadata.len() > MOST_BYTES {
            return Err(Error::file(path, "is not a vessel file; give --vessel a TOML file of figures"));
        }
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let error_at = |offset: usize, cause: &str| {
            let line = 1 + bytecount::count(&text.as_bytes()[..offset.min(text.len())], b'\n');
            Error::at(path, Place::Line(line as u64), cause)
        };

        let entries: BTreeMap<Spanned<String>, Value> = toml::from_str(&text)
            .map_err(|error| error_at(error.span().map_or(0, |span| span.start), error.message()))?;
        let mut file = Self { path: Some(path.into()), ..Self::default() };
        for (key, value) in &entries {
            file.set(key.get_ref(), value).map_err(|cause| error_at(key.span().start, &cause))?;
        }
        Ok(file)
    }

    fn set(&mut self, name: &str, value: &Value) -> std::result::Result<(), String> {
        let spelling = name.to_lowercase().replace('_', "-");
        let Some(key) = KEYS.iter().find(|key| key.name == spelling) else {
            let names: Vec<&str> = KEYS.iter().map(|key| key.name).collect();
            return Err(format!("a vessel has no figure '{name}'; the keys are {}", names.join(", ")));
        };
        if self.given.contains(&key.name) {
            return Err(format!("{} is given twice", key.name));
        }

        let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let Some(number) = number.filter(|number| (0.0..=GREATEST).contains(number)) else {
            return Err(format!("{name} must be a number from 0 to {GREATEST}, in {} and without quotes", key.unit));
        };
        *(key.figure)(&mut self.vessel) = number;
        self.given.push(key.name);
        Ok(())
    }

    /// A copy in which the uncertainties of the water level and of the separation are zero.
    pub fn without_level(&self) -> Self {
        let mut file = self.clone();
        file.vessel.water_level = 0.0;
        file.vessel.separation = 0.0;
        file.given.extend(["water-level-sigma", "separation-sigma"]);
        file
    }

    /// The figures that a reduction depends on.
    pub fn figures(&self, reduction: Reduction) -> Vec<VesselFigure> {
        let mut vessel = self.vessel;
        let figure = |key: &Key| VesselFigure {
            key: key.name,
            value: *(key.figure)(&mut vessel),
            unit: key.unit,
            is_default: !self.given.contains(&key.name),
        };
        KEYS.iter().filter(|key| key.only_for.is_none_or(|only| only == reduction)).map(figure).collect()
    }
}
