//! Checks that the SIMD and fast parsers agree with the general parser.

use proptest::prelude::*;

use super::*;
use crate::formats::text::layout::tests::layout_of;
use crate::formats::text::row::ParsedLine;

/// Decodes some lines under a header and a first row, with all the parsers or only with the general one.
fn decoded(head: &str, text: &str, fast: bool, skip_bad: bool) -> (Result<()>, Batch) {
    let mut decoder = Decoder::new(PathBuf::new(), Layout { skip_bad, ..layout_of(head) });
    decoder.plan = decoder.plan.filter(|_| fast);
    let mut batch = Batch::default();
    let outcome = decoder.decode(text.as_bytes(), &BlockStart::Line { number: 1, line_end: b'\n' }, &mut batch);
    (outcome, batch)
}

/// A column's name, a cell that settles how it is read, and the cells that it may have. A tilde is any digit.
type Kind = (&'static str, &'static str, &'static [&'static str]);

const POSITION: [Kind; 3] = [
    ("Easting", "361999.833", &["36~~~~.~~~", "36~~~~.~", "~.~~~~~~~e+05", "361999.~~~~~~~~~~~"]),
    ("Northing", "4767950.183", &["47~~~~~.~~~", "47~~~~~"]),
    ("Depth", "18.978", &["~~.~~~", "~.~~", "-~.~", "", "NaN", "~e~~~"]),
];

const TIMES: [&[Kind]; 6] = [
    &[(
        "Time",
        "2026-06-01 12:00:00.050",
        &["2026-06-01 12:00:0~.~~~", "2026-06-~~ ~~:~~:~~.~~~", "2026-06-01 12:00:00", ""],
    )],
    &[(
        "Time (UTC-5)",
        "2026-06-01T12:00:00Z",
        &["2026-06-01T12:00:00.~~~~~~Z", "2026-06-01T23:59:6~.~+0~:00", "2004-01-10T08:37:0~.~~~~~~~~~"],
    )],
    &[("Date", "01.06.2026", &["0~.06.2026"]), ("Time", "12:00:00.05", &["12:00:00.~~", "12:00:0~", "12:00:00.~~ PM"])],
    &[("Time", "1780315200.05", &["178031520~.~~", "~~~~~~~~~~.~", "1780315200~~~"])],
    &[
        ("Year", "2026", &["2026"]),
        ("Month", "6", &["~"]),
        ("Day", "1", &["~"]),
        ("Hour", "12", &["~~"]),
        ("Minute", "0", &["~"]),
        ("Second", "0.5", &["~.~~"]),
    ],
    &[],
];

const OTHERS: [Kind; 9] = [
    ("Line", "0001_East", &["0001_East", "000~_West", "~"]),
    ("Ping", "1", &["~", "~~~~", "~~.~", "~~~~~~~~~~"]),
    ("Beam", "17", &["~", "~~~", ""]),
    ("TVU", "0.340", &["0.~~~", "", "NA"]),
    ("THU", "0.500", &["~.~~~"]),
    ("Status", "Accepted", &["Accepted", "Rejected", "\"Accepted\"", "\" Rejected\"", "Outlier~"]),
    ("Rejected", "0", &["0", "~", "no", "maybe"]),
    ("Class", "40", &["40", "4~", "2"]),
    (
        "Remark",
        "a",
        &["~~/~~", "a remark that is so long that it takes a line beyond the first hundred and twenty-eight bytes"],
    ),
];

/// The columns of an export, in any order.
fn export() -> impl Strategy<Value = Vec<Kind>> {
    (
        prop::sample::select(&TIMES[..]),
        prop::sample::subsequence(&OTHERS[..], 0..=OTHERS.len()),
        any::<prop::sample::Index>(),
    )
        .prop_map(|(times, others, turn)| {
            let mut columns = [times, &POSITION, &others].concat();
            let turn = turn.index(columns.len());
            columns.rotate_left(turn);
            columns
        })
}

#[test]
#[cfg(target_arch = "x86_64")]
fn an_export_is_read_by_its_shapes() {
    let head = "Time,Ping,Beam,Easting,Northing,Depth,TVU,THU,Status\n";
    let line = |status| format!("2026-06-01 12:00:00.050,1,17,361999.833,4767950.183,18.978,0.340,0.500,{status}\n");
    let text = (line("Accepted") + &line("Rejected")).repeat(100);
    let layout = layout_of(&format!("{head}{text}"));
    let Some(mut shapes) = ShapeReader::new(&layout) else { return eprintln!("skipped: the processor lacks AVX2") };
    let length = line("Accepted").len();
    for start in [0, length] {
        shapes.learn(&Plan::new(&layout).unwrap(), &layout, &text.as_bytes()[start..], length);
    }

    let mut batch = Batch::default();
    let lines = shapes.read(&layout, text.as_bytes(), 0, &mut batch) / length;
    assert_eq!((lines, batch.len(), batch.rejected.get(Reason::Flagged)), (197, 99, 98));
    // `date -u -d '2026-06-01 12:00:00' +%s`
    assert_eq!((batch.time[98], batch.beam[98], batch.depth[98]), (1_780_315_200.05, 17, 18.978));
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(102);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn layout(delimiter: char) -> Layout {
    layout_of(&"id,x,y,depth,status,tvu\n7,500000.5,4000000.5,12.5,ok,0.25\n".replace(',', &delimiter.to_string()))
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn lines_of_known_shapes_agree_with_the_general_parser(
        (header, shapes) in prop::sample::select(vec!["x,y,depth", "tvu,x,y,depth", "x,y,thu,depth", "x,y,depth,tvu,thu", "lon,lat,depth", "line,x,y,depth,beam"])
            .prop_flat_map(|header| {
                // Now and then these are too large for degrees.
                let cell = if header.starts_with("lon") { "-?0{1,2}\\.0{1,8}" } else { "-?0{1,9}(\\.0{0,8})?(e0)?" };
                (Just(header), prop::collection::vec(prop::collection::vec(cell, header.split(',').count()), 1..4))
            }),
        (lines, streak) in (1..150usize, 1..9usize),
        end in "\r?\n",
        typo in prop::option::of((0..5000usize, "[ ,/:.e\r\n-]")),
        seed in 1..u32::MAX,
    ) {
        let mut state = seed;
        let digit = |c: char| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            if c == '0' { char::from(b'0' + (state >> 24) as u8 % 10) } else { c }
        };
        let text: String = (0..lines).map(|line| shapes[line / streak % shapes.len()].join(",") + &end).collect();
        let mut text: String = text.chars().map(digit).collect();
        let may_be_bad = typo.is_some() || header.starts_with("lon");
        if let Some((at, byte)) = typo {
            let at = at % text.len();
            text.replace_range(at..=at, &byte);
        }
        let [fast, general] = [true, false].map(|fast| {
            let head = format!("{header}\n{}\n", vec!["12.5"; header.split(',').count()].join(","));
            let (outcome, batch) = decoded(&head, &text, fast, may_be_bad);
            assert!(may_be_bad || (outcome.is_ok() && batch.len() == lines), "{outcome:?}");
            format!("{outcome:?} {batch:?}")
        });
        prop_assert_eq!(fast, general);
    }

    #[test]
    fn the_fast_parser_agrees_with_the_general_one(
        delimiter in prop::sample::select(vec![',', ' ', ';', '\t']),
        numbers in prop::collection::vec("-?[0-9]{1,10}(\\.[0-9]{0,10})?(e-?[0-9])?", 6),
        typo in prop::option::of((0..60usize, "[ \t,;#/\"'eENSWR.+-]")),
    ) {
        let layout = layout(delimiter);
        let mut line = numbers.join(&delimiter.to_string());
        if let Some((at, text)) = &typo {
            line.insert_str(at % line.len(), text);
        }
        let fast = Plan::new(&layout).unwrap().read_row(&layout, format!("{line}\n").as_bytes(), 0, |_, _| ());
        prop_assert!(fast.is_some() || typo.is_some(), "{line}");
        match (fast, layout.read_line(&line, true)) {
            (None, _) | (Some((FastLine::Rejected, _)), ParsedLine::Rejected) => {}
            (Some((FastLine::Row(fast), _)), ParsedLine::Row(general)) => {
                prop_assert_eq!(fast.values.map(f64::to_bits), general.values.map(f64::to_bits), "{}", line);
            }
            _ => panic!("the paths differ on {line}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn exports_agree_with_the_general_parser(
        columns in export(),
        (delimiter, mark) in prop::sample::select(vec![(",", "."), (";", ","), ("\t", "."), (", ", ".")]),
        choices in prop::collection::vec(prop::collection::vec(0..12usize, 18), 1..5),
        end in "\r?\n",
        typo in prop::option::of((0..9000usize, "[ ,;/:.e\"\r\n-]")),
        seed in 1..u32::MAX,
    ) {
        let join = |cells: Vec<&str>| {
            let localised = |cell: &&str| if cell.contains(".06.") { cell.to_string() } else { cell.replace('.', mark) };
            cells.iter().map(localised).collect::<Vec<_>>().join(delimiter) + &end
        };
        let head = join(columns.iter().map(|kind| kind.0).collect()) + &join(columns.iter().map(|kind| kind.1).collect());
        let line = |choice: &Vec<usize>| join(columns.iter().zip(choice).map(|(kind, &cell)| *kind.2.get(cell).unwrap_or(&kind.2[0])).collect());

        let mut state = seed;
        let digit = |c: char| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            // Mostly noughts and ones, so that flags are often false and times often valid.
            let range = if state >> 20 & 3 == 0 { 10 } else { 2 };
            if c == '~' { char::from(b'0' + (state >> 24) as u8 % range) } else { c }
        };
        let mut text: String = (0..90).map(|number| line(&choices[number / 3 % choices.len()])).collect::<String>().chars().map(digit).collect();
        if let Some((at, byte)) = typo {
            let at = at % text.len();
            text.replace_range(at..=at, &byte);
        }
        let [fast, general] = [true, false].map(|fast| format!("{:?}", decoded(&head, &text, fast, true)));
        prop_assert_eq!(fast, general);
    }
}
