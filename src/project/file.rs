//! The project file. All of it is checked before any work starts.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::cells::{Scheme, base36};
use super::polygons;
use super::survey::{Survey, SurveyKeys};
use super::tables::{Source, Table};
use crate::compile::Supersession;
use crate::model::{Lattice, NavigationPurpose, Producer, ProductCrs, Resolution};
use crate::pipeline::parse_scale;
use crate::{Error, Result};

/// The version of the project file that this release reads.
const FORMAT: &str = "1";

/// About what fills the 10 MB of S-102 clause 11.2.2.
const CELL_NODES: u16 = 600;

#[derive(clap::Args)]
struct ProductKeys {
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    resolution: Option<Resolution>,
    #[arg(long, conflicts_with = "resolution", value_parser = parse_scale)]
    scale: Option<u32>,
    #[arg(long)]
    output_crs: Option<ProductCrs>,
    #[arg(long, value_parser = clap::value_parser!(u16).range(8..=8000))]
    cell_size: Option<u16>,
    #[arg(long, conflicts_with = "cell_size")]
    cells: Option<PathBuf>,
    #[arg(long)]
    supersession: Option<Supersession>,
    #[arg(long, value_delimiter = ',')]
    navigation_purpose: Vec<NavigationPurpose>,
}

/// A series of datasets at one scale.
pub struct Series {
    /// The start of its datasets' names: 102, the producer's code and two characters of its own.
    pub prefix: String,
    pub resolution: Resolution,
    /// `None` for each cell's own zone.
    pub crs: Option<ProductCrs>,
    pub scheme: Scheme,
    pub supersession: Supersession,
    pub navigation_purpose: Vec<NavigationPurpose>,
}

pub struct Project {
    pub producer: Producer,
    pub series: Vec<Series>,
    /// By name, so that their order in the file changes nothing.
    pub surveys: Vec<Survey>,
    pub warnings: Vec<String>,
}

impl Project {
    /// `output` is the folder of the build, in which nothing is an input.
    pub fn read(path: &Path, output: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        if malformed {
            return Err(Error::file(path, "is not UTF-8 text; save it as UTF-8"));
        }
        let (source, folder) = (Source { path, text: &text }, path.parent().unwrap_or(Path::new("")));
        let top = DeTable::parse(&text)
            .map_err(|error| source.error(error.span().map_or(0, |span| span.start), error.message()))?;
        let (top, names) = (top.get_ref(), ["format", "producer", "defaults", "product", "survey"]);
        let outline = Table::new(0, top);
        if let Some((key, (offset, _))) = outline.keys.iter().find(|(key, _)| !names.contains(&key.as_str())) {
            return Err(source.unknown(*offset, key, "a project", names.into_iter()));
        }
        match outline.keys.get("format") {
            Some((_, version)) if *version == [FORMAT] => {}
            Some((offset, _)) => return Err(source.error(*offset, format!("this release reads format {FORMAT} only"))),
            None => return Err(source.error(0, format!("begin the file with: format = {FORMAT}"))),
        }
        let tables = |name: &str| {
            let value = top.iter().find(|(key, _)| key.get_ref() == name).map(|(_, value)| value);
            let all: Vec<_> = match value.map(|value| value.get_ref()) {
                Some(DeValue::Array(all)) if !matches!(name, "producer" | "defaults") => all.iter().collect(),
                _ => value.into_iter().collect(),
            };
            let table = |value: &toml::Spanned<DeValue>| match value.get_ref() {
                DeValue::Table(table) => Ok(Table::new(value.span().start, table)),
                _ => {
                    Err(source.error(value.span().start, format!("{name} must be a table, as in the example project")))
                }
            };
            all.into_iter().map(table).collect::<Result<Vec<Table>>>()
        };
        let of_producer = tables("producer")?.pop().unwrap_or_default();
        let producer: Producer = of_producer.parse(source, "[producer]")?;
        let code = producer
            .producer_code
            .as_ref()
            .ok_or_else(|| source.error(of_producer.offset, "[producer] needs a producer-code, such as \"US00\""))?;
        let mut series: Vec<Series> = Vec::new();
        for table in tables("product")? {
            let new = Series::new(table.parse(source, "[[product]]")?, code, folder)
                .map_err(|error| source.error(table.offset, error))?;
            if series.iter().any(|known| known.prefix == new.prefix) {
                return Err(
                    source.error(table.offset, "two products would share their datasets' names; give each a name")
                );
            }
            series.push(new);
        }
        let defaults = tables("defaults")?.pop().unwrap_or_default();
        defaults.parse::<SurveyKeys>(source, "[defaults]")?;
        let mut surveys = Vec::new();
        for mut table in tables("survey")? {
            defaults
                .keys
                .iter()
                .for_each(|(key, value)| _ = table.keys.entry(key.clone()).or_insert_with(|| value.clone()));
            surveys.push(Survey::new(&table, source, folder, output)?);
        }
        if series.is_empty() || surveys.is_empty() {
            return Err(Error::file(path, "needs at least one [[product]] and one [[survey]]"));
        }
        surveys.sort_by(|a, b| (&a.name, &a.settings).cmp(&(&b.name, &b.settings)));
        let ranked =
            series.iter().any(|series| matches!(series.supersession, Supersession::Priority | Supersession::Shoalest));
        let idle = !ranked && surveys.iter().any(|survey| survey.priority != 0);
        let warnings = idle
            .then(|| "the surveys' priorities have no effect unless a product has supersession = \"priority\"".into());
        Ok(Self { producer, series, surveys, warnings: warnings.into_iter().collect() })
    }
}

impl Series {
    fn new(keys: ProductKeys, code: &str, folder: &Path) -> Result<Self> {
        let resolution = keys.resolution.or(keys.scale.map(Resolution::for_scale));
        let resolution = resolution.ok_or_else(|| Error::usage("a product needs a scale or a resolution"))?;
        let crs = keys.output_crs.or(matches!(resolution, Resolution::ArcSeconds(_)).then_some(ProductCrs::WGS84));
        crs.map(|crs| Lattice::new(crs, resolution)).transpose()?;
        let name = keys.name.or_else(|| match resolution {
            Resolution::Metres(metres @ 1.0..1260.0) if metres.fract() == 0.0 => base36(metres as i64, 2),
            Resolution::Metres(metres) if (metres * 10.0).fract() == 0.0 => {
                Some(format!("Z{}", base36((metres * 10.0) as i64, 1)?))
            }
            _ => None,
        });
        let name = name.filter(|name| name.len() == 2 && polygons::is_name(name));
        let name = name.ok_or_else(|| Error::usage("this product needs a name: two of A-Z, 0-9 and _"))?;
        let scheme = match keys.cells {
            Some(path) => Scheme::Polygons(polygons::read(&folder.join(path))?),
            None => Scheme::Squares(keys.cell_size.unwrap_or(CELL_NODES).into()),
        };
        let (supersession, navigation_purpose) = (keys.supersession.unwrap_or_default(), keys.navigation_purpose);
        Ok(Self { prefix: format!("102{code}{name}"), resolution, crs, scheme, supersession, navigation_purpose })
    }
}
