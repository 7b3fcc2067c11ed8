//! The fine grids of a variable-resolution BAG, one in each of some coarse cells.

use std::ops::Range;

use hdf5::{Dataset, Group};

use super::scaled;
use crate::h5::{self, Grid};
use crate::model::{Frame, Patch};

const MEMBERS: [&str; 7] =
    ["index", "dimensions_x", "dimensions_y", "resolution_x", "resolution_y", "sw_corner_x", "sw_corner_y"];

/// Neighbouring fine grids are read together up to this many nodes.
const PIECE_NODES: usize = 1 << 18;

pub struct Refinements {
    nodes: Dataset,
    /// Each fine grid with the index of its first node.
    grids: Vec<(Frame, usize)>,
    /// Runs of them whose nodes follow each other.
    pieces: Vec<Range<usize>>,
    pub finest: (f64, f64),
}

impl Refinements {
    pub fn open(root: &Group, coarse: Frame) -> hdf5::Result<Self> {
        let (index, nodes) =
            (Grid::open(root.dataset("varres_metadata")?, &MEMBERS)?, root.dataset("varres_refinements")?);
        if !(0..MEMBERS.len()).all(|member| index.has(member))
            || (index.columns, index.rows) != (coarse.columns, coarse.rows)
        {
            return Err("its varres_metadata does not match its coarse grid".into());
        }
        let (mut grids, stored) = (Vec::new(), nodes.size());
        // Deflate cannot shrink eight bytes a node by more than about a thousand times.
        let most = stored.min(root.file()?.size() as usize * 130);
        for block in index.blocks()? {
            let members = index.read(block, |value| value)?;
            let values = |cell: usize| std::array::from_fn(|member| members[member][cell]);
            for cell in 0..block.rows * block.columns {
                let [first, columns, rows, width, height, east, north] = values(cell);
                if first == f64::from(u32::MAX) || columns * rows == 0.0 {
                    continue;
                }
                let (x, y) = coarse
                    .position((block.column + cell % block.columns) as f64, (block.row + cell / block.columns) as f64);
                let fits = first >= 0.0 && first + columns * rows <= most as f64;
                let frame = Frame::from_node((x + east, y + north), (width, height), columns as usize, rows as usize);
                let within = |frame: &Frame| {
                    frame.step.0 * (columns - 1.0) <= 2.0 * coarse.step.0
                        && frame.step.1 * (rows - 1.0) <= 2.0 * coarse.step.1
                };
                let frame = frame.filter(|frame| fits && within(frame));
                grids.push((
                    frame.ok_or("a refinement lies outside its cell or claims more nodes than the file has")?,
                    first as usize,
                ));
            }
        }
        grids.sort_by_key(|(_, first)| *first);
        let mut pieces: Vec<Range<usize>> = Vec::new();
        for (number, (frame, first)) in grids.iter().enumerate() {
            let joins = |piece: &&mut Range<usize>| {
                let (start, (before, before_first)) = (&grids[piece.start], &grids[number - 1]);
                let beside = (frame.corner.1 - start.0.corner.1).abs() < coarse.step.1;
                before_first + before.len() == *first && first + frame.len() - start.1 <= PIECE_NODES && beside
            };
            match pieces.last_mut().filter(joins) {
                Some(piece) => piece.end += 1,
                None => pieces.push(number..number + 1),
            }
        }
        let finest =
            grids.iter().map(|(frame, _)| frame.step).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(coarse.step);
        Ok(Self { nodes, grids, pieces, finest })
    }

    pub fn pieces(&self) -> usize {
        self.pieces.len()
    }

    /// One cell round all the fine grids of a piece.
    pub fn frame(&self, piece: usize) -> Frame {
        let all = self.grids[self.pieces[piece].clone()].iter().map(|(frame, _)| frame.bounds());
        let bounds = all.reduce(|all, one| all.union(one)).expect("a piece has a grid");
        let step = (bounds.east - bounds.west, bounds.north - bounds.south);
        Frame { corner: (bounds.west, bounds.south), step, columns: 1, rows: 1 }
    }

    pub fn read(&self, piece: usize, to_95: f64) -> hdf5::Result<Vec<Patch>> {
        let grids = &self.grids[self.pieces[piece].clone()];
        let start = grids[0].1;
        let nodes = start..start + grids.iter().map(|(frame, _)| frame.len()).sum::<usize>();
        // The member named depth holds elevations.
        let elevations = h5::run_of_numbers(&self.nodes, "depth", nodes.clone())?;
        let uncertainties = h5::run_of_numbers(&self.nodes, "depth_uncrt", nodes)?;
        let patch = |&(frame, first): &(Frame, usize)| {
            let part = |all: &[f64], factor| {
                all[first - start..][..frame.len()].iter().map(|value| scaled(*value, factor)).collect()
            };
            Patch {
                frame,
                depth: part(&elevations, -1.0),
                uncertainty: part(&uncertainties, to_95),
                quality: Vec::new(),
                reference: 0,
            }
        };
        Ok(grids.iter().map(patch).collect())
    }
}
