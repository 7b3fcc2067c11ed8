//! Reads S-102 2.1, 2.2, 3.0 and the coming 3.1 as producers really write them.

use std::path::{Path, PathBuf};

use hdf5::types::TypeDescriptor;
use hdf5::{File, Group};

use super::schema::{
    BATHYMETRY, DEPTH_DOWN, LIMITS, ORIGIN, POINTS, QUALITY, SCAN_DIRECTION, SPACING, START_SEQUENCE, TABLE,
    start_of_sequence,
};
use super::table;
use crate::h5::{self, Block, Grid};
use crate::model::{Code, FILL, Frame, Notice, Patch, Raster, RasterDescription, VerticalReference};
use crate::{Error, Result};

struct Instance {
    frame: Frame,
    values: Grid,
    /// The uncertainty of every cell, where clause 10.2.7 lets the file leave it out.
    uniform_uncertainty: Option<f32>,
}

struct Dataset {
    path: PathBuf,
    description: RasterDescription,
    instances: Vec<Instance>,
    quality: Option<Grid>,
    /// The fill values of depth and uncertainty.
    fills: [f32; 2],
    pieces: Vec<(usize, Block)>,
}

/// The edition of S-102 that a file states, such as `3.0.0`; empty if it states none.
pub fn edition(file: &File) -> String {
    let specification = h5::text(file, "productSpecification").unwrap_or_default();
    specification.split_once("S-102.").map_or("", |(_, edition)| edition.trim()).into()
}

/// Opens the quality coverage's IDs, which are either plain numbers or a compound with one member of any name.
pub fn quality_grid(values: hdf5::Dataset) -> hdf5::Result<Grid> {
    let member = match h5::stored_type(&values)? {
        TypeDescriptor::Compound(compound) if compound.fields.len() == 1 => compound.fields[0].name.clone(),
        _ => "iD".into(),
    };
    Grid::open(values, &[&member])
}

/// Opens a file that has a bathymetry coverage.
pub fn open(file: &File, path: &Path) -> Result<Box<dyn Raster>> {
    let specification = h5::text(file, "productSpecification").unwrap_or_default();
    if file.link_exists("WaterLevel") {
        return Err(Error::file(path, "holds S-104 water levels, not depths; give it to `grid` as --water-level"));
    }
    let edition = &edition(file);
    // Edition 2.0 is positive up, so reading an unknown edition could give depths with the wrong sign.
    if !["2.1", "2.2", "3."].iter().any(|known| edition.starts_with(known)) {
        return Err(Error::file(
            path,
            format!("its product specification is '{specification}'; S-102 2.1, 2.2, 3.0 and 3.1 can be read"),
        ));
    }
    if h5::number(file, "verticalCS").is_some_and(|code| code != f64::from(DEPTH_DOWN)) {
        return Err(Error::file(path, "its verticalCS is not 6498, so the sign and unit of its depths are in doubt"));
    }
    let scan = file.group(BATHYMETRY).ok().and_then(|group| h5::text(&group, SCAN_DIRECTION));
    if scan.is_some_and(|scan| scan.contains('-')) {
        return Err(Error::file(
            path,
            "has a reversed scanDirection, which is not read: it leaves the origin's corner in doubt",
        ));
    }
    Ok(Box::new(Dataset::new(file, path, edition).map_err(h5::damaged(path))?))
}

fn members_notice(unknown: &[String]) -> Option<Notice> {
    let message = format!(
        "its featureAttributeTable has members that are not known, and what they say is not used: {}",
        unknown.join(", ")
    );
    (!unknown.is_empty()).then(|| Notice::new(Code::MEMBERS_UNKNOWN, message))
}

impl Dataset {
    fn new(file: &File, path: &Path, edition: &str) -> hdf5::Result<Self> {
        let mut groups = file.group(BATHYMETRY)?.groups()?;
        groups.sort_by_key(|group| group.name());
        let instances = groups.iter().map(Instance::new).collect::<hdf5::Result<Vec<_>>>()?;
        let frame = instances.first().ok_or("it has no bathymetry coverage")?.frame;

        let mut quality = None;
        let mut records = Vec::new();
        let mut notices = Vec::new();
        // The second name is Edition 2.2's.
        if let Some(container) = [QUALITY, "QualityOfSurvey"].iter().find_map(|name| file.group(name).ok())
            && let Some(instance) = container.groups()?.first()
        {
            let grid = quality_grid(values(instance)?.1)?;
            if instances
                .iter()
                .any(|instance| (instance.frame.rows, instance.frame.columns) != (grid.rows, grid.columns))
            {
                return Err("its quality grid is not the size of its depths".into());
            }
            quality = Some(grid);
            let stored = container.dataset(TABLE)?;
            records = table::read(&stored, edition.starts_with("3.1"))?;
            notices.extend(members_notice(&table::unknown_members(&stored)?));
        }
        let stated =
            file.dataset(&format!("Group_F/{BATHYMETRY}")).and_then(|table| h5::texts(&table, Some("fillValue")));
        let stated = stated.ok().flatten().unwrap_or_default();
        let fills = [0, 1].map(|row| stated.get(row).and_then(|text| text.trim().parse().ok()).unwrap_or(FILL));
        let mut pieces = Vec::new();
        for (index, instance) in instances.iter().enumerate() {
            pieces.extend(instance.values.blocks()?.into_iter().map(|block| (index, block)));
        }
        let code = h5::number(file, "horizontalCRS").or(h5::number(file, "horizontalDatumValue"));
        let description = RasterDescription {
            crs: code.filter(|code| *code > 0.0).map(|code| format!("EPSG:{code}")),
            is_s102: true,
            references: groups.iter().map(|group| reference(file, group)).collect(),
            records,
            notices,
            details: h5::text(file, "issueDate").map(|date| ("issue date", date)).into_iter().collect(),
            ..RasterDescription::new(format!("S-102 {edition}"), frame)
        };
        Ok(Self { path: path.into(), description, instances, quality, fills, pieces })
    }

    fn patch(&self, reference: usize, block: Block) -> hdf5::Result<Patch> {
        let instance = &self.instances[reference];
        let [mut depth, mut uncertainty] =
            <[_; 2]>::try_from(instance.values.read(block, |value| value as f32)?).map_err(|_| "no depths")?;
        for (values, fill) in [&mut depth, &mut uncertainty].into_iter().zip(self.fills) {
            values
                .iter_mut()
                .for_each(|value| *value = if *value == fill || value.abs() >= FILL { f32::NAN } else { *value });
        }
        if let Some(uniform) = instance.uniform_uncertainty {
            uncertainty = vec![uniform; depth.len()];
        }
        let quality = self
            .quality
            .as_ref()
            .map(|grid| grid.read(block, |id| id as u32))
            .transpose()?
            .and_then(|mut members| members.pop());
        let frame = block.within(instance.frame);
        Ok(Patch { frame, depth, uncertainty, quality: quality.unwrap_or_default(), reference })
    }
}

impl Instance {
    /// The grid is positioned by its origin and spacing, because producers disagree on what the bounding box means.
    fn new(group: &Group) -> hdf5::Result<Self> {
        let (values_group, dataset) = values(group)?;
        let values = Grid::open(dataset, &["depth", "uncertainty"])?;
        let pair = |names: [&str; 2]| h5::number(group, names[0]).zip(h5::number(group, names[1]));
        if pair(POINTS).is_some_and(|points| points != (values.columns as f64, values.rows as f64)) {
            return Err(format!("{} states another size than its values have", group.name()).into());
        }
        let start = h5::text(group, START_SEQUENCE).and_then(|text| start_of_sequence(&text));
        if start.is_some_and(|start| start != [0, 0]) {
            return Err(
                format!("the values of {} do not start at its origin, by {START_SEQUENCE}", group.name()).into()
            );
        }

        let frame = pair(ORIGIN)
            .zip(pair(SPACING))
            .and_then(|(origin, step)| Frame::from_node(origin, step, values.columns, values.rows));
        let frame = frame.ok_or_else(|| format!("{} has no usable origin and spacing", group.name()))?;

        let limits = h5::number(&values_group, LIMITS[2]).zip(h5::number(&values_group, LIMITS[3]));
        let uniform =
            limits.filter(|(least, most)| least == most && *most > 0.0 && *most < FILL.into() && !values.has(1));
        Ok(Self { frame, values, uniform_uncertainty: uniform.map(|limits| limits.1 as f32) })
    }
}

/// An instance's values group and its dataset.
fn values(instance: &Group) -> hdf5::Result<(Group, hdf5::Dataset)> {
    let group = instance.group("Group_001").or_else(|error| instance.group("Group.001").map_err(|_| error))?;
    let dataset = group.dataset("values")?;
    Ok((group, dataset))
}

fn reference(file: &File, instance: &Group) -> VerticalReference {
    let inherited = |name: &str| h5::number(instance, name).or(h5::number(file, name));
    crate::geodesy::s100_reference(inherited("verticalDatum"), inherited("verticalDatumReference"))
}

impl Raster for Dataset {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.pieces.len()
    }

    fn frame(&self, piece: usize) -> Frame {
        let (instance, block) = self.pieces[piece];
        block.within(self.instances[instance].frame)
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let (instance, block) = self.pieces[piece];
        Ok(vec![self.patch(instance, block).map_err(h5::damaged(&self.path))?])
    }
}
