/// A person's word on the soundings within `radius` metres of a place that are shoaler than `depth`.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
    pub depth: f64,
    /// Whether they are a feature. If not, they are dropped.
    pub keeps: bool,
}
