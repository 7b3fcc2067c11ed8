//! A survey, with what is derived from all its files together: its dates, its usual TVU, its strays and its faults.

use std::collections::BTreeSet;

use leadline_algorithms::Extent;

use super::basis::SurveyBasis;
use super::degrees::{self, widened};
use super::footprint::{DepthBox, SignCounts, TvuHistogram};
use super::notices::FILE_WITHOUT_DEPTHS;
use super::polygons::{Polygon, shapes_in};
use super::recipe::Recipe;
use super::scan::ScannedFile;
use super::series::Series;
use super::stamps::short_digest;
use super::state::SurveyNotice;
use super::survey::Survey;
use crate::Result;
use crate::geodesy::Transformers;
use crate::ingest::Listed;
use crate::model::{
    Bounds, Code, Date, Decision, Lattice, Mask, Notice, ProductCrs, QualityRecord, Range, Resolution, VerticalDatum,
};
use crate::supersession::{Period, UsualTvu};
use crate::surface::{MOSTLY_DRY, check_sign, find_strays};
use crate::survey::{SurveyBasics, VICINITY, dated};

/// Strays are sought on a lattice of about three metres, which is fine enough for boxes of a hundred.
const STRAY_LATTICE: Resolution = Resolution::ArcSeconds(0.1);

/// The margin round a box of strays, in metres. It allows for the error of transforming them there and back.
const STRAY_MARGIN: f64 = 1.0;

/// Some of a survey's depths, and the file that is needed to grid them.
pub struct Part {
    pub file: usize,
    pub group: DepthBox,
    /// Whether they lie too far from the rest to be believed.
    pub is_stray: bool,
}

pub struct ScannedSurvey<'a> {
    pub survey: &'a Survey,
    pub files: &'a [ScannedFile],
    /// With the dates, the datum and the CRS that its files give together.
    pub recipe: Recipe,
    /// Its quality as a whole.
    pub record: QualityRecord,
    pub tvu: Option<UsualTvu>,
    /// All the depths within the survey's area, including the designated soundings.
    pub parts: Vec<Part>,
    /// A fault that prevents all its sheets from being made.
    pub fault: Option<String>,
    /// The notices about its files, singly and together. They do not yet include the survey's name.
    pub notices: Vec<Notice>,
}

impl<'a> ScannedSurvey<'a> {
    pub fn new(survey: &'a Survey, files: &'a [ScannedFile], series: &[Series], today: Date) -> Result<Self> {
        let recipe = completed(&survey.recipe, files);
        let mut tvus = TvuHistogram::default();
        for file in files {
            tvus.merge(&file.footprint.tvus);
        }
        let mut scanned = Self {
            survey,
            files,
            record: whole_record(&recipe, files),
            recipe,
            tvu: tvus.usual(),
            parts: parts(survey, files),
            fault: None,
            notices: files.iter().flat_map(|file| file.footprint.notices.clone()).collect(),
        };

        scanned.mark_strays()?;
        scanned.fault =
            scanned.check().and_then(|()| scanned.open()).err().map(|cause| format!("{}: {cause}", survey.name));
        scanned.add_plausibility_notices(series, today);
        Ok(scanned)
    }

    fn signs(&self) -> SignCounts {
        let mut signs = SignCounts::default();
        for file in self.files {
            signs.merge(file.footprint.signs);
        }
        signs
    }

    /// Refuses what only the whole survey shows to be wrong.
    fn check(&self) -> std::result::Result<(), String> {
        let signs = self.signs();
        check_sign(signs.out_of_range, signs.all, "depths")?;
        if self.files.iter().any(|file| file.fault.is_some()) {
            return Ok(());
        }

        if self.files.iter().all(|file| file.footprint.boxes.is_empty()) {
            let why = self.notices.iter().find(|notice| FILE_WITHOUT_DEPTHS.contains(&notice.code));
            return Err(why.map_or("none of its files has a depth".into(), Notice::to_string));
        }
        if self.parts.is_empty() {
            return Err("none of it lies within its area, which is in longitude and latitude".into());
        }
        if !self.survey.clears.is_empty() && Period::of(&self.record).is_none() {
            return Err("it clears what is older than itself, and so needs an end-date".into());
        }
        Ok(())
    }

    /// Resolves everything that depends on the survey's first file, because a sheet may be made without that file.
    fn open(&mut self) -> std::result::Result<(), String> {
        let has_list = match &self.recipe {
            Recipe::Soundings(plan) if plan.other_files().next().is_none() => return Ok(()),
            Recipe::Grids(plan) if plan.designated.is_none() => return Ok(()),
            Recipe::Soundings(plan) => plan.finishing.designated.is_some() || plan.decisions.is_some(),
            Recipe::Grids(_) => true,
        };
        let Some(first) = self.files.iter().position(|file| !file.footprint.boxes.is_empty()) else { return Ok(()) };
        if self.files[first].fault.is_some() {
            let name = &self.survey.files[first].name;
            if !has_list {
                return Ok(());
            }
            return Err(format!("its designated soundings and decisions cannot be placed until {name} can be read"));
        }

        let SurveyBasics { crs, designated, decisions, notices } =
            self.recipe.open(&self.survey.files[first].listed).map_err(|error| error.to_string())?;
        self.recipe.intake_mut().first_crs = Some(crs);
        self.notices.extend(notices);
        self.notices.extend(self.far_from_soundings(&decisions));
        self.add_designated(designated.x.into_iter().zip(designated.y));
        Ok(())
    }

    /// A notice for the decisions that lie far from all soundings, which no sheet will report.
    fn far_from_soundings(&self, decisions: &[Decision]) -> Option<Notice> {
        let is_far = |decision: &&Decision| {
            let reach = widened(Bounds::new(decision.x, decision.y, decision.x, decision.y), decision.radius);
            !self.parts.iter().any(|part| degrees::meet(part.group.bounds, reach))
        };
        let far: Vec<&Decision> = decisions.iter().filter(is_far).collect();
        let Decision { x, y, .. } = far.first()?;
        let message =
            format!("{} decisions lie far from its soundings, the first at {x:.5}, {y:.5}; check their CRS", far.len());
        Some(Notice::new(Code::DECISIONS_UNMET, message))
    }

    fn add_designated(&mut self, positions: impl Iterator<Item = (f64, f64)>) {
        let (longitude, _) = self.middle();
        let real = self.parts.iter().filter(|part| !part.is_stray);
        let Some(whole) = real.clone().map(|part| degrees::about(part.group.bounds, longitude)).reduce(Bounds::union)
        else {
            return;
        };
        let vicinity = widened(whole, VICINITY);
        // Gridding needs at least one file of the survey, so designated soundings are assigned to the smallest.
        let file = real.map(|part| part.file).min_by_key(|file| self.files[*file].footprint.signs.all).unwrap_or(0);

        for (x, y) in positions {
            let bounds = Bounds::new(x, y, x, y);
            let is_stray = !degrees::meet(bounds, vicinity);
            let is_in_area = is_within(self.survey.area.as_deref(), bounds);
            if is_stray || !is_in_area {
                let place = if is_in_area { "far from the survey" } else { "outside the survey's area" };
                let message = format!("the designated sounding at {x:.5}, {y:.5} is {place}, and was left out");
                self.notices.push(Notice::new(Code::DESIGNATED_OUTSIDE, message));
            }
            if is_in_area {
                self.parts.push(Part { file, group: DepthBox { bounds, count: 1 }, is_stray });
            }
        }
    }

    /// The longitude and latitude where most of its depths are.
    pub fn middle(&self) -> (f64, f64) {
        self.parts.iter().max_by_key(|part| part.group.count).map_or((0.0, 0.0), |part| part.group.bounds.centre())
    }

    fn mark_strays(&mut self) -> Result<()> {
        if self.recipe.soundings().is_none_or(|plan| plan.finishing.keep_strays) {
            return Ok(());
        }
        let lattice = Lattice::new(ProductCrs::WGS84, STRAY_LATTICE)?;
        let (longitude, _) = self.middle();
        let cells = |part: &Part| lattice.cover(degrees::about(part.group.bounds, longitude)).grown(1, 1);
        let groups: Vec<(Extent, u64)> = self.parts.iter().map(|part| (cells(part), part.group.count)).collect();
        for (part, is_stray) in self.parts.iter_mut().zip(find_strays(&groups, &lattice)) {
            part.is_stray = is_stray;
        }

        if let Some(DepthBox { count, bounds: Bounds { west: x, south: y, .. } }) =
            tally(self.parts.iter().filter(|part| part.is_stray))
        {
            let message = format!(
                "{count} stray soundings far from the survey were left out, the first at {x:.5}, {y:.5}; if they are \
                 real, set keep-strays = true"
            );
            self.notices.push(Notice::new(Code::STRAY_FIXES, message));
        }
        Ok(())
    }

    fn add_plausibility_notices(&mut self, series: &[Series], today: Date) {
        let record = self.recipe.record();
        if let Some(last) = record.end_date.or(record.start_date).filter(|last| *last > today) {
            let message = format!("its date, {last}, is after the issue date, yet counts in supersession");
            self.notices.push(Notice::new(Code::SURVEY_AFTER_ISSUE, message));
        }

        let signs = self.signs();
        if signs.drying * 2 > signs.all {
            self.notices.push(Notice::new(Code::MOSTLY_DRY, MOSTLY_DRY));
        }

        let is_outside = |part: &&Part| !part.is_stray && !series.iter().any(|series| series.covers(part.group.bounds));
        if let Some(DepthBox { count, bounds: Bounds { west: x, south: y, .. } }) =
            tally(self.parts.iter().filter(is_outside))
        {
            let message = format!(
                "about {count} of its depths lie in no polygon of the cells, and so in no dataset, the first at \
                 {x:.5}, {y:.5}"
            );
            self.notices.push(Notice::new(Code::OUTSIDE_CELLS, message));
        }
    }

    pub fn survey_notices(&self) -> Vec<SurveyNotice> {
        let survey_notice =
            |notice: &Notice| SurveyNotice { survey: Some(self.survey.key.clone()), notice: notice.clone() };
        self.notices.iter().map(survey_notice).collect()
    }

    /// The files that have depths.
    pub fn all_files(&self) -> BTreeSet<usize> {
        self.parts.iter().map(|part| part.file).collect()
    }

    pub fn listed(&self, files: &BTreeSet<usize>) -> Vec<Listed> {
        files.iter().map(|&file| self.survey.files[file].listed.clone()).collect()
    }

    /// Why a sheet that needs these files cannot be made.
    pub fn fault_in(&self, files: &BTreeSet<usize>) -> Option<&String> {
        files.iter().find_map(|&file| self.files[file].fault.as_ref()).or(self.fault.as_ref())
    }

    /// Where its depths count in a CRS, given the boxes in degrees of the strays that may lie there.
    pub fn mask(&self, crs: ProductCrs, strays: &[Bounds], transformers: &mut Transformers) -> Result<Mask> {
        let area = self.survey.area.as_ref().map(|area| shapes_in(area, crs, transformers)).transpose()?;
        let mut mask = Mask { area, strays: Vec::new() };
        for stray in strays {
            let outline = degrees::project(&widened(*stray, STRAY_MARGIN).outline(1), crs, transformers)?;
            mask.strays.extend(Bounds::round(outline));
        }
        Ok(mask)
    }

    /// Everything that the survey's surface depends on, when it is made from these files without these strays.
    pub fn basis(&self, files: &BTreeSet<usize>, strays: &[Bounds]) -> SurveyBasis {
        let survey = self.survey;
        let rings = |polygons: &'a [Polygon]| polygons.iter().map(|polygon| &polygon.rings).collect::<Vec<_>>();
        let settings = (&survey.reading, survey.priority, survey.area.as_deref().map(rings), rings(&survey.clears));

        let intake = self.recipe.intake();
        let facts = (&self.record.start_date, &self.record.end_date, intake.datum, &intake.first_crs, self.tvu, strays);
        SurveyBasis {
            settings: short_digest(format!("{settings:?}")),
            facts: short_digest(format!("{facts:?}")),
            files: files
                .iter()
                .map(|&file| (survey.files[file].name.clone(), self.files[file].file_stamp.clone()))
                .collect(),
        }
    }
}

fn is_within(area: Option<&[Polygon]>, bounds: Bounds) -> bool {
    area.is_none_or(|area| area.iter().any(|polygon| polygon.meets(bounds)))
}

fn parts(survey: &Survey, files: &[ScannedFile]) -> Vec<Part> {
    let mut parts = Vec::new();
    for (file, scanned) in files.iter().enumerate() {
        let within = scanned.footprint.boxes.iter().filter(|group| is_within(survey.area.as_deref(), group.bounds));
        parts.extend(within.map(|&group| Part { file, group, is_stray: false }));
    }
    parts
}

/// The box of the first of some parts, with the count of them all.
fn tally<'a>(parts: impl Iterator<Item = &'a Part> + Clone) -> Option<DepthBox> {
    let bounds = parts.clone().next()?.group.bounds;
    Some(DepthBox { bounds, count: parts.map(|part| part.group.count).sum() })
}

fn completed(recipe: &Recipe, files: &[ScannedFile]) -> Recipe {
    let times: Vec<f64> = files.iter().filter_map(|file| file.footprint.times).flatten().collect();
    let found = dated(Range::of(&times));

    let mut recipe = recipe.clone();
    let record = recipe.record_mut();
    record.start_date = record.start_date.or(found.start_date.and_then(|date| date.parse().ok()));
    record.end_date = record.end_date.or(found.end_date.and_then(|date| date.parse().ok()));

    let intake = recipe.intake_mut();
    intake.datum = intake.datum.or(files.iter().find_map(|file| VerticalDatum::from_code(file.footprint.datum?)));
    recipe
}

fn whole_record(recipe: &Recipe, files: &[ScannedFile]) -> QualityRecord {
    let footprints = files.iter().map(|file| &file.footprint).filter(|footprint| !footprint.boxes.is_empty());
    let start_date = footprints.map(|footprint| footprint.first_day.clone()).min().flatten();
    recipe.record().stated_over(QualityRecord { start_date, ..QualityRecord::default() })
}
