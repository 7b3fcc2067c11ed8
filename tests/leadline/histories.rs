//! Random histories of a portfolio, each step checked against a model that knows only soundings and rules.
//!
//! `LEADLINE_HISTORIES=100` plays more of them, and `LEADLINE_FIRST_HISTORY` says from which seed.

use std::ops::Range;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::exchange::furnish;
use crate::support::office::*;
use crate::support::*;

const HISTORIES: u64 = 6;
const WEEKS: u32 = 5;

/// The middle of a zone, a zone's border, and 180 degrees.
const SITES: [(f64, f64); 3] = [(-70.2, 42.9), (-72.0, 43.0), (180.0, -17.0)];
const RULES: [&str; 4] = ["quality", "newest", "priority", "shoalest"];

/// Resolutions, each with its nodes' longer side in metres.
const NODES: [(&str, f64); 5] = [("2", 2.0), ("8", 8.0), ("'0.2arcsec'", 6.2), ("1", 1.0), ("16", 16.0)];

/// Metres from a survey's soundings within which it counts as having sounded a spot. The soundings are a metre
/// apart, a grid's cells reach up to 1.4 m beyond them, and a spot is up to 1.4 m across.
const SOUNDED_WITHIN: f64 = 3.5;

/// Metres east and north of the site.
type Point = (f64, f64);

/// Metre squares, east and north of the site.
#[derive(Clone, Debug)]
struct Block {
    columns: Range<i32>,
    rows: Range<i32>,
}

impl Block {
    fn random(random: &mut TestRng) -> Self {
        let mut span = || {
            let start = random.random_range(-22..2);
            start..start + random.random_range(10..30)
        };
        Self { columns: span(), rows: span() }
    }

    /// Whether it holds a point once it is grown by so many metres.
    fn holds(&self, (x, y): Point, margin: f64) -> bool {
        let within = |span: &Range<i32>, along: f64| {
            (f64::from(span.start) - margin..f64::from(span.end) + margin).contains(&along)
        };
        within(&self.columns, x) && within(&self.rows, y)
    }
}

#[derive(Clone, Debug)]
struct Survey {
    name: String,
    block: Block,
    flat: f64,
    rocks: Vec<(Point, f64)>,
    year: Option<u32>,
    priority: i32,
    is_good: bool,
    is_grid: bool,
    has_pinholes: bool,
    /// Whether its first rock is a designated sounding.
    designates: bool,
    area: Option<Block>,
    clears: Option<Block>,
}

impl Survey {
    fn random(name: String, random: &mut TestRng) -> Self {
        let block = Block::random(random);
        let mut rock = || {
            let column = random.random_range(block.columns.clone());
            let row = random.random_range(block.rows.clone());
            ((f64::from(column) + 0.5, f64::from(row) + 0.5), f64::from(random.random_range(20..70)) / 10.0)
        };
        let rocks = vec![rock(), rock(), rock()];
        let year = random.random_bool(0.85).then(|| random.random_range(2015..2025));
        let is_grid = random.random_bool(0.3);
        let area = Block {
            columns: block.columns.start + 3..block.columns.end + 5,
            rows: block.rows.start - 5..block.rows.end - 3,
        };
        Self {
            name,
            flat: f64::from(random.random_range(8..20)),
            rocks,
            year,
            priority: random.random_range(0..3),
            is_good: random.random_bool(0.7),
            is_grid,
            has_pinholes: !is_grid && random.random_bool(0.25),
            designates: !is_grid && random.random_bool(0.3),
            area: random.random_bool(0.2).then_some(area),
            clears: (year.is_some() && random.random_bool(0.15)).then(|| Block::random(random)),
            block,
        }
    }

    /// A wide survey of a deep bed, better and newer than any other.
    fn after_dredging(name: String, random: &mut TestRng) -> Self {
        let block = Block { columns: -25..random.random_range(10..30), rows: -25..random.random_range(10..30) };
        let random = Self::random(name, random);
        Self {
            block,
            flat: 21.0,
            year: Some(2025),
            priority: 3,
            is_good: true,
            area: None,
            rocks: vec![((-24.5, -24.5), 6.0)],
            ..random
        }
    }

    fn tvu(&self) -> f64 {
        if self.is_good { 0.2 } else { 0.8 }
    }

    fn soundings(&self) -> Vec<(Point, f64)> {
        let mut soundings = Vec::new();
        for point in squares(self.block.columns.clone(), self.block.rows.clone()) {
            let rock = self.rocks.iter().find(|(place, _)| *place == point);
            if rock.is_some() || !self.is_pinhole(point) {
                soundings.push((point, rock.map_or(self.flat, |(_, depth)| *depth)));
            }
        }
        soundings
    }

    /// Whether a sounding lies so near a point that it is in a node of a metre there, however the node is turned.
    fn has_sounding_at(&self, point: Point) -> bool {
        let nearest = (point.0.floor() + 0.5, point.1.floor() + 0.5);
        !self.is_pinhole(nearest) && (nearest.0 - point.0).hypot(nearest.1 - point.1) < 0.45
    }

    fn is_pinhole(&self, point: Point) -> bool {
        self.has_pinholes && point.0.rem_euclid(5.0) == 0.5 && point.1.rem_euclid(5.0) == 0.5
    }

    /// Whether its soundings and its area hold a point once they are grown by so many metres.
    fn holds(&self, point: Point, margin: f64) -> bool {
        self.block.holds(point, margin) && self.area.as_ref().is_none_or(|area| area.holds(point, margin))
    }

    fn is_newer_than(&self, other: &Self) -> bool {
        self.year.zip(other.year).is_some_and(|(own, other)| own > other)
    }
}

struct World {
    desk: Desk,
    site: (f64, f64),
    rule: &'static str,
    product: String,
    /// The longer side of a node, in metres.
    node: f64,
    surveys: Vec<Survey>,
}

/// How often the checks had something to check.
#[derive(Debug, Default)]
struct Tally {
    soundings: usize,
    replaced: usize,
    dredged: usize,
    changed: usize,
    sets: usize,
}

impl World {
    fn new(seed: u64) -> Self {
        let rule = RULES[seed as usize % 4];
        let (size, node) = NODES[seed as usize % NODES.len()];
        let has_polygons = seed / 3 % 2 == 1;
        let cells = if has_polygons { "cells = 'cells.geojson'" } else { "cell-size = 20" };
        let product = format!("name = 'AA'\nresolution = {size}\n{cells}\nsupersession = '{rule}'");
        let world =
            Self { desk: Desk::new(), site: SITES[seed as usize % 3], rule, product, node, surveys: Vec::new() };

        // Three that meet in a T at the site.
        let parts = [(-60..0, -60..60), (0..60, -60..0), (0..60, 0..60)];
        world.desk.write("cells.geojson", polygons(&parts.map(|(columns, rows)| world.ring(&Block { columns, rows }))));
        furnish(&world.desk);
        world
    }

    fn metres_a_degree(&self) -> (f64, f64) {
        // Not round, or a sounding would fall on the very edge of a node in degrees, where rounding decides.
        (111_400.0 * self.site.1.to_radians().cos(), 111_031.0)
    }

    fn degrees(&self, (east, north): Point) -> (f64, f64) {
        let (across, up) = self.metres_a_degree();
        let longitude = self.site.0 + east / across;
        (if longitude > 180.0 { longitude - 360.0 } else { longitude }, self.site.1 + north / up)
    }

    fn metres(&self, (longitude, latitude): (f64, f64)) -> Point {
        let (across, up) = self.metres_a_degree();
        (((longitude - self.site.0 + 180.0).rem_euclid(360.0) - 180.0) * across, (latitude - self.site.1) * up)
    }

    fn ring(&self, block: &Block) -> Vec<(f64, f64)> {
        let Block { columns, rows } = block;
        let corners = graticule(columns.start.into(), rows.start.into(), columns.end.into(), rows.end.into());
        corners.into_iter().map(|corner| self.degrees(corner)).collect()
    }

    fn write_soundings(&self, name: &str, soundings: &[(Point, f64)]) {
        let mut text = String::from("lon,lat,depth\n");
        for &(point, depth) in soundings {
            let (longitude, latitude) = self.degrees(point);
            text += &format!("{longitude:.10},{latitude:.10},{depth}\n");
        }
        self.desk.write(name, text);
    }

    fn write_files(&self, survey: &Survey) {
        let name = &survey.name;
        self.write_soundings(&format!("{name}.csv"), &survey.soundings());
        self.write_soundings(&format!("{name}-marks.csv"), &survey.rocks[..1]);
        if survey.is_grid {
            self.desk.run(&format!(
                "grid {name}.csv -o {name}.bag --overwrite --resolution 1 --crs 4326 --datum MLLW --tvu {}",
                survey.tvu()
            ));
        }
        for (key, block) in [("area", &survey.area), ("clears", &survey.clears)] {
            if let Some(block) = block {
                self.desk.write(&format!("{name}-{key}.geojson"), polygons(&[self.ring(block)]));
            }
        }
    }

    fn write_project(&self) {
        let mut tables = String::new();
        for survey in &self.surveys {
            let Survey { name, priority, .. } = survey;
            let source = if survey.is_grid { format!("'{name}.bag'") } else { format!("'{name}.csv'\ncrs = 4326") };
            let mut keys = vec![format!(
                "survey-id = '{name}'\ninputs = {source}\ndatum = 'MLLW'\npriority = {priority}\ntvu = {}",
                survey.tvu()
            )];
            keys.extend(survey.year.map(|year| format!("start-date = {year}-03-01\nend-date = {year}-04-01")));
            keys.extend(survey.is_good.then(|| GOOD.into()));
            keys.extend(survey.has_pinholes.then(|| "fill-gaps = 3".into()));
            keys.extend(survey.designates.then(|| format!("designated = '{name}-marks.csv'")));
            keys.extend(survey.area.as_ref().map(|_| format!("area = '{name}-area.geojson'")));
            keys.extend(survey.clears.as_ref().map(|_| format!("clears = '{name}-clears.geojson'")));
            tables += &format!("[[survey]]\n{}\n", keys.join("\n"));
        }
        self.desk.write("p.toml", project(&self.product, &tables));
    }

    /// Adds, changes or withdraws a survey.
    fn step(&mut self, name: String, random: &mut TestRng) {
        let chosen = random.random_range(0..self.surveys.len().max(1));
        match random.random_range(0..5) {
            0 if self.surveys.len() > 2 => drop(self.surveys.remove(chosen)),
            1 if self.surveys.len() > 1 => {
                self.surveys[chosen] = Survey::random(self.surveys[chosen].name.clone(), random);
                self.write_files(&self.surveys[chosen]);
            }
            kind => {
                let is_dredging = kind == 2 && self.surveys.len() > 1;
                let survey =
                    if is_dredging { Survey::after_dredging(name, random) } else { Survey::random(name, random) };
                self.write_files(&survey);
                self.surveys.push(survey);
            }
        }
        self.write_project();
    }

    fn is_cleared(&self, survey: &Survey, point: Point, margin: f64) -> bool {
        let clears = |other: &Survey| {
            other.is_newer_than(survey) && other.clears.as_ref().is_some_and(|block| block.holds(point, margin))
        };
        self.surveys.iter().any(clears)
    }

    fn may_replace(&self, other: &Survey, survey: &Survey, point: Point) -> bool {
        let is_designated = survey.designates && survey.rocks[0].0 == point;
        let by_priority = self.rule == "priority" && other.priority > survey.priority;
        let by_age = other.is_newer_than(survey) && (other.is_good || !is_designated);
        self.rule != "shoalest" && (by_priority || by_age)
    }

    fn assert_every_sounding_is_kept_or_replaced(&self, chart: &Chart, tally: &mut Tally) {
        for survey in &self.surveys {
            for (point, depth) in survey.soundings().into_iter().filter(|(point, _)| survey.holds(*point, 0.0)) {
                tally.soundings += 1;
                let shows_it =
                    |node: &Node| f64::from(node.depth) <= depth + f64::from(node.uncertainty).max(survey.tvu()) + 1e-3;
                let nodes = chart.nodes_at(self.degrees(point));
                if nodes.iter().any(shows_it) {
                    continue;
                }
                let replaces =
                    |other: &Survey| self.may_replace(other, survey, point) && other.holds(point, SOUNDED_WITHIN);
                let is_replaced = !nodes.is_empty() && self.surveys.iter().any(replaces);
                assert!(
                    is_replaced || self.is_cleared(survey, point, 1.0),
                    "{} lost {depth} m at {point:?}: {nodes:?}",
                    survey.name
                );
                tally.replaced += 1;
            }
        }
    }

    fn assert_every_node_was_sounded(&self, chart: &Chart, tally: &mut Tally) {
        let reach = 0.75 * self.node + 1.5;
        let is_near =
            |one: Point, other: Point| (one.0 - other.0).abs().max((one.1 - other.1).abs()) <= reach + self.node;
        for (place, node) in chart.nodes() {
            let point = self.metres(place);
            let near: Vec<&Survey> = self
                .surveys
                .iter()
                .filter(|survey| survey.holds(point, reach) && !self.is_cleared(survey, point, -reach))
                .collect();
            let least = |survey: &Survey| {
                survey
                    .rocks
                    .iter()
                    .filter(|(rock, _)| is_near(*rock, point))
                    .map(|(_, depth)| *depth)
                    .fold(survey.flat, f64::min)
            };
            let gives_it = |survey: &Survey| (least(survey) - 0.011..survey.flat + 0.011).contains(&node.depth.into());
            assert!(near.iter().any(|survey| gives_it(survey)), "nothing gave {node:?} at {point:?}");

            // The newest and best of all, where it has sounded the whole node, is what the product shows.
            let is_master = |survey: &Survey| {
                let is_above = |other: &&Survey| survey.is_newer_than(other) && survey.priority >= other.priority;
                survey.is_good && near.iter().filter(|other| other.name != survey.name).all(is_above)
            };
            // A node of a metre that has no sounding of its own keeps the older depth.
            let covers = |survey: &Survey| {
                let is_sounded = self.node > 1.0 || survey.has_sounding_at(point);
                is_sounded && survey.holds(point, -reach) && !self.is_cleared(survey, point, reach)
            };
            if let Some(master) =
                near.iter().find(|survey| is_master(survey) && covers(survey) && self.rule != "shoalest")
            {
                assert!(gives_it(master), "{} did not deepen {node:?} at {point:?}", master.name);
                tally.dredged += usize::from(near.iter().any(|other| other.flat < master.flat));
            }
        }
    }

    /// Every node that is shoaler or deeper by a metre, or withdrawn, is in a listed place, and no other but those that
    /// have changed at all.
    fn assert_changes_are_listed(&self, before: &Chart, after: &Chart, tally: &mut Tally) {
        let mut differences = Vec::new();
        let mut withdrawn = 0;
        for old in &before.0 {
            let new = after.0.iter().find(|new| new.name == old.name);
            for (x, y, node) in old.dataset.filled() {
                match new.and_then(|new| new.dataset.at(x, y)) {
                    Some(now) => differences.push(now.depth - node.depth),
                    None => withdrawn += 1,
                }
            }
        }
        if withdrawn == 0 && differences.iter().all(|difference| *difference == 0.0) {
            return;
        }

        let changes = features(&self.desk, "out/changes.geojson");
        let listed = |kind: &str| {
            changes.iter().filter(|change| change["kind"] == kind).map(|change| number(&change["nodes"]) as usize).sum()
        };
        assert_eq!(withdrawn, listed("withdrawn"));
        for (kind, sign) in [("shoaler", -1.0), ("deeper", 1.0)] {
            let beyond = |metres: f32| differences.iter().filter(|difference| **difference * sign > metres).count();
            assert!((beyond(1.0)..=beyond(0.0)).contains(&listed(kind)), "{} nodes are listed as {kind}", listed(kind));
            tally.changed += beyond(1.0);
        }
    }

    fn assert_same_as_fresh(&self, summary: &Value, chart: &Chart, date: &str) {
        self.desk.succeed("rm -rf fresh");
        let fresh = self.desk.run(&format!("build p.toml -o fresh --issue-date {date}"));
        // A fresh build has issued nothing, so it knows of fewer removed shoals.
        let of_surveys = |summary: &Value| -> Vec<Value> {
            summary["notices"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|one| one["code"] != "shoal_removed")
                .cloned()
                .collect()
        };
        assert_eq!(of_surveys(summary), of_surveys(&fresh));
        assert_eq!(self.desk.text("out/deeper.geojson"), self.desk.text("fresh/deeper.geojson"));

        let contents = |folder: &str| -> Vec<Value> {
            let index = features(&self.desk, &format!("{folder}/index.geojson"));
            index.iter().map(|cell| json!([cell["dataset"], cell["surveys"]])).collect()
        };
        assert_eq!(contents("out"), contents("fresh"));
        let datasets = |chart: &Chart| format!("{:?}", chart.0.iter().map(|sheet| &sheet.dataset).collect::<Vec<_>>());
        assert!(datasets(chart) == datasets(&Chart::read(&self.desk, "fresh")), "a fresh build differs");
    }
}

struct Circumstances(String);

impl Drop for Circumstances {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("{}", self.0);
        }
    }
}

fn play(seed: u64, tally: &mut Tally) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let mut world = World::new(seed);
    let mut ship = Ship::default();
    let mut before = Chart(Vec::new());
    world.step("S0".into(), &mut random);

    for week in 1..=WEEKS {
        world.step(format!("S{week}"), &mut random);
        let _told_on_failure =
            Circumstances(format!("seed {seed}, week {week}: {:?} {}\n{:?}", world.site, world.product, world.surveys));
        let desk = &world.desk;
        let date = format!("2026-{week:02}-05");
        let build = format!("{BUILD} --issue-date {date}");
        match random.random_range(0..4) {
            0 => drop(desk.shell(&format!("timeout -s KILL {}e-3 leadline {build}", random.random_range(20..300)))),
            1 => drop(desk.run(&format!("{build} --shard {}/2", random.random_range(1..3)))),
            _ => {}
        }
        let summary = desk.run(&build);

        let chart = Chart::read(desk, "out");
        world.assert_same_as_fresh(&summary, &chart, &date);
        world.assert_every_sounding_is_kept_or_replaced(&chart, tally);
        world.assert_every_node_was_sounded(&chart, tally);
        world.assert_changes_are_listed(&before, &chart, tally);
        before = chart;

        // Some weeks send nothing, so that editions are made which no ship sees.
        if week == WEEKS || random.random_bool(0.7) {
            let set = format!("week{week}");
            let summary = desk.run(&format!("{PACKAGE} -o {set} --issue-date {date} --changes --allow-empty"));
            assert!(!codes(&summary).contains(&"datasets_overlap"), "{}", summary["warnings"]);
            if summary["written"] == true {
                ship.take(desk, &set);
                tally.sets += 1;
            }
            ship.assert_holds(desk, "out");
        }
    }
}

pub fn seeds() -> Range<u64> {
    let number = |name: &str| std::env::var(name).ok().and_then(|text| text.parse().ok());
    let first = number("LEADLINE_FIRST_HISTORY").unwrap_or(0);
    first..first + number("LEADLINE_HISTORIES").unwrap_or(HISTORIES)
}

#[test]
fn no_history_loses_a_hazard_invents_a_depth_or_leaves_a_ship_behind() {
    let mut tally = Tally::default();
    for seed in seeds() {
        play(seed, &mut tally);
    }
    println!("{tally:?}");
    assert!(tally.replaced > 0 && tally.dredged > 0 && tally.changed > 0 && tally.sets > 0, "{tally:?}");
}
