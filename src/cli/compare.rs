use crate::{CleaningScore, CompareJob, Result, Score};

use super::console::{Console, Lines};
use super::words;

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
    lines.add_all("cleaning", comparison.cleaning.iter().flat_map(cleaning));
    console.summary(&comparison, &comparison.notices, lines)
}

fn cleaning(score: &CleaningScore) -> Vec<String> {
    let CleaningScore { hazards, hazards_lost, review_items, .. } = score;
    let mut rows = vec![
        format!("{hazards_lost} of {hazards} hazards are lost, and there are {review_items} items to review"),
        format!("false echoes over 1 m high are called: {}", words::verdicts(&score.high_false_echoes)),
    ];
    rows.extend(
        score.by_label.iter().map(|(label, counts)| format!("'{label}' is called: {}", words::verdicts(counts))),
    );
    rows
}
