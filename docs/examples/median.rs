//! Adds an estimator from outside the crate, then grids and compares with it: `cargo run --release --example median`.

use leadline::algorithms::{Estimator, Node, Sounding, Spacing, UncertaintyType, Window};
use leadline::{CompareJob, CustomMethod, GridJob, Resolution, Score};

/// The median of the soundings in each cell.
struct Median;

impl Estimator for Median {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        0.0
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let mut cells = vec![Vec::new(); window.extent().len()];
        for sounding in soundings {
            window.influence(sounding, 0.0, |node, _distance| cells[node].push(sounding));
        }
        let median = |mut cell: Vec<&Sounding>| {
            cell.sort_by(|a, b| a.depth.total_cmp(&b.depth));
            cell.get(cell.len() / 2)
                .map_or(Node::EMPTY, |middle| Node::new(middle.depth, middle.tvu.into(), UncertaintyType::Product))
        };
        cells.into_iter().map(median).collect()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (median, folder) = (CustomMethod::new("median", Median), tempfile::tempdir()?);

    let mut grid = GridJob::new(["sample_surveys/rocks.xyz"], folder.path().join("102XX00MEDIAN.H5"));
    (grid.target.resolution, grid.target.datum) = (Some(Resolution::Metres(1.0)), Some("MLLW".parse()?));
    grid.gridding.custom = Some(median.clone());
    println!("{} nodes", leadline::grid(&grid)?.dataset.nodes);

    let mut compare = CompareJob::default();
    (compare.inputs, compare.resolution) = (grid.inputs, vec![Resolution::Metres(1.0)]);
    compare.methods = vec!["mean".parse()?, median.into()];
    println!("{}", Score::HEADINGS.join("\t"));
    for score in leadline::compare(&compare)?.scores {
        println!("{}", score.row().join("\t"));
    }
    Ok(())
}
