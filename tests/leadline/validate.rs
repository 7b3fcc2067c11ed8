//! Each check of a dataset, made to fire.

use crate::checks::{DATASET_RULES, Fired, checks};
use crate::support::*;

const HELPERS: &str = "
TABLE = 'featureAttributeTable'
B = f['BathymetryCoverage']; I = B['BathymetryCoverage.01']; G = I['Group_001']; V = G['values'][:]
Q = f['QualityOfBathymetryCoverage']; QI = Q['QualityOfBathymetryCoverage.01']; QG = QI['Group_001']
F = f['Group_F']; ROWS = F['BathymetryCoverage'][:]
def put(place, name, value):
    is_kept = name in place.attrs and not isinstance(value, str)
    (place.attrs.modify if is_kept else place.attrs.create)(name, value)
def move(place, name, by): put(place, name, place.attrs[name] + by)
def register(members, base): f.attrs.create('verticalDatumReference', 1, dtype=h5py.enum_dtype(members, base))
def edit(data, member, value): rows = data[:]; rows[member].flat[0] = value; data[:] = rows
def redo(place, name, data): del place[name]; place[name] = data
def rows(data): redo(F, 'BathymetryCoverage', data)
def table(records, members): redo(Q, TABLE, np.array(records, members))
def ring(points):
    for instance in (I, QI):
        instance['domainExtent.polygon'] = np.array(points, [('X', 'f8'), ('Y', 'f8')])
        for name in [name for name in instance.attrs if 'Bound' in name]: del instance.attrs[name]
def second(datum):
    B.copy(I, 'BathymetryCoverage.02'); put(B, 'numInstances', 2)
    if datum: B['BathymetryCoverage.02'].attrs.create('verticalDatum', datum, dtype='u2')
    return B['BathymetryCoverage.02']
";

/// What a fault must draw, and how it is planted.
const FAULTS: &[(&str, &str)] = &[
    ("error missing-object 102_Dev1001", "del f['Group_F']"),
    ("error missing-object 102_Dev1021", "del F['featureCode']"),
    ("error missing-object 102_Dev1025", "del F['BathymetryCoverage']"),
    ("error missing-object 102_Dev1026", "del f['BathymetryCoverage']"),
    ("error missing-object 100_0211", "del B['axisNames']"),
    ("error missing-object 100_0247", "del I['Group_001']"),
    ("error missing-object 102_Dev5003", "del G['values']"),
    ("error missing-object 102_Dev2005", "del Q[TABLE]"),
    ("warning extra-object 102_Dev1028", "f.create_group('Notes')"),
    ("warning extra-object 102_Dev2012", "B['notes'] = 1"),
    ("warning extra-object 102_Dev3015", "I['notes'] = 1"),
    ("warning extra-object 102_Dev5010", "G['notes'] = 1"),
    ("warning file-size 100_0255", "G.create_dataset('padding', data=np.zeros(1400000))"),
    ("warning extra-attribute 102_Dev1028", "put(f, 'geographicIdentifier', 'here')"),
    ("warning extra-attribute 100_0203", "put(f, 'nameOfHorizontalCRS', 'UTM')"),
    ("error extra-attribute 100_0197", "put(f, 'colour', 'blue')"),
    ("warning extra-attribute 100_0206", "put(F, 'colour', 'blue')"),
    ("warning extra-attribute 102_Dev2012", "put(B, 'timeUncertainty', 1)"),
    ("error extra-attribute 100_0213", "put(B, 'colour', 'blue')"),
    ("warning extra-attribute 102_Dev3015", "put(I, 'verticalUncertainty', 1)"),
    ("error extra-attribute 100_0223", "put(I, 'colour', 'blue')"),
    ("warning extra-attribute 100_0248", "put(G, 'colour', 'blue')"),
    ("error missing-attribute 102_Dev1002", "del f.attrs['issueDate']"),
    ("error missing-attribute 100_0211", "del B.attrs['dimension']"),
    ("error missing-attribute 100_0220", "del I.attrs['numGRP']"),
    ("error missing-attribute 100_0242", "del G.attrs['timePoint']"),
    ("error attribute-type 100_0198", "f.attrs.create('horizontalCRS', 32619, dtype='i8')"),
    ("error attribute-type 100_0212", "B.attrs.create('dimension', 2, dtype='i4')"),
    ("error attribute-type 100_0221", "I.attrs.create('numGRP', 1, dtype='i4')"),
    ("error attribute-type 100_0243", "G.attrs.create('minimumDepth', 1, dtype='f8')"),
    ("error attribute-shape 100_0198", "f.attrs.create('verticalCS', [6498], dtype='i4')"),
    ("error attribute-shape 100_0212", "B.attrs.create('dimension', [2], dtype='u1')"),
    ("error attribute-shape 100_0221", "I.attrs.create('numGRP', [1], dtype='u1')"),
    ("error attribute-shape 100_0243", "G.attrs.create('minimumDepth', [1], dtype='f4')"),
    ("error attribute-value 100_0199", "put(f, 'productSpecification', 'INT.IHO.S-102.2.2')"),
    ("error attribute-value 102_Dev1020", "put(f, 'verticalCS', 6499)"),
    ("error attribute-value 100_0214", "put(B, 'dimension', 3)"),
    ("error attribute-value 100_0222", "I.attrs.create('verticalDatumReference', 2, dtype='u1')"),
    ("error attribute-value 100_0244", "put(G, 'timePoint', '10101T000000Z')"),
    ("warning edition-form", "put(f, 'productSpecification', 'INT.IHO.S-102.3.0')"),
    ("warning coming-edition", "put(f, 'productSpecification', 'INT.IHO.S-102.3.1.0')"),
    ("warning cell-count", "put(I, 'numPointsLongitudinal', 9000000)"),
    ("warning enumeration-base", "register({'s100VerticalDatum': 1, 'EPSG': 2}, 'i4')"),
    ("warning enumeration-size", "register({'s100VerticalDatum': 1}, 'u1')"),
    ("error enumeration-name 100_0188", "register({'S-100': 1, 'EPSG': 2}, 'u1')"),
    ("warning enumeration-name", "B.attrs.create('sequencingRule.type', 1, dtype=h5py.enum_dtype({'Linear': 1}))"),
    ("error issue-date 102_Dev1005", "put(f, 'issueDate', '2026-01-01')"),
    ("warning issue-date-size", "f.attrs.create('issueDate', '20260101', dtype='S9')"),
    ("error issue-time 102_Dev1005", "put(f, 'issueTime', '256000Z')"),
    ("error issue-time 102_Dev1005", "put(f, 'issueTime', '09:50:57')"),
    ("warning epoch 102_Dev1007", "put(f, 'epoch', '1066')"),
    ("error metadata-name 100_0199", "put(f, 'metadata', 'notes.txt')"),
    ("warning metadata-file 102_Dev1008", "put(f, 'metadata', 'MD_102XX00B.XML')"),
    ("error horizontal-crs 102_Dev1009", "put(f, 'horizontalCRS', 3857)"),
    ("error vertical-datum 100_0253", "put(f, 'verticalDatum', 47)"),
    ("error root-box 100_0199", "put(f, 'northBoundLatitude', 4750010)"),
    ("warning root-box-order", "put(f, 'westBoundLongitude', 170)"),
    ("warning root-box-short 100_0226", "move(f, 'westBoundLongitude', 3e-5)"),
    ("error outside-root-box 100_0226", "move(f, 'westBoundLongitude', 1e-4)"),
    ("error feature-codes 102_Dev1021", "redo(F, 'featureCode', [1, 2])"),
    ("error feature-codes 102_Dev1022", "redo(F, 'featureCode', ['QualityOfBathymetryCoverage'])"),
    ("error feature-codes 102_Dev1024", "F['featureCode'][0] = 'Bathymetrycoverage'"),
    ("error feature-codes 100_0208", "redo(F, 'featureCode', ['BathymetryCoverage'])"),
    ("error feature-codes 102_Dev1026", "del f[Q.name]"),
    ("warning no-quality 102_Dev1023", "redo(F, 'featureCode', ['BathymetryCoverage']); del f[Q.name]"),
    ("error feature-table-layout 102_Dev1027", "rows(ROWS.astype([(n, 'S20') for n in ROWS.dtype.names]))"),
    ("error feature-table-rows 102_Dev1027", "edit(F['BathymetryCoverage'], 'lower', '-12000')"),
    ("error feature-table-rows 102_Dev1027", "edit(F['BathymetryCoverage'], 'code', 'Depth')"),
    ("error feature-table-rows 102_Dev1027", "edit(F['BathymetryCoverage'], 'uom.name', 'feet')"),
    ("error feature-table-rows 100_0207", "edit(F['BathymetryCoverage'], 'fillValue', 'none')"),
    ("warning no-uncertainty 100_0210", "rows(ROWS[:1])"),
    ("warning general-uncertainty", "put(B, 'verticalUncertainty', -2)"),
    ("error instances 102_Dev2007", "del f[I.name]"),
    ("error instances 102_Dev2008", "put(B, 'numInstances', 2)"),
    ("error instances 100_0211", "del f[QI.name]"),
    ("error instances 100_0214", "put(Q, 'numInstances', 2)"),
    ("error instances 100_0191", "B.move(I.name, 'BathymetryCoverage.1')"),
    ("error axis-names 102_Dev2003", "redo(B, 'axisNames', ['Easting'])"),
    ("error axis-names 102_Dev2004", "B['axisNames'][:] = ['Latitude', 'Longitude']"),
    ("warning axis-order", "put(f, 'horizontalCRS', 4326); B['axisNames'][:] = ['Longitude', 'Latitude']"),
    ("warning scan-direction 102_Dev2011", "put(B, 'sequencingRule.scanDirection', 'easting,northing')"),
    ("error scan-order 100_0214", "put(B, 'sequencingRule.scanDirection', 'Northing,Easting')"),
    ("error scan-order 100_0214", "put(B, 'sequencingRule.scanDirection', '-Easting,Northing')"),
    ("error quality-container-differs 102_Dev2002", "put(Q, 'verticalUncertainty', 3)"),
    ("error values-groups 100_0247", "I.create_group('Group_002')"),
    ("error values-groups 100_0247", "put(I, 'numGRP', 2)"),
    ("error values-groups 100_0195", "I.move('Group_001', 'Group.001')"),
    ("error values-groups 100_0241", "I.create_group('Positioning')"),
    ("warning start-sequence 102_Dev3013", "put(I, 'startSequence', '0, 0')"),
    ("error start-sequence 100_0222", "put(I, 'startSequence', '0,9')"),
    ("error instance-datum 100_0222", "second(None)"),
    ("error instance-datum 100_0222", "I.attrs.create('verticalDatum', 12, dtype='u2')"),
    ("error instances-differ", "put(second(23), 'gridSpacingLatitudinal', 1.5)"),
    ("error datums-overlap 98_3004", "second(23)"),
    ("error grid-geometry 100_0228", "put(I, 'gridSpacingLatitudinal', 0)"),
    ("error grid-geometry 100_0230", "put(I, 'numPointsLatitudinal', 0)"),
    ("error grid-geometry 100_0227", "put(I, 'gridOriginLatitude', np.nan)"),
    ("error instance-box 100_0220", "del I.attrs['westBoundLongitude']"),
    ("error instance-box 100_0225", "move(I, 'westBoundLongitude', 30)"),
    ("error instance-box 100_0227", "move(I, 'westBoundLongitude', 10)"),
    ("error box-disagrees 100_0229", "put(I, 'gridSpacingLongitudinal', 50)"),
    ("error box-disagrees 100_0231", "move(I, 'eastBoundLongitude', 2)"),
    ("error box-disagrees 100_0232", "move(I, 'gridOriginLongitude', 2)"),
    ("warning box-not-cell-edges 100_0232", "move(I, 'westBoundLongitude', 0.5)"),
    ("error extent-polygon 100_0221", "ring([(400000, 4750000), (400020, 4750000), (400020, 4750010)] * 2)"),
    ("error extent-polygon 100_0221", "ring([(0, 0), (0, 9), (9, 9), (0, 0)])"),
    ("error outside-crs 100_0227", "put(I, 'gridOriginLongitude', 5000)"),
    ("error outside-crs 100_0224", "put(I, 'westBoundLongitude', 5000)"),
    ("error values-shape 102_Dev5004", "put(I, 'numPointsLatitudinal', 11)"),
    ("error values-type 102_Dev5005", "redo(G, 'values', V.astype([('depth', 'f8'), ('uncertainty', 'f8')]))"),
    ("error values-type 102_Dev5007", "redo(QG, 'values', QG['values'][:].astype('i2'))"),
    ("error unwritten-cells 100_0050", "del G['values']; G.create_dataset('values', V.shape, V.dtype, chunks=(2, 2))"),
    ("warning no-depths", "V['depth'] = 1e6; G['values'][:] = V"),
    ("error value-range 102_Dev5006", "edit(G['values'], 'depth', -16.46); put(G, 'minimumDepth', -16.46)"),
    ("error not-a-number 102_Dev5006", "edit(G['values'], 'depth', np.nan)"),
    ("warning centimetres 102_Dev5009", "edit(G['values'], 'depth', 300.125)"),
    ("warning stated-limits 102_Dev5002", "put(G, 'minimumUncertainty', -1)"),
    ("error outside-limits 100_0244", "edit(G['values'], 'depth', 1)"),
    ("warning uniform-uncertainty", "redo(G, 'values', V[['depth']]); put(G, 'maximumUncertainty', 9)"),
    ("error quality-differs 102_Dev3017", "put(QI, 'gridOriginLatitude', 0)"),
    ("error quality-ids 100_0250", "QG['values'][0, 0] = 7"),
    ("error quality-ids 102_Dev2006", "table([1, 1], [('id', 'u4')])"),
    ("error table-layout 102_Dev2006", "table([1], [('featureAttributeTableKey', 'u4')])"),
    ("error table-layout 102_Dev2006", "table([(1, 2)], [('id', 'u4'), ('colour', 'u1')])"),
    ("error table-layout 102_Dev2006", "table([(1, (2,))], [('id', 'u4'), ('surveyDateRange', [('dateEnd', 'u4')])])"),
    ("warning empty-records 100_0217", "table([1], [('id', 'u4')])"),
    ("warning record-id 100_0215", "table([0, 1], [('id', 'u4')])"),
    ("warning unused-records 100_0216", "table([1, 2], [('id', 'u4')])"),
    ("error record-value 100_0189", "edit(Q[TABLE], 'bathyCoverage', 7)"),
    ("warning record-value", "table([(1, -2)], [('id', 'u4'), ('featureSizeVar', 'f4')])"),
    ("warning record-date", "edit(Q[TABLE], 'surveyDateRange.dateEnd', 'N/A')"),
    ("error bathy-coverage 100_0189", "edit(Q[TABLE], 'fullSeafloorCoverageAchieved', 0)"),
];

/// What looks odd and is valid.
const ODDITIES: [&str; 7] = [
    "redo(QG, 'values', QG['values'][:].astype([('iD', 'u4')]))",
    "put(f, 'issueTime', '101500')",
    "put(f, 'issueTime', '123000+0100')",
    "edit(F['BathymetryCoverage'], 'fillValue', '1.0e6')",
    "B.attrs.create('dataOffsetCode', 5, dtype=h5py.enum_dtype({f'corner{n}': n for n in range(1, 6)}))",
    "ring([(400000, 4750000), (400000, 4750010), (400020, 4750010), (400020, 4750000), (400000, 4750000)])",
    // Two datums that share one column.
    "other = second(23)['Group_001/values']; other[:, :9] = (1e6, 1e6); G['values'][:, 10:] = (1e6, 1e6)",
];

/// Makes a good dataset, and in folders 0, 1 and so on a copy of it with each change.
fn altered_copies(desk: &Desk, changes: &[&str]) -> Option<()> {
    // These depths are beyond 256 m, where whole centimetres draw a false alarm from GDAL's validator.
    desk.write("a.csv", xyz(squares(0..20, 0..10).map(|(x, y)| (x, y, 300.0 + x / 7.0))));
    desk.grid(&format!("a.csv --resolution 1 --tvu 0.5 --full-coverage --end-date 20200101 {UTM}"));
    desk.assert_valid("102XX00A.H5");
    for number in 0..changes.len() {
        desk.write(&format!("{number}/102XX00B.H5"), desk.read("102XX00A.H5"));
    }

    let script = format!(
        "for number, change in enumerate({}):
    with h5py.File(f'{{number}}/102XX00B.H5', 'r+') as copy:
        exec({} + change, dict(f=copy, h5py=h5py, np=np))",
        json!(changes),
        json!(HELPERS)
    );
    desk.gdal(&["h5", "102XX00A.H5", &script, "r"]).map(drop)
}

#[test]
fn each_check_of_a_dataset_fires() {
    let desk = Desk::new();
    let Some(()) = altered_copies(&desk, &FAULTS.iter().map(|(_, fault)| *fault).collect::<Vec<_>>()) else { return };
    let mut fired = Fired::default();
    for (number, (expected, fault)) in FAULTS.iter().enumerate() {
        fired.expect(expected, &desk.validate(&format!("{number}/102XX00B.H5")), fault);
    }

    desk.gdal(&["h5", "102XX00A.H5", "h5py.File('102XX00C.H5', 'w', libver=('v110', 'v110')).close()", "r"]);
    fired.expect("error hdf5-version 100_5087", &desk.validate("102XX00C.H5"), "HDF5 1.10");
    desk.succeed("head -c 9000 102XX00A.H5 > half.h5");
    fired.expect("error unreadable 100_0191", &desk.validate("half.h5"), "half a file");
    fired.expect("warning file-name 100_0303", &desk.validate("half.h5"), "its name");
    fired.assert_all_of(DATASET_RULES);
}

#[test]
fn what_the_standard_allows_draws_no_finding() {
    let desk = Desk::new();
    let Some(()) = altered_copies(&desk, &ODDITIES) else { return };
    for (number, oddity) in ODDITIES.iter().enumerate() {
        assert_eq!(desk.validate(&format!("{number}/102XX00B.H5"))["findings"], json!([]), "{oddity}");
    }
}

#[test]
fn edition_3_1_is_read_and_a_grid_that_starts_elsewhere_is_not() {
    let desk = Desk::new();
    let as_3_1 = "put(f, 'productSpecification', 'INT.IHO.S-102.3.1.0'); del G.attrs['timePoint']
redo(QG, 'values', QG['values'][:].astype([('key', 'u4')])); edit(F[Q.name[1:]], 'code', 'featureAttributeTableKey')
records = Q[TABLE][:]; records.dtype.names = ('featureAttributeTableKey',) + records.dtype.names[1:]
redo(Q, TABLE, records)";
    let Some(()) = altered_copies(&desk, &[as_3_1, "put(I, 'startSequence', '0,9')"]) else { return };

    assert_eq!(Vec::from_iter(checks(&desk.validate("0/102XX00B.H5"), "")), ["coming-edition"]);
    assert_eq!(desk.run("info 0/102XX00B.H5")["quality_table"], desk.run("info 102XX00A.H5")["quality_table"]);
    desk.run("regrid 0/102XX00B.H5 -o 102XX00C.H5 --resolution 1");
    assert_eq!(Dataset::read(&desk.path("102XX00C.H5")), Dataset::read(&desk.path("102XX00A.H5")));

    desk.refuse("regrid 1/102XX00B.H5 -o 102XX00D.H5 --resolution 1", 1, &["startSequence"]);
}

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
fn real_files_get_every_error_that_gdal_finds() {
    let Some(desk) = Desk::with_data() else { return };
    for name in ["102DE00NO13R.H5", "102DE00NO13R_S158P1.H5", "102US004FL2AI252277.h5", "102US005MIACB252257.h5"] {
        let file = format!("data/s102/{name}");
        let ours = desk.validate(&file);
        let Some(theirs) = desk.gdal(&["validate", &file]) else { return };
        let errors = ours["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
        let places: Vec<&str> =
            errors.map(|finding| finding["path"].as_str().unwrap().rsplit(['/', '@']).next().unwrap()).collect();

        for error in theirs["errors"].as_array().unwrap().iter().map(|error| error.as_str().unwrap()) {
            // Part 10c gives dataOffsetCode's members no names, and has the quality values as a compound.
            let is_allowed = (error.contains("dataOffsetCode") && error.contains("Enumeration"))
                || (error.contains("QualityOfBathymetryCoverage.01/Group_001/values") && error.contains("uint32"));
            // Its message and our path name the same attribute or object.
            let error = error.replace("feature ", "featureCode ");
            assert!(is_allowed || places.iter().any(|place| error.contains(place)), "{name}: {error}");
        }

        // Their boxes are half a cell off, and NOAA's root boxes short, yet the grids lie where they say.
        let misplaced = ["box-disagrees", "outside-root-box", "instance-box"];
        assert!(misplaced.iter().all(|check| !checks(&ours, "error").contains(*check)), "{name}: {ours}");
    }
    assert!(checks(&desk.validate("data/s102/102US004FL2AI252277.h5"), "error").contains("value-range"));
    assert_eq!(desk.validate("data/generated/102US00GDAL.h5")["valid"], true);
}
