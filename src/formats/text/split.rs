//! From a line to its cells.

/// What separates cells. A space stands for any run of blanks.
pub type Delimiter = u8;

/// In order of preference, where several fit a file equally well.
pub const DELIMITERS: [Delimiter; 5] = [b';', b'\t', b',', b'|', b' '];

pub fn delimiter_name(delimiter: Delimiter) -> &'static str {
    match delimiter {
        b';' => "semicolons",
        b'\t' => "tabs",
        b',' => "commas",
        b'|' => "bars",
        _ => "blanks",
    }
}

/// Whether a character is white space, or an invisible mark that old systems and joined files leave in the text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1a}' | '\u{feff}' | '\u{200b}')
}

/// Whether a line is one of some others, but for the blanks round it.
pub fn is_among(lines: &[String], line: &str) -> bool {
    lines.iter().any(|other| other.trim_matches(is_blank) == line.trim_matches(is_blank))
}

/// A cell fit for a message: short, and with no control characters.
pub fn shown(cell: &str) -> String {
    cell.chars().take(40).map(|c| if c.is_control() { '?' } else { c }).collect()
}

/// The text after a comment mark, if the line begins with one.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_blank);
    let line = line.strip_prefix('"').filter(|rest| rest.starts_with('#')).unwrap_or(line);
    let marked = line.starts_with(['#', '%', '!', '>', '*']) || line.starts_with("//");
    let is_error_cell = ["#N/A", "#VALUE", "#REF", "#DIV", "#NUM"].iter().any(|error| line.starts_with(error));
    (marked && !is_error_cell).then(|| line.trim_start_matches(['#', '%', '!', '>', '*', '/']))
}

/// The cells of a line, trimmed and unquoted.
pub fn split(line: &str, delimiter: Delimiter) -> Vec<&str> {
    let blanks = delimiter == b' ';
    let separates = |c: char| if blanks { is_blank(c) } else { c == char::from(delimiter) };
    let padding = |c: char| is_blank(c) && (blanks || !separates(c));

    let mut cells = Vec::with_capacity(8);
    let mut rest = line;
    loop {
        rest = rest.trim_start_matches(padding);
        if blanks && rest.is_empty() {
            return join_angles(line, cells);
        }
        let ends_cell =
            |after: &str| after.trim_start_matches(|c| padding(c) && !blanks).chars().next().is_none_or(separates);
        let (cell, after) =
            quoted(rest, ends_cell).unwrap_or_else(|| rest.split_at(rest.find(separates).unwrap_or(rest.len())));
        cells.push(cell.trim_matches(is_blank));
        match after.split_once(separates) {
            Some((_, next)) => rest = next,
            None if blanks => rest = "",
            None => return cells,
        }
    }
}

/// The content of the quoted cell that `text` begins with, and what follows it.
fn quoted(text: &str, ends_cell: impl Fn(&str) -> bool) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let inner = &text[1..];
    // A doubled quote stands for itself, so only a run of odd length closes the cell.
    let closes =
        |at: usize| (at - inner[..at].trim_end_matches(quote).len()).is_multiple_of(2) && ends_cell(&inner[at + 1..]);
    let end = inner.match_indices(quote).map(|(at, _)| at).find(|&at| closes(at))?;
    Some((&inner[..end], &inner[end + 1..]))
}

/// Makes one cell of an angle that blanks have cut up, such as `46° 15' 28.7" N` or `N 46 15.5`.
fn join_angles<'a>(line: &'a str, mut cells: Vec<&'a str>) -> Vec<&'a str> {
    let offset = |cell: &str| cell.as_ptr() as usize - line.as_ptr() as usize;
    let join = |cells: &mut Vec<&'a str>, first: usize, last: usize| {
        cells[first] = &line[offset(cells[first])..offset(cells[last]) + cells[last].len()];
        cells.drain(first + 1..=last);
    };
    let numeric = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    let whole = |cell: &str| (1..=3).contains(&cell.len()) && cell.bytes().all(|byte| byte.is_ascii_digit());

    // Minutes and seconds that their symbols mark.
    for index in (1..cells.len()).rev() {
        let is_minutes =
            |cell: &str| numeric(cell) && cell.contains(['\'', '′', '’', '"', '″', '”']) && !cell.contains(['°', 'º']);
        if cells[index - 1].ends_with(['°', 'º', '\'', '′', '’']) && is_minutes(cells[index]) {
            join(&mut cells, index - 1, index);
        }
    }

    // Join each hemisphere letter with the numbers before or after it: up to two whole numbers, and a last one.
    let letter = |letters: [&str; 2]| cells.iter().position(|cell| letters.contains(cell));
    let (Some(one), Some(other)) = (letter(["N", "S"]), letter(["E", "W"])) else { return cells };
    let leading = one.min(other) == 0 || !numeric(cells[one.min(other) - 1]);
    for at in [one.max(other), one.min(other)] {
        if leading && cells.get(at + 1).is_some_and(|cell| numeric(cell)) {
            let more = cells[at + 1..cells.len() - 1].iter().take(2).take_while(|cell| whole(cell)).count();
            join(&mut cells, at, at + 1 + more);
        } else if !leading && numeric(cells[at - 1]) {
            let more = cells[..at - 1].iter().rev().take(2).take_while(|cell| whole(cell)).count();
            join(&mut cells, at - 1 - more, at);
        }
    }
    cells
}
