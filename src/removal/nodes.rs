//! The depths of a part of a surface or of a dataset, each with its provenance.

use std::collections::BTreeMap;
use std::path::Path;

use leadline_algorithms::Extent;

use super::provenance::Provenance;
use crate::geodesy::Transformers;
use crate::model::{
    Bounds, Cell, DEPTH_RANGE, Lattice, ProductCrs, QualityRecord, Raster, VerticalReference, turn_toward,
};
use crate::surface::UnfinishedProduct;
use crate::{Error, Result, h5, s102};

#[derive(Clone, Copy)]
pub struct Node {
    /// NaN if it is empty.
    pub depth: f32,
    pub uncertainty: f32,
    /// The index of its provenance.
    pub provenance: u32,
}

const EMPTY: Node = Node { depth: f32::NAN, uncertainty: f32::NAN, provenance: 0 };

pub struct Nodes {
    pub lattice: Lattice,
    pub extent: Extent,
    nodes: Vec<Node>,
    pub provenances: Vec<Provenance>,
}

impl Nodes {
    pub fn empty(lattice: Lattice, extent: Extent) -> Self {
        Self { lattice, extent, nodes: vec![EMPTY; extent.len()], provenances: Vec::new() }
    }

    /// The wanted cells of a surface within a window. `survey_of` names the survey of a record by its number.
    pub fn of_surface<'a>(
        product: &UnfinishedProduct,
        window: Extent,
        survey_of: impl Fn(u32) -> &'a str,
        is_wanted: impl Fn(i32, i32, &Cell) -> bool,
    ) -> Result<Self> {
        let known = product.surfaces.iter().fold(Extent::EMPTY, |all, surface| all.union(&surface.totals().known));
        let mut nodes = Self::empty(product.lattice, window.intersection(&known));
        let mut indices = BTreeMap::new();
        for (&number, (record, datum)) in &product.sources {
            indices.insert(number, nodes.index_of(&Provenance::new(survey_of(number), record, *datum)));
        }

        for surface in &product.surfaces {
            surface.visit(nodes.extent, |column, row, cell| {
                // Land is as shoal as S-102 can be. It has no record, so it takes the first.
                let is_land = cell.flags & Cell::OUT_OF_RANGE != 0;
                let depth = if is_land { *DEPTH_RANGE.start() as f32 } else { cell.depth };
                let provenance = indices.get(&cell.quality).copied().unwrap_or(0);
                if !indices.is_empty() && is_wanted(column, row, cell) {
                    nodes.put(column, row, Node { depth, uncertainty: cell.uncertainty, provenance });
                }
            })?;
        }
        Ok(nodes)
    }

    /// `None` if it is empty or outside.
    pub fn at(&self, column: i32, row: i32) -> Option<Node> {
        self.extent.index(column, row).map(|index| self.nodes[index]).filter(|node| !node.depth.is_nan())
    }

    pub fn depth(&self, column: i32, row: i32) -> Option<f32> {
        self.at(column, row).map(|node| node.depth)
    }

    pub fn provenance(&self, node: Node) -> &Provenance {
        &self.provenances[node.provenance as usize]
    }

    fn index_of(&mut self, provenance: &Provenance) -> u32 {
        let known = self.provenances.iter().position(|known| known == provenance);
        known.unwrap_or_else(|| {
            self.provenances.push(provenance.clone());
            self.provenances.len() - 1
        }) as u32
    }

    /// Of two depths for a node, the shoaler stays.
    fn put(&mut self, column: i32, row: i32, node: Node) {
        if let Some(known) = self.extent.index(column, row).map(|index| &mut self.nodes[index])
            && (known.depth.is_nan() || node.depth < known.depth)
        {
            *known = node;
        }
    }

    /// Gives each node the least depth that a dataset has anywhere in its cell.
    pub fn add_least_of(&mut self, dataset: &Dataset, transformers: &mut Transformers) -> Result<()> {
        let lattice = self.lattice;
        let is_same_crs = dataset.lattice.crs == lattice.crs;
        let window = if is_same_crs { dataset.lattice.cover(lattice.bounds(self.extent)) } else { dataset.extent };
        let other = dataset.read(window)?;
        let indices: Vec<u32> = other.provenances.iter().map(|provenance| self.index_of(provenance)).collect();

        let whole = other.lattice.bounds(other.extent);
        let own = if is_same_crs { lattice.cover(whole).intersection(&self.extent) } else { self.extent };
        let transformer = transformers.between(&lattice.crs.into(), &other.lattice.crs.into())?;
        let turn = |x: f64| if other.lattice.crs.is_geographic() { turn_toward(x, whole.centre().0) } else { 0.0 };
        for (column, row) in own.cells() {
            let mut cell = lattice.bounds(Extent::cell(column, row));
            if !is_same_crs {
                let corners = cell.outline(1).into_iter().filter_map(|corner| transformer.point(corner));
                let Some(moved) = Bounds::round(corners.map(|(x, y)| (x + turn(x), y))) else { continue };
                cell = moved;
            }
            for (x, y) in other.lattice.cover(cell).intersection(&other.extent).cells() {
                if let Some(node) = other.at(x, y) {
                    self.put(column, row, Node { provenance: indices[node.provenance as usize], ..node });
                }
            }
        }
        Ok(())
    }
}

/// An S-102 file that is open.
pub struct Dataset {
    raster: Box<dyn Raster>,
    pub lattice: Lattice,
    pub extent: Extent,
    /// For each of its datums, the provenance of each record by its ID. The ID 0 is for nodes without a record.
    provenances: Vec<BTreeMap<u32, Provenance>>,
}

impl Dataset {
    /// `owners` has the keys of the surveys by the IDs of their records, where a build has stored them.
    pub fn open(path: &Path, owners: &BTreeMap<u32, String>) -> Result<Self> {
        // HDF5 can crash if two threads read the strings of one file through two handles, so they take turns.
        let raster = hdf5::sync::sync(|| s102::open(&h5::open(path)?, path))?;
        let description = raster.description();
        let crs = description.crs.as_deref().and_then(|crs| crs.parse::<ProductCrs>().ok());
        let crs = crs.ok_or_else(|| Error::file(path, "has no usable horizontalCRS"))?;
        let frame = description.frame;

        let mut provenances = Vec::new();
        for reference in &description.references {
            let VerticalReference::Datum(datum) = reference else {
                return Err(Error::file(path, "has no usable verticalDatum"));
            };
            let provenance = |record: &QualityRecord| {
                let survey = owners.get(&record.id).or(record.survey_id.as_ref()).map_or("", String::as_str);
                (record.id, Provenance::new(survey, record, *datum))
            };
            provenances.push([&description.general].into_iter().chain(&description.records).map(provenance).collect());
        }
        Ok(Self {
            lattice: Lattice { crs, anchor: frame.corner, step: frame.step },
            extent: Extent::new(0, 0, frame.columns as i32, frame.rows as i32),
            provenances,
            raster,
        })
    }

    pub fn read(&self, window: Extent) -> Result<Nodes> {
        let mut nodes = Nodes::empty(self.lattice, window.intersection(&self.extent));
        let mut index_all = |of_datum: &BTreeMap<u32, Provenance>| -> BTreeMap<u32, u32> {
            of_datum.iter().map(|(id, provenance)| (*id, nodes.index_of(provenance))).collect()
        };
        let indices: Vec<_> = self.provenances.iter().map(&mut index_all).collect();

        for piece in 0..self.raster.pieces() {
            let cells = self.lattice.cover(self.raster.frame(piece).bounds());
            if cells.intersection(&nodes.extent).is_empty() {
                continue;
            }
            for patch in self.raster.read(piece)? {
                let indices = &indices[patch.reference];
                for (index, (column, row)) in
                    cells.cells().enumerate().filter(|(index, _)| !patch.depth[*index].is_nan())
                {
                    let provenance = patch.quality.get(index).and_then(|id| indices.get(id)).unwrap_or(&indices[&0]);
                    let uncertainty = patch.uncertainty.get(index).copied().unwrap_or(f32::NAN);
                    nodes.put(column, row, Node { depth: patch.depth[index], uncertainty, provenance: *provenance });
                }
            }
        }
        Ok(nodes)
    }
}
