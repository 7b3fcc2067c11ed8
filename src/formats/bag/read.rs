//! Opens a BAG, reports what it states, and reads its layers.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdf5::Group;
use leadline_algorithms::UncertaintyType;

use super::marks;
use super::read_metadata::{self, AT_95, Metadata};
use super::refinements::Refinements;
use crate::formats::reader::{GridFormat, Opened, OpenedGrid, ReadHints, scaled};
use crate::formats::stated::{Basis, MissingCorrection, Signs, Stated};
use crate::formats::xml::xml_text;
use crate::geodesy::Crs;
use crate::h5::{self, Block, Grid};
use crate::model::{Confidence, Frame, Patch, QualityRecord, Raster, RasterDescription, Unit, Vertical};
use crate::{Error, Result};

pub const FORMAT: GridFormat = GridFormat { recognise: |head| head.starts_with(h5::SIGNATURE), open };

/// A grid in degrees may reach half a coarse cell beyond the pole, but no farther than this latitude.
const FARTHEST_NORTH: f64 = 91.0;

/// The ID of the record for interpolated nodes, which is also their value in the layer that marks them.
const INTERPOLATED_RECORD: u32 = 1;

enum Layers {
    Single {
        elevation: Box<Grid>,
        uncertainty: Option<Box<Grid>>,
        interpolated: Option<Box<Grid>>,
        blocks: Vec<Block>,
    },
    /// The coarse layer of such a file is only an overview, and misses shoals.
    Variable(Refinements),
}

#[derive(Clone)]
struct Bag {
    path: PathBuf,
    description: RasterDescription,
    layers: Arc<Layers>,
    /// The factors that convert elevations to depths in metres, and uncertainties to metres at 95 %.
    to_depth: f64,
    to_95: f64,
}

fn open(path: &Path, _: &ReadHints) -> Result<Option<OpenedGrid>> {
    let file = h5::open(path)?;
    if !file.link_exists("BAG_root") {
        return Ok(None);
    }
    let (bag, stated) = file.group("BAG_root").and_then(|root| Bag::open(&root, path)).map_err(h5::damaged(path))?;

    let in_degrees = stated.crs.iter().any(|crs| crs.value.as_ref().is_some_and(Crs::is_geographic));
    if in_degrees && bag.description.frame.bounds().north > FARTHEST_NORTH {
        return Err(Error::file(path, "its CRS is geographic, but its corner and cell size are not degrees"));
    }
    let as_stored = bag.clone();
    let opened = Opened::new(stated, |meaning, remarks| {
        remarks.detail("vertical values", format!("{}, in {}", meaning.direction, meaning.unit));
        Ok(Box::new(Bag { to_depth: meaning.to_depth(), to_95: meaning.tvu.factor(), ..bag }) as Box<dyn Raster>)
    });
    Ok(Some(opened.with_signs(move || as_stored.signs())))
}

/// BAG stores elevations in metres. Files often name a vertical CRS of depths all the same, only to give its datum.
fn state_vertical(stated: &mut Stated, metadata: &Metadata) {
    const PLACE: &str = "its vertical CRS";

    let vertical = &metadata.vertical;
    stated.add_reference(Basis::Field, PLACE, vertical.reference.clone());
    stated.direction.add(Basis::Field, "the BAG format", Vertical::Elevation);
    stated.direction.add(Basis::Field, PLACE, vertical.direction);
    stated.direction.add(Basis::Custom, "BAG", Vertical::Elevation);

    let positions_in_feet = metadata.crs.as_ref().and_then(|crs| crs.linear_unit).is_some_and(|metres| metres != 1.0);
    match vertical.unit {
        Some(unit) if unit != Unit::METRE => stated.unit.add(Basis::Field, PLACE, unit),
        None if positions_in_feet => stated.unit.add(Basis::Custom, "BAG", Unit::METRE),
        _ => stated.unit.add(Basis::Definition, "BAG", Unit::METRE),
    }
    if metadata.is_nominal {
        stated.lacks(
            MissingCorrection::Other,
            Basis::Field,
            "its depthCorrectionType says that the speed of sound is nominal",
        );
    }
}

impl Bag {
    /// Samples the signs of the stored values. Damage is ignored here, and is reported when the grid is read.
    fn signs(&self) -> Signs {
        let mut signs = Signs::default();
        let pieces: Vec<usize> = (0..self.pieces()).collect();
        for patch in Signs::spread(&pieces).flat_map(|piece| self.read(*piece).unwrap_or_default()) {
            signs.add(patch.depth.into_iter().map(f64::from));
        }
        signs
    }

    fn open(root: &Group, path: &Path) -> hdf5::Result<(Self, Stated)> {
        let elevation = Grid::open(root.dataset("elevation")?, &["elevation"])?;
        let xml = xml_text(&h5::bytes(&root.dataset("metadata")?)?);
        let metadata = read_metadata::read(&xml, elevation.columns, elevation.rows)?;
        let layers = Layers::open(root, elevation, metadata.frame)?;

        let mut stated = Stated::new(format!("BAG {}", h5::text(root, "Bag Version").unwrap_or_default()));
        stated.crs.add(Basis::Field, "its metadata", metadata.crs.clone());
        state_vertical(&mut stated, &metadata);

        // BAG defines no confidence level. A layer that is named a standard deviation is likely to be one.
        let likely = match metadata.record.uncertainty_type.unwrap_or_default() {
            UncertaintyType::Unknown | UncertaintyType::Product => Confidence::NinetyFive,
            _ => Confidence::OneSigma,
        };
        stated.tvu.confidence.add(Basis::Definition, AT_95, xml.contains(AT_95).then_some(Confidence::NinetyFive));
        stated.tvu.confidence.add(Basis::Hint, "its uncertainty", likely);

        let mut description = RasterDescription::new("BAG", metadata.frame);
        description.general = metadata.record;
        description.notices.extend(marks::take_interpolated_from_title(&mut description.general));
        description.designated = marks::tracked_cells(root, metadata.frame)?;
        if let Layers::Single { interpolated: Some(_), .. } = &layers {
            description.records =
                vec![QualityRecord { id: INTERPOLATED_RECORD, ..description.general.clone().interpolated() }];
        }
        if let Layers::Variable(refinements) = &layers {
            let (width, height) = refinements.finest;
            description.finest = refinements.finest;
            stated.format += ", variable resolution";
            stated.remarks.detail("finest cells", format!("{width} x {height}"));
        }
        Ok((Self { path: path.into(), description, layers: Arc::new(layers), to_depth: 1.0, to_95: 1.0 }, stated))
    }
}

impl Layers {
    fn open(root: &Group, elevation: Grid, frame: Frame) -> hdf5::Result<Self> {
        if root.link_exists("varres_metadata") {
            let refinements = Refinements::open(root, frame)?;
            if refinements.pieces() > 0 {
                return Ok(Self::Variable(refinements));
            }
        }

        let uncertainty =
            root.dataset("uncertainty").ok().map(|layer| Grid::open(layer, &["uncertainty"])).transpose()?;
        if uncertainty.as_ref().is_some_and(|grid| grid.rows != elevation.rows || grid.columns != elevation.columns) {
            return Err("its uncertainty is not the size of its elevations".into());
        }
        Ok(Self::Single {
            blocks: elevation.blocks()?,
            elevation: Box::new(elevation),
            uncertainty: uncertainty.map(Box::new),
            interpolated: marks::interpolated_layer(&root.file()?, frame)?.map(Box::new),
        })
    }
}

impl Raster for Bag {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        match &*self.layers {
            Layers::Single { blocks, .. } => blocks.len(),
            Layers::Variable(refinements) => refinements.pieces(),
        }
    }

    fn frame(&self, piece: usize) -> Frame {
        match &*self.layers {
            Layers::Single { blocks, .. } => blocks[piece].within(self.description.frame),
            Layers::Variable(refinements) => refinements.frame(piece),
        }
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let read = || match &*self.layers {
            Layers::Variable(refinements) => refinements.read(piece, self.to_depth, self.to_95),
            Layers::Single { elevation, uncertainty, interpolated, blocks } => {
                let layer = |grid: &Grid, factor: f64| {
                    grid.read(blocks[piece], |value| scaled(value, factor)).map(|mut members| members.swap_remove(0))
                };
                let uncertainty =
                    uncertainty.as_ref().map(|grid| layer(grid, self.to_95)).transpose()?.unwrap_or_default();
                let depth = layer(elevation, self.to_depth)?;
                let marks =
                    interpolated.as_ref().map(|grid| grid.read(blocks[piece], |mark| mark as u32)).transpose()?;
                let quality = marks.and_then(|mut members| members.pop()).unwrap_or_default();
                Ok(vec![Patch { frame: self.frame(piece), depth, uncertainty, quality, reference: 0 }])
            }
        };
        read().map_err(h5::damaged(&self.path))
    }
}
