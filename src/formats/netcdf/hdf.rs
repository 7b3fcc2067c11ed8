//! netCDF-4, which is HDF5 with a dataset for each dimension.

use hdf5::types::TypeDescriptor;
use hdf5::{File, Hyperslab, Location, SliceOrIndex};

use super::dataset::{Attribute, Attributes, Dataset, Variable};
use crate::formats::numeric::Numeric;
use crate::h5;

/// How netCDF marks a dimension that has no coordinates.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";

/// The most cells of a chunk, which HDF5 unpacks whole.
const LARGEST_CHUNK: usize = 1 << 27;

struct Dimension {
    name: String,
    length: usize,
    id: Option<f64>,
    /// The indices at which it appears among the dimensions of the variables that use it.
    indices: Vec<f64>,
}

/// `None` for an HDF5 file that is not netCDF.
pub fn open(file: &File) -> hdf5::Result<Option<Dataset>> {
    if file.attr("productSpecification").is_ok() {
        return Ok(None);
    }
    let datasets = file.datasets()?;
    let dimensions: Vec<Dimension> = datasets.iter().filter_map(dimension).collect();
    if dimensions.is_empty() {
        return Ok(None);
    }

    let mut variables = Vec::new();
    for dataset in datasets {
        if !h5::text(&dataset, "NAME").is_some_and(|name| name.starts_with(BARE_DIMENSION)) {
            variables.push(variable(dataset, &dimensions)?);
        }
    }
    Ok(Some(Dataset { format: "netCDF-4", attributes: attributes(file)?, variables }))
}

fn short_name(dataset: &hdf5::Dataset) -> String {
    dataset.name().trim_start_matches('/').into()
}

fn dimension(dataset: &hdf5::Dataset) -> Option<Dimension> {
    h5::text(dataset, "CLASS").filter(|class| class == "DIMENSION_SCALE")?;
    let indices = dataset.attr("REFERENCE_LIST").and_then(|list| h5::numbers(&list, Some("dimension")));
    Some(Dimension {
        name: short_name(dataset),
        length: *dataset.shape().first()?,
        id: h5::number(dataset, "_Netcdf4Dimid"),
        indices: indices.ok().flatten().unwrap_or_default(),
    })
}

fn attributes(location: &Location) -> hdf5::Result<Attributes> {
    let mut attributes = Attributes::default();
    for name in h5::attribute_names(location)? {
        if let Ok(Some(numbers)) = h5::numbers(&*location.attr(&name)?, None) {
            attributes.insert(&name, Attribute::Numbers(numbers));
        } else if let Some(text) = h5::text(location, &name) {
            attributes.insert(&name, Attribute::Text(text));
        }
    }
    Ok(attributes)
}

/// The name of a variable's dimension at `index`. It is found by its ID, or else as the only dimension with that
/// length, or with that length and index.
fn dimension_name(dimensions: &[Dimension], index: usize, length: usize, id: Option<f64>) -> String {
    let mut fitting: Vec<&Dimension> = dimensions.iter().filter(|dimension| dimension.length == length).collect();
    if fitting.iter().any(|dimension| id.is_some() && dimension.id == id) {
        fitting.retain(|dimension| dimension.id == id);
    } else if fitting.len() > 1 {
        fitting.retain(|dimension| dimension.indices.contains(&(index as f64)));
    }
    match fitting[..] {
        [only] => only.name.clone(),
        _ => String::new(),
    }
}

fn variable(dataset: hdf5::Dataset, dimensions: &[Dimension]) -> hdf5::Result<Variable> {
    let name = short_name(&dataset);
    let shape = dataset.shape();
    let attributes = attributes(&dataset)?;
    let ids = attributes.numbers("_netcdf4coordinates").unwrap_or_default();
    let own_dimensions = if dimensions.iter().any(|dimension| dimension.name == name) {
        vec![name.clone()]
    } else {
        (0..shape.len()).map(|index| dimension_name(dimensions, index, shape[index], ids.get(index).copied())).collect()
    };

    let chunk = dataset.chunk();
    if chunk.iter().flatten().fold(1usize, |cells, length| cells.saturating_mul(*length)) > LARGEST_CHUNK {
        return Err(format!("the chunks of {name} are too large").into());
    }
    let numeric = match h5::stored_type(&dataset) {
        Ok(TypeDescriptor::Integer(size)) => Some(Numeric::Signed(size as usize)),
        Ok(TypeDescriptor::Unsigned(size)) => Some(Numeric::Unsigned(size as usize)),
        Ok(TypeDescriptor::Float(size)) => Some(Numeric::Float(size as usize)),
        _ => None,
    };
    let read = move |ranges: &[std::ops::Range<usize>]| {
        let slab = Hyperslab::from(ranges.iter().cloned().map(SliceOrIndex::from).collect::<Vec<_>>());
        let values = dataset.read_slice::<f64, _, ndarray::IxDyn>(slab).map_err(|error| error.to_string())?;
        Ok(values.into_raw_vec_and_offset().0)
    };
    Ok(Variable { name, dimensions: own_dimensions, shape, chunk, numeric, attributes, read: Box::new(read) })
}
