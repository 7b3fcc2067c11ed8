/// A person's decision about the soundings that lie within `radius` metres of a position and are shoaler than `depth`.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
    pub depth: f64,
    /// Whether they are a feature. If not, they are dropped.
    pub keeps: bool,
}
