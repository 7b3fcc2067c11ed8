//! Gaps, quality control, maps and the report.

use crate::support::*;

/// A sloping patch with a pinhole, a hole 3 m wide, one 6 m wide, a bay and a stray cell.
fn ragged(tvu: f64, soundings: usize) -> String {
    let gaps = [(3..4, 3..4), (8..11, 3..6), (15..21, 3..9), (25..27, 0..5)];
    let sounded =
        |(x, y): &(f64, f64)| !gaps.iter().any(|(xs, ys)| xs.contains(&(*x as i32)) && ys.contains(&(*y as i32)));
    let row = |(x, y): (f64, f64)| {
        format!("{},{},{},{tvu}\n", 400_000.0 + x, 4_750_000.0 + y, 10.0 + x / 5.0).repeat(soundings)
    };
    "x,y,depth,tvu\n".to_owned()
        + &squares(0..30, 0..12).filter(sounded).chain([(35.5, 5.5)]).map(row).collect::<String>()
}

#[test]
fn holes_and_islands_are_reported_and_changed_only_on_request() {
    let desk = Desk::new();
    desk.write("a.csv", ragged(0.2, 5));
    let flags = format!("a.csv --resolution 1 --order special --survey-id H1 {UTM}");
    let (summary, plain) = desk.grid(&flags);
    let control = &summary["quality_control"];
    assert_eq!(
        json!([control["holes"], control["holidays"], control["islands"], control["pass"]]),
        json!([3, 2, 1, false])
    );
    assert_eq!((plain.depth(3.5, 3.5), plain.depth(35.5, 5.5)), (None, Some(17.1)));

    let (summary, filled) = desk.grid(&format!("{flags} --fill-gaps 3 --trim-islands 1"));
    assert_eq!((&summary["nodes_interpolated"], &summary["rejected"]), (&json!(10), &json!({"trimmed_island": 5})));
    assert_eq!(summary["quality_control"]["holidays"], 2);
    assert_eq!(
        [(9.5, 4.5), (15.5, 3.5), (25.5, 3.5), (35.5, 5.5)].map(|(x, y)| filled.depth(x, y)),
        [Some(11.9), None, None, None]
    );
    assert!(plain.filled().filter(|node| node.0 < 400_030.0).all(|(x, y, node)| filled.at(x, y) == Some(node)));
    let [edge, middle] = [400_008.5, 400_009.5].map(|x| filled.at(x, 4_750_004.5).unwrap().uncertainty);
    assert!(0.2 < edge && edge < middle);
    let records = desk.run("info 102XX00A.H5")["quality_table"].clone();
    let facts = |record: &Value| json!([record["sourceSurveyID"], record["bathyCoverage"]]);
    assert_eq!(
        json!(records.as_array().unwrap().iter().map(facts).collect::<Vec<_>>()),
        json!([["H1", true], ["H1.interpolated", false]])
    );
    assert_eq!(filled.quality[filled.index(400_009.5, 4_750_004.5).unwrap()], 2);
    desk.assert_valid("102XX00A.H5");
}

#[test]
fn land_is_never_filled_over() {
    let desk = Desk::new();
    desk.write("a.csv", xyz(squares(0..5, 0..5).map(|(x, y)| (x, y, if (x, y) == (2.5, 2.5) { -20.0 } else { 4.0 }))));
    assert_eq!(desk.grid(&format!("a.csv --resolution 1 --fill-gaps 5 {UTM}")).1.depth(2.5, 2.5), None);
}

#[test]
fn tvu_and_density_are_checked_against_the_order() {
    let desk = Desk::new();
    // Special Order allows 0.27 m from a depth of 13.6 m on: at 12 of the 30 columns. The slope is too slight to count.
    let row = |(x, y): (f64, f64)| {
        format!("{},{},{},0.27\n", 400_000.0 + x, 4_750_000.0 + y, 13.51 + x / 200.0).repeat(if y < 1.0 {
            4
        } else {
            5
        })
    };
    desk.write("a.csv", "x,y,depth,tvu\n".to_owned() + &squares(0..30, 0..20).map(row).collect::<String>());
    let control = |flags: &str| desk.grid(&format!("{flags} --resolution 1 {UTM}")).0["quality_control"].clone();
    let special = control("a.csv --order special");
    assert_eq!(
        json!([special["tvu"]["share"], special["density"]["share"], special["pass"]]),
        json!([0.4, 0.95, false])
    );
    assert_eq!(control("a.csv --order 1a")["pass"], true);
    desk.write("b.csv", xyz(squares(0..5, 0..5).map(|(x, y)| (x, y, if (x, y) == (2.5, 2.5) { 7.0 } else { 10.0 }))));
    let assumed = control("b.csv --order 1a --assume-order special");
    assert!(assumed["tvu"]["pass"].is_null() && mentions(&assumed["tvu"], "assumed"));
    assert_eq!(assumed["suspected_fliers"], 1);
}

fn colours(desk: &Desk, name: &str) -> Vec<[u8; 3]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(desk.read(name))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    pixels.as_chunks().0.to_vec()
}

#[test]
fn zones_have_the_portrayal_catalogues_colours_and_keep_a_lone_shoal() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        xyz(squares(0..400, 0..100).map(|(x, y)| (x, y, if (x, y) == (201.5, 51.5) { 9.99 } else { 10.0 }))),
    );
    desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    for (palette, unsafe_water) in [("day", [97, 183, 255]), ("dusk", [30, 65, 101]), ("night", [7, 23, 39])] {
        let count = |contour: f64| {
            desk.run(&format!(
                "render 102XX00A.H5 -o a.png --overwrite --size 100 --safety-contour {contour} --palette {palette}"
            ));
            colours(&desk, "a.png").iter().filter(|colour| **colour == unsafe_water).count()
        };
        // The legend has the colour too. A depth on the contour is safe.
        assert_eq!([count(10.0) - count(5.0), count(10.01) - count(5.0)], [1, 2500]);
    }
    desk.refuse("render 102XX00A.H5 -o b.png --layer uncertainty", 1, &["no values"]);
    desk.refuse("render 102XX00A.H5 -o b.png --safety-contour 5 --shallow-contour 9", 2, &["order"]);
}

#[test]
fn a_vast_grid_is_drawn_in_little_memory() {
    let desk = Desk::new();
    desk.write("a.csv", xyz((0..2000).map(|step| (f64::from(step) * 35.0, f64::from(step) * 35.0, 12.0))));
    desk.run(&format!("grid a.csv -o a.h5 --resolution 1 {UTM}"));
    desk.succeed("ulimit -d 200000; leadline render a.h5 -o a.png --threads 2");
    assert!(colours(&desk, "a.png").len() < 1500 * 1500);
}

#[test]
fn the_report_stands_alone_and_shows_users_text_as_text() {
    let desk = Desk::new();
    desk.run("simulate -o 'a<i>.xyz' --soundings 20000 --rocks 2");
    desk.grid("'a<i>.xyz' --resolution 1 --datum MLLW --method cube --keep-shoals --order 1a --survey-id '<b>&\"' --report a.html");
    let page = desk.text("a.html");
    assert!(page.contains("&lt;b&gt;&amp;&quot;") && !page.contains("<b>") && !page.contains("<i>"));
    assert_eq!(
        (page.matches("src=\"data:image/png").count(), page.matches("src=").count(), page.contains("href")),
        (5, 5, false)
    );
    for words in ["hypothesis strength", "corroborated shoal", "within the allowed TVU", "--keep-shoals", "<svg"] {
        assert!(page.contains(words), "{words}");
    }
    desk.refuse("grid 'a<i>.xyz' -o b.h5 --resolution 1 --datum MLLW --report a.html", 1, &["a.html", "--overwrite"]);
}
