use crate::{ChangedPlace, DiffJob, DiffPart, Result};

use super::console::{Console, Lines};
use super::words::{coordinate, count, decimal};

/// How many of the worst places of each kind are printed. `--json` and `--places` have the rest.
const PLACES_SHOWN: usize = 5;

pub fn run(mut job: DiffJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = crate::diff(&job)?;
    let mut lines = Lines::default();
    lines.add_all("datum", &summary.datums);
    for part in if summary.parts.is_empty() { std::slice::from_ref(&summary.whole) } else { &summary.parts } {
        add_statistics(&mut lines, part);
    }
    for (kind, places) in [("shoaler", &summary.shoaler), ("deeper", &summary.deeper)] {
        lines.add(kind, format!("{} places, beyond the uncertainties", count(summary.places[kind])));
        lines.add_all("", places.iter().take(PLACES_SHOWN).map(place));
    }
    lines.add("withdrawn", format!("{} places have lost their depths", count(summary.places["withdrawn"])));
    lines.add_all("", summary.withdrawn.iter().take(PLACES_SHOWN).map(place));
    lines.add_all("wrote", [&job.output, &job.map, &job.places].into_iter().flatten().map(|path| path.display()));
    console.summary(&summary, &summary.notices, lines)
}

fn add_statistics(lines: &mut Lines, part: &DiffPart) {
    let [width, height] = part.cell_size.map(|side| decimal(side, 10));
    let resampled = if part.resampled { ", resampled" } else { "" };
    lines.add("cells", format!("{width} x {height} in {}{resampled}", part.crs));
    let [both, old, new] = [part.nodes, part.nodes_only_old, part.nodes_only_new].map(count);
    lines.add("nodes", format!("{both} in both, {old} only in the old, {new} only in the new"));

    let partly = part.nodes_partly_covered;
    lines.add_all(
        "",
        (partly > 0).then(|| format!("{} more are only partly covered, and left out below", count(partly))),
    );

    let Some(found) = &part.statistics else { return };
    lines.add(
        "new less old",
        format!(
            "mean {:+.3} m, standard deviation {:.3}, median {:+.3}",
            found.mean, found.standard_deviation, found.median
        ),
    );
    lines.add(
        "",
        format!(
            "from {:+.3} to {:+.3} m, and 90 % from {:+.3} to {:+.3}; positive is deeper",
            found.min, found.max, found.percentile_5, found.percentile_95
        ),
    );
    let volumes = part.volumes;
    lines.add(
        "volumes",
        format!(
            "{:.1} m³ cut, {:.1} filled, {:+.1} net, over {:.0} m²",
            volumes.cut, volumes.fill, volumes.net, volumes.area
        ),
    );
}

fn place(place: &ChangedPlace) -> String {
    let [before, after] =
        [place.before, place.after].map(|depth| depth.map_or("none".into(), |depth| format!("{depth:.2} m")));
    format!(
        "{before} is now {after} at {}, {} ({} nodes)",
        coordinate(place.x),
        coordinate(place.y),
        count(place.nodes)
    )
}
