//! Signed exchange sets, judged by xmllint and openssl.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use crate::build::{patch, project, survey};
use crate::checks::checks;
use crate::support::*;

pub const SIGNED: &str = "--key key.pem --cert cert.pem --agency 'A & B <Hydro>' --email a@example.org \
                          --navigation-purpose port,transit --for-navigation";
pub const DATASET: &str = "S100_ROOT/S-102/DATASET_FILES/102XX00A.H5";
pub const PRODUCER: &str = "/C=XX/ST=DATA_PRODUCER/O=Office/CN=urn:mrn:iho:XX00:09999";

/// The example of S-100 15-7.3.1.
pub const HARDWARE_ID: &str = "40384B45B54596201114FE9904220101";
pub const USER_PERMIT: &str = "AD1DAD797C966EC9F6A55B66ED98281599B3C7B1859868";
const MANUFACTURER_KEY: &str = "4D5A79677065774A7343705272664F72";

const NEW_CERTIFICATE: &str = "new() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384 -nodes \
                               -keyout $1.key -out $1.pem -subj ${@:2}; }";

/// Makes a root named as the IHO's is, an authority below it, a producer below that, a stranger, and two datasets.
pub fn furnish(desk: &Desk) {
    desk.succeed(&format!(
        "{NEW_CERTIFICATE}
         new root /C=MC/ST=SCHEME_ADMINISTRATOR/O=Test/CN=urn:mrn:iho:00AA:01810
         new stranger /CN=stranger
         new middle /CN=middle -CA root.pem -CAkey root.key
         new producer {PRODUCER} -CA middle.pem -CAkey middle.key -addext basicConstraints=CA:FALSE
         cp producer.key key.pem; cat producer.pem middle.pem > cert.pem"
    ));
    desk.write("users.txt", format!("# the published example\n{USER_PERMIT} {MANUFACTURER_KEY}\n"));
    desk.write("hardware.txt", HARDWARE_ID);

    let ring = squares(0..30, 0..30).filter(|(x, y)| (x - 15.0).abs().max((y - 15.0).abs()) > 5.0);
    desk.write("a.csv", xyz(ring.chain(squares(50..55, 0..5)).map(|(x, y)| (x, y, 9.0))));
    desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    desk.run(&format!("grid a.csv -o 102XX00B.H5 --resolution 0.2arcsec {UTM}"));
}

/// Makes a key and a certificate, and gives the flags that sign with them.
pub fn signed_by(desk: &Desk, name: &str, subject: &str, issuer: &str) -> String {
    desk.succeed(&format!("{NEW_CERTIFICATE}; new {name} {subject} -CA {issuer}.pem -CAkey {issuer}.key"));
    SIGNED.replace("key.pem", &format!("{name}.key")).replace("cert.pem", &format!("{name}.pem"))
}

/// Adds a user with another hardware ID to a file of users, and gives its user permit.
pub fn add_user(desk: &Desk, file: &str, hardware_id: &str, name: &str) -> String {
    desk.write("id.bin", hex::decode(hardware_id).unwrap());
    desk.succeed(&format!("openssl aes-128-ecb -nopad -K {MANUFACTURER_KEY} -in id.bin -out wrapped.bin"));
    let wrapped = hex::encode_upper(desk.read("wrapped.bin"));
    let permit = format!("{wrapped}{:08X}859868", crc32fast::hash(wrapped.as_bytes()));
    desk.succeed(&format!("echo {permit} {MANUFACTURER_KEY} {name} >> {file}"));
    permit
}

pub fn texts(desk: &Desk, file: &str, element: &str) -> Vec<String> {
    let xml = desk.text(file);
    let document = roxmltree::Document::parse(&xml).unwrap();
    let nodes = document.descendants().filter(|node| node.tag_name().name() == element);
    nodes.map(|node| node.text().unwrap_or("").into()).collect()
}

fn of_set(desk: &Desk, set: &str, element: &str) -> Vec<String> {
    texts(desk, &format!("{set}/S100_ROOT/CATALOG.XML"), element)
}

/// Each entry's purpose and edition.
pub fn entries(summary: &Value) -> Vec<String> {
    let entry = |entry: &Value| format!("{} {}", entry["purpose"].as_str().unwrap(), entry["edition"]);
    summary["datasets"].as_array().unwrap().iter().map(entry).collect()
}

/// Checks every XML file in some folders against its schema.
pub fn assert_schemas(desk: &Desk, folders: &str) {
    let schemas = [
        ("-name CATALOG.XML", "S100/5.2.0/S100Catalog/20240415/S100_ExchangeCatalogue.xsd"),
        ("-name '*.GML'", "S128/2.0.0/128_2.0.0.xsd"),
        ("-name '*.SIGN' -o -name PERMIT.XML", "S100/5.2.0/S100SE/20240415/Part15.xsd"),
    ];
    for (files, schema) in schemas {
        desk.succeed(&format!(
            "find {folders} {files} | XML_CATALOG_FILES=schemas/catalog.xml xargs -r xmllint --nonet --noout --schema schemas/{schema}"
        ));
    }
}

fn assert_signs(desk: &Desk, certificate: &str, signature: &str, file: &str) {
    desk.succeed(&format!(
        "openssl dgst -sha384 -verify <(openssl x509 -in {certificate} -pubkey -noout) -signature <(base64 -d <<< {signature}) {file}"
    ));
}

#[track_caller]
fn assert_flawless(desk: &Desk, arguments: &str) {
    assert_eq!(desk.validate(&format!("{arguments} --trust root.pem"))["findings"], json!([]), "{arguments}");
}

#[test]
fn xmllint_and_openssl_accept_all_that_we_write() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let flags = "--phone 123 --zip --permits users.txt --expiry 20301231 --s128";
    let summary = desk.run(&format!("package 102XX00A.H5 102XX00B.H5 -o set {SIGNED} {flags}"));
    assert_eq!(summary["notices"], json!([]));

    assert_schemas(&desk, "set");
    for file in ["set/S100_ROOT/CATALOG", "set/PERMIT"] {
        let signature = &texts(&desk, &format!("{file}.SIGN"), "digitalSignature")[0];
        assert_signs(&desk, "producer.pem", signature, &format!("{file}.XML"));
    }
    let files = ["102XX00A.H5", "102XX00B.H5", "set/S100_ROOT/S-128/DATASET_FILES/128XX0020260101.GML"];
    let signatures = of_set(&desk, "set", "S100_SE_SignatureOnData");
    assert_eq!(signatures.len(), files.len());
    for (signature, file) in signatures.iter().zip(files) {
        assert_signs(&desk, "producer.pem", signature, file);
    }
    assert_eq!(of_set(&desk, "set", "CharacterString")[0], "A & B <Hydro>");
    // The ring with its hole and the patch apart from it, in each dataset, and a box for S-128.
    assert_eq!(["exterior", "interior"].map(|ring| of_set(&desk, "set", ring).len()), [5, 2]);

    desk.write("wrapped", hex::decode(&texts(&desk, "set/PERMIT.XML", "encryptedKey")[0]).unwrap());
    desk.succeed(&format!("openssl aes-128-ecb -d -nopad -K {HARDWARE_ID} -in wrapped -out key.bin"));
    let key = hex::encode_upper(desk.read("key.bin"));
    desk.succeed(&format!("openssl aes-128-cbc -d -K {key} -iv {:032} -in set/{DATASET} | tail -c +17 > a.zip", 0));
    desk.succeed("python3 -m zipfile -e a.zip plain; cmp plain/102XX00A.H5 102XX00A.H5");
    let secrets = format!("-e {key} -e {HARDWARE_ID} -e {MANUFACTURER_KEY} -e PRIVATE -e \"$(sed -n 2p key.pem)\"");
    assert_eq!(desk.shell(&format!("grep -rF {secrets} set")).status.code(), Some(1));

    desk.succeed("cd set && python3 -m zipfile -c ../set.zip *");
    for set in ["set", "set/S100_ROOT", "set.zip"] {
        let verdict = desk.validate(&format!("{set} --trust root.pem --keys hardware.txt"));
        let outcome = ["findings", "datasets", "signatures_verified", "signers_verified"].map(|key| &verdict[key]);
        assert_eq!(json!(outcome), json!([[], 2, 5, true]));
    }
    assert_eq!(Vec::from_iter(checks(&desk.validate("set"), "error")), ["cannot-unpack"]);
}

#[test]
fn a_build_is_sent_whole_and_then_only_its_changes() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let build = |surveys: &[&str]| {
        let surveys: String = surveys.iter().map(|name| survey(name, "")).collect();
        desk.write("p.toml", project("resolution = 1\ncell-size = 20\nnavigation-purpose = 'port'", &surveys));
        desk.run("build p.toml -o out");
    };
    let send = |set_and_flags: &str| {
        let summary = desk.run(&format!("package out --key key.pem --cert cert.pem -o {set_and_flags}"));
        assert_flawless(&desk, set_and_flags);
        entries(&summary)
    };
    for (name, west) in [("KEPT", 5), ("CHANGED", 45), ("GONE", 85), ("NEW", 125)] {
        patch(&desk, &format!("{name}.csv"), west..west + 5, 5..10, 10.0);
    }

    build(&["KEPT", "CHANGED", "GONE"]);
    assert_eq!(send("first"), ["newDataset 1"; 3]);
    patch(&desk, "CHANGED.csv", 45..50, 5..10, 9.0);
    build(&["KEPT", "CHANGED", "NEW"]);
    assert_eq!(send("second --since first"), ["newEdition 2", "cancellation 1", "newDataset 1"]);
    assert_eq!(desk.names("second/S100_ROOT/S-102/DATASET_FILES").len(), 2);
    assert_eq!(send("whole"), ["newDataset 1", "newEdition 2", "cancellation 1", "newDataset 1"]);
    assert_schemas(&desk, "first second whole");

    let nothing_new = "package out --key key.pem --cert cert.pem -o third --since second --since first";
    desk.refuse(nothing_new, 1, &["nothing has changed"]);
    let summary = desk.run(&format!("{nothing_new} --s128"));
    assert_eq!(json!([summary["datasets"], summary["s128"]]), json!([[], "128XX0020260101.GML"]));
    assert_eq!(
        texts(&desk, "third/S100_ROOT/S-128/DATASET_FILES/128XX0020260101.GML", "editionNumber"),
        ["1", "2", "1"]
    );
}

#[test]
fn a_cancellation_repeats_the_first_signature_and_signs_it_with_the_present_key() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o first {SIGNED} --zip --copyright"));
    let renewed = signed_by(&desk, "renewed", PRODUCER, "root");

    let summary = desk.run(&format!("package --cancel 102XX00A.H5 --since first -o second {renewed}"));

    assert_eq!(summary["notices"], json!([]));
    let original = of_set(&desk, "first", "S100_SE_SignatureOnData");
    assert_eq!(of_set(&desk, "second", "S100_SE_SignatureOnData"), original);
    desk.succeed(&format!("base64 -d <<< {} > original.der", original[0]));
    assert_signs(&desk, "renewed.pem", &of_set(&desk, "second", "S100_SE_SignatureOnSignature")[0], "original.der");
    assert_flawless(&desk, "second --since first");

    // Without the earlier set the original signature is unknown.
    let blind = format!("package --cancel 102XX00A.H5 -o blind {renewed}");
    desk.refuse(&format!("{blind} --strict"), 1, &["cancellation_unchecked"]);
    assert_eq!(codes(&desk.run(&blind)), ["cancellation_unchecked"]);
    assert_flawless(&desk, "blind");

    // Release 0.1 sent cancellations like this, which an ECDIS refuses.
    desk.succeed("sed -i /SignatureOnSignature/d second/S100_ROOT/CATALOG.XML");
    let summary = desk.run(&format!("package 102XX00B.H5 --since first --since second -o third {renewed}"));
    assert_eq!(entries(&summary), ["newDataset 1", "cancellation 1"]);
    assert_eq!(codes(&summary), ["cancellation_repeated"]);
    assert_flawless(&desk, "third --since first --since second");
}

#[test]
fn a_second_edition_in_one_day_has_a_later_time() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o first {SIGNED}"));
    let edition = |flags: &str| desk.grid(&format!("a.csv --resolution 1 {UTM} {flags}"));
    let send = |set: &str, since: &str| format!("package 102XX00A.H5 -o {set} --since {since} {SIGNED}");

    edition("--tvu 0.3");
    assert_eq!(codes(&desk.run(&send("second", "first"))), ["issue_time_added"]);
    assert_eq!(of_set(&desk, "second", "issueTime"), ["00:00:01Z"]);
    assert_flawless(&desk, "second --since first");

    edition("--tvu 0.4 --issue-time 143000+0100");
    assert_eq!(desk.run(&send("third", "second"))["notices"], json!([]));
    assert_eq!(of_set(&desk, "third", "issueTime"), ["14:30:00+01:00"]);
    assert_flawless(&desk, "third --since second");
    desk.assert_valid("102XX00A.H5");

    edition("--tvu 0.5 --issue-time 132959Z");
    desk.refuse(&send("fourth", "third"), 1, &["20260101 at 132959Z", "20260101 at 143000+0100"]);
    desk.succeed("sed -i s/14:30:00/14:31:00/ third/S100_ROOT/CATALOG.XML");
    assert!(checks(&desk.validate("third"), "error").contains("issue-dates-differ"));
}

#[test]
fn datasets_in_one_place_get_scales_apart_or_draw_a_doubt() {
    let desk = Desk::new();
    furnish(&desk);
    let scales = |summary: &Value| {
        let range = |entry: &Value| ["maximum", "optimum", "minimum"].map(|end| entry["display_scales"][end].clone());
        json!(summary["datasets"].as_array().unwrap().iter().map(range).collect::<Vec<_>>())
    };

    // By Table 11-1, a metre suits 1:4,000, and 6.2 m needs 1:45,000.
    let both = desk.run(&format!("package 102XX00A.H5 102XX00B.H5 -o both {SIGNED}"));
    assert_eq!(scales(&both), json!([[1000, 4000, 44_999], [45_000, 45_000, 180_000]]));

    desk.run(&format!("package 102XX00A.H5 -o fine --display-scales 1:2000,1:4000,1:50000 {SIGNED}"));
    assert_eq!(of_set(&desk, "fine", "minimumDisplayScale"), ["50000"; 2]);
    let later = desk.run(&format!("package 102XX00B.H5 -o coarse --since fine {SIGNED}"));
    assert_eq!(scales(&later), json!([[50_001, 50_001, 180_000]]));
    assert_flawless(&desk, "coarse --since fine");

    let clashing = format!("package 102XX00B.H5 -o clash --since fine --display-scales 1000,8000,90000 {SIGNED}");
    assert_eq!(codes(&desk.run(&clashing)), ["datasets_overlap"]);
    assert_eq!(Vec::from_iter(checks(&desk.validate("clash --since fine"), "error")), ["coverages-overlap"]);

    let products = "resolution = 2\ndisplay-scales = [1000, 8000, 30000]\n[[product]]\nresolution = 6";
    desk.write("p.toml", project(products, &survey("a", "")));
    desk.run("build p.toml -o out");
    let built = desk.run(&format!("package out -o built {SIGNED}"));
    assert_eq!(scales(&built), json!([[1000, 8000, 30_000], [30_001, 30_001, 90_000]]));
    let alone = desk.run(&format!("package out/102XX0006*.H5 -o alone {SIGNED}"));
    assert_eq!(scales(&alone), json!([[30_001, 30_001, 90_000]]));
}

/// Builds and packages a bed at 20 m round a place, with shoals of distinct depths near its meridian. Gives their number.
fn package_round(desk: &Desk, name: &str, [longitude, latitude]: [f64; 2], keys: &str) -> usize {
    let mut text = String::from("lon,lat,depth\n");
    let mut shoals = 0;
    for (x, y) in squares(-120..120, -100..100) {
        // One in every fifth row, each a step further east than the last.
        let is_shoal = x + 4.5 == (y + 99.5) / 5.0 % 10.0;
        shoals += usize::from(is_shoal);
        let depth = if is_shoal { shoals as f64 / 10.0 } else { 20.0 };
        let east = (longitude + x * 1e-5 / latitude.to_radians().cos() + 180.0).rem_euclid(360.0) - 180.0;
        text += &format!("{east:.8},{:.8},{depth}\n", latitude + y * 1.5e-5);
    }
    desk.write(&format!("{name}.csv"), text);
    let surveys = survey(name, "method = 'shoalest'").replace("32619", "4326").replace('*', ".csv");
    desk.write("p.toml", project(&format!("resolution = 3\ncell-size = 100\n{keys}"), &surveys));
    desk.run(&format!("build p.toml -o {name}-build"));

    let summary = desk.run(&format!("package {name}-build -o {name} --s128 {SIGNED}"));
    assert_eq!(summary["notices"], json!([]), "{name}");
    shoals
}

#[test]
fn neighbours_across_a_zones_border_neither_overlap_nor_lose_a_shoal() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let places = [
        ("border", [-72.0, 52.0], ""),
        ("arctic", [12.0, 79.0], ""),
        ("equator", [6.0, 0.0], ""),
        ("dateline", [180.0, -17.0], ""),
        ("across", [180.0, 52.0], "output-crs = 32660"),
    ];
    for (name, place, keys) in places {
        let shoals = package_round(&desk, name, place, keys);
        let mut found = checks(&desk.validate(&format!("{name} --trust root.pem")), "");
        // This one only points out a box across 180 degrees.
        found.remove("root-box-order");
        assert_eq!(found, BTreeSet::new(), "{name}");

        let mut depths = BTreeSet::new();
        for file in desk.names(&format!("{name}-build")).iter().filter(|file| file.ends_with(".H5")) {
            let dataset = Dataset::read(&desk.path(&format!("{name}-build/{file}")));
            depths.extend(dataset.filled().map(|(_, _, node)| node.depth.to_bits()));
        }
        assert_eq!(depths.len(), shoals + 1, "{name}");
    }

    assert_schemas(&desk, "border equator dateline across");
    let rings = of_set(&desk, "across", "posList");
    assert!(rings.iter().any(|ring| ring.contains(" 180.00000000")));
    assert!(rings.iter().all(|ring| !(ring.contains(" 179.") && ring.contains(" -179."))), "{rings:?}");
}

#[test]
fn permits_are_whole_and_can_be_made_again_from_the_kept_keys() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let signed = SIGNED.replace("A & B <Hydro>", "Sjöfartsverket");
    let locked = format!("--permits users.txt --dataset-keys keys.txt {signed}");

    let summary = desk.run(&format!("package 102XX00A.H5 -o first {locked}"));
    assert_eq!(codes(&summary), ["expiry_assumed"]);
    let permit = |element: &str| texts(&desk, "first/PERMIT.XML", element).concat();
    assert_eq!(["version", "expiry", "dataServerName"].map(permit), ["5.2.0", "2027-01-01", "Sjöfartsverket"]);
    assert_eq!([permit("dataServerIdentifier")], *of_set(&desk, "first", "dataServerIdentifier"));
    assert!(desk.read("first/PERMIT.XML").is_ascii());
    assert_eq!(desk.path("keys.txt").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_flawless(&desk, "first --keys keys.txt");

    // Later permits also cover what was sent before.
    desk.run(&format!("package 102XX00B.H5 -o second --since first {locked}"));
    assert_eq!(texts(&desk, "second/PERMIT.XML", "filename"), ["102XX00A.H5", "102XX00B.H5"]);

    let newcomer = "00112233445566778899AABBCCDDEEFF";
    desk.write("newcomer.txt", newcomer);
    add_user(&desk, "users.txt", newcomer, "Aurora");
    let renew = "package --permits-only --since first --since second --permit-per-user --expiry 20291231";
    desk.run(&format!("{renew} -o renewed {locked}"));
    assert_eq!(desk.names("renewed"), ["PERMITS"]);
    assert_eq!(desk.names("renewed/PERMITS"), [USER_PERMIT, "Aurora"]);
    assert_eq!(texts(&desk, "renewed/PERMITS/Aurora/PERMIT.XML", "userpermit").len(), 1);
    assert_schemas(&desk, "first second renewed");
    assert_eq!(desk.validate("first --keys newcomer.txt")["valid"], false);
    assert_flawless(&desk, "first --keys newcomer.txt --permit renewed/PERMITS/Aurora/PERMIT.XML");

    desk.run(&format!("package 102XX00A.H5 -o apart --permit-per-user {locked}"));
    assert_flawless(&desk, "apart --keys newcomer.txt");

    let keys = desk.text("keys.txt");
    assert_eq!(keys.lines().count(), 3);
    desk.write("keys.txt", keys.replace('\n', "\r"));
    desk.run(&format!("{renew} -o again {locked}"));
    assert_eq!(desk.text("again/PERMITS/Aurora/PERMIT.XML"), desk.text("renewed/PERMITS/Aurora/PERMIT.XML"));

    let in_utf16: Vec<u8> = format!("\u{feff}{keys}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("keys.txt", &in_utf16);
    desk.refuse(&format!("package 102XX00A.H5 --edition 2 -o wide {locked}"), 1, &["UTF-16"]);
    assert_eq!(desk.read("keys.txt"), in_utf16);

    desk.write("keys.txt", keys.replace("102XX00A", "# 102XX00A"));
    desk.refuse(&format!("{renew} -o lost {locked}"), 1, &["no key for edition 1 of 102XX00A.H5"]);
    let partial = desk.run(&format!("package 102XX00B.H5 -o partial --since first --expiry 20291231 {locked}"));
    assert_eq!(codes(&partial), ["key_not_kept"]);
}

#[test]
fn trial_data_under_an_official_certificate_draws_a_warning() {
    let desk = Desk::new();
    furnish(&desk);
    let summary = desk.run(&format!("package 102XX00A.H5 -o set {}", SIGNED.replace("--for-navigation", "")));
    assert_eq!(codes(&summary), ["official_trial_data"]);
    assert_eq!(
        json!([summary["datasets"][0]["official"], summary["datasets"][0]["for_navigation"]]),
        json!([true, false])
    );
}

#[test]
fn every_chunk_of_a_sparse_dataset_is_stored() {
    let desk = Desk::new();
    desk.write("a.csv", xyz(squares(0..3, 0..3).chain(squares(597..600, 597..600)).map(|(x, y)| (x, y, 9.0))));
    let (_, dataset) = desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    assert_eq!(dataset.filled().count(), 18);
    desk.assert_valid("102XX00A.H5");

    let count =
        "result = [f[f'{name}/{name}.01/Group_001/values'].id.get_num_chunks() for name in f if name != 'Group_F']";
    if let Some(stored) = desk.gdal(&["h5", "102XX00A.H5", count, "r"]) {
        assert_eq!(stored, json!([9, 9]));
    }
}

#[test]
fn what_must_not_be_sent_is_refused() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o set {SIGNED}"));
    desk.succeed("cp 102XX00A.H5 harbour.h5; head -c 3000 102XX00A.H5 > 102XX00C.H5; mkdir smaller");
    desk.run(&format!("grid a.csv -o smaller/102XX00A.H5 --resolution 1 --bounds 400000,4750000,400020,4750020 {UTM}"));
    desk.write("typo.txt", desk.text("users.txt").replace("AD1D", "AD2D"));
    desk.write("path.txt", format!("{USER_PERMIT} {MANUFACTURER_KEY} ../ship"));
    desk.write("keys.txt", "102XX00A.H5 1 ABC\n");

    let calls = [
        ("harbour.h5 -o new", 1, "11.2.3"),
        ("102XX00C.H5 -o new", 1, "not valid"),
        ("smaller -o new --since set", 1, "covers less"),
        ("102XX00A.H5 -o new --permits typo.txt", 1, "typo.txt, line 2: the user permit's checksum"),
        ("102XX00A.H5 -o new --permits path.txt", 1, "path.txt, line 1: a user's name"),
        ("102XX00A.H5 -o new --permits users.txt --expiry 20251231", 2, "cannot expire"),
        ("102XX00A.H5 -o new --permits users.txt --dataset-keys keys.txt", 1, "keys.txt, line 1"),
        ("102XX00A.H5 -o new --permits users.txt --dataset-keys new/keys.txt", 2, "another folder"),
        ("102XX00A.H5 102XX00C.H5 -o new --permits users.txt --dataset-keys unborn.txt", 1, "not valid"),
        ("102XX00A.H5 -o new --display-scales 8000,4000,1000", 2, "rising"),
        ("--cancel 102XX00A.H5 --since set -o new --issue-date 20251231", 1, "cannot be cancelled on 20251231"),
        ("102XX00A.H5 -o set", 1, "--overwrite"),
        ("102XX00A.H5 -o smaller --overwrite", 1, "holds other files"),
    ];
    for (call, status, words) in calls {
        desk.refuse(&format!("package {call} {SIGNED}"), status, &[words]);
    }
    desk.refuse("package 102XX00A.H5 -o new --key stranger.key --cert cert.pem", 1, &["does not match"]);
    desk.refuse("package 102XX00A.H5 -o new --key cert.pem --cert cert.pem", 1, &["not a private key"]);
    desk.refuse("package 102XX00A.H5 -o new --key key.pem --cert cert.pem", 2, &["--agency"]);

    desk.run(&format!("package --cancel 102XX00A.H5 -o set --overwrite {SIGNED}"));
    assert_flawless(&desk, "set");
    assert!(!desk.path(&format!("set/{DATASET}")).exists());
}
