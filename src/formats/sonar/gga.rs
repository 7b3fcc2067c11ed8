//! Uses a GNSS receiver's GGA sentence to check the ellipsoid heights that a sonar logs.

use crate::model::{Code, Notice};

/// The quality of a fix whose carrier phase is resolved.
const RTK_FIXED: &str = "4";

/// Returns a doubt if a position datagram holds a GGA sentence which shows that the heights are unreliable.
pub fn doubt_of_heights(datagram: &[u8]) -> Option<Notice> {
    let start = memchr::memmem::find(datagram, b"GGA,")?;
    let sentence = String::from_utf8_lossy(&datagram[start..]);
    let fields: Vec<&str> = sentence.split([',', '*']).take(12).collect();
    let [_, _, _, _, _, _, quality, _, _, altitude, _, geoid] = fields[..] else { return None };

    let is_blank = |field: &str| field.trim().parse().ok().is_none_or(|metres: f64| metres == 0.0);
    let why = if is_blank(altitude) && is_blank(geoid) {
        "their fixes give no altitude"
    } else if is_blank(geoid) {
        "their fixes give no geoid separation, so the heights may be above the geoid"
    } else if quality != RTK_FIXED {
        "their fixes are not RTK fixed, so the heights can be decimetres or metres out"
    } else {
        return None;
    };
    let message = format!("some ellipsoid heights are in doubt: {why}; --water-level does without them");
    Some(Notice::new(Code::HEIGHTS_DOUBTFUL, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fixed_solution_with_a_geoid_separation_is_trusted() {
        let doubt = |rest: &str| doubt_of_heights(format!("\x01INGGA,120000,4300.0,N,07000.0,W,{rest}*5C").as_bytes());
        assert_eq!(doubt("4,12,0.8,2.31,M,-27.10,M,1,0001"), None);
        assert!(doubt("2,12,0.8,2.31,M,-27.10,M,1,0001").unwrap().message.contains("RTK"));
        assert!(doubt("4,12,0.8,2.31,M,,,1,0001").unwrap().message.contains("geoid"));
        assert!(doubt("5,12,0.8,0.00,M,0.00,M,,").unwrap().message.contains("no altitude"));
    }
}
