//! The validator's rules, the table of them in docs/checks.md and the IHO's lists, held to each other.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::*;

pub const DATASET_RULES: &str = include_str!("../../src/s102/validate/rules.rs");
pub const SET_RULES: &str = include_str!("../../src/exchange/validate/rules.rs");
const TABLE: &str = include_str!("../../docs/checks.md");

/// A check's name, and the rows of the lists that it reports.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Check {
    name: String,
    rows: Vec<String>,
}

fn findings(verdict: &Value) -> impl Iterator<Item = &Value> {
    verdict["findings"].as_array().unwrap().iter()
}

/// The names of the checks in a verdict, of one severity or of any.
pub fn checks(verdict: &Value, severity: &str) -> BTreeSet<String> {
    let wanted = findings(verdict).filter(|finding| mentions(&finding["severity"], severity));
    wanted.map(|finding| finding["check"].as_str().unwrap().into()).collect()
}

/// The checks that have been made to fire.
#[derive(Default)]
pub struct Fired(BTreeSet<Check>);

impl Fired {
    /// Notes the findings that a planted fault must draw: `expected` is a severity, a check's name and any first row.
    #[track_caller]
    pub fn expect(&mut self, expected: &str, verdict: &Value, fault: &str) {
        let text = |value: &Value| value.as_str().map(String::from);
        let label = |finding: &Value| {
            ["severity", "check", "list_id"].iter().filter_map(|key| text(&finding[key])).collect::<Vec<_>>().join(" ")
        };
        let labels: Vec<String> = findings(verdict).map(label).collect();
        assert!(labels.iter().any(|own| own == expected), "{fault}\n'{expected}' is not in {labels:#?}");

        for finding in findings(verdict).filter(|finding| label(finding) == expected) {
            assert!(finding["clause"].is_string() && finding["found"] != "" && finding["expected"] != "", "{finding}");
            assert_eq!(finding["list_id"].is_null(), finding["list_severity"].is_null());
            let rows = [&finding["list_id"]].into_iter().chain(finding["other_list_ids"].as_array().unwrap());
            self.0.insert(Check { name: text(&finding["check"]).unwrap(), rows: rows.filter_map(text).collect() });
        }
    }

    pub fn assert_all_of(&self, source: &str) {
        let silent: Vec<Check> = rules(source).into_iter().filter(|check| !self.0.contains(check)).collect();
        assert!(silent.is_empty(), "no planted fault makes these fire: {silent:#?}");
    }
}

fn first_string(source: &str) -> String {
    source.split('"').nth(1).unwrap().into()
}

fn rules(source: &str) -> Vec<Check> {
    let check =
        |rule: &str| Check { name: first_string(rule), rows: rule.split("Row::").skip(1).map(first_string).collect() };
    let all: Vec<Check> = source.split("Rule::").skip(1).map(check).collect();
    assert!(all.len() > 50);
    all
}

fn is_row(word: &str) -> bool {
    ["100_", "102_Dev", "98_"].iter().any(|list| word.starts_with(list))
}

/// What the page says of a row.
struct Tabled {
    /// Empty in a group of rows that are not checked.
    class: String,
    checks: BTreeSet<String>,
}

fn tabled() -> BTreeMap<String, Tabled> {
    let mut all = BTreeMap::new();
    for line in TABLE.lines().filter(|line| line.strip_prefix("| ").is_some_and(is_row)) {
        let cells: Vec<&str> = line.trim_matches('|').split('|').map(str::trim).collect();
        let (class, names, reason) = match cells[..] {
            [_, class, names, reason] => (class, names, reason),
            [_, reason] => ("", "", reason),
            _ => panic!("{line}"),
        };
        let checks: BTreeSet<String> = names.split('`').skip(1).step_by(2).map(String::from).collect();
        assert!(!checks.is_empty() || !reason.is_empty(), "no reason is given: {line}");

        for row in cells[0].split(", ") {
            let said = Tabled { class: class.into(), checks: checks.clone() };
            assert!(all.insert(row.into(), said).is_none(), "{row} stands twice");
        }
    }
    all
}

#[test]
fn the_page_claims_the_rows_that_the_rules_report_and_no_others() {
    let mut reported: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for check in [DATASET_RULES, SET_RULES].into_iter().flat_map(rules) {
        assert!(TABLE.contains(&format!("`{}`", check.name)), "{} is not on the page", check.name);
        for row in check.rows {
            reported.entry(row).or_default().insert(check.name.clone());
        }
    }

    let claimed = tabled().into_iter().map(|(row, said)| (row, said.checks)).filter(|(_, checks)| !checks.is_empty());
    assert_eq!(claimed.collect::<BTreeMap<_, _>>(), reported);
}

#[test]
fn the_page_has_every_row_of_the_lists_and_each_class_is_the_lists() {
    let Some(data) = shared_data() else { return };
    let mut classes = BTreeMap::new();
    for list in ["s158-100-1.0.0.tsv", "s158-102-0.2.0.tsv", "s158-98-1.0.0.tsv"] {
        let text = std::fs::read_to_string(data.with_file_name("reference").join("standards").join(list)).unwrap();
        for line in text.lines() {
            let mut cells = line.split('\t').filter(|cell| !cell.is_empty());
            if let Some(row) = cells.by_ref().take(2).find(|cell| is_row(cell)) {
                classes.insert(row.to_owned(), cells.next().unwrap()[..1].to_owned());
            }
        }
    }

    let tabled = tabled();
    assert_eq!(tabled.keys().collect::<Vec<_>>(), classes.keys().collect::<Vec<_>>());
    for (row, said) in tabled.iter().filter(|(_, said)| !said.class.is_empty()) {
        assert_eq!(said.class, classes[row], "{row}");
    }
    for row in [DATASET_RULES, SET_RULES].iter().flat_map(|source| source.split("Row::").skip(1)) {
        assert_eq!(row[..1].to_uppercase(), classes[&first_string(row)], "{}", first_string(row));
    }
}

#[test]
fn the_shared_cases_get_their_verdicts() {
    let Some(desk) = Desk::with_data() else { return };
    let cases = shared_data().unwrap().with_file_name("cases").join("validation");
    let faulty = BTreeMap::from([
        ("bow-tie", "error coverage-polygon 100_0294"),
        ("box-50-km-out", "error box-disagrees 100_0231"),
        ("datums-overlap", "error datums-overlap 98_3004"),
        ("polygon-700-m-off", "error coverage-misses-data 100_0324"),
        ("polygon-is-text", "error extent-polygon 100_0221"),
        ("quality-container-differs", "error quality-container-differs 102_Dev2002"),
        ("reversed-scan", "error scan-order 100_0214"),
        ("root-box-800-m-off", "error outside-root-box 100_0226"),
        ("spacing-50-for-2", "error box-disagrees 100_0229"),
        ("start-sequence", "error start-sequence 100_0222"),
        ("wrong-hash-part15-form", "error hash 100_0267"),
        ("wrong-namespace", "error schema 100_0300"),
    ]);

    let names = desk.names(cases.to_str().unwrap());
    assert!(faulty.keys().all(|name| names.iter().any(|found| found == name)));
    for name in names {
        let verdict = desk.validate(&format!("{}/{name}/*", cases.display()));
        match faulty.get(name.as_str()) {
            Some(expected) => Fired::default().expect(expected, &verdict, &name),
            None => assert_eq!(verdict["valid"], true, "{name}: {verdict}"),
        }
    }
}

#[test]
fn the_ihos_sets_are_valid() {
    let Some(desk) = Desk::with_data() else { return };
    for set in ["DisplayBase", "GoodBaseCells", "IHO_S102_FC", "IHO_S102_PC.zip"] {
        let verdict = desk.validate(&format!("data/exchange/{set}"));
        let outcome = json!([verdict["valid"], verdict["signatures_verified"], verdict["signers_verified"]]);
        assert_eq!(outcome, json!([true, 2, false]), "{verdict}");
    }
    assert!(desk.succeed("leadline validate data/exchange/DisplayBase").contains("UNVERIFIED"));

    // This one was made with openssl and h5py, and has the faults that the lists name and the schemas miss.
    let verdict = desk.validate("data/generated/exchange --trust data/generated/exchange/TEST-SA.crt");
    assert_eq!(json!([verdict["signatures_verified"], verdict["signers_verified"]]), json!([2, true]));
    assert_eq!(Vec::from_iter(checks(&verdict, "error")), ["coverage-srs", "no-contact", "ring-direction"]);
}
