/// How an uncertainty was determined. The numbers are those of S-102 Table 10-9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
#[non_exhaustive]
pub enum UncertaintyType {
    /// Not stated.
    #[default]
    Unknown = 0,
    /// From the spread of the soundings at the node.
    RawStandardDeviation = 1,
    /// From the soundings of the chosen CUBE hypothesis.
    CubeStandardDeviation = 2,
    /// The greater of the soundings' spread and their a priori TVU.
    Product = 3,
    /// Estimated from archive data.
    HistoricalStandardDeviation = 4,
}

impl UncertaintyType {
    /// The type with a number of Table 10-9; unknown for any other number.
    pub fn from_code(code: u8) -> Self {
        match code {
            1 => Self::RawStandardDeviation,
            2 => Self::CubeStandardDeviation,
            3 => Self::Product,
            4 => Self::HistoricalStandardDeviation,
            _ => Self::Unknown,
        }
    }
}

/// An estimator's result for one node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Node {
    /// Metres, positive down; NaN if the node is empty.
    pub depth: f64,
    /// Metres; NaN if undetermined.
    pub uncertainty: f64,
    /// How `uncertainty` was determined.
    pub uncertainty_type: UncertaintyType,
    /// How many depths competed for the node; 0 for methods without hypotheses.
    pub hypotheses: u16,
    /// CUBE's hypothesis strength: 0 means that one hypothesis clearly wins, and 4 means a tie.
    pub strength: f32,
    /// For a node made from existing grids, the number of its quality record; otherwise 0.
    #[doc(hidden)]
    pub record: u32,
    /// The TVU of its soundings, to which the effect of a slope is added later; 0 if unknown.
    #[doc(hidden)]
    pub tvu: f32,
}

impl Node {
    /// A node that no sounding supports.
    pub const EMPTY: Self = Self::new(f64::NAN, f64::NAN, UncertaintyType::Unknown);

    /// A node with a depth.
    pub const fn new(depth: f64, uncertainty: f64, uncertainty_type: UncertaintyType) -> Self {
        Self { depth, uncertainty, uncertainty_type, hypotheses: 0, strength: 0.0, record: 0, tvu: 0.0 }
    }

    /// Whether the node has no depth.
    pub fn is_empty(&self) -> bool {
        self.depth.is_nan()
    }
}
