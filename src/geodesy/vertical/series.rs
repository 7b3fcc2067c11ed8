//! Readings taken over time.

/// The two readings, or nodes, that something lies between.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub before: usize,
    pub after: usize,
    /// Its share of the way from one to the other.
    pub share: f64,
}

/// The readings round a time, unless they are more than `longest_gap` apart.
pub fn bracket(times: &[f64], time: f64, longest_gap: f64) -> Option<Bracket> {
    let before = times.partition_point(|known| *known <= time).checked_sub(1)?;
    if times[before] == time {
        return Some(Bracket { before, after: before, share: 0.0 });
    }
    let gap = times.get(before + 1)? - times[before];
    (gap <= longest_gap).then(|| Bracket { before, after: before + 1, share: (time - times[before]) / gap })
}

pub fn time_span(times: &[f64], longest_gap: f64) -> String {
    let [first, last] = [times.first(), times.last()].map(|time| time.and_then(|time| crate::model::iso_time(*time)));
    let gaps = times.windows(2).filter(|pair| pair[1] - pair[0] > longest_gap).count();
    let gaps = if gaps > 0 { format!(", with {gaps} gaps longer than --max-gap") } else { String::new() };
    format!("from {} to {}{gaps}", first.unwrap_or_default(), last.unwrap_or_default())
}
