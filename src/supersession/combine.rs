//! Combines gridded surveys into one surface, tile by tile.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;

use super::choice::{CandidateDepth, Choice, Clearance, Rules, SpotsBySurvey};
use super::losses::Losses;
use super::ranking::{Period, Ranking, Supersession, UsualTvu};
use super::spots::{Node, SpotGrid};
use crate::Result;
use crate::model::{Cell, Lattice, Mask, QualityRecord, Shape, Sources, Surface, TileKey, Tiling, VerticalDatum};
use crate::surface::{Place, Places, UnfinishedProduct};
use crate::system::ordered;

/// A survey that was gridded alone.
pub struct GriddedSurvey<'a> {
    pub unfinished: &'a UnfinishedProduct,
    pub priority: i32,
    pub tvu: Option<UsualTvu>,
    /// The quality record of the survey as a whole.
    pub record: &'a QualityRecord,
    /// Existing grids have no soundings, and rank by each cell's own record.
    pub is_grid: bool,
    pub mask: &'a Mask,
    /// The polygons within which it removes older data.
    pub clears: &'a [Shape],
}

/// The nodes at which the surveys are combined.
pub trait OutputArea: Sync {
    fn lattice(&self) -> Lattice;

    fn extent(&self) -> Extent;

    /// Whether a node of the extent belongs to the area.
    fn owns(&self, column: i32, row: i32) -> bool;
}

/// A survey's depth at a node.
#[derive(Clone, Copy)]
pub struct SurveyDepth {
    /// The survey's index among the surveys that are combined.
    pub survey: usize,
    /// NaN for land.
    pub depth: f32,
    pub datum: VerticalDatum,
}

/// A node where the product is notably deeper than a survey found, or has nothing.
#[derive(Clone, Copy)]
pub struct Deepening {
    pub replaced: SurveyDepth,
    pub winner: Option<SurveyDepth>,
    /// The survey whose polygon cleared the node.
    pub cleared_by: Option<usize>,
}

/// Nodes where no depth can be chosen until these surveys are read again, to find which spots they sounded.
pub struct UnresolvedNodes {
    pub spot_grid: SpotGrid,
    pub surveys: BTreeSet<usize>,
}

/// The results of combining surveys, apart from the surface.
pub struct Combined {
    /// The records of the surface's cells, numbered in an order that depends only on their content.
    pub sources: Sources,
    /// The survey that each of those records belongs to.
    pub owners: BTreeMap<u32, usize>,
    pub deeper: Vec<Place<Deepening>>,
    /// The surveys that have no date at a node where they overlap another survey.
    pub undated: BTreeSet<usize>,
    pub losses: Losses,
}

/// One tile's part of [`UnresolvedNodes`].
#[derive(Default)]
struct UnresolvedInTile {
    nodes: Vec<Node>,
    surveys: BTreeSet<usize>,
}

/// One tile's part of [`Combined`].
#[derive(Default)]
struct TileFindings {
    superseded: Vec<SupersededShoal>,
    undated: BTreeSet<usize>,
    losses: Losses,
}

struct SupersededShoal {
    node: Node,
    /// How many metres deeper the product is.
    severity: f64,
    deepening: Deepening,
}

/// One quality record of one survey.
struct SourceRecord<'a> {
    survey: usize,
    /// The record's number in the survey's own surface.
    quality: u32,
    record: &'a QualityRecord,
    datum: VerticalDatum,
    ranking: Ranking<'a>,
}

pub struct Combiner<'a> {
    surveys: Vec<GriddedSurvey<'a>>,
    area: &'a dyn OutputArea,
    tiling: Tiling,
    rules: Rules<'a>,
    /// A record's number in the product is its index here, plus 1.
    records: Vec<SourceRecord<'a>>,
    /// For each survey, the indices into `records`, by the survey's own record numbers.
    record_indices: Vec<BTreeMap<u32, usize>>,
}

impl<'a> Combiner<'a> {
    /// `tiling` is that of the surface to be made.
    pub fn new(surveys: Vec<GriddedSurvey<'a>>, rule: Supersession, area: &'a dyn OutputArea, tiling: Tiling) -> Self {
        let mut records = Vec::new();
        let mut clearances = Vec::new();
        for (number, survey) in surveys.iter().enumerate() {
            for (&quality, (record, datum)) in &survey.unfinished.sources {
                // A survey ranks the same in the gaps that it fills, although their record states a lower quality.
                let facts = if survey.is_grid { record } else { survey.record };
                let ranking = Ranking::new(facts, survey.priority, survey.tvu, record.is_interpolated());
                records.push(SourceRecord { survey: number, quality, record, datum: *datum, ranking });
            }
            if let Some(period) = Period::of(survey.record).filter(|_| !survey.clears.is_empty()) {
                clearances.push(Clearance { survey: number, period, shapes: survey.clears });
            }
        }
        records.sort_by_cached_key(|one| {
            (one.survey, one.ranking.is_interpolated, one.datum, format!("{:?}", one.record))
        });

        let mut record_indices = vec![BTreeMap::new(); surveys.len()];
        for (index, source) in records.iter().enumerate() {
            record_indices[source.survey].insert(source.quality, index);
        }
        Self {
            surveys,
            area,
            tiling,
            rules: Rules { rule, lattice: area.lattice(), clearances },
            records,
            record_indices,
        }
    }

    /// Finds the nodes that need the surveys' spots before a depth can be chosen, if there are any.
    pub fn unresolved_nodes(&self) -> Result<Option<UnresolvedNodes>> {
        if self.surveys.len() == 1 && !self.surveys[0].is_grid {
            return Ok(None);
        }

        let mut nodes = Vec::new();
        let mut surveys = BTreeSet::new();
        let unresolved_in = |key| {
            let mut unresolved = UnresolvedInTile::default();
            self.each_node(key, |node, candidates| {
                if matches!(self.rules.choose(node, candidates, None), Choice::Unresolved) {
                    unresolved.nodes.push(node);
                    unresolved.surveys.extend(candidates.iter().map(|candidate| candidate.survey));
                }
            })?;
            Ok(unresolved)
        };
        ordered::map(self.tiling.keys(self.area.extent()), unresolved_in, |unresolved| {
            nodes.extend(&unresolved.nodes);
            surveys.extend(&unresolved.surveys);
            Ok(())
        })?;
        Ok((!nodes.is_empty())
            .then(|| UnresolvedNodes { spot_grid: SpotGrid::new(self.area.lattice(), &nodes), surveys }))
    }

    /// Puts each node's winner into `surface`. `spots_by_survey` must cover the unresolved nodes.
    pub fn combine(&self, spots_by_survey: &SpotsBySurvey, surface: &Surface) -> Result<Combined> {
        let mut deeper = Places::default();
        let mut undated = BTreeSet::new();
        let mut losses = Losses::default();
        let combine = |key| self.combine_tile(key, spots_by_survey, surface);
        ordered::map(self.tiling.keys(self.area.extent()), combine, |findings| {
            for &SupersededShoal { node: (column, row), severity, deepening } in &findings.superseded {
                deeper.add(column, row, deepening.replaced.depth, severity, deepening);
            }
            undated.extend(&findings.undated);
            losses.merge(&findings.losses);
            Ok(())
        })?;

        let mut sources = Sources::new();
        let mut owners = BTreeMap::new();
        for number in surface.totals().qualities {
            let source = &self.records[number as usize - 1];
            sources.insert(number, (QualityRecord { id: 0, ..source.record.clone() }, source.datum));
            owners.insert(number, source.survey);
        }
        Ok(Combined { sources, owners, deeper: deeper.finish(), undated, losses })
    }

    fn combine_tile(&self, key: TileKey, spots_by_survey: &SpotsBySurvey, surface: &Surface) -> Result<TileFindings> {
        let mut findings = TileFindings::default();
        let cells = match self.single_survey_cells(key)? {
            Some(cells) => cells,
            None => self.winners(key, spots_by_survey, &mut findings)?,
        };
        surface.insert(key, &cells)?;
        Ok(findings)
    }

    /// The cells of a tile, row by row; none if all are empty.
    fn winners(&self, key: TileKey, spots_by_survey: &SpotsBySurvey, findings: &mut TileFindings) -> Result<Vec<Cell>> {
        let tile = self.tiling.extent(key);
        let mut cells = Vec::new();
        self.each_node(key, |node @ (column, row), candidates| {
            let winner = match self.rules.choose(node, candidates, Some(spots_by_survey)) {
                Choice::Winner(winner) => Some(winner),
                Choice::Empty | Choice::Unresolved => None,
            };
            if let (Some(winner), Some(index)) = (winner, tile.index(column, row)) {
                cells.resize(tile.len(), Cell::EMPTY);
                cells[index] = winner.in_product();
                findings.losses.add(candidates, &winner, self.rules.rule);
            }

            if let Some(superseded) = shoalest_superseded(candidates, winner.as_ref()) {
                let severity = winner.map_or(0.0, |winner| winner.depth()) - superseded.depth();
                findings.superseded.push(SupersededShoal {
                    node,
                    severity,
                    deepening: self.deepening(node, superseded, winner.as_ref()),
                });
            }
            if self.has_several_surveys(node, candidates) {
                findings.undated.extend(
                    candidates
                        .iter()
                        .filter(|candidate| !candidate.ranking.is_dated())
                        .map(|candidate| candidate.survey),
                );
            }
        })?;
        Ok(cells)
    }

    /// A fast path for [`Self::winners`], for a tile that only one survey affects.
    fn single_survey_cells(&self, key: TileKey) -> Result<Option<Vec<Cell>>> {
        let tile = self.tiling.extent(key);
        let extent = tile.intersection(&self.area.extent());
        let layers = self
            .surveys
            .iter()
            .enumerate()
            .flat_map(|(number, survey)| survey.unfinished.surfaces.iter().map(move |layer| (number, layer)));
        let present: Vec<_> = layers.filter(|(_, layer)| layer.has_tile(key)).collect();
        let [(number, layer)] = present[..] else { return Ok(None) };
        if !self.rules.clearances.is_empty() || self.surveys[number].mask.area.is_some() {
            return Ok(None);
        }

        let mut cells = vec![Cell::EMPTY; tile.len()];
        layer.visit(extent, |column, row, cell| {
            if let (Some(candidate), Some(index)) = (self.candidate(number, cell), tile.index(column, row))
                && self.area.owns(column, row)
            {
                cells[index] = candidate.in_product();
            }
        })?;
        Ok(Some(cells))
    }

    /// Whether more than one survey has a depth at a node, or clears it.
    fn has_several_surveys(&self, (column, row): Node, candidates: &[CandidateDepth]) -> bool {
        let first = candidates[0].survey;
        let position = self.rules.lattice.node(column, row);
        let clears_it = |one: &Clearance| one.survey != first && one.shapes.iter().any(|shape| shape.holds(position));
        candidates.iter().any(|candidate| candidate.survey != first) || self.rules.clearances.iter().any(clears_it)
    }

    fn deepening(&self, node: Node, superseded: &CandidateDepth, winner: Option<&CandidateDepth>) -> Deepening {
        let survey_depth = |candidate: &CandidateDepth| SurveyDepth {
            survey: candidate.survey,
            depth: candidate.cell.depth,
            datum: self.records[candidate.record as usize - 1].datum,
        };
        Deepening {
            replaced: survey_depth(superseded),
            winner: winner.map(survey_depth),
            cleared_by: self.rules.cleared_by(node, superseded),
        }
    }

    /// Calls `visit` with the candidates of each node of a tile that has any, starting in the south-west.
    fn each_node<'s>(&'s self, key: TileKey, mut visit: impl FnMut(Node, &mut [CandidateDepth<'s>])) -> Result<()> {
        let extent = self.tiling.extent(key).intersection(&self.area.extent());
        let mut all = Vec::new();
        for (number, survey) in self.surveys.iter().enumerate() {
            for layer in &survey.unfinished.surfaces {
                layer.visit(extent, |column, row, cell| {
                    // A method may reach or interpolate beyond the survey's area.
                    if survey.mask.admits(self.rules.lattice.bounds(Extent::cell(column, row))) {
                        all.extend(self.candidate(number, cell).map(|candidate| ((column, row), candidate)));
                    }
                })?;
            }
        }
        all.sort_by_key(|((column, row), _)| (*row, *column));

        let mut candidates = Vec::new();
        for on_node in all.chunk_by(|(one, _), (other, _)| one == other) {
            let (column, row) = on_node[0].0;
            if self.area.owns(column, row) {
                candidates.clear();
                candidates.extend(on_node.iter().map(|(_, candidate)| *candidate));
                visit((column, row), &mut candidates);
            }
        }
        Ok(())
    }

    /// `None` for a cell that holds soundings but got no depth.
    fn candidate(&self, survey: usize, cell: &Cell) -> Option<CandidateDepth<'_>> {
        let record_indices = &self.record_indices[survey];
        // Land has no record of its own, so it takes its survey's rank.
        let is_land = cell.flags & Cell::OUT_OF_RANGE != 0;
        let index = *if is_land { record_indices.values().next() } else { record_indices.get(&cell.quality) }?;

        let ranking = &self.records[index].ranking;
        let has_own_depth = self.surveys[survey].is_grid || cell.soundings > 0 || cell.flags & Cell::DESIGNATED != 0;
        let is_sounded = has_own_depth && !ranking.is_interpolated;
        Some(CandidateDepth { survey, record: index as u32 + 1, ranking, is_sounded, cell: *cell })
    }
}

/// The shoalest measured candidate that is shoaler than the product by more than the uncertainty of measurement.
fn shoalest_superseded<'a, 'c>(
    candidates: &'a [CandidateDepth<'c>],
    winner: Option<&CandidateDepth>,
) -> Option<&'a CandidateDepth<'c>> {
    let is_superseded = |candidate: &&CandidateDepth| {
        winner.is_none_or(|winner| {
            let deepening = winner.depth() - candidate.depth();
            deepening > 0.0 && deepening > winner.uncertainty().hypot(candidate.uncertainty())
        })
    };
    let measured = candidates.iter().filter(|candidate| !candidate.ranking.is_interpolated);
    measured.filter(is_superseded).min_by(|a, b| a.depth().total_cmp(&b.depth()))
}

#[cfg(test)]
mod tests {
    use leadline_algorithms::Extent;

    use super::*;
    use crate::model::{Audit, ProductCrs, Resolution};

    struct Chequered(Lattice);

    impl OutputArea for Chequered {
        fn lattice(&self) -> Lattice {
            self.0
        }

        fn extent(&self) -> Extent {
            Extent::new(1, 0, 8, 7)
        }

        fn owns(&self, column: i32, row: i32) -> bool {
            (column + row) % 5 != 0
        }
    }

    #[test]
    fn a_tile_with_one_survey_is_the_same_as_when_chosen_node_by_node() {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(1.0)).unwrap();
        let tiling = Tiling { shift: 3 };
        let key = TileKey { row: 0, column: 0 };
        let kinds = [
            Cell { depth: 12.5, uncertainty: 0.3, quality: 7, soundings: 3, ..Cell::EMPTY },
            Cell { depth: 9.0, quality: 8, flags: Cell::INTERPOLATED, ..Cell::EMPTY },
            Cell { soundings: 2, flags: Cell::OUT_OF_RANGE, ..Cell::EMPTY },
            Cell { soundings: 1, ..Cell::EMPTY },
            Cell::EMPTY,
        ];
        let surface = Surface::new(tiling, usize::MAX);
        surface.insert(key, &Vec::from_iter((0..64).map(|index| kinds[index % 7 % 5]))).unwrap();

        let record = QualityRecord::default();
        let sources = [7, 8].map(|quality| (quality, (record.clone(), "LAT".parse().unwrap()))).into();
        let unfinished =
            UnfinishedProduct { lattice, extent: None, surfaces: vec![surface], sources, audit: Audit::default() };
        let mask = Mask::default();
        let survey = GriddedSurvey {
            unfinished: &unfinished,
            priority: 0,
            tvu: None,
            record: &record,
            is_grid: false,
            mask: &mask,
            clears: &[],
        };
        let area = Chequered(lattice);
        let combiner = Combiner::new(vec![survey], Supersession::Shoalest, &area, tiling);

        let mut findings = TileFindings::default();
        let node_by_node = combiner.winners(key, &SpotsBySurvey::new(), &mut findings).unwrap();
        assert_eq!(format!("{:?}", combiner.single_survey_cells(key).unwrap().unwrap()), format!("{node_by_node:?}"));
        assert!(
            findings.superseded.is_empty() && findings.undated.is_empty() && node_by_node.iter().any(Cell::is_filled)
        );
    }
}
