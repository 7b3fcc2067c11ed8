use bytemuck::{Pod, Zeroable};

/// A sounding placed on the lattice.
///
/// Its position is a cell and an offset within it, so distances to nodes come out the same
/// wherever tile edges fall.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Sounding {
    /// The column of the cell that holds it.
    pub column: i32,
    /// The row of that cell.
    pub row: i32,
    /// How far east of the cell's node it lies, in cells: -0.5 to 0.5.
    pub east: f32,
    /// How far north of the node it lies, in cells.
    pub north: f32,
    /// Metres, positive down.
    pub depth: f64,
    /// Total vertical uncertainty in metres; 0 if unknown.
    pub tvu: f32,
    /// Total horizontal uncertainty in metres; 0 if unknown.
    pub thu: f32,
}

impl Sounding {
    /// A sounding of unknown uncertainty, `x` and `y` cells from the lattice's origin.
    pub fn at(x: f64, y: f64, depth: f64) -> Self {
        Self {
            column: x.floor() as i32,
            row: y.floor() as i32,
            east: (x - x.floor() - 0.5) as f32,
            north: (y - y.floor() - 0.5) as f32,
            depth,
            tvu: 0.0,
            thu: 0.0,
        }
    }

    /// The same sounding with this TVU and THU.
    pub fn with_tpu(self, tvu: f32, thu: f32) -> Self {
        Self { tvu, thu, ..self }
    }
}
