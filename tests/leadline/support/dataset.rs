//! An S-102 file as the HDF5 library reads it, with none of our own code.

use std::path::Path;

use hdf5::H5Type;

#[derive(Clone, Copy, Debug, PartialEq, H5Type)]
#[repr(C)]
pub struct Node {
    pub depth: f32,
    pub uncertainty: f32,
}

pub const FILL: f32 = 1_000_000.0;

#[derive(Debug, PartialEq)]
pub struct Dataset {
    pub origin: (f64, f64),
    pub spacing: (f64, f64),
    pub columns: usize,
    pub rows: usize,
    /// West, south, east and north: of the instance, and of the root.
    pub bounds: [f32; 4],
    pub degrees: [f32; 4],
    pub nodes: Vec<Node>,
    pub quality: Vec<u32>,
}

impl Dataset {
    pub fn read(path: &Path) -> Self {
        Self::read_instance(path, 1)
    }

    pub fn read_instance(path: &Path, number: usize) -> Self {
        let file = hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(path).unwrap();
        let instance = file.group(&format!("BathymetryCoverage/BathymetryCoverage.{number:02}")).unwrap();
        let value = |name: &str| instance.attr(name).unwrap().read_scalar::<f64>().unwrap();
        let edges = |place: &hdf5::Group| {
            ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"]
                .map(|name| place.attr(name).unwrap().read_scalar().unwrap())
        };
        let quality = file.dataset("QualityOfBathymetryCoverage/QualityOfBathymetryCoverage.01/Group_001/values");
        Self {
            origin: (value("gridOriginLongitude"), value("gridOriginLatitude")),
            spacing: (value("gridSpacingLongitudinal"), value("gridSpacingLatitudinal")),
            columns: value("numPointsLongitudinal") as usize,
            rows: value("numPointsLatitudinal") as usize,
            bounds: edges(&instance),
            degrees: edges(&file),
            nodes: instance.dataset("Group_001/values").unwrap().read_raw().unwrap(),
            quality: quality.unwrap().read_raw().unwrap(),
        }
    }

    /// The index of the cell that holds a position.
    pub fn index(&self, x: f64, y: f64) -> Option<usize> {
        let column = ((x - self.origin.0) / self.spacing.0 + 0.5).floor();
        let row = ((y - self.origin.1) / self.spacing.1 + 0.5).floor();
        let inside = (0.0..self.columns as f64).contains(&column) && (0.0..self.rows as f64).contains(&row);
        inside.then(|| row as usize * self.columns + column as usize)
    }

    /// The node at a position, if it has a depth.
    pub fn at(&self, x: f64, y: f64) -> Option<Node> {
        self.index(x, y).map(|index| self.nodes[index]).filter(|node| node.depth != FILL)
    }

    /// The depth at metres east and north of 400000, 4750000.
    pub fn depth(&self, x: f64, y: f64) -> Option<f32> {
        self.at(400_000.0 + x, 4_750_000.0 + y).map(|node| node.depth)
    }

    /// The position and value of each node that has a depth.
    pub fn filled(&self) -> impl Iterator<Item = (f64, f64, Node)> {
        let place = |(index, node): (usize, &Node)| {
            let (column, row) = ((index % self.columns) as f64, (index / self.columns) as f64);
            (self.origin.0 + column * self.spacing.0, self.origin.1 + row * self.spacing.1, *node)
        };
        self.nodes.iter().enumerate().filter(|(_, node)| node.depth != FILL).map(place)
    }
}
