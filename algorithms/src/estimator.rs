use crate::{Node, OnSlope, Sounding, Spacing, Window};

/// A gridding method.
///
/// A node's result must depend only on the soundings within [`reach`](Self::reach) of it and of
/// the nodes within [`margin`](Self::margin), never on the window. Tiles then join without seams.
pub trait Estimator: Send + Sync {
    /// The greatest distance in metres at which a sounding influences a node outside its own cell. It holds for
    /// soundings whose depth is within `depth` of zero and whose THU is at most `thu`.
    fn reach(&self, depth: f64, thu: f64, spacing: Spacing) -> f64;

    /// How many nodes away a node may consult other nodes.
    fn margin(&self, _spacing: Spacing) -> u32 {
        0
    }

    /// Whether every sounding must have a TVU.
    fn needs_tvu(&self) -> bool {
        false
    }

    /// Whether it gives depths to cells that have no sounding, which must then be marked as interpolated.
    fn interpolates(&self) -> bool {
        false
    }

    /// How to widen a node's uncertainty on a slope, once its neighbours are known. `None` leaves it unchanged.
    #[doc(hidden)]
    fn on_slope(&self) -> Option<OnSlope> {
        None
    }

    /// The window's nodes, in the order of [`Extent::index`](crate::Extent::index).
    ///
    /// `soundings` holds all the soundings within reach of the window, in their defined order, and may hold more.
    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node>;

    /// The same method as a fold, if it can work without keeping soundings.
    fn as_fold(&self) -> Option<&dyn Fold> {
        None
    }
}

/// A method that sums soundings into a state of fixed size for each node as they pass.
pub trait Fold: Send + Sync {
    /// How many `f64` values of state each node needs. All start at zero.
    fn words(&self) -> usize;

    /// Adds soundings to the state of the window's nodes.
    fn fold(&self, window: &Window, state: &mut [f64], soundings: &[Sounding]);

    /// Turns the state into nodes.
    fn finish(&self, state: &[f64]) -> Vec<Node>;

    /// Folds all the soundings at once, and returns the nodes.
    fn fold_all(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let mut state = vec![0.0; window.extent().len() * self.words()];
        self.fold(window, &mut state, soundings);
        self.finish(&state)
    }
}
