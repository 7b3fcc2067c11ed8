//! Checks any producer's file against S-102 3.0.0 and the IHO's S-158 lists. Nothing in the file is trusted.

mod attributes;
mod container;
mod features;
mod georeferencing;
mod instance;
mod objects;
mod quality;
mod records;
mod root;
mod rules;
mod values;

use std::path::Path;

use self::instance::Instance;
use self::objects::child;
use self::quality::Bathymetry;
use self::root::Root;
use self::values::Expected;
use super::footprint::Footprint;
use super::schema::{BATHYMETRY, MOST_CELLS, QUALITY, name_fault};
use crate::geodesy::Transformers;
use crate::h5;
use crate::model::Defects;
use crate::system::os::FileAt;

const ADVISED_SIZE: u64 = 10 << 20;

/// Later superblocks need a library newer than HDF5 1.8.
const LAST_SUPERBLOCK: u8 = 2;

/// Validates the file at `path`. `name` is the dataset's file name, which differs if `path` is a temporary copy.
pub fn validate(path: &Path, name: &str, defects: &mut Defects) {
    check_file(path, name, defects);
    let file = match h5::open(path) {
        Ok(file) => file,
        Err(error) => return defects.add(rules::UNREADABLE, "/", error.cause(), "a whole HDF5 file"),
    };

    let root = root::check(&file, name, defects);
    let has_uncertainty = features::check(&file, root.is_edition_3_1, defects);
    let group = child(&file, BATHYMETRY, rules::NO_CONTAINER, defects);
    let container = group.map(|group| container::check(&group, BATHYMETRY, &root, defects));
    let instances = instance::check_all(container.as_ref().map_or(&[], |own| &own.instances), &root, defects);
    check_values(&instances, &root, has_uncertainty, defects);

    if let Ok(group) = file.group(QUALITY) {
        let depths = Bathymetry { container: container.as_ref().map(|own| &own.attributes), first: instances.first() };
        if let Err(error) = quality::check(&group, &root, depths, defects) {
            defects.add(rules::UNREADABLE, group.name(), error, "values that can be read");
        }
    }
}

fn check_file(path: &Path, name: &str, defects: &mut Defects) {
    if name_fault(name).is_some() {
        defects.add(rules::FILE_NAME, "", name, "102, a producer code, up to 12 of A-Z, 0-9 and _, then .H5");
    }
    let size = path.metadata().map_or(0, |file| file.len());
    if size > ADVISED_SIZE {
        defects.add(rules::FILE_SIZE, "", format!("{size} bytes"), "about 10 MB at most");
    }

    let mut head = [0; 9];
    let is_read = std::fs::File::open(path).and_then(|file| file.read_exact_at(&mut head, 0)).is_ok();
    let [.., superblock] = head;
    if is_read && head.starts_with(h5::SIGNATURE) && superblock > LAST_SUPERBLOCK {
        let expected = "the format of HDF5 1.8: superblock 0 to 2";
        defects.add(rules::HDF5_VERSION, "/", format!("superblock {superblock}"), expected);
    }
}

/// Checks each instance's values, and that instances on different vertical datums do not overlap.
fn check_values(instances: &[Instance], root: &Root, has_uncertainty: Option<bool>, defects: &mut Defects) {
    let mut checked: Vec<(&str, Footprint)> = Vec::new();
    for instance in instances {
        let Some(group) = &instance.values_group else { continue };
        let place = instance.attributes.place.as_str();
        if let Some(frame) = instance.frame.filter(|frame| frame.columns.saturating_mul(frame.rows) > MOST_CELLS) {
            let shown = format!("{} by {} cells", frame.columns, frame.rows);
            defects.add(rules::TOO_MANY_CELLS, place, shown, format!("{MOST_CELLS} at most, for an ECDIS"));
        }
        let expected = Expected { root, frame: instance.frame, has_uncertainty, needs_runs: instances.len() > 1 };
        let runs = values::check(group, &expected, defects).unwrap_or_else(|error| {
            defects.add(rules::UNREADABLE, place, error, "values that can be read");
            Vec::new()
        });

        let Some((crs, frame)) = root.crs.zip(instance.frame) else { continue };
        let footprint = Footprint::new(crs, frame, runs);
        for (other_place, other) in &checked {
            if let Ok(Some((x, y))) = footprint.overlap_with(other, &mut Transformers::default()) {
                let shown = format!("depths where {other_place} has some too, as at {x}, {y}");
                defects.add(rules::DATUMS_OVERLAP, place, shown, "datums that overlap by one cell at most");
            }
        }
        checked.push((place, footprint));
    }
}
