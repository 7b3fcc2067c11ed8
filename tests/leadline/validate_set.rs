//! Each check of an exchange set, made to fire.

use crate::checks::{Fired, SET_RULES, checks};
use crate::exchange::{DATASET, SIGNED, furnish, signed_by, texts};
use crate::support::*;

/// Ways to change the catalogue of the set in the current folder.
const HELPERS: &str = r#"
A=S-102/DATASET_FILES/102XX00A.H5
edit() { sed -i "$1" CATALOG.XML; }
put() { edit "s|<$1>[^<]*|<$1>$2|"; }
add() { edit "s|</S100_DatasetDiscoveryMetadata>|$1&|"; }
every() { add "<resourceMaintenance><userDefinedMaintenanceFrequency>$1</userDefinedMaintenanceFrequency></resourceMaintenance>"; }
from() { add "<temporalExtent><timeInstantBegin>$1</timeInstantBegin><timeInstantEnd>$2</timeInstantEnd></temporalExtent>"; }
ring() { edit "/<gml:$1>/s|4326\">[-0-9. ]*</gml:posList|4326\">$2</gml:posList|"; }
store() { python3 -c "import zipfile; zipfile.ZipFile('z', 'w', zipfile.ZIP_STORED).write('$1', '102XX00A.H5')"; mv z $1; }
"#;

/// What a fault must draw, and how it is planted in the root of a plain set.
const FAULTS: &[(&str, &str)] = &[
    ("error missing-file", "rm $A"),
    ("error missing-file", "ln -sf $PWD/../../102XX00A.H5 $A"),
    ("error missing-file 100_0268", "rm CATALOG.SIGN"),
    ("error missing-file 100_0268", "mv CATALOG.XML catalog.xml"),
    ("error missing-file 100_0301", "edit s/S100_DatasetDisc/S100_SupportFileDisc/g; rm $A"),
    ("error unlisted-file 100_0275", "touch S-102/extra"),
    ("warning s128-unlisted", "touch ../128XX00.GML ../128XX00.SIGN"),
    ("error root-folder 100_0269", "mv * ..; cd ..; rmdir S100_ROOT"),
    ("error file-place 100_0270", "edit s,/S-102/,/S-104/,"),
    ("error file-place 100_0271", "edit s/DATASET_FILES/CATALOGUES/"),
    ("error name-outside-set", "edit s,file:/S-102/DATASET_FILES,file:/../..,"),
    ("error name-outside-set", "edit s,file:/S-102,file:///etc,"),
    ("error listed-twice 100_0283", "edit s,/102XX00B.H5,/other/102XX00A.H5,"),
    ("error dataset-name 100_0303", "edit s/00B.H5/00b.h5/"),
    ("error support-file 102_Dev9004", "edit s/S100_DatasetDisc/S100_SupportFileDisc/g"),
    ("error cannot-unpack 100_0262", "put compressionFlag true"),
    ("error cannot-unpack 100_0262", "put compressionFlag true; store $A"),
    ("error cannot-unpack", "put dataProtection true"),
    ("error element-value 100_0313", "put dataProtection true"),
    ("error signature 100_0277", "echo >> $A"),
    ("error unsigned 100_0276", "edit /SignatureOnData/d"),
    ("error signature-file", "sed -i 's/CATALOG.XML</OTHER.XML</' CATALOG.SIGN"),
    ("error signature-label 100_0261", "edit s/ECDSA-384-SHA2/DSA/"),
    ("error duplicate-id 100_0266", "edit s/signature-2/signature-1/"),
    ("error hash 100_0267", "edit s/sha256:./sha256:X/"),
    ("error hash 100_0267", "edit s/hash:sha256:./s100:hash:SHA256:X/"),
    ("error certificate", "edit 's/>MII/>AAA/'"),
    ("error certificate", r#"sed -i "s,>MII[^<]*,>$(cat ../../rsa.txt)," CATALOG.*"#),
    ("error certificate-reference 100_0260", "edit 's/certificateRef=./&X/'"),
    ("error certificate-elsewhere 100_0260", "edit '/<se:certificate /d'"),
    ("warning certificate-issuer", "edit 's/issuer=./&X/'"),
    ("warning administrator", "edit s/IHO/OTHER/"),
    ("warning signer-unverified", "true"),
    ("error not-xml 100_0300", "edit '$d'"),
    ("error schema 100_0300", "edit s,xc/5.2,xc/9.9,"),
    ("error schema 100_0300", "edit /supportFileDisc/d"),
    ("error schema 100_0300", "add '<colour>blue</colour>'"),
    ("error schema 100_0300", "add '<copyright>true</copyright>'"),
    ("error schema 100_0300", "put copyright 1"),
    ("error schema 100_0300", "put issueDate 20260101"),
    ("error schema 100_0300", "put editionNumber 0"),
    ("warning catalogue-time", "edit s/00:00Z/00:00/"),
    ("error missing-element 102_Dev9001", "edit /editionNumber/d"),
    ("error element-value 102_Dev9001", "put number 199"),
    ("error element-value 102_Dev9001", "put purpose update"),
    ("warning coming-edition", "put version 3.1.0"),
    ("error party-name 100_0295", "edit 's/CI_Organisation/CI_Individual/g; /<cit:name>/d'"),
    ("error party-name 100_0296", "edit '/<cit:name>/d'"),
    ("error no-contact 100_0298", "edit /cit:contactInfo/d"),
    ("error duplicate-id 100_0306", r#"add '<otherLocale><PT_Locale id="fr"/></otherLocale>'"#),
    ("error duration 100_0307", "every PT1.S"),
    ("error duration 100_0308", "every P1"),
    ("error duration 100_0309", "every P1DT"),
    ("error duration 100_0310", "every 7D"),
    ("error duration 100_0311", "every P0D"),
    ("error temporal-extent 100_0316", "from 2026-02-01T00:00:00Z 2026-01-01T00:00:00Z"),
    ("error coverage-polygon 100_0318", "edit s/LinearRing/Ring/g"),
    ("error coverage-srs 100_0319", "edit s,http://www.opengis.net/def/crs/EPSG/0/,urn:ogc:def:crs:EPSG::,"),
    ("error coverage-polygon 100_0320", "ring exterior '42 -70 43 -70 43 -69 42 -69'"),
    ("error coverage-polygon 100_0321", "ring interior '42 -70 43 -70 42 -70'"),
    ("error duplicate-id 100_0322", "edit s/coverage-1-1/1/"),
    ("error coverage-polygon 100_0294", "ring exterior '42 -71 44 -69 42 -69 43 -71 42 -71'"),
    ("error coverage-polygon 100_0294", "ring exterior '42 179 43 179 43 -179 42 -179 42 179'"),
    ("error ring-direction 100_0294", "ring exterior '42 -71 42 -69 43 -69 43 -71 42 -71'"),
    ("error coverage-polygon 102_Dev9001", "ring exterior '2 1 3 1 3 2 2 1'"),
    ("warning no-display-scales", "edit /DisplayScale/d"),
    ("error display-scales", "put minimumDisplayScale 500"),
    ("error datasets-overlap 98_3001", "edit /DisplayScale/d"),
    ("error coverages-overlap 98_3002", "put minimumDisplayScale 90000"),
    ("error catalogue-disagrees 100_0314", "edit 's/Decimal>-70.22/Decimal>-70.23/'"),
    ("error catalogue-disagrees 100_0323", "put approximateGridResolution 2"),
    ("error catalogue-disagrees 100_0324", "put version 2.2.0"),
    ("error issue-dates-differ 100_0317", "put issueDate 2025-12-31"),
    ("error coverage-misses-data 100_0324", r"edit 's/-70\.22/-70.21/g'"),
    ("error cancelled-file", "put purpose cancellation"),
    ("error no-countersignature", "put purpose cancellation; rm $A"),
];

/// The same for an encrypted set.
const PERMIT_FAULTS: &[(&str, &str)] = &[
    ("error missing-file 100_0263", "rm ../PERMIT.SIGN"),
    ("error cannot-unpack 100_0264", "rm ../PERMIT.*"),
    ("error permit", "sed -i /expiry/d ../PERMIT.XML"),
    ("error permit", "sed -i s/AD1D/AD2D/ ../PERMIT.XML"),
    ("error permit", "sed -i s/Hydro/Hydrô/ ../PERMIT.XML"),
    ("error permit", "sed -i 's/Key>./Key>X/' ../PERMIT.XML"),
    ("warning permit-disagrees", "put dataServerIdentifier YY00"),
];

/// The same for a set that cancels one dataset of an earlier set and replaces the other.
const SEQUENCE_FAULTS: &[(&str, &str)] = &[
    ("error cancellation-differs 100_0291", "put notForNavigation true"),
    ("error cancellation-differs 100_0291", "edit 's/unencrypted.>M./&AAAA/'"),
    ("error issue-order 100_0289", "put issueDate 2025-01-01"),
    ("error edition-order", "put editionNumber 1"),
    ("error smaller-edition", "edit 's/northBoundLatitude><gco:Decimal>42.89/&0/'"),
    ("error signature 100_0277", "edit s/signatureRef=.signature-/signatureRef=\\\"countersignature-/"),
];

fn plant(desk: &Desk, fired: &mut Fired, good: &str, flags: &str, faults: &[(&str, &str)]) {
    let verdict = desk.validate(&format!("{good} --trust root.pem {flags}"));
    assert_eq!(verdict["findings"], json!([]), "{good}");
    for (expected, fault) in faults {
        desk.succeed(&format!("rm -rf set; cp -r {good} set; cd set/S100_ROOT {HELPERS} {fault}"));
        fired.expect(expected, &desk.validate(&format!("set {flags}")), fault);
    }
}

#[test]
fn each_check_of_a_set_fires() {
    let Some(desk) = Desk::with_data() else { return };
    furnish(&desk);
    let mut fired = Fired::default();

    desk.succeed(
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout rsa.key -outform DER -subj /CN=rsa | base64 -w0 > rsa.txt",
    );
    desk.run(&format!("package 102XX00A.H5 102XX00B.H5 -o good {SIGNED}"));
    plant(&desk, &mut fired, "good", "", FAULTS);

    desk.run(&format!("package 102XX00A.H5 -o locked --permits users.txt {SIGNED}"));
    plant_in_certificates(&desk, &mut fired);
    plant(&desk, &mut fired, "locked", "--keys hardware.txt", PERMIT_FAULTS);

    desk.grid(&format!("a.csv --resolution 1 --issue-date 20260201 {UTM}"));
    desk.run(&format!("package 102XX00A.H5 --cancel 102XX00B.H5 --since good -o next --issue-date 20260201 {SIGNED}"));
    plant(&desk, &mut fired, "next", "--since good", SEQUENCE_FAULTS);
    fired.expect("error issue-order 100_0292", &desk.validate("good --since next"), "a name used again too early");

    plant_slight_overlap(&desk, &mut fired);
    desk.write("broken.zip", "PK and no more");
    fired.expect("error cannot-unpack", &desk.validate("broken.zip"), "no archive");
    fired.assert_all_of(SET_RULES);
}

/// Two tiles of 100 m that share a strip of 5 m.
fn plant_slight_overlap(desk: &Desk, fired: &mut Fired) {
    for (name, west) in [("W", 0), ("E", 95)] {
        crate::build::patch(desk, "tile.csv", west..west + 100, 0..100, 9.0);
        desk.run(&format!("grid tile.csv -o 102XX00{name}.H5 --resolution 1 {UTM}"));
    }
    let summary = desk.run(&format!("package 102XX00W.H5 102XX00E.H5 -o tiles {SIGNED}"));
    assert_eq!(summary["notices"][0]["code"], "datasets_overlap");

    let verdict = desk.validate("tiles");
    fired.expect("error datasets-overlap 98_3001", &verdict, "a strip");
    fired.expect("error coverages-overlap 98_3002", &verdict, "a strip");
}

fn plant_in_certificates(desk: &Desk, fired: &mut Fired) {
    let subjects = [
        ("error certificate-producer 98_6001", "/C=XX/ST=DATA_PRODUCER/O=Office/CN=urn:mrn:iho:YY00:1"),
        ("error certificate-role 98_6002", "/C=XX/ST=Bavaria/O=Office/CN=urn:mrn:iho:XX00:1"),
        ("warning unofficial", "/C=XX/ST=OTHER_DATA_PRODUCER/O=Office/CN=urn:mrn:iho:XX00:1"),
        ("warning unofficial", "/ST=DATA_PRODUCER/CN=urn:mrn:iho:XX00:1"),
    ];
    for (expected, subject) in subjects {
        let signed = signed_by(desk, "odd", subject, "root");
        let summary = desk.run(&format!("package 102XX00A.H5 -o odd --overwrite {signed}"));
        assert_eq!(
            json!([summary["datasets"][0]["official"], summary["notices"][0]["code"]]),
            json!([false, "unofficial_data"])
        );
        fired.expect(expected, &desk.validate("odd --trust root.pem"), subject);
    }

    // A producer may not certify others.
    let signed = signed_by(desk, "forged", "/C=XX/ST=DATA_PRODUCER/O=Forger/CN=urn:mrn:iho:XX00:2", "producer");
    desk.succeed(&format!("cat cert.pem >> forged.pem; leadline package 102XX00A.H5 -o forged {signed}"));
    for call in ["good --trust stranger.pem", "forged --trust root.pem"] {
        fired.expect("error signer-untrusted 100_0258", &desk.validate(call), call);
    }

    // The certificate of the IHO's test set has run out.
    let set = "data/exchange/DisplayBase";
    let expired = &texts(desk, &format!("{set}/S100_ROOT/CATALOG.SIGN"), "certificate")[0];
    desk.succeed(&format!("base64 -di > expired.der <<< '{expired}'"));
    fired.expect("warning certificate-dates 100_0259", &desk.validate(set), "no root");
    fired.expect("error certificate-dates 100_0259", &desk.validate(&format!("{set} --trust root.pem")), "a root");
    fired.expect("error certificate-dates 100_0257", &desk.validate(&format!("{set} --trust expired.der")), "itself");
}

#[test]
fn a_set_under_a_private_root_is_valid_and_unofficial() {
    let desk = Desk::new();
    furnish(&desk);
    let signed = signed_by(&desk, "private", "/CN=Test-Producer", "stranger");
    desk.run(&format!("package 102XX00A.H5 -o set {signed}"));

    let verdict = desk.validate("set --trust stranger.pem");

    assert_eq!(verdict["valid"], true);
    assert_eq!(Vec::from_iter(checks(&verdict, "warning")), ["certificate-producer", "certificate-role", "unofficial"]);
    assert!(desk.text("set/S100_ROOT/CATALOG.XML").contains("schemeAdministrator id=\"stranger\""));
}

#[test]
fn a_dataset_may_have_a_folder_of_its_own() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o set {SIGNED}"));
    desk.succeed(&format!(
        "cd set/S100_ROOT {HELPERS} edit s,/102XX,/A/102XX,; cd S-102/DATASET_FILES; mkdir A; mv *.H5 A"
    ));

    let verdict = desk.validate("set --trust root.pem");

    // Only the catalogue's own signature is spoiled.
    assert_eq!(json!([verdict["datasets"], verdict["findings"].as_array().unwrap().len()]), json!([1, 1]));
    assert_eq!(verdict["findings"][0]["file"], "CATALOG.SIGN");
}

#[test]
fn one_changed_byte_in_anything_signed_is_caught() {
    let desk = Desk::new();
    furnish(&desk);
    desk.run(&format!("package 102XX00A.H5 -o set {SIGNED}"));
    let signature = &texts(&desk, "set/S100_ROOT/CATALOG.SIGN", "digitalSignature")[0];
    let start = desk.text("set/S100_ROOT/CATALOG.SIGN").find(signature).unwrap();
    let spread = |file: &str| (0..desk.read(&format!("set/{file}")).len()).step_by(397).collect::<Vec<_>>();
    let places = [
        (DATASET, spread(DATASET)),
        ("S100_ROOT/CATALOG.XML", spread("S100_ROOT/CATALOG.XML")),
        ("S100_ROOT/CATALOG.SIGN", (start..start + signature.len()).rev().step_by(3).collect()),
    ];

    for (file, offsets) in places {
        let file = format!("set/{file}");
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
