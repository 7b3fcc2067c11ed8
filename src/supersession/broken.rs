//! Rules that are wrong on purpose. They show that the check of removed shoals does not depend on the right ones.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The best survey takes the whole node, wherever in it its soundings lie.
    IgnoresSpots,
    /// The deepest survey wins, whatever its date.
    TakesDeepest,
    /// A node on which the surveys disagree is left empty.
    LeavesEmpty,
}

pub const FAULTS: [(&str, Fault); 3] = [
    ("ignores-spots", Fault::IgnoresSpots),
    ("takes-deepest", Fault::TakesDeepest),
    ("leaves-empty", Fault::LeavesEmpty),
];

/// The index of the depth that wins. The depths are sorted with the best survey's first.
pub fn winner(fault: Fault, depths: &[f64]) -> Option<usize> {
    let deepest = (0..depths.len()).max_by(|a, b| depths[*a].total_cmp(&depths[*b]))?;
    match fault {
        Fault::IgnoresSpots => Some(0),
        Fault::LeavesEmpty if depths.iter().any(|depth| *depth < depths[deepest]) => None,
        Fault::TakesDeepest | Fault::LeavesEmpty => Some(deepest),
    }
}
