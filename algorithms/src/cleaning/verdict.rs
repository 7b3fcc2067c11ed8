//! What a sounding can be, and the rules that say so.

/// What a sounding is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It may be real, so it stays in the surface, and a person should look.
    Doubtful,
    /// It is of a real object that stands above the seabed.
    Feature,
    /// It is false.
    Noise,
    /// It is on the seabed, or too near it to be told apart.
    #[default]
    Seabed,
}

impl Verdict {
    /// Its name in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Doubtful => "doubtful",
            Self::Feature => "feature",
            Self::Noise => "noise",
            Self::Seabed => "seabed",
        }
    }
}

/// The rule that gave a cluster its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "`describe` says what each means")]
pub enum Rule {
    KeptByPerson,
    LevelWithSeabed,
    SeenByTwoLines,
    Solid,
    Unbroken,
    TooLowToMatter,
    TooSparse,
    BesideAnObject,
    InARow,
    Unconfirmed,
    Floats,
    TooFew,
    TooSmall,
    OneRange,
    NadirRange,
    SideLobe,
    Bubbles,
    BelowSeabed,
    RejectedByPerson,
}

impl Rule {
    /// The verdict that it gives.
    pub fn verdict(self) -> Verdict {
        use Rule::*;
        match self {
            KeptByPerson | SeenByTwoLines | Solid | Unbroken => Verdict::Feature,
            LevelWithSeabed | TooLowToMatter => Verdict::Seabed,
            TooSparse | BesideAnObject | InARow | Unconfirmed | Floats => Verdict::Doubtful,
            TooFew | TooSmall | OneRange | NadirRange | SideLobe | Bubbles | BelowSeabed | RejectedByPerson => {
                Verdict::Noise
            }
        }
    }

    /// The verdict that a node acts on. A node takes the top of any cluster that is kept, even one of the seabed itself.
    pub fn verdict_for_nodes(self) -> Verdict {
        if self.verdict() == Verdict::Seabed { Verdict::Feature } else { self.verdict() }
    }

    /// Its name in the audit trail, which never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::KeptByPerson => "kept_by_a_person",
            Self::LevelWithSeabed => "level_with_the_bed",
            Self::SeenByTwoLines => "seen_by_two_lines",
            Self::Solid => "joins_the_bed",
            Self::Unbroken => "unbroken",
            Self::TooLowToMatter => "too_low_to_matter",
            Self::TooSparse => "too_sparse",
            Self::BesideAnObject => "beside_an_object",
            Self::InARow => "in_a_row",
            Self::Unconfirmed => "unconfirmed",
            Self::Floats => "floats",
            Self::TooFew => "alone",
            Self::TooSmall => "one_ping",
            Self::OneRange => "one_range",
            Self::NadirRange => "nadir_range",
            Self::SideLobe => "side_lobe",
            Self::Bubbles => "bubbles",
            Self::RejectedByPerson => "rejected_by_a_person",
            Self::BelowSeabed => "below_the_bed",
        }
    }

    /// What it found, for a person.
    pub fn describe(self) -> &'static str {
        match self {
            Self::KeptByPerson => "A person has kept or designated it.",
            Self::LevelWithSeabed => "The seabed beside it is as high, so it is the edge of a ledge or a wall.",
            Self::SeenByTwoLines => "Two lines find it at the same place and depth.",
            Self::Solid => "It stands on the seabed, and the beams do not pass through it.",
            Self::Unbroken => {
                "It rises from the seabed, and is followed without a break from beam to beam or from ping to ping."
            }
            Self::TooLowToMatter => "It may be noise, but it is too low to need a review.",
            Self::TooSparse => "Too few soundings lie round it to confirm it or to contradict it.",
            Self::BesideAnObject => "It lies close to an object that stands on the seabed, and may be a part of it.",
            Self::InARow => "It lies in a row with other small clusters, as hits on a rope or a chain do.",
            Self::Unconfirmed => "It reaches the seabed, but it is not solid, and no other line confirms it.",
            Self::Floats => "It does not reach the seabed, and no other line confirms it.",
            Self::TooFew => "It has too few soundings for an object, in a place that was sounded closely.",
            Self::TooSmall => "It is small, it floats, and the pings on either side find the seabed.",
            Self::OneRange => "It floats in one ping at one range, as another sonar's pulse does.",
            Self::NadirRange => "It floats in a few pings, at the range of the seabed under the sonar.",
            Self::SideLobe => {
                "It lies on an arc at the range of the seabed under the sonar, as a side lobe's echo does."
            }
            Self::Bubbles => "It floats across a few pings in which many beams gave no echo, as bubbles do.",
            Self::RejectedByPerson => "A person has rejected it.",
            Self::BelowSeabed => "It lies below the seabed, and does not have the shape of a hole.",
        }
    }
}

/// What a cluster most looks like. This only sorts the review: it never drops a sounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "`describe` says what each means")]
pub enum LikelyCause {
    Object,
    SparseData,
    Scatter,
    BadPings,
    SideLobes,
}

impl LikelyCause {
    /// Its name in the audit trail, which never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::SparseData => "sparse_data",
            Self::Scatter => "scatter",
            Self::BadPings => "bad_pings",
            Self::SideLobes => "side_lobes",
        }
    }

    /// The same for a person.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Object => "Possible objects",
            Self::SparseData => "Shoals in sparse data",
            Self::Scatter => "Fish or scattered noise",
            Self::BadPings => "Bubbles or bad pings",
            Self::SideLobes => "Side lobes",
        }
    }
}
