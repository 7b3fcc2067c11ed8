//! Signed exchange sets, judged by xmllint and openssl.

use std::collections::BTreeSet;

use crate::build::{patch, project, survey};
use crate::support::*;
use crate::validate::{assert_every_rule_fired, checks};

const SIGNED: &str =
    "--key key.pem --cert cert.pem --agency 'A & B <Hydro>' --email a@example.org --navigation-purpose port,transit";
const DATASET: &str = "S100_ROOT/S-102/DATASET_FILES/102XX00A.H5";
const HARDWARE_ID: &str = "40384B45B54596201114FE9904220101";
const USER: &str = "AD1DAD797C966EC9F6A55B66ED98281599B3C7B1859868 4D5A79677065774A7343705272664F72";

/// Makes a root, an authority below it, a producer below that, a stranger, and two datasets.
pub fn furnish(desk: &Desk) {
    desk.succeed(
        "new() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384 -nodes -keyout $1.key -out $1.pem -subj /CN=$1 ${@:2} 2>/dev/null; }
         new root; new stranger; new middle -CA root.pem -CAkey root.key
         new producer -CA middle.pem -CAkey middle.key -addext basicConstraints=CA:FALSE
         new forged -CA producer.pem -CAkey producer.key; cat producer.pem middle.pem >> forged.pem
         cp producer.key key.pem; cat producer.pem middle.pem > cert.pem",
    );
    desk.write("users.txt", format!("# the published example\n{USER}\n"));
    desk.write("hardware.txt", HARDWARE_ID);
    let ring = squares(0..30, 0..30).filter(|(x, y)| (x - 15.0).abs().max((y - 15.0).abs()) > 5.0);
    desk.write("a.csv", xyz(ring.chain(squares(50..55, 0..5)).map(|(x, y)| (x, y, 9.0))));
    desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    desk.run(&format!("grid a.csv -o 102XX00B.H5 --resolution 0.2arcsec {UTM}"));
}

fn texts(desk: &Desk, file: &str, element: &str) -> Vec<String> {
    let xml = desk.text(file);
    let document = roxmltree::Document::parse(&xml).unwrap();
    document
        .descendants()
        .filter(|node| node.tag_name().name() == element)
        .map(|node| node.text().unwrap_or("").into())
        .collect()
}

fn assert_schema(desk: &Desk, file: &str) {
    let schema = match file.rsplit('/').next().unwrap() {
        "CATALOG.XML" => "S100/5.2.0/S100Catalog/20240415/S100_ExchangeCatalogue.xsd",
        name if name.ends_with(".GML") => "S128/2.0.0/128_2.0.0.xsd",
        _ => "S100/5.2.0/S100SE/20240415/Part15.xsd",
    };
    desk.succeed(&format!(
        "XML_CATALOG_FILES=schemas/catalog.xml xmllint --nonet --noout --schema schemas/{schema} {file}"
    ));
}

#[test]
fn xmllint_and_openssl_accept_all_that_we_write() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    desk.run(&format!(
        "package 102XX00A.H5 102XX00B.H5 -o set {SIGNED} --phone 123 --zip --permits users.txt --expiry 20301231 --s128"
    ));
    let verify = |signature: &str, file: &str| {
        desk.succeed(&format!("openssl dgst -sha384 -verify <(openssl x509 -in producer.pem -pubkey -noout) -signature <(base64 -d <<< {signature}) {file}"));
    };
    for (file, ending) in [("set/S100_ROOT/CATALOG", "XML"), ("set/PERMIT", "XML"), ("set/128XX0020260101", "GML")] {
        assert_schema(&desk, &format!("{file}.{ending}"));
        assert_schema(&desk, &format!("{file}.SIGN"));
        verify(&texts(&desk, &format!("{file}.SIGN"), "digitalSignature")[0], &format!("{file}.{ending}"));
    }
    let of_catalogue = |element: &str| texts(&desk, "set/S100_ROOT/CATALOG.XML", element);
    of_catalogue("S100_SE_SignatureOnData")
        .iter()
        .zip(["102XX00A.H5", "102XX00B.H5"])
        .for_each(|(signature, file)| verify(signature, file));
    assert_eq!(
        (&of_catalogue("CharacterString")[0], of_catalogue("notForNavigation")),
        (&"A & B <Hydro>".into(), vec!["true".into(); 2])
    );
    // The ring with its hole, and the patch apart from it, in each dataset.
    assert_eq!((of_catalogue("exterior").len(), of_catalogue("interior").len()), (4, 2));

    let wrapped = hex::decode(&texts(&desk, "set/PERMIT.XML", "encryptedKey")[0]).unwrap();
    desk.write("wrapped", wrapped);
    desk.succeed(&format!("openssl aes-128-ecb -d -nopad -K {HARDWARE_ID} -in wrapped -out key.bin"));
    let key = hex::encode_upper(desk.read("key.bin"));
    desk.succeed(&format!("openssl aes-128-cbc -d -K {key} -iv {} -in set/{DATASET} | tail -c +17 > a.zip; python3 -m zipfile -e a.zip plain", "0".repeat(32)));
    assert!(desk.read("plain/102XX00A.H5") == desk.read("102XX00A.H5"));
    let secrets = format!("-e {key} -e {HARDWARE_ID} -e {} -e PRIVATE -e \"$(sed -n 2p key.pem)\"", &USER[47..]);
    assert_eq!(desk.shell(&format!("grep -rF {secrets} set")).status.code(), Some(1));

    desk.succeed("cd set && python3 -m zipfile -c ../set.zip *");
    for set in ["set", "set/S100_ROOT", "set.zip"] {
        let verdict = desk.validate(&format!("{set} --trust root.pem --keys hardware.txt"));
        assert_eq!(
            json!([
                verdict["findings"],
                verdict["datasets"],
                verdict["signatures_verified"],
                verdict["signers_verified"]
            ]),
            json!([[], 2, 5, true])
        );
    }
    assert_eq!(checks(&desk.validate("set"), "error"), BTreeSet::from(["cannot-unpack".into()]));
}

#[test]
fn the_real_sets_signatures_verify() {
    let Some(desk) = Desk::with_data() else { return };
    for set in ["exchange/DisplayBase", "exchange/GoodBaseCells", "exchange/IHO_S102_FC", "generated/exchange"] {
        let verdict = desk.validate(&format!("data/{set}"));
        assert_eq!(
            json!([verdict["valid"], verdict["signatures_verified"], verdict["signers_verified"]]),
            json!([true, 2, false]),
            "{verdict}"
        );
    }
    assert!(desk.succeed("leadline validate data/exchange/DisplayBase").contains("UNVERIFIED"));
    assert!(checks(&desk.validate("data/exchange/DisplayBase"), "").contains("certificate-dates"));
    assert!(
        !checks(&desk.validate("data/generated/exchange --trust data/generated/exchange/TEST-SA.crt"), "")
            .contains("signer-untrusted")
    );
}

#[test]
fn one_changed_byte_in_anything_signed_is_caught() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o set {SIGNED}"));
    let signing = desk.text("set/S100_ROOT/CATALOG.SIGN");
    let signature = &texts(&desk, "set/S100_ROOT/CATALOG.SIGN", "digitalSignature")[0];
    let within = signing.find(signature).unwrap()..signing.find(signature).unwrap() + signature.len();
    let spread = |file: &str| (0..desk.read(&format!("set/{file}")).len()).step_by(397).collect::<Vec<_>>();
    let places = [
        (DATASET, spread(DATASET)),
        ("S100_ROOT/CATALOG.XML", spread("S100_ROOT/CATALOG.XML")),
        ("S100_ROOT/CATALOG.SIGN", within.rev().step_by(3).collect()),
    ];
    for (file, offsets) in places.map(|(file, offsets)| (format!("set/{file}"), offsets)) {
        let good = desk.read(&file);
        for offset in offsets {
            let mut changed = good.clone();
            changed[offset] ^= 1;
            desk.write(&file, changed);
            assert_eq!(desk.validate("set --trust root.pem")["valid"], false, "{file} at {offset}");
        }
        desk.write(&file, good);
    }
}

#[test]
fn each_check_of_a_set_fires() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 102XX00B.H5 -o good {SIGNED}"));
    desk.succeed("openssl req -x509 -newkey rsa:2048 -nodes -keyout rsa.key -outform DER -subj /CN=rsa 2>/dev/null | base64 -w0 > rsa.txt");
    let faults = [
        ("missing-file", format!("rm ../{DATASET}")),
        ("missing-file", "rm CATALOG.SIGN".into()),
        ("missing-file", format!("ln -sf $PWD/../../102XX00A.H5 ../{DATASET}")),
        ("unlisted-file", "touch S-102/extra".into()),
        ("signature", format!("echo >> ../{DATASET}")),
        ("hash", "edit s/sha256:./sha256:X/".into()),
        ("certificate-reference", "edit s/certificateRef=\\\"/\\&X/".into()),
        ("certificate", "edit 's/>MII/>AAA/'".into()),
        ("certificate", "sed -i \"s|>MII[^<]*|>$(cat ../../rsa.txt)|\" CATALOG.*".into()),
        ("certificate-issuer", "edit s/issuer=\\\"/\\&X/".into()),
        ("certificate-elsewhere", "edit '/<se:certificate /d'".into()),
        ("signature-file", "sed -i s/CATALOG.XML\\</OTHER.XML\\</ CATALOG.SIGN".into()),
        ("signature-label", "edit s/ECDSA-384-SHA2/DSA/".into()),
        ("unsigned", "edit /SignatureOnData/d".into()),
        ("not-xml", "edit '$d'".into()),
        ("name-outside-set", "edit 's|file:/S-102/DATASET_FILES|file:/../..|'".into()),
        ("name-outside-set", "edit 's|file:/S-102|file:///etc|'".into()),
        ("listed-twice", "edit s/00B.H5/00A.H5/".into()),
        ("dataset-name", "edit s/00B.H5/00b.h5/".into()),
        ("support-file", "edit s/S100_DatasetDisc/S100_SupportFileDisc/g".into()),
        ("cancelled-file", "edit s/newDataset/cancellation/".into()),
        ("cannot-unpack", "edit s/compressionFlag\\>false/compressionFlag\\>true/".into()),
        ("missing-element", "edit /editionNumber/d".into()),
        ("element-value", "edit s/\\>215/\\>199/".into()),
        ("duplicate-id", "edit s/signature-2/signature-1/".into()),
        ("catalogue-time", "edit s/00:00Z/00:00/".into()),
        ("no-contact", "edit s/contactInfo/other/g".into()),
        ("coverage-polygon", "edit 's/posList>42/posList>43/'".into()),
        ("catalogue-disagrees", "edit s/Resolution\\>1\\</Resolution\\>2\\</".into()),
        ("catalogue-disagrees", "edit 's/Decimal>-70.22/Decimal>-70.23/'".into()),
        ("issue-dates-differ", "edit s/Date\\>2026/Date\\>2025/".into()),
        ("root-folder", "mv * ..; cd ..; rmdir S100_ROOT".into()),
    ];
    // The real sets show a certificate that is out of date.
    let mut fired = BTreeSet::from(["certificate-dates".to_owned()]);
    for (check, fault) in faults {
        desk.succeed(&format!(
            "rm -rf set; cp -r good set; cd set/S100_ROOT; edit() {{ sed -i \"$1\" CATALOG.XML; }}; {fault}"
        ));
        let found = checks(&desk.validate("set"), "");
        assert!(found.contains(check), "{fault}: {check} is not in {found:?}");
        fired.extend(found);
    }
    desk.run(&format!(
        "package 102XX00A.H5 -o forged {}",
        SIGNED.replace("key.pem", "forged.key").replace("cert.pem", "forged.pem")
    ));
    for call in ["good --trust stranger.pem", "forged --trust root.pem"] {
        assert_eq!(checks(&desk.validate(call), "error"), BTreeSet::from(["signer-untrusted".into()]));
        fired.insert("signer-untrusted".into());
    }
    assert_every_rule_fired("exchange", &fired);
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
    let send = |flags: &str| {
        let summary = desk.run(&format!("package out --key key.pem --cert cert.pem -o {flags}"));
        let set = flags.split(' ').next().unwrap();
        assert_schema(&desk, &format!("{set}/S100_ROOT/CATALOG.XML"));
        assert_eq!(
            checks(&desk.validate(&format!("{set} --trust root.pem")), ""),
            BTreeSet::from(["no-contact".into()])
        );
        summary["datasets"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| format!("{} {}", entry["purpose"].as_str().unwrap(), entry["edition"]))
            .collect::<Vec<_>>()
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
    desk.refuse(
        "package out --key key.pem --cert cert.pem -o third --since second --since first",
        1,
        &["nothing has changed"],
    );
}

#[test]
fn what_must_not_be_sent_is_refused() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o set {SIGNED}"));
    desk.succeed("cp 102XX00A.H5 harbour.h5; head -c 3000 102XX00A.H5 > 102XX00C.H5; mkdir smaller");
    desk.run(&format!("grid a.csv -o smaller/102XX00A.H5 --resolution 1 --bounds 400000,4750000,400020,4750020 {UTM}"));
    desk.write("users.txt", USER.replace("AD1D", "AD2D"));
    let calls = [
        (format!("102XX00A.H5 -o new {}", SIGNED.replace("key.pem", "stranger.key")), 1, "does not match"),
        (format!("102XX00A.H5 -o new {}", SIGNED.replace("key.pem", "cert.pem")), 1, "not a private key"),
        ("102XX00A.H5 -o new --key key.pem --cert cert.pem".into(), 2, "--agency"),
        (format!("harbour.h5 -o new {SIGNED}"), 1, "11.2.3"),
        (format!("102XX00C.H5 -o new {SIGNED}"), 1, "not valid"),
        (format!("smaller -o new --since set {SIGNED}"), 1, "covers less"),
        (
            format!("102XX00A.H5 -o new --permits users.txt {SIGNED}"),
            1,
            "users.txt, line 1: the user permit's checksum",
        ),
        (format!("102XX00A.H5 -o set {SIGNED}"), 1, "--overwrite"),
        (format!("102XX00A.H5 -o smaller --overwrite {SIGNED}"), 1, "holds other files"),
    ];
    for (call, status, words) in calls {
        desk.refuse(&format!("package {call}"), status, &[words]);
    }
    desk.run(&format!("package --cancel 102XX00A.H5 -o set --overwrite {SIGNED}"));
    assert_eq!(
        (desk.validate("set")["valid"].clone(), desk.path(&format!("set/{DATASET}")).exists()),
        (json!(true), false)
    );
}
