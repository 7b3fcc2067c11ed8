//! How a file is understood, and what it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use crate::geodesy::Crs;
use crate::ingest::{self, Context, Listed, ReadOptions, Stream};
use crate::model::{
    Batch, Bounds, Code, Notice, Range, Raster, Reason, Strictness, UncertaintyModel, VerticalReference, iso_time,
    warnings,
};
use crate::mosaic::datasets_in;
use crate::survey::Ledger;
use crate::system::resources::Resources;
use crate::system::{lossy, ordered};
use crate::{Result, s102};

/// What [`info`] found in a file of soundings, a grid or a folder of datasets.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The file.
    #[serde(serialize_with = "lossy")]
    pub file: PathBuf,
    /// Its format and version.
    pub format: String,
    /// Its horizontal CRS, if known: an EPSG code, or else a name.
    pub crs: Option<String>,
    /// The CRS's name.
    pub crs_name: Option<String>,
    /// What it says its values are measured from, by S-100's name where there is one.
    pub datums: Vec<String>,
    /// How it was understood, as labels and values. These are for people, and may change.
    pub details: BTreeMap<String, String>,
    /// The records of a file of soundings.
    pub soundings_read: Option<u64>,
    /// Those that gridding would use.
    pub soundings_used: Option<u64>,
    /// The others, counted by reason.
    pub rejected: BTreeMap<String, u64>,
    /// The points in each lidar class.
    pub classes: BTreeMap<u8, u64>,
    /// A grid's columns.
    pub columns: Option<usize>,
    /// A grid's rows.
    pub rows: Option<usize>,
    /// A grid's cell width and height, in its CRS's units.
    pub cell_size: Option<[f64; 2]>,
    /// A grid's nodes that have a depth.
    pub nodes: Option<u64>,
    /// The box round the soundings, or round the nodes that have a depth, in the file's CRS.
    pub bounds: Option<Bounds>,
    /// The least and greatest depth in metres, positive down.
    pub depth: Option<Range>,
    /// The mean depth.
    pub mean_depth: Option<f64>,
    /// The least and greatest vertical uncertainty.
    pub uncertainty: Option<Range>,
    /// The least and greatest THU.
    pub thu: Option<Range>,
    /// The figures from which those were modelled, if they were.
    pub uncertainty_model: Option<UncertaintyModel>,
    /// The first and last time, in ISO 8601.
    pub times: Option<[String; 2]>,
    /// The first soundings.
    pub first: Vec<InfoSounding>,
    /// A grid's quality records, with S-102's names for their members.
    pub quality_table: Vec<serde_json::Value>,
    /// A folder's datasets. The folder's own figures are those of them all.
    pub datasets: Vec<Info>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// All the notices as structured values, including the accepted ones.
    pub notices: Vec<Notice>,
}

impl Info {
    /// Accepts the notices that `strictness` names. If it is strict, any other doubt is an error.
    pub fn settle(&mut self, strictness: &Strictness) -> Result<()> {
        strictness.settle(&mut self.notices)?;
        self.warnings = warnings(&self.notices);
        Ok(())
    }
}

/// A sounding as it was understood.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InfoSounding {
    /// Easting or longitude.
    pub x: f64,
    /// Northing or latitude.
    pub y: f64,
    /// Metres, positive down.
    pub depth: f64,
    /// Metres at 95 %.
    pub tvu: Option<f32>,
    /// Metres at 95 %.
    pub thu: Option<f32>,
    /// In ISO 8601.
    pub time: Option<String>,
}

impl InfoSounding {
    fn untimed(batch: &Batch, index: usize) -> Self {
        let known = |column: &[f32]| column.get(index).copied().filter(|value| *value > 0.0);
        Self {
            x: batch.x[index],
            y: batch.y[index],
            depth: batch.depth[index],
            tvu: known(&batch.tvu),
            thu: known(&batch.thu),
            time: None,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Statistics {
    count: u64,
    sum: f64,
    x: Range,
    y: Range,
    depth: Range,
    tvu: Range,
    thu: Range,
}

impl Statistics {
    fn add(&mut self, x: f64, y: f64, depth: f64, tvu: Option<f32>, thu: Option<f32>) {
        self.count += 1;
        self.sum += depth;
        self.x.add(x);
        self.y.add(y);
        self.depth.add(depth);
        self.tvu.add(tvu.map_or(f64::NAN, f64::from));
        self.thu.add(thu.map_or(f64::NAN, f64::from));
    }

    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.x = self.x.union(other.x);
        self.y = self.y.union(other.y);
        self.depth = self.depth.union(other.depth);
        self.tvu = self.tvu.union(other.tvu);
        self.thu = self.thu.union(other.thu);
    }

    fn info(&self) -> Info {
        Info {
            bounds: (self.count > 0).then_some(Bounds::new(self.x.min, self.y.min, self.x.max, self.y.max)),
            depth: self.depth.as_stored(),
            mean_depth: (self.count > 0).then_some(self.sum / self.count as f64),
            uncertainty: self.tvu.as_stored(),
            thu: self.thu.as_stored(),
            ..Info::default()
        }
    }
}

/// Reads a whole file, or `-` for standard input, and describes it with its first `head` soundings.
/// A folder is described by its S-102 datasets.
///
/// ```
/// let info = leadline::info("sample_surveys/rocks.xyz".as_ref(), &leadline::ReadOptions::default(), 0)?;
/// assert_eq!(info.crs.as_deref(), Some("EPSG:32619"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn info(path: &Path, options: &ReadOptions, head: usize) -> Result<Info> {
    Resources::default().install(|| describe(path, options, head))
}

fn describe(path: &Path, options: &ReadOptions, head: usize) -> Result<Info> {
    if path.is_dir() {
        let datasets = datasets_in(path)?.into_iter().map(|dataset| describe(&dataset, options, head));
        return Ok(folder_info(path, datasets.collect::<Result<_>>()?));
    }
    let context = Context { look_ahead: true, ..Context::new(options)? };
    match ingest::open_raster(path, options)? {
        Some(raster) => raster_info(path, &*raster, context.crs),
        None => soundings_info(&ingest::list(&[path.into()])?, &context, head),
    }
}

fn soundings_info(files: &[Listed], context: &Context, head: usize) -> Result<Info> {
    let mut stream = Stream::new(files, context);
    let mut ledger = Ledger::default();
    let mut statistics = Statistics::default();
    let mut first = Vec::new();
    let decode = |bytes: &mut Vec<u8>, block: ingest::Block| {
        let mut batch = Batch::default();
        block.decode(bytes, &mut batch).map(|()| batch)
    };
    let enter = |batch: &Batch| {
        ledger.enter(ledger.read, batch, Range::of(&batch.time));
        for index in 0..batch.len() {
            let sounding = InfoSounding::untimed(batch, index);
            statistics.add(sounding.x, sounding.y, sounding.depth, sounding.tvu, sounding.thu);
            if first.len() < head {
                first.push(InfoSounding { time: batch.time.get(index).copied().and_then(iso_time), ..sounding });
            }
        }
        Ok(())
    };
    ordered::run(Vec::new, |bytes| stream.next_block(bytes), decode, &mut [enter], |enter, batch| enter(batch))?;

    let description = stream.opened.first().map(Arc::as_ref).cloned().unwrap_or_default();
    let mut notices = [description.notices, ledger.notices("soundings")].concat();
    if ledger.used() == 0 && ledger.rejected.get(Reason::OtherClass) > 0 {
        notices.push(Notice::new(Code::NO_SEABED_CLASS, ledger.class_advice()));
    }
    let notices: Vec<Notice> = notices.into_iter().map(|notice| notice.with_file(&description.path)).collect();
    Ok(Info {
        file: description.path,
        format: description.format,
        crs: description.crs.as_ref().map(code),
        crs_name: description.crs.map(|crs| crs.name),
        datums: stated(&[description.reference]),
        details: description.details.into_iter().map(|(label, value)| (label.into(), value)).collect(),
        soundings_read: Some(ledger.read),
        soundings_used: Some(ledger.used()),
        rejected: ledger.rejected.by_name(),
        times: iso_time(ledger.times.min).zip(iso_time(ledger.times.max)).map(Into::into),
        classes: ledger.classes,
        uncertainty_model: ledger.model,
        first,
        warnings: warnings(&notices),
        notices,
        ..statistics.info()
    })
}

fn raster_info(path: &Path, raster: &dyn Raster, given: Option<Crs>) -> Result<Info> {
    let mut statistics = Statistics::default();
    let measure = |piece| {
        let mut statistics = Statistics::default();
        for patch in raster.read(piece)? {
            for (index, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
                let (x, y) = patch.frame.node(index);
                statistics.add(x, y, depth.into(), patch.uncertainty.get(index).copied(), None);
            }
        }
        Ok(statistics)
    };
    ordered::map(0..raster.pieces(), measure, |part| {
        statistics.merge(part);
        Ok(())
    })?;
    let description = raster.description().clone();
    let crs = description.crs.as_deref().and_then(Crs::parse).or(given);
    let notices: Vec<Notice> = description.notices.into_iter().map(|notice| notice.with_file(path)).collect();
    Ok(Info {
        file: path.into(),
        format: description.format,
        crs: crs.as_ref().map(code),
        crs_name: crs.map(|crs| crs.name),
        datums: stated(&description.references),
        details: description.details.into_iter().map(|(label, value)| (label.into(), value)).collect(),
        columns: Some(description.frame.columns),
        rows: Some(description.frame.rows),
        cell_size: Some(description.frame.step.into()),
        nodes: Some(statistics.count),
        quality_table: description.records.iter().map(s102::record_to_json).collect(),
        warnings: warnings(&notices),
        notices,
        ..statistics.info()
    })
}

fn folder_info(folder: &Path, datasets: Vec<Info>) -> Info {
    let distinct =
        |field: fn(&Info) -> Vec<String>| Vec::from_iter(datasets.iter().flat_map(field).collect::<BTreeSet<_>>());
    let crss = distinct(|dataset| dataset.crs.iter().cloned().collect());
    let shares_crs = crss.len() == 1;
    let sizes = distinct(|dataset| dataset.cell_size.iter().map(|[_, height]| (*height as f32).to_string()).collect());
    let surveys = distinct(|dataset| {
        let ids = dataset.quality_table.iter().filter_map(|record| record["sourceSurveyID"].as_str());
        ids.filter(|id| !id.is_empty()).map(String::from).collect()
    });

    let nodes: u64 = datasets.iter().filter_map(|dataset| dataset.nodes).sum();
    let sum: f64 = datasets.iter().filter_map(|dataset| Some(dataset.mean_depth? * dataset.nodes? as f64)).sum();
    let details = [
        ("datasets", format!("{}, in which {nodes} nodes have a depth", datasets.len())),
        ("cell sizes", sizes.join(", ")),
        ("surveys", surveys.join(", ")),
    ];
    let notices: Vec<Notice> = datasets.iter().flat_map(|dataset| dataset.notices.clone()).collect();
    Info {
        file: folder.into(),
        format: "a folder of S-102 datasets".into(),
        crs: Some(crss.join(", ")),
        crs_name: if shares_crs { datasets[0].crs_name.clone() } else { Some(crss.join(", ")) },
        datums: distinct(|dataset| dataset.datums.clone()),
        details: details
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(label, value)| (label.into(), value))
            .collect(),
        nodes: Some(nodes),
        bounds: datasets.iter().filter_map(|dataset| dataset.bounds).reduce(Bounds::union).filter(|_| shares_crs),
        depth: datasets.iter().filter_map(|dataset| dataset.depth).reduce(Range::union),
        mean_depth: (nodes > 0).then_some(sum / nodes as f64),
        uncertainty: datasets.iter().filter_map(|dataset| dataset.uncertainty).reduce(Range::union),
        warnings: warnings(&notices),
        notices,
        datasets,
        ..Info::default()
    }
}

fn code(crs: &Crs) -> String {
    crs.epsg.map_or_else(|| crs.name.clone(), |code| format!("EPSG:{code}"))
}

fn stated(references: &[VerticalReference]) -> Vec<String> {
    references.iter().filter_map(VerticalReference::name).collect()
}
