//! Imports go one way: between files, between folders, and up the table in docs/architecture.md.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::imports::{Import, Sources};

/// Who imports whom, with one import that shows it.
type Graph<'a> = BTreeMap<String, BTreeMap<String, &'a Import>>;

/// An import as one between two entries of the same folder, each a file or a folder.
fn between_siblings(import: &Import) -> [String; 2] {
    let [from, to] = [&import.from, &import.to].map(|file| file.split('/').collect::<Vec<_>>());
    let shared = from.iter().zip(&to).take_while(|(one, other)| one == other).count();
    [from, to].map(|parts| parts[..=shared].join("/"))
}

/// The imports along a way from one entry to another, if there is one.
fn way<'a>(graph: &Graph<'a>, from: &str, to: &str, seen: &mut BTreeSet<String>) -> Option<Vec<&'a Import>> {
    for (next, import) in graph.get(from)? {
        if next == to {
            return Some(vec![import]);
        }
        if seen.insert(next.clone())
            && let Some(rest) = way(graph, next, to, seen)
        {
            return Some([vec![*import], rest].concat());
        }
    }
    None
}

/// Each circle, as the imports that form it.
fn circles(imports: &[Import]) -> BTreeSet<String> {
    let mut graph = Graph::new();
    for import in imports {
        let [from, to] = between_siblings(import);
        graph.entry(from).or_default().entry(to).or_insert(import);
    }

    let mut circles = BTreeSet::new();
    for entry in graph.keys() {
        if let Some(circle) = way(&graph, entry, entry, &mut BTreeSet::new()) {
            let mut steps: Vec<String> = circle.iter().map(ToString::to_string).collect();
            steps.sort();
            circles.insert(steps.join("; "));
        }
    }
    circles
}

fn imports_in(folder: &str) -> Vec<Import> {
    Sources::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).imports()
}

#[test]
fn no_files_or_folders_import_each_other() {
    for folder in ["src", "algorithms/src"] {
        let imports = imports_in(folder);
        assert!(imports.len() > 100, "only {} imports were found in {folder}", imports.len());

        let circles = circles(&imports);
        assert!(circles.is_empty(), "in {folder}: {circles:#?}");
    }
}

#[test]
fn imports_go_up_the_table_of_the_architecture() {
    let mut rows = BTreeMap::new();
    let table = include_str!("../../docs/architecture.md").lines().filter(|line| line.starts_with("| `src/"));
    for (row, line) in table.enumerate() {
        let places = line.split('|').nth(1).unwrap();
        for place in places.split(',') {
            rows.insert(place.trim().trim_start_matches("`src/").trim_end_matches("/`"), row);
        }
    }
    // Files at the top, such as error.rs, are in no folder.
    let row_of = |file: &str| {
        let (folder, _) = file.split_once('/')?;
        Some(*rows.get(folder).unwrap_or_else(|| panic!("src/{folder}/ is not in the table")))
    };

    let goes_down = |import: &Import| row_of(&import.from).zip(row_of(&import.to)).is_some_and(|(from, to)| to > from);
    let downward: Vec<String> =
        imports_in("src").into_iter().filter(goes_down).map(|import| import.to_string()).collect();
    assert!(downward.is_empty(), "{downward:#?}");
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let circles_with = |text: &str| {
        let files = [
            ("lib.rs", "pub use a::{First, Second as Renamed};"),
            ("a/mod.rs", "pub use self::one::First; pub(crate) use two::Second;"),
            ("a/one.rs", "use crate::b::Third; pub struct First;"),
            ("a/two.rs", "pub struct Second;"),
            ("b.rs", text),
        ];
        circles(&Sources::new(files.map(|(name, text)| (name.into(), text.into()))).imports()).len()
    };

    let imports = [
        "use crate::a::one::First;",
        "use super::{a::{First}};",
        "use crate::a::one::*;",
        "fn f() -> crate::First {}",
        "use crate::a; fn f(quote: char) { if quote == '\"' { a::First::new() } }",
        // No two files import each other here, but the folder and the file do.
        "use crate::Renamed;",
    ];
    for text in imports {
        assert_eq!(circles_with(text), 1, "{text}");
    }
    for text in
        ["// use crate::First;", "const A: &str = \"\\\" crate::First\";", "const A: &str = r#\"\" crate::First\"#;"]
    {
        assert_eq!(circles_with(text), 0, "{text}");
    }
}
