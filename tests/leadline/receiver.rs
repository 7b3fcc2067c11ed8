//! A year of sets, taken in by a receiver that shares no code with Leadline.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use crate::build::{patch, project, survey};
use crate::exchange::{HARDWARE_ID, PRODUCER, SIGNED, USER_PERMIT, assert_schemas, furnish, signed_by};
use crate::support::*;

const LOCKED: &str = "--permits users.txt --dataset-keys keys.txt";

/// A producer with a portfolio at two resolutions, and what it has sent.
struct Office {
    desk: Desk,
    /// The depth of each survey, by its west edge.
    surveys: BTreeMap<i32, f64>,
    signed: String,
    since: String,
    /// As the receiver takes them: a date and a folder.
    deliveries: Vec<String>,
    /// What a ship should hold after each.
    holdings: Vec<Value>,
}

impl Office {
    fn build(&self, date: &str) {
        let mut surveys = String::new();
        for (west, depth) in &self.surveys {
            patch(&self.desk, &format!("S{west:03}.csv"), *west..west + 16, 0..16, *depth);
            surveys += &survey(&format!("S{west:03}"), "");
        }
        let products = "resolution = 1\ncell-size = 16\n[[product]]\nresolution = 4\ncell-size = 16";
        self.desk.write("p.toml", project(products, &surveys));
        self.desk.run(&format!("build p.toml -o out --issue-date {date}"));
    }

    fn deliver(&mut self, date: &str, arguments: &str) -> String {
        let folder = format!("delivery{}", self.deliveries.len());
        // This office withdraws surveys, to make cancellations.
        self.desk.run(&format!(
            "package {arguments} -o {folder} --issue-date {date} --strict --accept shoal_removed {} {}",
            self.signed, self.since
        ));
        self.deliveries.push(format!("{date}={folder}"));

        let hash = |name: &str| hex::encode(Sha256::digest(self.desk.read(&format!("out/{name}"))));
        let names = self.desk.names("out").into_iter().filter(|name| name.ends_with(".H5"));
        let files: BTreeMap<String, String> = names.map(|name| (name.clone(), hash(&name))).collect();
        self.holdings.push(json!({"files": files, "official": true, "up_to_date": true}));
        folder
    }

    /// Builds, and sends what has changed.
    fn issue(&mut self, date: &str, flags: &str) {
        self.build(date);
        let set = self.deliver(date, &format!("out --s128 {flags}"));
        let verdict = self.desk.validate(&format!("{set} --trust root.pem --keys hardware.txt {}", self.since));
        assert_eq!(verdict["findings"], json!([]), "{date}");
        self.since += &format!(" --since {set}");
    }

    fn receive(&self, deliveries: &[String]) -> Option<Value> {
        let arguments = ["root.pem", HARDWARE_ID, USER_PERMIT].into_iter().chain(deliveries.iter().map(String::as_str));
        self.desk.judge("receiver.py", &arguments.collect::<Vec<_>>())
    }
}

fn a_year(desk: Desk) -> Office {
    let surveys = BTreeMap::from([(0, 10.0), (16, 11.0), (64, 12.0), (128, 13.0)]);
    let mut office =
        Office { desk, surveys, signed: SIGNED.into(), since: String::new(), deliveries: vec![], holdings: vec![] };

    office.issue("2026-01-05", "");
    office.surveys.insert(0, 9.5);
    office.issue("2026-02-02", "--zip");
    office.surveys.insert(32, 14.0);
    office.issue("2026-03-02", &format!("--zip {LOCKED} --expiry 20260630"));

    // In one day: a second edition, a cancellation, and the cancelled name again.
    office.surveys.insert(32, 13.5);
    office.issue("2026-03-02", &format!("{LOCKED} --expiry 20260630"));
    office.surveys.remove(&32);
    office.issue("2026-03-02", &format!("{LOCKED} --expiry 20260630"));
    office.surveys.insert(32, 13.0);
    office.issue("2026-03-02", &format!("--zip {LOCKED} --expiry 20260630 --permit-per-user"));

    // A quiet month, and then the permits are renewed.
    office.issue("2026-04-06", "");
    office.surveys.remove(&16);
    office.issue("2026-06-01", "");
    office.deliver("2026-06-22", &format!("--permits-only {LOCKED} --expiry 20271231"));

    // Under a new key, datasets of the old one are cancelled and replaced.
    office.signed = signed_by(&office.desk, "renewed", PRODUCER, "root");
    office.surveys.remove(&128);
    office.issue("2026-08-03", "--zip");
    office.surveys.insert(64, 11.5);
    office.issue("2026-10-05", &format!("--zip {LOCKED} --expiry 20271231"));
    office.surveys.remove(&64);
    office.surveys.insert(128, 12.5);
    office.issue("2026-12-07", &format!("{LOCKED} --expiry 20271231"));
    office
}

#[test]
fn a_receiver_ends_a_year_with_the_right_holdings_and_no_error() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let office = a_year(desk);
    assert_schemas(&office.desk, "delivery*");

    let Some(received) = office.receive(&office.deliveries) else { return };

    assert_eq!(received["errors"], json!([]));
    assert_eq!(received["holdings"], json!(office.holdings));
    // Three surveys are left, in three fine cells and two coarse ones.
    assert_eq!(office.holdings[11]["files"].as_object().unwrap().len(), 5);

    // The receiver can fail: without the renewal, and with a cancellation that does not know the first signature.
    let unrenewed = [&office.deliveries[..8], &office.deliveries[9..10]].concat();
    assert!(mentions(&office.receive(&unrenewed).unwrap()["errors"], "SSE 125"));
    office.desk.run(&format!("package out -o blind --issue-date 20261214 {}", office.signed));
    let blind = [office.deliveries[0].clone(), "2026-12-14=blind".into()];
    assert!(mentions(&office.receive(&blind).unwrap()["errors"], "SSE 136"));
}
