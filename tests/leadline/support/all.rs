//! Made-up Kongsberg `.all` files of 2021-01-01, from a vessel on the equator that heads north.

/// The degrees of latitude in a metre at the equator, on WGS 84.
pub const NORTHWARD: f64 = 1.0 / 110_574.276;

pub fn datagram(kind: u8, model: u16, seconds: f64, body: &[u8]) -> Vec<u8> {
    let milliseconds = (seconds * 1000.0).round() as u32;
    let mut content = vec![kind];
    content.extend(model.to_le_bytes());
    content.extend([20_210_101, milliseconds].map(u32::to_le_bytes).concat());
    content.extend([milliseconds as u16, 100].map(u16::to_le_bytes).concat());
    content.extend(body);

    let sum = content.iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into()));
    [&(content.len() as u32 + 4).to_le_bytes()[..], &[2], &content, &[3], &sum.to_le_bytes()].concat()
}

pub fn installation(text: &str) -> Vec<u8> {
    datagram(b'I', 2040, 0.0, &[&[0; 2], text.as_bytes()].concat())
}

/// Both beams are one degree wide.
pub fn runtime() -> Vec<u8> {
    let mut body = [0; 33];
    body[14] = 10;
    body[17] = 10;
    datagram(b'R', 2040, 0.0, &body)
}

/// A fix so many metres north of the equator, at 10 E.
pub fn fix(seconds: f64, north: f64, descriptor: u8) -> Vec<u8> {
    let mut body = [(north * NORTHWARD * 2e7).round() as i32, 100_000_000].map(i32::to_le_bytes).concat();
    body.extend([0; 8]);
    body.extend([descriptor, 0, 0]);
    datagram(b'P', 2040, seconds, &body)
}

/// The height of the water line above the ellipsoid.
pub fn height(seconds: f64, metres: f64) -> Vec<u8> {
    datagram(b'h', 2040, seconds, &[&((metres * 100.0).round() as i32).to_le_bytes()[..], &[0]].concat())
}

/// From a transducer 1 m deep. A beam is its depth below that and its distance across, and its quality is 0.2 %.
pub fn xyz(seconds: f64, beams: &[[f32; 2]]) -> Vec<u8> {
    let mut body = vec![0; 20];
    body[4..8].copy_from_slice(&1f32.to_le_bytes());
    body[8..10].copy_from_slice(&(beams.len() as u16).to_le_bytes());
    for [z, across] in beams {
        body.extend([*z, *across, 0.0].map(f32::to_le_bytes).concat());
        body.extend([0, 0, 5, 0, 1, 0, 0, 0]);
    }
    body.push(0);
    datagram(b'X', 2040, seconds, &body)
}

/// The old depth datagram. A beam is its number and its centimetres below the transducer.
pub fn depth(model: u16, centimetres: u16, multiplier: i8, second_head: i16, beams: &[(u8, i16)]) -> Vec<u8> {
    let mut body = [0, 0, centimetres].map(u16::to_le_bytes).concat();
    body.extend([254, beams.len() as u8, 1, 1]);
    body.extend(second_head.to_le_bytes());
    for (number, z) in beams {
        body.extend([&z.to_le_bytes()[..], &[0; 13], &[*number]].concat());
    }
    body.push(multiplier as u8);
    datagram(b'D', model, 10.5, &body)
}

/// One echo, so many metres below a reference point that is half a metre deep.
pub fn extra_detection(seconds: f64, z: f32) -> Vec<u8> {
    let mut body = vec![0; 36 + 16 + 68];
    body[12..16].copy_from_slice(&0.5f32.to_le_bytes());
    body[26..36].copy_from_slice(&[1u16, 1, 16, 0, 68].map(u16::to_le_bytes).concat());
    body[52..56].copy_from_slice(&z.to_le_bytes());
    datagram(b'l', 2040, seconds, &body)
}

/// Some datagrams before two fixes, at 10 and 11 seconds, of a vessel that makes 2 m/s.
pub fn with_fixes(datagrams: &[Vec<u8>]) -> Vec<u8> {
    [runtime(), datagrams.concat(), fix(10.0, 20.0, 0x81), fix(11.0, 22.0, 0x81)].concat()
}
