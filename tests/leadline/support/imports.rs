//! Which file of a crate uses which. A name is followed through re-exports to the file that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

/// A path as it is written, such as `crate::model::Cell`, or a module's place in the crate.
type Names = Vec<String>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    pub from: String,
    pub to: String,
    name: String,
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} takes {} from {}", self.from, self.name, self.to)
    }
}

/// The length of the comment or literal that some code begins with.
fn literal_length(code: &str) -> Option<usize> {
    let through =
        |start: usize, end: &str| Some(code[start..].find(end).map_or(code.len(), |at| start + at + end.len()));
    if code.starts_with("//") {
        return through(0, "\n");
    }
    if let Some(raw) = code.strip_prefix("br").or(code.strip_prefix('r')) {
        let text = raw.trim_start_matches('#').strip_prefix('"')?;
        return through(code.len() - text.len(), &format!("\"{}", "#".repeat(raw.len() - text.len() - 1)));
    }
    if code.starts_with("'\\") {
        return through(3, "'");
    }
    if code.starts_with('\'') && code.chars().nth(2) == Some('\'') {
        return through(1, "'");
    }

    let mut letters = code.strip_prefix('"')?.char_indices();
    loop {
        match letters.next()? {
            (_, '\\') => _ = letters.next(),
            (at, '"') => return Some(at + 2),
            _ => {}
        }
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Words, `::` and single marks, without comments and literals.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        if let Some(length) = literal_length(code) {
            code = &code[length..];
            continue;
        }
        let length = match first {
            _ if is_in_word(first) => code.find(|letter| !is_in_word(letter)).unwrap_or(code.len()),
            _ if code.starts_with("::") => 2,
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&code[..length]);
        }
        code = &code[length..];
    }
    tokens
}

#[derive(Default)]
struct Module {
    file: String,
    /// What its `use` lines bring in, by the name that they give it.
    bindings: BTreeMap<String, Names>,
    /// The paths that it uses. A re-export alone is no use.
    paths: Vec<Names>,
}

impl Module {
    fn parse(file: String, text: &str) -> Self {
        // A file's own tests may use anything.
        let tokens = tokens(text.split("#[cfg(test)]\nmod tests {").next().unwrap());
        let mut module = Self { file, ..Self::default() };
        let mut at = 0;
        while at < tokens.len() {
            let before = at.checked_sub(1).map_or("", |before| tokens[before]);
            if tokens[at] == "use" && tokens[at + 1] != "<" {
                let length = tokens[at..].iter().position(|token| *token == ";").unwrap();
                module.add_use(&tokens[at + 1..=at + length], matches!(before, "pub" | ")"));
                at += length;
            } else if tokens[at].starts_with(is_in_word) && !matches!(before, "." | "mod") {
                let mut path = vec![tokens[at].to_owned()];
                while tokens.get(at + 1) == Some(&"::") {
                    at += 2;
                    path.push(tokens[at].into());
                }
                module.paths.push(path);
            }
            at += 1;
        }
        module
    }

    /// Takes the tokens of a `use` line, up to its semicolon.
    fn add_use(&mut self, tokens: &[&str], is_reexport: bool) {
        let mut path = Names::new();
        // The length of the path at each brace that is open.
        let mut stems = Vec::new();
        let mut name = None;
        for (index, &token) in tokens.iter().enumerate() {
            match token {
                "::" | "as" => {}
                "{" => {
                    stems.push(path.len());
                    name = None;
                }
                "," | "}" | ";" => {
                    if let Some(name) = name.take() {
                        self.bindings.insert(name, path.clone());
                        self.paths.extend((!is_reexport).then(|| path.clone()));
                    }
                    if token == "}" {
                        stems.pop();
                    }
                    path.truncate(stems.last().copied().unwrap_or(0));
                }
                "self" if !path.is_empty() => name = path.last().cloned(),
                _ => {
                    if index == 0 || tokens[index - 1] != "as" {
                        path.push(token.into());
                    }
                    name = Some(token.to_owned());
                }
            }
        }
    }
}

/// A crate's modules, by their places.
pub struct Sources(BTreeMap<Names, Module>);

impl Sources {
    pub fn read(folder: &Path) -> Self {
        let pattern = format!("{}/**/*.rs", glob::Pattern::escape(folder.to_str().unwrap()));
        Self::new(glob::glob(&pattern).unwrap().map(Result::unwrap).map(|path| {
            let name = path.strip_prefix(folder).unwrap().to_str().unwrap().to_owned();
            (name, std::fs::read_to_string(path).unwrap())
        }))
    }

    /// From the names and texts of its files.
    pub fn new(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let mut modules = BTreeMap::new();
        for (file, text) in files {
            let parts = file.trim_end_matches(".rs").split('/');
            let place = parts.filter(|part| !matches!(*part, "mod" | "lib")).map(Into::into).collect();
            modules.insert(place, Module::parse(file, &text));
        }
        Self(modules)
    }

    /// The file that defines what a path names, as seen from a module; `None` for a module or another crate's item.
    fn definer(&self, place: &[String], path: &[String], is_start: bool) -> Option<&str> {
        let (first, rest) = path.split_first()?;
        let module = self.0.get(place)?;
        let child = [place, &path[..1]].concat();
        let has_child = self.0.contains_key(&child);
        // A function may have the name of its module, or of the crate that it comes from.
        let binding = module.bindings.get(first).filter(|bound| bound[0] != *first || (has_child && rest.is_empty()));
        match (first.as_str(), binding) {
            ("crate", _) => self.definer(&[], rest, false),
            ("self", _) => self.definer(place, rest, false),
            ("super", _) => self.definer(&place[..place.len() - 1], rest, false),
            _ if has_child && !rest.is_empty() => self.definer(&child, rest, false),
            (_, Some(bound)) => self.definer(place, &[bound, rest].concat(), true),
            _ if has_child || is_start => None,
            _ => Some(&module.file),
        }
    }

    pub fn imports(&self) -> Vec<Import> {
        let mut imports = BTreeSet::new();
        for (place, module) in &self.0 {
            for path in &module.paths {
                if let Some(to) = self.definer(place, path, true).filter(|to| *to != module.file) {
                    imports.insert(Import { from: module.file.clone(), to: to.into(), name: path.join("::") });
                }
            }
        }
        imports.into_iter().collect()
    }
}
