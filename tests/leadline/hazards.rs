//! Hazards stay on real soundings, and in the small cases that once went wrong.

use std::collections::BTreeMap;

use crate::support::table::{Placed, Table, third_shoalest};
use crate::support::*;

#[test]
fn the_small_cases_keep_their_hazards_and_make_no_feature_of_noise() {
    let Some(desk) = Desk::with_data() else { return };
    let cases = desk.text("data/../cases/hazards/CASES.tsv");
    assert_eq!(cases.lines().count(), 16);
    for case in cases.lines().skip(1) {
        let [file, flags, kind, depth, x, y, ..] = case.split('\t').collect::<Vec<_>>()[..] else { panic!("{case}") };
        let depth: f64 = depth.parse().unwrap();
        let input = format!("data/../cases/hazards/{file} {flags} {UTM}");
        for cell in [1, 2, 4] {
            let (summary, dataset) = desk.grid(&format!("{input} --safe --resolution {cell}"));
            if kind == "hazard" {
                // The place is given to the metre.
                let [x, y] = [x, y].map(|along| along.parse::<f64>().unwrap());
                let nodes = squares(-1..1, -1..1).filter_map(|(east, north)| dataset.at(x + east, y + north));
                let least = nodes.map(|node| f64::from(node.depth)).fold(f64::INFINITY, f64::min);
                assert!(least <= depth + 0.5, "{file} at {cell} m: {least}");
            } else {
                assert!(number(&summary["review_items"]) <= 2.0, "{file}: {}", summary["review_items"]);
            }
        }
        if kind == "noise" {
            let summary = desk.run(&format!("clean {input} -o a.csv --overwrite"));
            assert_eq!(summary["verdicts"]["feature"], 0, "{file}");
        }
    }
}

const H12676: &str = "--crs 32618 --datum MLLW --assume-order special --safe";

#[test]
fn a_raw_line_keeps_no_false_shoal() {
    let Some(desk) = Desk::with_data() else { return };
    let table = Table::read(&desk, "data/noise/h12676.csv.gz");
    desk.run("clean data/noise/h12676.csv.gz --crs 32618 -o cleaned.csv");
    let cleaned = Table::read(&desk, "cleaned.csv");
    let pairs: Vec<_> = table.column("label").into_iter().zip(cleaned.column("verdict")).collect();
    let dropped = |label: &str| pairs.iter().filter(|pair| **pair == (label, "noise")).count();
    println!("{} good soundings are dropped", dropped("0"));
    assert_eq!(dropped("1"), 950);
    assert!(1000 * dropped("0") < pairs.len());

    // NOAA's own surface has nothing shoaler than 19 m there.
    let (summary, _) = desk.grid(&format!("data/noise/h12676.csv.gz {H12676} --resolution 1"));
    println!("{} items to review", summary["review_items"]);
    assert!(number(&summary["depth"]["min"]) > 19.0, "{}", summary["depth"]);
}

struct Cube {
    centre: [f64; 3],
    heading: f64,
    side: f64,
}

impl Cube {
    /// Where a beam from the sonar to a sounding meets it first. `widening` is half the beam's width in radians.
    fn hit(&self, sonar: [f64; 3], sounding: Placed, widening: f64) -> Option<Placed> {
        let (sin, cos) = self.heading.sin_cos();
        let own_axes = |point: [f64; 3]| {
            let [east, north, down] = [0, 1, 2].map(|axis| point[axis] - self.centre[axis]);
            [east * cos + north * sin, north * cos - east * sin, down]
        };
        let from = own_axes(sonar);
        let to = own_axes([sounding.x, sounding.y, sounding.depth]);
        let footprint = widening * from[0].hypot(from[1]).hypot(from[2]);
        let mut entry = 0.0f64;
        let mut exit = 1.0f64;
        for (axis, more) in [footprint, footprint, 0.0].into_iter().enumerate() {
            let half = self.side / 2.0 + more;
            let [one, other] = [-half, half].map(|face| (face - from[axis]) / (to[axis] - from[axis]));
            entry = entry.max(one.min(other));
            exit = exit.min(one.max(other));
        }
        let along = |axis: usize, end: f64| sonar[axis] + entry * (end - sonar[axis]);
        let hit =
            Placed { x: along(0, sounding.x), y: along(1, sounding.y), depth: along(2, sounding.depth), ..sounding };
        (entry < exit).then_some(hit)
    }
}

/// Casts a real line's beams at cubes on its seabed. Gives the file's text, and the hits on each cube.
fn cast_cubes(desk: &Desk, side: f64, widening: f64, layout: usize) -> (String, Vec<Vec<Placed>>) {
    let table = Table::read(desk, "data/noise/h12676.csv.gz");
    let track = Table::read(desk, "data/noise/h12676_track.csv");
    let places = track.numbers("x").into_iter().zip(track.numbers("y"));
    let sonars: BTreeMap<&str, [f64; 3]> =
        track.column("ping").into_iter().zip(places.map(|(x, y)| [x, y, 0.0])).collect();
    let [pings, labels] = ["ping", "label"].map(|heading| table.column(heading));
    let mut soundings = table.soundings();

    // Each stands near a good sounding of every 16th ping, at one of nine places across the swath.
    let mut cubes = Vec::new();
    for (ping, across) in (0..7).flat_map(|ping| (0..9).map(move |across| (ping, across))) {
        let row = (8 + 16 * ping + 3 * layout % 8) * 512 + 20 + 56 * across + 7 * layout % 24;
        let foot = soundings[row..].iter().find(|one| labels[one.row] == "0").unwrap();
        let turn = (row * 7 + layout) as f64;
        let centre = [foot.x + 0.5 * turn.sin(), foot.y + 0.5 * turn.cos(), foot.depth - side / 2.0];
        cubes.push(Cube { centre, heading: 1.3 * turn, side });
    }

    let mut hits = vec![Vec::new(); cubes.len()];
    for sounding in soundings.iter_mut().filter(|one| labels[one.row] == "0") {
        for (cube, hits) in cubes.iter().zip(&mut hits) {
            if let Some(hit) = cube.hit(sonars[pings[sounding.row]], *sounding, widening) {
                *sounding = hit;
                hits.push(hit);
            }
        }
    }
    (table.text_of(soundings), hits)
}

/// `CUBE_LAYOUTS=first,count` gives other places for the cubes.
#[test]
fn cubes_cast_into_a_real_line_are_kept() {
    let Some(desk) = Desk::with_data() else { return };
    let given = std::env::var("CUBE_LAYOUTS").unwrap_or("0,2".into());
    let [first, count] = [0, 1].map(|part| given.split(',').nth(part).unwrap().parse::<usize>().unwrap());
    for (side, beams, widening) in
        [(1.0, "1 degree", 0.0087), (1.0, "thin", 0.0), (2.0, "1 degree", 0.0087), (2.0, "thin", 0.0)]
    {
        let mut cubes = 0;
        let mut lost = 0;
        for layout in first..first + count {
            let (text, hits) = cast_cubes(&desk, side, widening, layout);
            desk.write("a.csv", text);
            let (_, dataset) = desk.grid(&format!("a.csv {H12676} --resolution 1"));
            for (hits, third) in hits.iter().filter_map(|hits| Some((hits, third_shoalest(hits)?))) {
                let mut nodes = hits.iter().filter_map(|hit| dataset.at(hit.x, hit.y));
                cubes += 1;
                lost += usize::from(!nodes.any(|node| f64::from(node.depth) <= third + 0.5));
            }
        }
        println!("cubes of {side} m, {beams} beams: {lost} of {cubes} are lost");
        assert!(cubes >= 50 * count && if side == 2.0 { lost == 0 } else { 50 * lost < cubes });
    }
}

#[test]
fn a_boulder_is_kept_in_one_line_with_every_sixth_ping() {
    let Some(desk) = Desk::with_data() else { return };
    let table = Table::read(&desk, "data/noise/boulder.csv.gz");
    let [lines, pings] = ["line", "ping"].map(|heading| table.numbers(heading));
    let all = table.soundings();
    let mut cells = 0;
    let mut too_deep = 0;
    for (line, phase) in (0..4).flat_map(|line| (0..6).map(move |phase| (line, phase))) {
        let is_taken = |one: &&Placed| lines[one.row] as u32 == line && pings[one.row] as u32 % 6 == phase;
        let soundings: Vec<Placed> = all.iter().filter(is_taken).copied().collect();
        desk.write("a.csv", table.text_of(soundings.clone()));
        for size in [0.5, 1.0, 2.0] {
            let (_, dataset) = desk.grid(&format!("a.csv {UTM} --assume-order special --safe --resolution {size}"));
            let mut by_cell = BTreeMap::<[i64; 2], Vec<Placed>>::new();
            for one in &soundings {
                by_cell.entry([one.x, one.y].map(|along| (along / size).floor() as i64)).or_default().push(*one);
            }
            for (within, third) in by_cell.values().filter_map(|within| Some((within, third_shoalest(within)?))) {
                let node = dataset.at(within[0].x, within[0].y);
                cells += 1;
                too_deep += usize::from(!node.is_some_and(|node| f64::from(node.depth) <= third + 1.0));
            }
        }
    }
    println!("{too_deep} of {cells} cells are over 1 m deeper than their third shoalest sounding");
    assert!(cells > 5000 && 400 * too_deep <= cells);
}

#[test]
fn noisy_rock_walls_make_few_items() {
    let Some(desk) = Desk::with_data() else { return };
    let summary = desk.run("clean data/noise/fjord.csv.gz --crs 32632 -o a.csv");
    println!("{} items, {}", summary["review_items"], summary["verdicts"]);
    assert!(number(&summary["review_items"]) <= 20.0);
}

/// Most of what these processors rejected is lower than the size that matters at such depths, and stays.
#[test]
fn little_is_dropped_of_what_a_ships_processors_accepted() {
    let Some(desk) = Desk::with_data() else { return };
    let table = Table::read(&desk, "data/noise/nautilus.csv.gz");
    let [patches, labels] = ["line", "label"].map(|heading| table.column(heading));
    let soundings: Vec<Placed> = table.soundings().into_iter().filter(|one| labels[one.row] != "2").collect();

    let mut counts = BTreeMap::<(&str, String), usize>::new();
    let mut items = 0.0;
    for patch in soundings.chunk_by(|one, next| patches[one.row] == patches[next.row]) {
        desk.write("a.csv", table.text_of(patch.iter().copied()));
        items += number(&desk.run("clean a.csv --crs 32610 -o b.csv --overwrite")["review_items"]);
        for (one, verdict) in patch.iter().zip(Table::read(&desk, "b.csv").column("verdict")) {
            *counts.entry((labels[one.row], verdict.into())).or_default() += 1;
        }
    }
    println!("{items} items; by label (0 accepted, 1 rejected) and verdict: {counts:?}");
    assert!(200 * counts[&("0", "noise".into())] < soundings.len());
}
