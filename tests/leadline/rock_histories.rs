//! Random histories of a portfolio with several products. After each step, every rock is in every product or is listed.
//!
//! `LEADLINE_HISTORIES=100` plays more of them, and `LEADLINE_FIRST_HISTORY` says from which seed.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::exchange::furnish;
use crate::support::office::*;
use crate::support::*;

const WEEKS: u32 = 6;

/// The products by their names, with their resolutions in metres.
const PRODUCTS: [(&str, f64); 3] = [("AA", 1.0), ("BB", 4.0), ("CC", 13.0)];

/// A rock's depth may be shown this much too deep. That is Order 1's TVU in 20 m of water.
const TOLERANCE: f64 = 0.57;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Rock {
    x: f64,
    y: f64,
    depth: f64,
}

#[derive(Clone, Debug)]
struct Survey {
    name: String,
    /// Its west and south edges in metres. It is 36 m square.
    corner: [i32; 2],
    spacing: f64,
    seabed: f64,
    rocks: Vec<Rock>,
    /// Over the rocks of earlier surveys. Each is 3 m wide or a little more.
    holidays: Vec<Rock>,
    year: u32,
    detects_features: bool,
    is_bag: bool,
    datum: &'static str,
}

impl Survey {
    fn random(name: String, earlier: &[Survey], random: &mut TestRng) -> Self {
        let corner = [0; 2].map(|_| random.random_range(0..14));
        let spacing = [0.5, 0.5, 1.0, 3.0][random.random_range(0..4)];
        let mut along = |start: i32| {
            f64::from(start) + spacing * (f64::from(random.random_range(0..(36.0 / spacing) as i32)) + 0.5)
        };
        let places = [0; 3].map(|_| corner.map(&mut along));
        let mut rocks: Vec<Rock> =
            places.map(|[x, y]| Rock { x, y, depth: f64::from(random.random_range(200..700)) / 100.0 }).into();
        // A place has only one sounding.
        rocks.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        rocks.dedup_by_key(|rock| [rock.x, rock.y]);
        let holidays =
            earlier.iter().flat_map(|survey| &survey.rocks).filter(|_| random.random_bool(0.4)).copied().collect();
        Self {
            name,
            corner,
            spacing,
            rocks,
            holidays,
            seabed: f64::from(random.random_range(10..18)),
            year: random.random_range(2015..2026),
            detects_features: spacing < 3.0 && random.random_bool(0.7),
            is_bag: spacing < 3.0 && random.random_bool(0.3),
            datum: if random.random_bool(0.2) { "MSL" } else { "MLLW" },
        }
    }

    fn soundings(&self) -> Vec<Rock> {
        let steps = (36.0 / self.spacing) as i32;
        let sounding = |(column, row): (f64, f64)| {
            let [x, y] =
                [f64::from(self.corner[0]) + self.spacing * column, f64::from(self.corner[1]) + self.spacing * row];
            let is_in_holiday = self.holidays.iter().any(|middle| (middle.x - x).abs().max((middle.y - y).abs()) < 1.6);
            let rock = self.rocks.iter().find(|rock| (rock.x, rock.y) == (x, y)).copied();
            rock.or((!is_in_holiday).then_some(Rock { x, y, depth: self.seabed }))
        };
        squares(0..steps, 0..steps).filter_map(sounding).collect()
    }

    fn write(&self, desk: &Desk) {
        let Self { name, datum, .. } = self;
        desk.write(&format!("{name}.csv"), xyz(self.soundings().iter().map(|one| (one.x, one.y, one.depth))));
        if self.is_bag {
            desk.run(&format!(
                "grid {name}.csv -o {name}.bag --overwrite --resolution 1 --crs 32619 --datum {datum} --fill-gaps 6"
            ));
        }
    }

    fn table(&self) -> String {
        let facts = GOOD.replace("features-detected = true", &format!("features-detected = {}", self.detects_features));
        let table = survey(&self.name, &format!("{facts}\nend-date = {}-01-01", self.year));
        table.replace('*', if self.is_bag { ".bag" } else { ".csv" }).replace("MLLW", self.datum)
    }
}

#[derive(Debug, Default)]
struct Tally {
    shown: usize,
    listed: usize,
    listed_from_an_issue: usize,
    resurveyed: usize,
}

/// What one build has left in its folder.
struct Built {
    chart: Chart,
    /// Each entry of `removed.geojson`, with its position and depth.
    removed: Vec<(Rock, Value)>,
}

impl Built {
    fn read(desk: &Desk) -> Self {
        let located = |shoal: Value| {
            let (x, y) = Projection::new(32619).forward((number(&shoal["longitude"]), number(&shoal["latitude"])));
            (Rock { x: x - 400_000.0, y: y - 4_750_000.0, depth: number(&shoal["depth"]) }, shoal)
        };
        Self {
            chart: Chart::read(desk, "out"),
            removed: features(desk, "out/removed.geojson").into_iter().map(located).collect(),
        }
    }

    fn shows(&self, product: &str, rock: Rock) -> bool {
        let sheets = self.chart.0.iter().filter(|sheet| sheet.name[7..].starts_with(product));
        sheets
            .filter_map(|sheet| sheet.dataset.depth(rock.x, rock.y))
            .any(|depth| f64::from(depth) <= rock.depth + TOLERANCE)
    }

    /// Shoals in one node or in adjacent nodes are listed as one, at the shoalest.
    fn lists(&self, product: &str, resolution: f64, rock: Rock) -> bool {
        self.removed.iter().any(|(listed, shoal)| {
            let is_near = (listed.x - rock.x).abs().max((listed.y - rock.y).abs()) <= 2.0 * resolution;
            is_near && listed.depth <= rock.depth + TOLERANCE && mentions(&shoal["products"], product)
        })
    }

    /// No rock is excused unless a newer survey on its datum, which detects features, has a sounding within a metre.
    fn assert_excuses_are_true(&self, surveys: &[Survey], tally: &mut Tally) {
        for (listed, shoal) in
            self.removed.iter().filter(|(_, shoal)| shoal["status"] == "resurveyed" && shoal["seen_in"] == "source")
        {
            let [finder, replacer] =
                ["found_by", "replaced_by"].map(|key| surveys.iter().find(|one| shoal[key] == *one.name).unwrap());
            assert!(
                replacer.year > finder.year && replacer.detects_features && replacer.datum == finder.datum,
                "{shoal}"
            );
            if listed.depth < 8.0 {
                let reach = if replacer.is_bag { 1.75 } else { 1.0 };
                let is_near = |one: &Rock| (one.x - listed.x).abs().max((one.y - listed.y).abs()) <= reach;
                assert!(replacer.soundings().iter().any(is_near), "{shoal}");
                tally.resurveyed += 1;
            }
        }
    }
}

fn play(seed: u64, tally: &mut Tally) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let desk = Desk::new();
    furnish(&desk);
    let rule = ["quality", "newest"][seed as usize % 2];
    let mut surveys: Vec<Survey> = Vec::new();
    let mut issued: Vec<(&str, Rock)> = Vec::new();
    let mut cell_size = 600;

    for week in 1..=WEEKS {
        if surveys.len() > 1 && random.random_bool(0.35) {
            surveys.remove(random.random_range(0..surveys.len()));
        }
        if surveys.len() < 2 || random.random_bool(0.7) {
            surveys.push(Survey::random(format!("S{week}"), &surveys, &mut random));
            surveys[surveys.len() - 1].write(&desk);
        }
        if random.random_bool(0.3) {
            cell_size = [20, 32, 600][random.random_range(0..3)];
        }
        let product = |(name, resolution)| {
            format!("name = '{name}'\nresolution = {resolution}\ncell-size = {cell_size}\nsupersession = '{rule}'")
        };
        let products = PRODUCTS.map(product).join("\n[[product]]\n");
        desk.write("p.toml", project(&products, &surveys.iter().map(Survey::table).collect::<String>()));
        let summary = desk.run(&format!("{BUILD} --issue-date 2026-{week:02}-05"));
        assert!(!codes(&summary).contains(&"removals_unchecked"), "{summary}");

        let built = Built::read(&desk);
        let rocks = || surveys.iter().flat_map(|survey| survey.rocks.clone());
        for (product, resolution) in PRODUCTS {
            let of_issue = issued.iter().filter(|(own, rock)| *own == product && rocks().all(|other| other != *rock));
            for (rock, is_of_issue) in rocks().map(|rock| (rock, false)).chain(of_issue.map(|(_, rock)| (*rock, true)))
            {
                let is_shown = built.shows(product, rock);
                assert!(
                    is_shown || built.lists(product, resolution, rock),
                    "seed {seed}, week {week}: {product} lost {rock:?}\n{surveys:?}\n{:#?}",
                    built.removed
                );
                tally.shown += usize::from(is_shown);
                tally.listed += usize::from(!is_shown);
                tally.listed_from_an_issue += usize::from(!is_shown && is_of_issue);
            }
        }
        built.assert_excuses_are_true(&surveys, tally);

        if random.random_bool(0.6) {
            desk.run(&format!("{PACKAGE} -o week{week} --issue-date 2026-{week:02}-05 --changes --allow-empty"));
            let of_product = |(product, _)| rocks().map(move |rock| (product, rock));
            issued = PRODUCTS
                .into_iter()
                .flat_map(of_product)
                .filter(|(product, rock)| built.shows(product, *rock))
                .collect();
        }
    }
}

#[test]
fn every_rock_is_in_every_product_or_is_listed() {
    let mut tally = Tally::default();
    for seed in crate::histories::seeds() {
        play(seed, &mut tally);
    }
    println!("{tally:?}");
    assert!(tally.shown > 0 && tally.listed > 0 && tally.listed_from_an_issue > 0 && tally.resurveyed > 0, "{tally:?}");
}
