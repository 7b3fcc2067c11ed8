//! Checks anyone's file against S-102 3.0.0 and the IHO's S-158 lists. Nothing found in it is trusted.

mod attributes;
mod container;
mod features;
mod instance;
mod objects;
mod quality;
mod root;
mod values;

use std::os::unix::fs::FileExt;
use std::path::Path;

use self::objects::child;
use super::name::name_fault;
use super::schema::{BATHYMETRY, QUALITY};
use crate::h5;
use crate::model::{Defects, Rule};

const UNREADABLE: Rule = Rule::error("unreadable", "10.1");
const VERSION: Rule = Rule::error("hdf5-version", "10.1");
const SIZE: Rule = Rule::warning("file-size", "11.2.2");
const NAME: Rule = Rule::warning("file-name", "11.2.3");

const ADVISED_SIZE: u64 = 10 << 20;

/// Validates the file at `path`, which goes by `name`.
pub fn validate(path: &Path, name: &str, defects: &mut Defects) {
    defects.require(
        name_fault(name).is_none(),
        NAME,
        "",
        name,
        "102, a producer code, up to 12 of A-Z, 0-9 and _, then .H5",
    );
    let size = path.metadata().map_or(0, |file| file.len());
    defects.require(size <= ADVISED_SIZE, SIZE, "", format!("{size} bytes"), "about 10 MB at most");
    let file = match h5::open(path) {
        Ok(file) => file,
        Err(error) => return defects.add(UNREADABLE, "/", error.cause(), "a whole HDF5 file"),
    };
    let mut head = [0; 9];
    if std::fs::File::open(path).and_then(|file| file.read_exact_at(&mut head, 0)).is_ok()
        && head.starts_with(h5::SIGNATURE)
    {
        defects.require(
            head[8] <= 2,
            VERSION,
            "/",
            format!("superblock {}", head[8]),
            "the format of HDF5 1.8: superblock 0 to 2",
        );
    }
    let root = root::check(&file, name, defects);
    let has_uncertainty = features::check(&file, defects);
    let instances = child(&file, BATHYMETRY, defects)
        .map(|group| container::check(&group, BATHYMETRY, &root, defects))
        .unwrap_or_default();
    let grids = instance::check_all(&instances, &root, defects);
    for (instance, grid) in instances.iter().zip(&grids) {
        let checked = child(instance, "Group_001", defects)
            .map_or(Ok(()), |group| values::check(&group, *grid, has_uncertainty, defects));
        checked.unwrap_or_else(|error| defects.add(UNREADABLE, instance.name(), error, "values that can be read"));
    }
    if let Ok(container) = file.group(QUALITY) {
        let checked =
            quality::check(&container, &root, instances.first().zip(grids.first().copied().flatten()), defects);
        checked.unwrap_or_else(|error| defects.add(UNREADABLE, container.name(), error, "values that can be read"));
    }
}
