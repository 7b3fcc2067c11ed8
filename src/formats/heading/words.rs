//! The words of a name.

pub fn among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// A word of a name, in lower case.
pub struct Word {
    pub text: String,
    pub bracketed: bool,
}

pub fn words(name: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let mut open_brackets = 0;
    let mut before = ' ';
    for c in name.chars() {
        open_brackets += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        if c.is_alphanumeric() {
            let joins = before.is_alphanumeric() && !(before.is_lowercase() && c.is_uppercase());
            match words.last_mut() {
                Some(word) if joins => word.text.extend(c.to_lowercase()),
                _ => words.push(Word { text: c.to_lowercase().collect(), bracketed: open_brackets > 0 }),
            }
        } else if open_brackets > 0 && "'′’%".contains(c) && !before.is_alphanumeric() && before != ' ' {
            // A sign that stands for a unit.
            words.push(Word { text: c.into(), bracketed: true });
        }
        before = c;
    }
    words.into_iter().flat_map(split_confidence_level).collect()
}

/// Splits a word such as "tvu95" into a name and a confidence level.
fn split_confidence_level(Word { text, bracketed }: Word) -> Vec<Word> {
    let parts = match text.strip_suffix("95").or(text.strip_suffix("68")) {
        Some(stem) if stem.ends_with(char::is_alphabetic) => vec![stem, &text[stem.len()..]],
        _ => vec![text.as_str()],
    };
    parts.into_iter().map(|part| Word { text: part.into(), bracketed }).collect()
}

pub fn has_any(words: &[Word], list: &str) -> bool {
    words.iter().any(|word| among(list, &word.text))
}
