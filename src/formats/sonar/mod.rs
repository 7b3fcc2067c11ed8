//! What the formats of swath sonars share.

mod datum;
mod fields;
mod frames;
mod gga;
mod numbering;
mod ship;
mod swath;

pub use self::datum::{geographic_crs, stated};
pub use self::fields::{ByteOrder, Fields};
pub use self::frames::{Frame, Frames, Framing};
pub use self::gga::doubt_of_heights;
pub use self::numbering::Numbering;
pub use self::ship::{Ship, is_position};
pub use self::swath::{BeamWidths, Damage, PingLabel, PingOptions, Sounding, Swath};
