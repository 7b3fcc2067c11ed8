use crate::{CompareJob, Result, Score};

use super::console::{Console, Lines};

pub fn run(mut job: CompareJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let comparison = crate::compare(&job)?;
    let rows: Vec<[String; 12]> =
        [Score::HEADINGS.map(String::from)].into_iter().chain(comparison.scores.iter().map(Score::row)).collect();
    let mut lines = Lines::default();
    for row in &rows {
        let padded =
            |column: usize| format!("{:>1$}", row[column], rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
        lines.add(&row[0], (1..row.len()).map(padded).collect::<Vec<_>>().join("  "));
    }
    lines.add("truth", comparison.described_truth());
    console.summary(&comparison, &comparison.notices, lines)
}
