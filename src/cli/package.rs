use leadline::{PackageJob, Result};

use super::console::{Console, Lines};
use super::words::count;

pub fn run(job: &PackageJob, console: &Console) -> Result<()> {
    let summary = leadline::package(job)?;
    let mut lines = Lines::default();
    lines.add("wrote", summary.output.display());
    for (label, purpose) in
        [("new datasets", "newDataset"), ("new editions", "newEdition"), ("cancellations", "cancellation")]
    {
        let number = summary.datasets.iter().filter(|entry| entry.purpose == purpose).count();
        lines.add_all(label, (number > 0).then(|| count(number)));
    }
    lines.add_all("unchanged", (summary.unchanged > 0).then(|| count(summary.unchanged)));
    let for_navigation = summary.datasets.iter().any(|entry| entry.for_navigation);
    lines.add(
        "marked",
        if for_navigation { "for navigation" } else { "not for navigation (--for-navigation changes that)" },
    );
    lines.add("signed by", &summary.signer);
    summary.warnings.iter().for_each(|warning| console.note("warning", warning));
    console.summary(&summary, &[], lines)
}
