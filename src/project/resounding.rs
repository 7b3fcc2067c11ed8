//! Reads surveys again round removed shoals, to find where each lay and whether a newer survey has sounded it.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::degrees;
use super::scanned_survey::ScannedSurvey;
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, ProductCrs, Resolution};
use crate::plan::Layout;
use crate::removal::{Locator, Probe, Probes, Provenance, Reference, Removal, SpotCheck, Why};
use crate::survey::{PlacedDepth, Workspace};
use crate::system::resources::Resources;
use crate::system::stop;

/// A survey's files are read if their footprints come within this many metres of a shoal.
const NEAR: f64 = 10.0;

/// The numbers of the removals that each survey is asked about, by the survey's number and the removals' CRS.
type Questions = BTreeMap<(usize, ProductCrs), Vec<usize>>;

/// Corrects the places and the reasons of some removals. Returns `false` if a survey could not be read.
pub fn ask_soundings(
    mut removals: Vec<&mut Removal>,
    surveys: &[ScannedSurvey],
    resources: &Resources,
) -> Result<bool> {
    if removals.is_empty() {
        return Ok(true);
    }
    let mut reader = Reader { surveys, resources, is_complete: true };
    let mut transformers = Transformers::default();

    let is_finder =
        |removal: &Removal, survey: &ScannedSurvey| removal.stands_out && removal.found.survey == survey.survey.key;
    for Answer { removal, probe, .. } in reader.ask(&removals, is_finder, Locator::new)? {
        probe.apply(removals[removal], &mut transformers)?;
    }

    let spots = reader.ask(&removals, may_have_sounded, SpotCheck::new)?;
    for removal in removals.iter_mut().filter(|removal| removal.stands_out && removal.why == Why::Resurveyed) {
        removal.why = Why::NotSounded;
    }
    for Answer { removal, survey, .. } in spots.into_iter().filter(|answer| answer.probe.is_sounded()) {
        let removal = &mut removals[removal];
        let key = &surveys[survey].survey.key;
        if removal.why != Why::Resurveyed {
            removal.why = Why::Resurveyed;
            removal.replaced_by = Some(key.clone());
        }
    }
    stop::check()?;
    Ok(reader.is_complete)
}

fn may_have_sounded(removal: &Removal, scanned: &ScannedSurvey) -> bool {
    // A node on the edge of a dredged area keeps a part of the older survey, so its record does not name the newer one.
    let may_be_edge = removal.why == Why::SameSurvey && removal.reference != Reference::Source;
    if removal.why == Why::NoDepth || !(removal.stands_out || may_be_edge) {
        return false;
    }
    // A grid may state its facts for each cell, and not for the whole.
    let key = &scanned.survey.key;
    let is_replacer = removal.why == Why::Resurveyed && removal.replaced_by.as_ref() == Some(key);
    let whole = scanned.recipe.intake().datum.map(|datum| Provenance::new(key, &scanned.record, datum));
    is_replacer || whole.is_some_and(|whole| whole.could_have_found(&removal.found))
}

struct Answer<P> {
    removal: usize,
    survey: usize,
    probe: P,
}

struct Reader<'a> {
    surveys: &'a [ScannedSurvey<'a>],
    resources: &'a Resources,
    is_complete: bool,
}

impl Reader<'_> {
    fn ask<P: Probe>(
        &mut self,
        removals: &[&mut Removal],
        is_asked: impl Fn(&Removal, &ScannedSurvey) -> bool,
        probe_for: fn(&Removal) -> P,
    ) -> Result<Vec<Answer<P>>> {
        let near: Vec<Bounds> = removals.iter().map(|removal| degrees::widened(removal.degrees, NEAR)).collect();
        let mut questions = Questions::new();
        for (survey, scanned) in self.surveys.iter().enumerate() {
            let Some(whole) = scanned.parts.iter().map(|part| part.group.bounds).reduce(Bounds::union) else {
                continue;
            };
            for (number, removal) in removals.iter().enumerate() {
                if degrees::meet(whole, near[number]) && is_asked(removal, scanned) {
                    questions.entry((survey, removal.crs())).or_default().push(number);
                }
            }
        }

        let probes_for =
            |numbers: &Vec<usize>| Probes::new(numbers.iter().map(|number| probe_for(removals[*number])).collect());
        let asked: Vec<_> = questions.iter().map(|(of, numbers)| (*of, numbers, probes_for(numbers))).collect();
        let read = |((survey, crs), numbers, probes): &((usize, ProductCrs), &Vec<usize>, Probes<P>)| {
            let places: Vec<Bounds> = numbers.iter().map(|number| near[*number]).collect();
            self.read(&self.surveys[*survey], *crs, &places, probes).is_ok()
        };
        let were_read: Vec<bool> = asked.par_iter().map(read).collect();
        stop::check()?;
        self.is_complete &= !were_read.contains(&false);

        let mut answers = Vec::new();
        for (((survey, _), numbers, probes), _) in asked.into_iter().zip(were_read).filter(|(_, was_read)| *was_read) {
            let answered = numbers.iter().zip(probes.into_answers());
            answers.extend(answered.map(|(&removal, probe)| Answer { removal, survey, probe }));
        }
        Ok(answers)
    }

    fn read<P: Probe>(
        &self,
        scanned: &ScannedSurvey,
        crs: ProductCrs,
        near: &[Bounds],
        probes: &Probes<P>,
    ) -> Result<()> {
        let is_near = |bounds: Bounds| near.iter().any(|place| degrees::meet(bounds, *place));
        let files: BTreeSet<usize> =
            scanned.parts.iter().filter(|part| is_near(part.group.bounds)).map(|part| part.file).collect();
        if files.is_empty() {
            return Ok(());
        }

        // Nothing is gridded, so any cell size serves.
        let resolution = if crs.is_geographic() { Resolution::ArcSeconds(1.0) } else { Resolution::Metres(32.0) };
        let layout = Layout { resolution, crs: Some(crs), bounds: probes.bounds() };
        let mask = scanned.mask(crs, &[], &mut Transformers::default())?;
        let resources = self.resources.quiet();
        let workspace = Workspace { mask: Some(&mask), ..Workspace::new(&resources) };
        let listener = |depths: &[PlacedDepth]| depths.iter().for_each(|one| probes.add(one.place, one.depth));
        scanned.recipe.replay(layout, &scanned.listed(&files), workspace, &listener)
    }
}
