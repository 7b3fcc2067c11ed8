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

/// The only scheme there is, in the top three bits of an array's first byte.
const SCHEME: u8 = 1;

/// This is subtracted from the length of a run before the length is stored.
const SHORTEST_RUN: usize = 4;

/// Decompresses an array of `beams` values. Returns `None` if it is damaged.
pub fn decompress(body: &[u8], beams: usize) -> Option<Vec<i32>> {
    let (&first, rest) = body.split_first()?;
    // How many times differences were taken.
    let order = usize::from(first & 0x1f);
    if first >> 5 != SCHEME || order > 3 {
        return None;
    }
    let (words, _) = rest.as_chunks::<4>();
    let (raw, packed) = words.split_at_checked(order)?;

    let mut values = undo_runs(unpack(packed, beams), beams)?;
    values.extend(raw.iter().rev().map(|word| i32::from_be_bytes(*word)));
    values.reverse();

    for _ in 0..order {
        for index in 1..values.len() {
            values[index] = values[index].wrapping_add(values[index - 1]);
        }
    }
    (values.len() == beams).then_some(values)
}

fn unpack(words: &[[u8; 4]], beams: usize) -> Vec<u32> {
    let mut fields = Vec::with_capacity(beams);
    for mut word in words.iter().map(|word| u32::from_be_bytes(*word)) {
        for (count, bits) in PACKINGS[(word >> 28) as usize] {
            for _ in 0..count {
                fields.push(word & ((1 << bits) - 1));
                word >>= bits;
            }
        }
    }
    fields
}

/// Returns the signed values in reverse order. The zero that marks a run comes last, so the fields are read backwards.
fn undo_runs(mut fields: Vec<u32>, beams: usize) -> Option<Vec<i32>> {
    let mut values = Vec::with_capacity(beams);
    while let Some(mut field) = fields.pop() {
        let mut count = 1;
        if field == 0 {
            count = fields.pop()? as usize + SHORTEST_RUN;
            field = fields.pop()?;
        }
        if values.len() + count > beams {
            return None;
        }

        let zigzag = field.checked_sub(1)?;
        values.extend(std::iter::repeat_n((zigzag >> 1) as i32 ^ -((zigzag & 1) as i32), count));
    }
    Some(values)
}
