use crate::{PackageJob, PackageSummary, Packaged, Result};

use super::console::{Console, Lines};
use super::words::count;

const PURPOSES: [(&str, &str); 3] =
    [("new datasets", "newDataset"), ("new editions", "newEdition"), ("cancellations", "cancellation")];

pub fn run(job: &PackageJob, console: &Console) -> Result<()> {
    let summary = crate::package(job)?;

    let mut lines = Lines::default();
    if summary.written {
        lines.add("wrote", summary.output.display());
    } else {
        lines.add("wrote", "no set, since nothing has changed");
    }
    for (label, purpose) in PURPOSES {
        let number = summary.datasets.iter().filter(|entry| entry.purpose == purpose).count();
        lines.add_all(label, (number > 0).then(|| count(number)));
    }
    lines.add_all("unchanged", (summary.unchanged > 0).then(|| count(summary.unchanged)));
    lines.add_all("S-128", &summary.s128);
    if let Some(permits) = &summary.permits {
        let users = count(permits.users);
        let datasets = count(permits.datasets);
        lines.add("permits", format!("{users} users, {datasets} datasets, until {}", permits.expiry));
    }
    let deepened = summary.deepened.as_ref().map(|deepened| format!("since the last issue, {}", deepened.describe()));
    lines.add("deepens", deepened.unwrap_or("not known: only a folder that this release has built is checked".into()));
    add_ecdis_status(&summary, &mut lines);
    lines.add("signed by", &summary.signer);

    console.summary(&summary, &summary.notices, lines)
}

/// Adds lines that say how an ECDIS will treat the datasets that are sent.
fn add_ecdis_status(summary: &PackageSummary, lines: &mut Lines) {
    let sent: Vec<&Packaged> = summary.datasets.iter().filter(|entry| entry.purpose != "cancellation").collect();
    if sent.is_empty() {
        return;
    }

    let mut scales: Vec<_> = sent.iter().filter_map(|entry| entry.display_scales).collect();
    scales.sort_by_key(|range| [range.maximum, range.minimum]);
    scales.dedup_by_key(|range| [range.maximum, range.minimum]);
    lines.add_all("shown at", scales);

    let is_marked = sent.iter().any(|entry| entry.for_navigation);
    lines
        .add("marked", if is_marked { "for navigation" } else { "not for navigation (--for-navigation changes that)" });
    let status = match sent.iter().filter(|entry| entry.official).count() {
        0 => "unofficial",
        official if official == sent.len() => "official",
        _ => "partly official",
    };
    lines.add("on an ECDIS", format!("{status}, by the certificate's role and producer code and not by that mark"));
}
