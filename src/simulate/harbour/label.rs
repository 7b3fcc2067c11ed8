//! What a simulated sounding truly is.

/// The cause of a false echo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Noise {
    Flier,
    Bubbles,
    SideLobe,
    Interference,
    SecondEcho,
    Multipath,
    Fish,
    OuterBeam,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Seabed,
    /// A hit on the hazard with this place among the features.
    Hazard(u32),
    Noise(Noise),
}

impl Label {
    /// Its name in text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Seabed => "seabed",
            Self::Hazard(_) => "hazard",
            Self::Noise(Noise::Flier) => "flier",
            Self::Noise(Noise::Bubbles) => "bubbles",
            Self::Noise(Noise::SideLobe) => "side_lobe",
            Self::Noise(Noise::Interference) => "interference",
            Self::Noise(Noise::SecondEcho) => "second_echo",
            Self::Noise(Noise::Multipath) => "multipath",
            Self::Noise(Noise::Fish) => "fish",
            Self::Noise(Noise::OuterBeam) => "outer_beam",
        }
    }

    /// Its number in a LAS point's user data.
    pub fn code(self) -> u8 {
        match self {
            Self::Seabed => 0,
            Self::Hazard(_) => 1,
            Self::Noise(noise) => 2 + noise as u8,
        }
    }
}
