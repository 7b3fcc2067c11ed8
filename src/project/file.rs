//! The project file. All of it is checked before any work starts.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::inputs::OwnFiles;
use super::series::{ProductKeys, Series};
use super::survey::{Survey, SurveyKeys};
use super::tables::{Keys, Source, Table, in_keys};
use crate::model::{Code, Notice, Producer};
use crate::removal::Approvals;
use crate::supersession::Supersession;
use crate::system::paths;
use crate::{Error, Result};

/// The version of the project file that this release reads.
const FORMAT: &str = "1";

const TOP_KEYS: [&str; 7] = ["format", "accept", "approvals", "producer", "defaults", "product", "survey"];

pub struct Project {
    pub producer: Producer,
    pub series: Vec<Series>,
    /// Sorted by name, so that their order in the file changes nothing.
    pub surveys: Vec<Survey>,
    /// The codes of the notices that are accepted for every survey and dataset.
    pub accept: Vec<Code>,
    pub approvals: Approvals,
    pub notices: Vec<Notice>,
    keys: Vec<Keys>,
}

impl Project {
    /// Reads a project. The files that the build writes, in `output` and as its `report`, are never taken as inputs.
    pub fn read(path: &Path, output: &Path, report: Option<&Path>) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        if malformed {
            return Err(Error::file(path, "is not UTF-8 text; save it as UTF-8"));
        }

        let keys = vec![
            Keys::of::<SurveyKeys>("[[survey]]"),
            Keys::of::<ProductKeys>("[[product]]"),
            Keys::of::<Producer>("[producer]"),
        ];
        let source = Source { path, text: &text, known: &keys };
        let top = DeTable::parse(&text).map_err(|error| not_toml(&error, source))?;
        let document = Document { source, top: top.get_ref(), folder: path.parent().unwrap_or(Path::new("")) };

        let accept = document.top_level()?;
        let of_producer = document.tables("producer")?.pop().unwrap_or_default();
        let producer: Producer = of_producer.parse(source, "[producer]")?;
        let Some(code) = &producer.producer_code else {
            return Err(source.error(of_producer.offset, "[producer] needs a producer-code, such as \"US00\""));
        };
        let series = document.series(code)?;
        let approvals_file = document.approvals_file()?;
        let approvals = approvals_file.as_deref().map(Approvals::read).transpose()?.unwrap_or_default();
        let own_files = OwnFiles {
            output,
            prefixes: series.iter().map(|series| series.prefix.clone()).collect(),
            others: [path]
                .into_iter()
                .chain(report)
                .chain(approvals_file.as_deref())
                .chain(series.iter().filter_map(|series| series.file.as_deref()))
                .collect(),
        };
        let surveys = document.surveys(&own_files)?;
        if series.is_empty() || surveys.is_empty() {
            return Err(Error::file(path, "needs at least one [[product]] and one [[survey]]"));
        }

        let mut notices = missed_files(&surveys, output);
        notices.extend(unused_priority(&series, &surveys).map(|notice| notice.with_file(path)));
        Ok(Self { producer, series, surveys, accept, approvals, notices, keys })
    }

    /// Rewrites a message that names flags of the command line, so that it names keys of the project file.
    pub fn in_keys(&self, message: &str) -> String {
        in_keys(message, &self.keys)
    }
}

fn not_toml(error: &toml::de::Error, source: Source) -> Error {
    let offset = error.span().map_or(0, |span| span.start);
    let mut line_so_far = source.text.as_bytes().iter().take(offset + 1).rev().take_while(|byte| **byte != b'\n');
    let advice = match line_so_far.any(|byte| *byte == b'\\') {
        true => "; write a path with / between its folders, or in single quotes",
        false => "",
    };
    source.error(offset, format!("{}{advice}", error.message()))
}

/// Notices for files that a pattern misses only by the case of their extensions, and that belong to no survey and not
/// to the build.
fn missed_files(surveys: &[Survey], output: &Path) -> Vec<Notice> {
    let is_taken = |path: &Path| {
        let is_output = path.parent().is_some_and(|folder| folder.canonicalize().ok() == output.canonicalize().ok());
        is_output || surveys.iter().flat_map(|survey| &survey.files).any(|file| file.listed.path == path)
    };
    let notice_for = |survey: &Survey| {
        let missed: Vec<_> = survey.missed.iter().filter(|path| !is_taken(path)).collect();
        let first = missed.first()?;
        let message = format!(
            "{} files such as {} were passed over, since their endings are not in the case of its pattern; add a \
             pattern for them",
            missed.len(),
            first.display()
        );
        Some(survey.own(Notice::new(Code::FILE_PASSED_OVER, message).with_file(first)))
    };
    surveys.iter().filter_map(notice_for).collect()
}

fn unused_priority(series: &[Series], surveys: &[Survey]) -> Option<Notice> {
    let is_ranked = |series: &Series| matches!(series.supersession, Supersession::Priority | Supersession::Shoalest);
    let is_unused = !series.iter().any(is_ranked) && surveys.iter().any(|survey| survey.priority != 0);
    let message = "the surveys' priorities have no effect unless a product has supersession = \"priority\"";
    is_unused.then(|| Notice::new(Code::PRIORITY_UNUSED, message))
}

/// A project file that is known to be TOML.
struct Document<'a> {
    source: Source<'a>,
    top: &'a DeTable<'a>,
    /// What its paths are relative to.
    folder: &'a Path,
}

impl Document<'_> {
    /// Checks the keys outside any table, and gives the codes that they accept.
    fn top_level(&self) -> Result<Vec<Code>> {
        let top_level = Table::new(0, self.top);
        let keys = Keys { table: "a project", names: TOP_KEYS.map(String::from).into() };
        if let Some((key, entry)) = top_level.keys.iter().find(|(key, _)| !keys.has(key)) {
            return Err(self.source.unknown(entry.offset, key, &keys));
        }
        match top_level.keys.get("format") {
            Some(entry) if entry.values == [FORMAT] => {}
            Some(entry) => {
                return Err(self.source.error(entry.offset, format!("this release reads format {FORMAT} only")));
            }
            None => return Err(self.source.error(0, format!("begin the file with: format = {FORMAT}"))),
        }

        let Some(accept) = top_level.keys.get("accept") else { return Ok(Vec::new()) };
        let codes = accept.values.iter().flat_map(|value| value.split(','));
        codes.map(|code| code.parse().map_err(|error| self.source.error(accept.offset, error))).collect()
    }

    fn approvals_file(&self) -> Result<Option<PathBuf>> {
        let top_level = Table::new(0, self.top);
        let Some(entry) = top_level.keys.get("approvals") else { return Ok(None) };
        match &entry.values[..] {
            [name] => Ok(Some(paths::from_folder(self.folder, Path::new(name)))),
            _ => Err(self.source.error(entry.offset, "approvals must name one file")),
        }
    }

    /// The tables of one name. Only products and surveys come in lists.
    fn tables(&self, name: &str) -> Result<Vec<Table>> {
        let value = self.top.iter().find(|(key, _)| key.get_ref() == name).map(|(_, value)| value);
        let all: Vec<_> = match value.map(|value| value.get_ref()) {
            Some(DeValue::Array(all)) if matches!(name, "product" | "survey") => all.iter().collect(),
            _ => value.into_iter().collect(),
        };
        let table = |value: &toml::Spanned<DeValue>| match value.get_ref() {
            DeValue::Table(table) => Ok(Table::new(value.span().start, table)),
            _ => {
                Err(self.source.error(value.span().start, format!("{name} must be a table, as in the example project")))
            }
        };
        all.into_iter().map(table).collect()
    }

    fn series(&self, producer_code: &str) -> Result<Vec<Series>> {
        let mut series: Vec<Series> = Vec::new();
        for table in self.tables("product")? {
            let keys = table.parse(self.source, "[[product]]")?;
            let new = Series::new(keys, producer_code, self.folder)
                .map_err(|error| self.source.error(table.offset, error))?;
            if series.iter().any(|known| known.prefix == new.prefix) {
                let cause = "two products would share their datasets' names; give each a name";
                return Err(self.source.error(table.offset, cause));
            }
            series.push(new);
        }
        Ok(series)
    }

    fn surveys(&self, own_files: &OwnFiles) -> Result<Vec<Survey>> {
        let defaults = self.tables("defaults")?.pop().unwrap_or_default();
        defaults.parse::<SurveyKeys>(self.source, "[defaults]")?;

        let mut surveys = Vec::new();
        for mut table in self.tables("survey")? {
            table.inherit(&defaults);
            surveys.push(Survey::new(table, self.source, self.folder, own_files)?);
        }
        surveys.sort_by_cached_key(|survey| {
            (survey.name.clone(), survey.reading.clone(), survey.files.first().map(|file| file.name.clone()))
        });

        for same_name in surveys.chunk_by_mut(|a, b| a.name == b.name) {
            for (number, survey) in (2..).zip(&mut same_name[1..]) {
                survey.key = format!("{} ({number})", survey.name);
            }
        }
        Ok(surveys)
    }
}
