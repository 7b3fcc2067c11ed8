//! BAG 1.4 to 2.0: elevations at nodes, row 0 in the south.

use std::path::{Path, PathBuf};

use hdf5::File;
use leadline_algorithms::UncertaintyType;

use super::refinements::Refinements;
use super::{bag_metadata, scaled, xml_text};
use crate::h5::{self, Block, Grid};
use crate::ingest::ReadOptions;
use crate::model::{Code, Confidence, Frame, Notice, Patch, Raster, RasterDescription};
use crate::{Error, Result};

enum Layers {
    Single {
        elevation: Box<Grid>,
        uncertainty: Option<Box<Grid>>,
        blocks: Vec<Block>,
    },
    /// The coarse layer of such a file is only an overview, and misses shoals.
    Variable(Refinements),
}

struct Bag {
    path: PathBuf,
    description: RasterDescription,
    layers: Layers,
    to_95: f64,
}

pub fn open(file: &File, path: &Path, options: &ReadOptions) -> Result<Box<dyn Raster>> {
    let open = || {
        let root = file.group("BAG_root")?;
        let elevation = Grid::open(root.dataset("elevation")?, &["elevation"])?;
        let xml = xml_text(&h5::bytes(&root.dataset("metadata")?)?);
        let mut description = bag_metadata::describe(&xml, elevation.columns, elevation.rows)?;
        description.format = format!("BAG {}", h5::text(&root, "Bag Version").unwrap_or_default());
        let refined = root.link_exists("varres_metadata").then(|| Refinements::open(&root, description.frame));
        let layers = match refined.transpose()?.filter(|refined| refined.pieces() > 0) {
            Some(refinements) => {
                description.format += ", variable resolution";
                description.finest = refinements.finest;
                description
                    .details
                    .push(("finest cells", format!("{} x {}", description.finest.0, description.finest.1)));
                Layers::Variable(refinements)
            }
            None => {
                let uncertainty = root.dataset("uncertainty").ok().map(|layer| Grid::open(layer, &["uncertainty"]));
                let uncertainty = uncertainty.transpose()?.map(Box::new);
                if uncertainty
                    .as_ref()
                    .is_some_and(|grid| (grid.rows, grid.columns) != (elevation.rows, elevation.columns))
                {
                    return Err("its uncertainty is not the size of its elevations".into());
                }
                Layers::Single { blocks: elevation.blocks()?, elevation: Box::new(elevation), uncertainty }
            }
        };
        let stated = xml.contains(bag_metadata::AT_95).then_some(Confidence::NinetyFive);
        let to_95 = confidence(stated.or(options.input_confidence), &mut description).factor();
        Ok(Bag { path: path.into(), description, layers, to_95 })
    };
    let bag: Bag = open().map_err(h5::damaged(path))?;
    if bag.description.crs.as_deref().and_then(crate::geodesy::Crs::parse).is_some_and(|crs| crs.is_geographic())
        && bag.description.frame.bounds().north > 91.0
    {
        return Err(Error::file(path, "its CRS is geographic, but its corner and cell size are not degrees"));
    }
    Ok(Box::new(bag))
}

/// BAG defines no confidence level. A layer that is named a standard deviation is taken as one.
fn confidence(known: Option<Confidence>, description: &mut RasterDescription) -> Confidence {
    known.unwrap_or_else(|| {
        let kind = description.general.uncertainty_type.unwrap_or_default();
        let sigma = !matches!(kind, UncertaintyType::Unknown | UncertaintyType::Product);
        description.notices.push(Notice::new(Code::CONFIDENCE_ASSUMED, format!(
            "its uncertainty has no stated confidence level and is taken as {}; settle it with --input-confidence 68 or 95",
            if sigma { "1 sigma" } else { "95 %" }
        )));
        if sigma { Confidence::OneSigma } else { Confidence::NinetyFive }
    })
}

impl Raster for Bag {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        match &self.layers {
            Layers::Single { blocks, .. } => blocks.len(),
            Layers::Variable(refinements) => refinements.pieces(),
        }
    }

    fn frame(&self, piece: usize) -> Frame {
        match &self.layers {
            Layers::Single { blocks, .. } => blocks[piece].within(self.description.frame),
            Layers::Variable(refinements) => refinements.frame(piece),
        }
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let read = || match &self.layers {
            Layers::Variable(refinements) => refinements.read(piece, self.to_95),
            Layers::Single { elevation, uncertainty, blocks } => {
                let layer = |grid: &Grid, factor: f64| {
                    grid.read(blocks[piece], |value| scaled(value, factor)).map(|mut members| members.swap_remove(0))
                };
                let uncertainty =
                    uncertainty.as_ref().map(|grid| layer(grid, self.to_95)).transpose()?.unwrap_or_default();
                let (frame, depth) = (self.frame(piece), layer(elevation, -1.0)?);
                Ok(vec![Patch { frame, depth, uncertainty, quality: Vec::new(), reference: 0 }])
            }
        };
        read().map_err(h5::damaged(&self.path))
    }
}
