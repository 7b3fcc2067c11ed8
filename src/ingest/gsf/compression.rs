//! GSF's array compression: differences, zigzag signs, run lengths, then words of packed fields.

/// For each selector, the counts and widths of the fields in a word's low 28 bits.
const PACKINGS: [[(u8, u8); 2]; 16] = [
    [(14, 2), (0, 0)],
    [(4, 3), (8, 2)],
    [(8, 3), (2, 2)],
    [(1, 4), (8, 3)],
    [(4, 4), (4, 3)],
    [(4, 3), (4, 4)],
    [(7, 4), (0, 0)],
    [(4, 5), (2, 4)],
    [(2, 4), (4, 5)],
    [(3, 6), (2, 5)],
    [(2, 5), (3, 6)],
    [(4, 7), (0, 0)],
    [(1, 10), (2, 9)],
    [(2, 14), (0, 0)],
    [(1, 15), (1, 13)],
    [(1, 28), (0, 0)],
];

/// The stored values of an array of `beams`, unless it is damaged.
pub fn expand(body: &[u8], beams: usize) -> Option<Vec<i32>> {
    let (&scheme, words) = body.split_first()?;
    let order = usize::from(scheme & 0x1f);
    if scheme >> 5 != 1 || order > 3 {
        return None;
    }
    let (raw, packed) = words.as_chunks::<4>().0.split_at_checked(order)?;
    let mut fields = Vec::with_capacity(beams);
    for mut word in packed.iter().map(|word| u32::from_be_bytes(*word)) {
        for (count, bits) in PACKINGS[(word >> 28) as usize] {
            for _ in 0..count {
                fields.push(word & ((1 << bits) - 1));
                word >>= bits;
            }
        }
    }
    // A run is marked by the zero that closes it, so the fields are read from the end.
    let mut values = Vec::with_capacity(beams);
    while let Some(last) = fields.pop() {
        let (count, field) = if last > 0 { (1, last) } else { (fields.pop()? as usize + 4, fields.pop()?) };
        let zigzag = field.checked_sub(1).filter(|_| values.len() + count <= beams)?;
        values.extend(std::iter::repeat_n((zigzag >> 1) as i32 ^ -((zigzag & 1) as i32), count));
    }
    values.extend(raw.iter().rev().map(|word| i32::from_be_bytes(*word)));
    values.reverse();
    for _ in 0..order {
        for index in 1..values.len() {
            values[index] = values[index].wrapping_add(values[index - 1]);
        }
    }
    (values.len() == beams).then_some(values)
}
