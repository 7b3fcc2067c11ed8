//! Made-up GSF 3.11 files.

pub fn record(kind: u32, mut payload: Vec<u8>) -> Vec<u8> {
    payload.resize(payload.len().next_multiple_of(4), 0);
    [&(payload.len() as u32).to_be_bytes()[..], &kind.to_be_bytes(), &payload].concat()
}

/// A header and processing parameters.
pub fn start(parameters: &[&str]) -> Vec<u8> {
    let mut payload = [&[0; 8][..], &(parameters.len() as u16).to_be_bytes()].concat();
    for parameter in parameters {
        payload.extend((parameter.len() as u16).to_be_bytes().into_iter().chain(parameter.bytes()));
    }
    [record(1, b"GSF-v03.11\0\0".into()), record(4, payload)].concat()
}

fn subrecord(id: u32, body: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let body: Vec<u8> = body.into_iter().collect();
    [&(id << 24 | body.len() as u32).to_be_bytes()[..], &body].concat()
}

/// A ping at 70 W, 43 N on 2021-01-01, heading north. A beam is its depth, across-track distance and flags.
pub fn ping(flags: u16, beams: &[(f64, f64, u8)]) -> Vec<u8> {
    let mut payload = vec![0; 56];
    payload[..4].copy_from_slice(&1_609_459_200u32.to_be_bytes());
    payload[8..12].copy_from_slice(&(-700_000_000i32).to_be_bytes());
    payload[12..16].copy_from_slice(&430_000_000i32.to_be_bytes());
    payload[16..18].copy_from_slice(&(beams.len() as u16).to_be_bytes());
    payload[20..22].copy_from_slice(&flags.to_be_bytes());
    let centimetres = |id: u8| [[id, 0, 0, 0], 100u32.to_be_bytes(), [0; 4]].concat();
    payload.extend(subrecord(100, [2u32.to_be_bytes().into(), centimetres(1), centimetres(2)].concat()));
    payload.extend(subrecord(1, beams.iter().flat_map(|beam| ((beam.0 * 100.0).round() as u32).to_be_bytes())));
    payload.extend(subrecord(2, beams.iter().flat_map(|beam| ((beam.1 * 100.0).round() as i32).to_be_bytes())));
    // A sensor's own subrecord, of a kind that no reader knows.
    payload.extend(subrecord(211, [7; 37]));
    payload.extend(subrecord(16, beams.iter().map(|beam| beam.2)));
    record(2, payload)
}
