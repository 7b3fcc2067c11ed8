//! Each check of a dataset, made to fire.

use std::collections::BTreeSet;

use crate::support::*;

/// The checks that a verdict names, of one severity or of any.
pub fn checks(verdict: &Value, severity: &str) -> BTreeSet<String> {
    let findings =
        verdict["findings"].as_array().unwrap().iter().filter(|finding| mentions(&finding["severity"], severity));
    findings.map(|finding| finding["check"].as_str().unwrap().into()).collect()
}

/// Checks that every rule in some source files is among those that fired.
pub fn assert_every_rule_fired(folder: &str, fired: &BTreeSet<String>) {
    for file in std::fs::read_dir(format!("{}/src/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
        let source = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for rule in ["Rule::error(\"", "Rule::warning(\""].into_iter().flat_map(|start| source.split(start).skip(1)) {
            assert!(
                fired.contains(rule.split('"').next().unwrap()),
                "no test makes {} fire",
                rule.split('"').next().unwrap()
            );
        }
    }
}

const HELPERS: &str = "
B = f['BathymetryCoverage']; I = B['BathymetryCoverage.01']; G = I['Group_001']; F = f['Group_F']
Q = f['QualityOfBathymetryCoverage']; QI = Q['QualityOfBathymetryCoverage.01']
def put(place, name, value): place.attrs.modify(name, value) if name in place.attrs and not isinstance(value, str) else place.attrs.create(name, value)
def enum(members, base='u1'): return h5py.enum_dtype(members, base)
def edit(data, member, value): rows = data[:]; rows[member].flat[0] = value; data[:] = rows
def redo(place, name, data): del place[name]; place[name] = data
def second(datum): B.copy(I, 'BathymetryCoverage.02'); put(B, 'numInstances', 2); datum and B['BathymetryCoverage.02'].attrs.create('verticalDatum', datum, dtype='u2')
";

const FAULTS: &[(&str, &str)] = &[
    ("missing-object", "del I['Group_001']"),
    ("extra-object", "f.create_group('Notes')"),
    ("file-size", "G.create_dataset('padding', data=np.zeros(1400000))"),
    ("extra-attribute", "put(f, 'geographicIdentifier', 'here')"),
    ("missing-attribute", "del f.attrs['issueDate']"),
    ("attribute-type", "f.attrs.create('horizontalCRS', 32619, dtype='i8')"),
    ("attribute-shape", "f.attrs.create('verticalCS', [6498], dtype='i4')"),
    ("attribute-value", "put(G, 'timePoint', '10101T000000Z')"),
    (
        "enumeration-base",
        "f.attrs.create('verticalDatumReference', 1, dtype=enum({'s100VerticalDatum': 1, 'EPSG': 2}, 'i4'))",
    ),
    ("enumeration-size", "f.attrs.create('verticalDatumReference', 1, dtype=enum({'s100VerticalDatum': 1}))"),
    ("enumeration-name", "f.attrs.create('verticalDatumReference', 1, dtype=enum({'S-100': 1, 'EPSG': 2}))"),
    ("issue-date", "put(f, 'issueDate', '2026-01-01')"),
    ("issue-date-size", "f.attrs.create('issueDate', '20260101', dtype='S9')"),
    ("issue-time", "put(f, 'issueTime', '256000Z')"),
    ("epoch", "put(f, 'epoch', '1066')"),
    ("metadata-name", "put(f, 'metadata', 'notes.txt')"),
    ("metadata-file", "put(f, 'metadata', 'MD_102XX00B.XML')"),
    ("horizontal-crs", "put(f, 'horizontalCRS', 3857)"),
    ("vertical-datum", "put(f, 'verticalDatum', 47)"),
    ("root-box", "put(f, 'northBoundLatitude', 4750010)"),
    ("root-box-order", "put(f, 'westBoundLongitude', 170)"),
    ("root-box-short", "put(f, 'westBoundLongitude', f.attrs['westBoundLongitude'] + 1e-4)"),
    ("outside-root-box", "put(f, 'southBoundLatitude', 40); put(f, 'northBoundLatitude', 41)"),
    ("feature-codes", "F['featureCode'][0] = 'Bathymetrycoverage'"),
    ("no-quality", "redo(F, 'featureCode', ['BathymetryCoverage']); del f['QualityOfBathymetryCoverage']"),
    (
        "feature-table-layout",
        "t = F['BathymetryCoverage'][:]; redo(F, 'BathymetryCoverage', t.astype([(n, 'S20') for n in t.dtype.names]))",
    ),
    ("feature-table-rows", "edit(F['BathymetryCoverage'], 'lower', '-12000')"),
    ("general-uncertainty", "put(B, 'verticalUncertainty', -2)"),
    ("instances", "put(B, 'numInstances', 2)"),
    ("axis-names", "B['axisNames'][:] = ['Latitude', 'Longitude']"),
    ("scan-direction", "put(B, 'sequencingRule.scanDirection', 'easting,northing')"),
    ("values-groups", "I.create_group('Group_002')"),
    ("start-sequence", "put(I, 'startSequence', '0, 0')"),
    ("instance-datum", "second(None)"),
    ("instance-datum", "I.attrs.create('verticalDatum', 12, dtype='u2')"),
    ("instances-differ", "second(23); put(B['BathymetryCoverage.02'], 'gridSpacingLatitudinal', 1.5)"),
    ("grid-geometry", "put(I, 'gridSpacingLatitudinal', 0)"),
    ("instance-box", "del I.attrs['westBoundLongitude']"),
    ("instance-box", "put(I, 'westBoundLongitude', 400010)"),
    ("box-not-cell-edges", "put(I, 'westBoundLongitude', I.attrs['gridOriginLongitude'])"),
    ("outside-crs", "put(I, 'gridOriginLongitude', 5000)"),
    ("values-shape", "put(I, 'numPointsLatitudinal', 11)"),
    ("values-type", "redo(G, 'values', G['values'][:].astype([('depth', 'f8'), ('uncertainty', 'f8')]))"),
    ("values-type", "redo(QI['Group_001'], 'values', QI['Group_001/values'][:].astype([('iD', 'u4')]))"),
    (
        "unwritten-cells",
        "v = G['values'][:]; del G['values']; G.create_dataset('values', v.shape, v.dtype, chunks=(2, 2))[:2, :2] = v[:2, :2]",
    ),
    ("no-depths", "v = G['values'][:]; v['depth'] = 1e6; G['values'][:] = v"),
    ("value-range", "edit(G['values'], 'depth', -16.46); put(G, 'minimumDepth', -16.46)"),
    ("not-a-number", "edit(G['values'], 'depth', np.nan)"),
    ("centimetres", "edit(G['values'], 'depth', 300.125)"),
    ("stated-limits", "put(G, 'minimumUncertainty', -1)"),
    ("outside-limits", "edit(G['values'], 'depth', 1)"),
    ("uniform-uncertainty", "redo(G, 'values', G['values'].fields(['depth'])[:]); put(G, 'maximumUncertainty', 9)"),
    ("quality-differs", "put(QI, 'gridOriginLatitude', 0)"),
    ("quality-ids", "QI['Group_001/values'][0, 0] = 7"),
    ("table-layout", "redo(Q, 'featureAttributeTable', np.array([(1, 2)], [('id', 'u4'), ('colour', 'u1')]))"),
    ("record-value", "edit(Q['featureAttributeTable'], 'bathyCoverage', 7)"),
    ("record-date", "edit(Q['featureAttributeTable'], 'surveyDateRange.dateEnd', 'N/A')"),
    ("bathy-coverage", "edit(Q['featureAttributeTable'], 'fullSeafloorCoverageAchieved', 0)"),
];

#[test]
fn names_that_are_not_utf8_are_reported_as_text() {
    let desk = Desk::new();
    desk.write("a.csv", xyz(squares(0..3, 0..3).map(|(x, y)| (x, y, 9.0))));
    desk.grid(&format!("a.csv --resolution 1 --survey-id A {UTM}"));
    let good = desk.read("102XX00A.H5");
    // Members of compounds and of an enumeration, an attribute and a group.
    for name in ["upper", "uncertainty", "sourceSurveyID", "regularGrid", "timePoint", "Group_001"] {
        let mut bytes = good.clone();
        for at in (0..good.len()).filter(|at| good[*at..].starts_with(name.as_bytes())) {
            bytes[at + name.len() - 1] = 0xf0;
        }
        desk.write("102XX00B.H5", bytes);
        let outputs =
            ["validate --json", "validate", "info"].map(|call| desk.shell(&format!("leadline {call} 102XX00B.H5")));
        assert!(!checks(&serde_json::from_slice(&outputs[0].stdout).unwrap(), "").is_empty(), "{name}");
        for output in outputs {
            assert!(matches!(output.status.code(), Some(0 | 1)), "{name}: {output:?}");
            assert!(String::from_utf8([output.stdout, output.stderr].concat()).is_ok(), "{name}");
        }
    }
}

#[test]
fn each_check_of_a_dataset_fires() {
    let desk = Desk::new();
    // These depths are beyond 256 m, where whole centimetres draw a false alarm from GDAL's validator.
    desk.write("a.csv", xyz(squares(0..20, 0..10).map(|(x, y)| (x, y, 300.0 + x / 7.0))));
    desk.grid(&format!("a.csv --resolution 1 --tvu 0.5 --full-coverage --end-date 20200101 {UTM}"));
    desk.assert_valid("102XX00A.H5");
    let (good, mut fired) = (desk.read("102XX00A.H5"), BTreeSet::new());
    let mut expect = |check: &str, name: &str| {
        let verdict = desk.validate(name);
        assert!(checks(&verdict, "").contains(check), "{check} is not in {verdict}");
        assert!(verdict["findings"][0]["clause"].is_string() && verdict["findings"][0]["expected"] != "");
        fired.insert(check.to_owned());
    };
    for (check, fault) in FAULTS {
        desk.write("102XX00B.H5", &good);
        let Some(_) = desk.gdal(&["h5", "102XX00B.H5", &format!("{HELPERS}{fault}")]) else { return };
        expect(check, "102XX00B.H5");
    }
    desk.gdal(&["h5", "102XX00A.H5", "h5py.File('102XX00C.H5', 'w', libver=('v110', 'v110')).close()", "r"]);
    expect("hdf5-version", "102XX00C.H5");
    desk.write("half.h5", &good[..good.len() / 2]);
    expect("unreadable", "half.h5");
    expect("file-name", "half.h5");
    assert_every_rule_fired("s102/validate", &fired);
}

#[test]
fn real_files_get_every_error_that_gdal_finds() {
    let Some(desk) = Desk::with_data() else { return };
    for name in ["102DE00NO13R.H5", "102DE00NO13R_S158P1.H5", "102US004FL2AI252277.h5", "102US005MIACB252257.h5"] {
        let file = format!("data/s102/{name}");
        let ours = desk.validate(&file);
        assert_eq!(ours["valid"], false);
        let errors: Vec<&Value> =
            ours["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error").collect();
        let Some(theirs) = desk.gdal(&["validate", &file]) else { return };
        for error in theirs["errors"].as_array().unwrap().iter().map(|error| error.as_str().unwrap()) {
            // Its message and our path name the same attribute or object.
            let error = error.replace("feature ", "featureCode ");
            let same = |finding: &&&Value| {
                error.contains(finding["path"].as_str().unwrap().rsplit(['/', '@']).next().unwrap())
            };
            assert!(errors.iter().any(|finding| same(&finding)), "{name}: {error}");
        }
    }
    assert!(checks(&desk.validate("data/s102/102US004FL2AI252277.h5"), "error").contains("value-range"));
    assert_eq!(desk.validate("data/generated/102US00GDAL.h5")["valid"], true);
}
