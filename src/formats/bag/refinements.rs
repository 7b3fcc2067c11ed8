//! The refinements of a variable-resolution BAG. Each refined cell of the coarse grid holds one fine grid.

use std::ops::Range;

use hdf5::{Dataset, Group};

use crate::formats::reader::scaled;
use crate::h5::{self, Grid};
use crate::model::{Frame, Patch};

const MEMBERS: [&str; 7] =
    ["index", "dimensions_x", "dimensions_y", "resolution_x", "resolution_y", "sw_corner_x", "sw_corner_y"];

/// Neighbouring fine grids are read together up to this many nodes.
const PIECE_NODES: usize = 1 << 18;

/// A node takes eight bytes, and deflate cannot compress by more than about a thousand to one.
const MOST_NODES_PER_BYTE: usize = 130;

struct FineGrid {
    frame: Frame,
    /// The index of its first node.
    first: usize,
}

pub struct Refinements {
    nodes: Dataset,
    grids: Vec<FineGrid>,
    /// Ranges of `grids` whose nodes are stored consecutively.
    pieces: Vec<Range<usize>>,
    pub finest: (f64, f64),
}

impl Refinements {
    pub fn open(root: &Group, coarse: Frame) -> hdf5::Result<Self> {
        let index = Grid::open(root.dataset("varres_metadata")?, &MEMBERS)?;
        let nodes = root.dataset("varres_refinements")?;
        let has_members = (0..MEMBERS.len()).all(|member| index.has(member));
        if !has_members || index.columns != coarse.columns || index.rows != coarse.rows {
            return Err("its varres_metadata does not match its coarse grid".into());
        }

        let most_nodes = nodes.size().min(root.file()?.size() as usize * MOST_NODES_PER_BYTE);
        let mut grids = fine_grids(&index, coarse, most_nodes)?;
        grids.sort_by_key(|grid| grid.first);

        let steps = grids.iter().map(|grid| grid.frame.step);
        let finest = steps.min_by(|(one, _), (other, _)| one.total_cmp(other)).unwrap_or(coarse.step);
        Ok(Self { nodes, pieces: pieces(&grids, coarse), grids, finest })
    }

    pub fn pieces(&self) -> usize {
        self.pieces.len()
    }

    /// A frame of one cell that encloses all the fine grids of a piece.
    pub fn frame(&self, piece: usize) -> Frame {
        let all = self.grids[self.pieces[piece].clone()].iter().map(|grid| grid.frame.bounds());
        let bounds = all.reduce(|all, one| all.union(one)).expect("a piece has a grid");
        let step = (bounds.east - bounds.west, bounds.north - bounds.south);
        Frame { corner: (bounds.west, bounds.south), step, columns: 1, rows: 1 }
    }

    pub fn read(&self, piece: usize, to_depth: f64, to_95: f64) -> hdf5::Result<Vec<Patch>> {
        let grids = &self.grids[self.pieces[piece].clone()];
        let start = grids[0].first;
        let nodes = start..start + grids.iter().map(|grid| grid.frame.len()).sum::<usize>();
        // The member named depth holds elevations.
        let elevations = h5::run_of_numbers(&self.nodes, "depth", nodes.clone())?;
        let uncertainties = h5::run_of_numbers(&self.nodes, "depth_uncrt", nodes)?;

        let patch = |&FineGrid { frame, first }: &FineGrid| {
            let part = |all: &[f64], factor| {
                all[first - start..][..frame.len()].iter().map(|value| scaled(*value, factor)).collect()
            };
            Patch {
                frame,
                depth: part(&elevations, to_depth),
                uncertainty: part(&uncertainties, to_95),
                quality: Vec::new(),
                reference: 0,
            }
        };
        Ok(grids.iter().map(patch).collect())
    }
}

fn fine_grids(index: &Grid, coarse: Frame, most_nodes: usize) -> hdf5::Result<Vec<FineGrid>> {
    let (coarse_width, coarse_height) = coarse.step;
    let mut grids = Vec::new();
    for block in index.blocks()? {
        let members = index.read(block, |value| value)?;
        let values = |cell: usize| std::array::from_fn(|member| members[member][cell]);
        for cell in 0..block.rows * block.columns {
            let [first, columns, rows, width, height, east, north] = values(cell);
            let is_unrefined = first == f64::from(u32::MAX) || columns * rows == 0.0;
            if is_unrefined {
                continue;
            }

            let column = block.column + cell % block.columns;
            let row = block.row + cell / block.columns;
            let (x, y) = coarse.position(column as f64, row as f64);
            let is_stored = first >= 0.0 && first + columns * rows <= most_nodes as f64;
            // In real files a fine grid can overrun its coarse cell a little, but never by a whole cell.
            let is_near = width * (columns - 1.0) <= 2.0 * coarse_width && height * (rows - 1.0) <= 2.0 * coarse_height;
            match Frame::from_node((x + east, y + north), (width, height), columns as usize, rows as usize) {
                Some(frame) if is_stored && is_near => grids.push(FineGrid { frame, first: first as usize }),
                _ => return Err("a refinement lies outside its cell or claims more nodes than the file has".into()),
            }
        }
    }
    Ok(grids)
}

/// The runs of fine grids that lie in one row, and whose nodes follow each other.
fn pieces(grids: &[FineGrid], coarse: Frame) -> Vec<Range<usize>> {
    let (_, coarse_height) = coarse.step;
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for (number, grid) in grids.iter().enumerate() {
        let joins = |piece: &&mut Range<usize>| {
            let start = &grids[piece.start];
            let before = &grids[number - 1];
            let follows = before.first + before.frame.len() == grid.first;
            let is_beside = (grid.frame.bounds().south - start.frame.bounds().south).abs() < coarse_height;
            follows && is_beside && grid.first + grid.frame.len() - start.first <= PIECE_NODES
        };
        match pieces.last_mut().filter(joins) {
            Some(piece) => piece.end += 1,
            None => pieces.push(number..number + 1),
        }
    }
    pieces
}
