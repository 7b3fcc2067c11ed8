//! Constants, and the readings of numbers and names, that the other types share.

/// What S-102 and BAG store for no value.
pub const FILL: f32 = 1_000_000.0;

/// WGS 84's semi-major axis in metres.
pub const EQUATORIAL_RADIUS: f64 = 6_378_137.0;

/// WGS 84's first eccentricity, squared.
pub const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_141_317e-3;

/// The whole centimetre that a single-precision value stands for, if it stands for one: 12.34, not 12.340000153.
#[inline]
pub fn as_decimal(value: f32) -> f64 {
    let centimetres = (f64::from(value) * 100.0 + 0.5f64.copysign(value.into())) as i64 as f64 / 100.0;
    if centimetres as f32 == value { centimetres } else { value.into() }
}

/// A name's letters and digits in lower case, for comparing spellings.
pub fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name's words in lower case. A capital after a small letter begins one, as in `meanSeaLevel`.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = ' ';
    for c in name.chars() {
        let joins = before.is_alphanumeric() && !(before.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if joins => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        before = c;
    }
    words
}
