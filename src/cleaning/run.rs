//! Cleans a survey that is held, region by region.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use leadline_algorithms::cleaning::{Cleaner, RawSounding};
use rayon::prelude::*;

use super::gather::Gatherer;
use super::items;
use super::join::Findings;
use super::labels::Labels;
use super::pings::SwathFinder;
use super::regions::{MOST_SOUNDINGS, PositionSample, Region, Regions};
use super::views::{MOST_VIEWS, Subject, View};
use crate::Result;
use crate::ingest::Store;
use crate::model::{Batch, Bounds, Cluster, ProductCrs, ReviewItem, Shown};
use crate::system::resources::Resources;
use crate::system::{lock, stop, unshare};

/// The share of the memory budget for the regions in hand, and what each of their soundings takes.
const WORKING_SHARE: f64 = 0.4;
const BYTES_A_SOUNDING: usize = 120;

/// What cleaning notes of a survey's batches while they are stored.
pub struct SurveyOutline {
    crs: ProductCrs,
    sample: PositionSample,
    swaths: SwathFinder,
}

impl SurveyOutline {
    pub fn new(crs: ProductCrs) -> Self {
        Self { crs, sample: PositionSample::default(), swaths: SwathFinder::new(crs) }
    }

    /// Takes the next batch, whose first sounding has this number.
    pub fn add(&mut self, batch: &Batch, file: u32, first_record: u64) {
        self.sample.add(batch);
        self.swaths.add(batch, file, first_record);
    }
}

/// What is asked of cleaning.
#[derive(Clone, Copy)]
pub struct Request {
    /// The fewest other soundings that must agree with one.
    pub least_support: u32,
    /// Whether every cluster is listed, and not only the doubtful.
    pub lists_all: bool,
    pub shown: Shown,
    /// Where verdicts are needed, if not everywhere.
    pub cleaned: Option<Bounds>,
    /// Where clusters are listed; likewise.
    pub listed: Option<Bounds>,
}

#[derive(Default)]
pub struct Cleaned {
    pub labels: Labels,
    /// The most urgent first.
    pub clusters: Vec<Cluster>,
    /// The doubtful first, and among them the most dangerous.
    pub items: Vec<ReviewItem>,
    /// The bytes that went to disk.
    pub spilled: u64,
}

pub fn clean(store: &Store, outline: SurveyOutline, request: Request, resources: &Resources) -> Result<Cleaned> {
    let crs = outline.crs;
    let swaths = outline.swaths.into_swaths();
    let gatherer = Gatherer::new(store, &swaths, Regions::new(crs, &outline.sample, MOST_SOUNDINGS))?;
    let work = RegionWork { gatherer: &gatherer, resources };

    let cleaner = Cleaner { least_support: request.least_support };
    let findings = Mutex::new(Findings::default());
    let is_needed = |region: &Region| request.cleaned.is_none_or(|cleaned| cleaned.meets(region.own));
    work.run("cleaning", is_needed, |region, soundings| {
        let mut found = Findings::default();
        for cluster in cleaner.clean(soundings) {
            found.add(&cluster, soundings, region, request.lists_all);
        }
        lock(&findings).append(found);
    })?;

    let is_listed = |cluster: &Cluster| request.listed.is_none_or(|listed| listed.meets(cluster.bounds));
    let (labels, mut clusters) = unshare(findings).join(is_listed);
    let items = items::group(&mut clusters, crs, request.shown);
    let mut cleaned = Cleaned { labels, clusters, items, spilled: gatherer.spilled() };
    if request.shown != Shown::None {
        work.add_views(&mut cleaned, crs)?;
    }
    Ok(cleaned)
}

struct RegionWork<'a> {
    gatherer: &'a Gatherer<'a>,
    resources: &'a Resources,
}

impl RegionWork<'_> {
    /// Gives `visit` each region that is needed, with its soundings, on as many threads as the memory allows.
    fn run(
        &self,
        stage: &str,
        is_needed: impl Fn(&Region) -> bool,
        visit: impl Fn(&Region, &[RawSounding]) + Sync,
    ) -> Result<()> {
        let regions = &self.gatherer.regions.0;
        let needed: Vec<usize> = self.gatherer.occupied().filter(|region| is_needed(&regions[*region])).collect();
        let affordable = self.resources.budget(WORKING_SHARE) / (MOST_SOUNDINGS * BYTES_A_SOUNDING);
        let next = AtomicUsize::new(0);
        (0..affordable.clamp(1, rayon::current_num_threads())).into_par_iter().with_max_len(1).try_for_each(|_| {
            let mut soundings = Vec::new();
            loop {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(&region) = needed.get(place) else { return Ok(()) };
                stop::check()?;
                self.resources.progress.report(stage, place as u64, Some(needed.len() as u64));
                self.gatherer.gather(region, &mut soundings)?;
                visit(&regions[region], &soundings);
            }
        })
    }

    fn add_views(&self, cleaned: &mut Cleaned, crs: ProductCrs) -> Result<()> {
        let Cleaned { labels, clusters, items, .. } = cleaned;
        let numbered = (0..).zip(items.iter()).take(MOST_VIEWS);
        let subjects: Vec<Subject> = numbered.map(|(number, item)| Subject::new(number, item, clusters, crs)).collect();
        let views: Vec<Mutex<View>> = subjects.iter().map(|_| Mutex::default()).collect();

        let is_needed = |region: &Region| subjects.iter().any(|subject| subject.bounds.meets(region.own));
        self.run("preparing the review", is_needed, |region, soundings| {
            for (subject, view) in subjects.iter().zip(&views).filter(|(subject, _)| subject.bounds.meets(region.own)) {
                let part = subject.view(region, soundings, labels, clusters);
                lock(view).append(part);
            }
        })?;
        for (view, item) in views.into_iter().zip(items) {
            unshare(view).give_to(item);
        }
        Ok(())
    }
}
