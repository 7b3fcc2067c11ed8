//! What a BAG says of single nodes: which a person has set, and which are interpolated.

use hdf5::{File, Group};

use crate::h5::{self, Grid};
use crate::model::{Bounds, Code, Frame, INTERPOLATED_SUFFIX, Notice, QualityRecord};

/// BAG has no mark for an interpolated node. Leadline keeps one in a layer beside `BAG_root`, which other programs
/// pass over. The layer is 1 for such nodes, and is written only if there are some.
pub const OWN_GROUP: &str = "Leadline";
pub const INTERPOLATED: &str = "interpolated";

/// The cells of the nodes in the tracking lists. For a grid of variable resolution, these are its coarse cells.
pub fn tracked_cells(root: &Group, frame: Frame) -> hdf5::Result<Vec<Bounds>> {
    let mut cells = Vec::new();
    let lists = ["tracking_list", "varres_tracking_list"].into_iter().filter_map(|name| root.dataset(name).ok());
    for list in lists.filter(|list| list.size() > 0) {
        let [rows, columns] = ["row", "col"].map(|name| h5::numbers(&list, Some(name)));
        let (rows, columns) = rows?.zip(columns?).ok_or("its tracking list has no row and col")?;
        let nodes = columns.into_iter().zip(rows).map(|(column, row)| (column as usize, row as usize));
        let inside = nodes.filter(|(column, row)| *column < frame.columns && *row < frame.rows);
        cells.extend(inside.map(|(column, row)| frame.part(column, row, 1, 1).bounds()));
    }
    Ok(cells)
}

/// Earlier releases had no such layer, and listed the records of interpolated nodes in the title. This takes them out, or
/// the whole file would count as interpolated.
pub fn take_interpolated_from_title(record: &mut QualityRecord) -> Option<Notice> {
    let title = record.survey_id.take_if(|title| title.contains(INTERPOLATED_SUFFIX))?;
    let measured: Vec<&str> = title.split(", ").filter(|id| !id.ends_with(INTERPOLATED_SUFFIX)).collect();
    record.survey_id = Some(measured.join(", ")).filter(|title| !title.is_empty());
    let message =
        "has interpolated nodes but does not mark them, so they count as measured; write it again from its soundings";
    Some(Notice::new(Code::INTERPOLATION_UNMARKED, message))
}

pub fn interpolated_layer(file: &File, frame: Frame) -> hdf5::Result<Option<Grid>> {
    let Ok(dataset) = file.dataset(&format!("{OWN_GROUP}/{INTERPOLATED}")) else { return Ok(None) };
    let layer = Grid::open(dataset, &[INTERPOLATED])?;
    if (layer.rows, layer.columns) != (frame.rows, frame.columns) {
        return Err("its layer of interpolated nodes is not the size of its elevations".into());
    }
    Ok(Some(layer))
}
