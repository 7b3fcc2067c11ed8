//! Every rule for a dataset, with the rows of S-158:100 1.0.0, S-158:102 0.2.0 and S-158:98 1.0.0 that it stands for.

use crate::model::{Row, Rule};

/// The rules for which S-158 has a separate row for each kind of group.
pub struct GroupRules {
    pub missing: Rule,
    pub wrong_type: Rule,
    pub wrong_shape: Rule,
    pub wrong_value: Rule,
    /// For an attribute that S-100 defines for such a group and S-102 does not use.
    pub unused: Rule,
    /// For an attribute that neither S-100 nor S-102 defines.
    pub foreign: Rule,
    pub extra_object: Rule,
}

// The file.
pub const UNREADABLE: Rule = Rule::listed("unreadable", "10.1", &[Row::critical("100_0191")]);
pub const HDF5_VERSION: Rule = Rule::listed("hdf5-version", "10.1", &[Row::error("100_5087")]);
pub const FILE_SIZE: Rule =
    Rule::listed("file-size", "11.2.2", &[Row::warning("100_0255"), Row::warning("102_Dev9005")]);
pub const TOO_MANY_CELLS: Rule = Rule::warning("cell-count", "11.2.2 of the draft of S-102 3.1.0");
/// This is only a warning, because a file on its own can still be renamed. In a set, a wrong name is an error.
pub const FILE_NAME: Rule = Rule::listed("file-name", "11.2.3", &[Row::critical("100_0303")]).lenient();

// Enumerations, wherever they are.
pub const ENUMERATION_BASE: Rule = Rule::warning("enumeration-base", "S-100 10c");
pub const ENUMERATION_SIZE: Rule = Rule::warning("enumeration-size", "S-100 10c");
pub const ENUMERATION_NAME: Rule = Rule::listed("enumeration-name", "S-100 10c", &[Row::critical("100_0188")]);
pub const OPEN_ENUMERATION_NAME: Rule = Rule::warning("enumeration-name", "S-100 10c");

// The root group.
pub const ROOT: GroupRules = GroupRules {
    missing: Rule::listed("missing-attribute", "10.2.1", &[Row::critical("102_Dev1002")]),
    wrong_type: Rule::listed("attribute-type", "10.2.1", &[Row::critical("100_0198"), Row::critical("102_Dev1004")]),
    wrong_shape: Rule::listed("attribute-shape", "10.2.1", &[Row::critical("100_0198"), Row::critical("102_Dev1004")]),
    wrong_value: Rule::listed("attribute-value", "10.2.1", &[Row::critical("100_0199"), Row::critical("102_Dev1006")]),
    unused: Rule::listed("extra-attribute", "10.2.1", &[Row::warning("102_Dev1028")]),
    foreign: Rule::listed("extra-attribute", "10.2.1", &[Row::critical("100_0197"), Row::warning("102_Dev1028")]),
    extra_object: Rule::listed("extra-object", "10.2", &[Row::warning("102_Dev1028")]),
};
pub const CRS_DESCRIBED: Rule =
    Rule::listed("extra-attribute", "10.2.1", &[Row::warning("100_0203"), Row::warning("102_Dev1028")]);
pub const SHORT_EDITION: Rule = Rule::warning("edition-form", "10.2.1");
pub const COMING_EDITION: Rule = Rule::warning("coming-edition", "10.2.1");
pub const ISSUE_DATE: Rule =
    Rule::listed("issue-date", "10.2.1", &[Row::error("102_Dev1005"), Row::critical("100_0188")]);
pub const ISSUE_DATE_SIZE: Rule = Rule::warning("issue-date-size", "10.2.1");
pub const ISSUE_TIME: Rule =
    Rule::listed("issue-time", "10.2.1", &[Row::error("102_Dev1005"), Row::critical("100_0188")]);
pub const EPOCH: Rule = Rule::listed("epoch", "10.2.1", &[Row::warning("102_Dev1007")]);
pub const METADATA_NAME: Rule = Rule::listed("metadata-name", "10.2.1", &[Row::critical("100_0199")]);
pub const METADATA_FILE: Rule = Rule::listed("metadata-file", "11.3", &[Row::warning("102_Dev1008")]);
pub const HORIZONTAL_CRS: Rule =
    Rule::listed("horizontal-crs", "5.2", &[Row::critical("102_Dev1009"), Row::critical("100_0252")]);
pub const VERTICAL_CS: Rule =
    Rule::listed("attribute-value", "10.2.1", &[Row::critical("102_Dev1020"), Row::critical("100_0253")]);
pub const VERTICAL_DATUM: Rule = Rule::listed("vertical-datum", "5.3", &[Row::critical("100_0253")]);
pub const ROOT_BOX: Rule =
    Rule::listed("root-box", "10.2.1", &[Row::critical("100_0199"), Row::critical("102_Dev1006")]);
pub const ROOT_BOX_ORDER: Rule = Rule::warning("root-box-order", "10.2.1");

// Group_F.
pub const NO_FEATURE_GROUP: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("102_Dev1001"), Row::critical("100_0191")]);
pub const NO_FEATURE_CODES: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("102_Dev1021"), Row::critical("100_0204")]);
pub const NO_FEATURE_TABLE: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("102_Dev1025"), Row::critical("100_0204")]);
pub const FEATURE_ATTRIBUTE: Rule = Rule::listed("extra-attribute", "10.2.2", &[Row::warning("100_0206")]);
pub const CODES_TYPE: Rule =
    Rule::listed("feature-codes", "10.2.2", &[Row::critical("102_Dev1021"), Row::critical("100_0205")]);
pub const NO_BATHYMETRY_CODE: Rule = Rule::listed("feature-codes", "10.2.2", &[Row::critical("102_Dev1022")]);
pub const UNKNOWN_CODE: Rule =
    Rule::listed("feature-codes", "10.2.2", &[Row::critical("102_Dev1024"), Row::critical("100_0001")]);
pub const UNLISTED_FEATURE: Rule = Rule::listed("feature-codes", "10.2.2", &[Row::critical("100_0208")]);
pub const ABSENT_FEATURE: Rule = Rule::listed("feature-codes", "10.2.2", &[Row::critical("102_Dev1026")]);
pub const NO_QUALITY: Rule = Rule::listed("no-quality", "10.2.2", &[Row::warning("102_Dev1023")]);
pub const FEATURE_TABLE_LAYOUT: Rule =
    Rule::listed("feature-table-layout", "10.2.3", &[Row::critical("102_Dev1027"), Row::critical("100_0205")]);
pub const FEATURE_ROW: Rule = Rule::listed("feature-table-rows", "10.2.3", &[Row::critical("102_Dev1027")]);
pub const FEATURE_ROW_CODE: Rule = Rule::listed(
    "feature-table-rows",
    "10.2.3",
    &[Row::critical("102_Dev1027"), Row::critical("100_0209"), Row::critical("100_0190")],
);
pub const FEATURE_ROW_UNIT: Rule =
    Rule::listed("feature-table-rows", "10.2.3", &[Row::critical("102_Dev1027"), Row::critical("100_0254")]);
pub const FEATURE_ROW_NUMBER: Rule =
    Rule::listed("feature-table-rows", "10.2.3", &[Row::critical("100_0207"), Row::critical("102_Dev1027")]);
pub const NO_UNCERTAINTY: Rule = Rule::listed("no-uncertainty", "10.2.3", &[Row::warning("100_0210")]);

// The containers.
pub const CONTAINER: GroupRules = GroupRules {
    missing: Rule::listed("missing-attribute", "10.2.4", &[Row::critical("100_0211"), Row::critical("102_Dev2001")]),
    wrong_type: Rule::listed("attribute-type", "10.2.4", &[Row::critical("100_0212"), Row::critical("102_Dev2001")]),
    wrong_shape: Rule::listed("attribute-shape", "10.2.4", &[Row::critical("100_0212"), Row::critical("102_Dev2001")]),
    wrong_value: Rule::listed("attribute-value", "10.2.4", &[Row::critical("100_0214"), Row::critical("102_Dev2001")]),
    unused: Rule::listed("extra-attribute", "10.2.4", &[Row::warning("102_Dev2012")]),
    foreign: Rule::listed("extra-attribute", "10.2.4", &[Row::critical("100_0213"), Row::warning("102_Dev2012")]),
    extra_object: Rule::listed("extra-object", "10.2", &[Row::warning("102_Dev2012")]),
};
pub const NO_CONTAINER: Rule = Rule::listed("missing-object", "10.2", &[Row::critical("102_Dev1026")]);
pub const GENERAL_UNCERTAINTY: Rule = Rule::warning("general-uncertainty", "10.2.4");
pub const NO_INSTANCE: Rule = Rule::listed("instances", "10.2.4", &[Row::critical("102_Dev2007")]);
pub const INSTANCE_COUNT: Rule = Rule::listed("instances", "10.2.4", &[Row::critical("102_Dev2008")]);
pub const NO_QUALITY_INSTANCE: Rule =
    Rule::listed("instances", "10.2.4", &[Row::critical("100_0211"), Row::warning("102_Dev2009")]);
pub const QUALITY_INSTANCE_COUNT: Rule =
    Rule::listed("instances", "10.2.4", &[Row::critical("100_0214"), Row::warning("102_Dev2010")]);
pub const INSTANCE_NAME: Rule = Rule::listed("instances", "10.2.4", &[Row::critical("100_0191")]);
pub const NO_AXIS_NAMES: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("100_0211"), Row::error("102_Dev2003")]);
pub const AXIS_COUNT: Rule = Rule::listed("axis-names", "10.2.4", &[Row::error("102_Dev2003")]);
pub const AXIS_NAMES: Rule = Rule::listed("axis-names", "10.2.4", &[Row::error("102_Dev2004")]);
pub const AXIS_ORDER: Rule = Rule::warning("axis-order", "10.2.4");
pub const SCAN_NAMES: Rule = Rule::listed("scan-direction", "10.2.4", &[Row::warning("102_Dev2011")]);
pub const SCAN_ORDER: Rule =
    Rule::listed("scan-order", "4.2", &[Row::critical("100_0214"), Row::warning("102_Dev3014")]);
pub const QUALITY_CONTAINER: Rule = Rule::listed("quality-container-differs", "10.2.8", &[Row::error("102_Dev2002")]);

// The instances.
pub const INSTANCE: GroupRules = GroupRules {
    missing: Rule::listed("missing-attribute", "10.2.5", &[Row::critical("100_0220"), Row::critical("102_Dev3001")]),
    wrong_type: Rule::listed("attribute-type", "10.2.5", &[Row::critical("100_0221"), Row::critical("102_Dev3001")]),
    wrong_shape: Rule::listed("attribute-shape", "10.2.5", &[Row::critical("100_0221"), Row::critical("102_Dev3001")]),
    wrong_value: Rule::listed("attribute-value", "10.2.5", &[Row::critical("100_0222")]),
    unused: Rule::listed("extra-attribute", "10.2.5", &[Row::warning("102_Dev3015")]),
    foreign: Rule::listed("extra-attribute", "10.2.5", &[Row::error("100_0223"), Row::warning("102_Dev3015")]),
    extra_object: Rule::listed("extra-object", "10.2", &[Row::warning("102_Dev3015")]),
};
pub const NO_VALUES_GROUP: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("100_0247"), Row::critical("102_Dev3016")]);
pub const VALUES_GROUP_COUNT: Rule =
    Rule::listed("values-groups", "10.2.5", &[Row::critical("100_0247"), Row::critical("102_Dev3016")]);
pub const VALUES_GROUP_NAME: Rule =
    Rule::listed("values-groups", "10.2.5", &[Row::critical("100_0195"), Row::critical("100_0246")]);
pub const POSITIONING: Rule = Rule::listed("values-groups", "10.2.5", &[Row::critical("100_0241")]);
pub const START_FORM: Rule = Rule::listed("start-sequence", "10.2.5", &[Row::warning("102_Dev3013")]);
pub const START_CORNER: Rule = Rule::listed(
    "start-sequence",
    "4.2",
    &[Row::critical("100_0222"), Row::warning("102_Dev3014"), Row::warning("100_0233")],
);
pub const INSTANCE_DATUM: Rule = Rule::listed("instance-datum", "10.2.5", &[Row::critical("100_0222")]);
pub const INSTANCES_DIFFER: Rule = Rule::error("instances-differ", "10.2.5");
pub const QUALITY_INSTANCE: Rule = Rule::listed("quality-differs", "10.2.9", &[Row::error("102_Dev3017")]);
pub const DATUMS_OVERLAP: Rule = Rule::listed("datums-overlap", "S-98 D-1", &[Row::error("98_3004")]);

// Where the grid lies.
pub const SPACING: Rule =
    Rule::listed("grid-geometry", "10.2.5", &[Row::critical("100_0228"), Row::critical("102_Dev3006")]);
pub const NO_NODES: Rule =
    Rule::listed("grid-geometry", "10.2.5", &[Row::critical("100_0230"), Row::critical("102_Dev3010")]);
pub const ORIGIN: Rule =
    Rule::listed("grid-geometry", "10.2.5", &[Row::critical("100_0227"), Row::error("102_Dev3005")]);
pub const NO_EXTENT: Rule = Rule::listed("instance-box", "10.2.5", &[Row::critical("100_0220")]);
pub const BOX_ORDER: Rule =
    Rule::listed("instance-box", "10.2.5", &[Row::critical("100_0225"), Row::error("102_Dev3003")]);
pub const ORIGIN_OUTSIDE_BOX: Rule =
    Rule::listed("instance-box", "10.2.5", &[Row::critical("100_0227"), Row::error("102_Dev3005")]);
pub const CELL_EXCEEDS_BOX: Rule =
    Rule::listed("box-disagrees", "10.2.5", &[Row::critical("100_0229"), Row::warning("102_Dev3007")]);
pub const BOX_SIZE: Rule = Rule::listed(
    "box-disagrees",
    "10.2.5",
    &[Row::critical("100_0231"), Row::warning("102_Dev3009"), Row::warning("102_Dev3011")],
);
pub const BOX_CORNER: Rule =
    Rule::listed("box-disagrees", "10.2.5", &[Row::critical("100_0232"), Row::warning("102_Dev3012")]);
/// The boxes of NOAA, BSH and GDAL are all half a cell off, and the IHO has not settled which is right.
pub const BOX_NOT_CELL_EDGES: Rule =
    Rule::listed("box-not-cell-edges", "4.2.1", &[Row::critical("100_0232")]).lenient();
pub const EXTENT_POLYGON: Rule = Rule::listed("extent-polygon", "10.2.5", &[Row::critical("100_0221")]);
pub const BOX_OUTSIDE_CRS: Rule =
    Rule::listed("outside-crs", "5.2", &[Row::critical("100_0224"), Row::error("102_Dev3002")]);
pub const GRID_OUTSIDE_CRS: Rule =
    Rule::listed("outside-crs", "5.2", &[Row::critical("100_0227"), Row::error("102_Dev3005")]);
pub const OUTSIDE_ROOT_BOX: Rule =
    Rule::listed("outside-root-box", "10.2.1", &[Row::critical("100_0226"), Row::error("102_Dev3004")]);
/// NOAA's root boxes pass through two corners of a projected grid, and so miss the other two.
pub const ROOT_BOX_SHORT: Rule = Rule::listed("root-box-short", "10.2.1", &[Row::critical("100_0226")]).lenient();

// The values.
pub const VALUES: GroupRules = GroupRules {
    missing: Rule::listed("missing-attribute", "10.2.6", &[Row::critical("100_0242"), Row::critical("102_Dev5001")]),
    wrong_type: Rule::listed("attribute-type", "10.2.6", &[Row::critical("100_0243"), Row::critical("102_Dev5001")]),
    wrong_shape: Rule::listed("attribute-shape", "10.2.6", &[Row::critical("100_0243"), Row::critical("102_Dev5001")]),
    wrong_value: Rule::listed("attribute-value", "10.2.6", &[Row::critical("100_0244")]),
    unused: Rule::listed("extra-attribute", "10.2.6", &[Row::warning("100_0248"), Row::warning("102_Dev5010")]),
    foreign: Rule::listed("extra-attribute", "10.2.6", &[Row::warning("100_0248"), Row::warning("102_Dev5010")]),
    extra_object: Rule::listed("extra-object", "10.2", &[Row::warning("102_Dev5010")]),
};
pub const NO_VALUES: Rule =
    Rule::listed("missing-object", "10.2", &[Row::critical("102_Dev5003"), Row::critical("100_0242")]);
pub const VALUES_SHAPE: Rule = Rule::listed("values-shape", "10.2.7", &[Row::critical("102_Dev5004")]);
pub const VALUES_TYPE: Rule =
    Rule::listed("values-type", "10.2.7", &[Row::critical("102_Dev5005"), Row::critical("100_0243")]);
pub const UNWRITTEN_CELLS: Rule = Rule::listed("unwritten-cells", "10.2.7", &[Row::critical("100_0050")]);
pub const NO_DEPTHS: Rule = Rule::warning("no-depths", "10.2.7");
pub const VALUE_RANGE: Rule = Rule::listed(
    "value-range",
    "10.2.3",
    &[Row::critical("102_Dev5006"), Row::critical("100_0189"), Row::critical("100_0005")],
);
pub const NOT_A_NUMBER: Rule =
    Rule::listed("not-a-number", "10.2.7", &[Row::critical("102_Dev5006"), Row::critical("100_0050")]);
pub const CENTIMETRES: Rule = Rule::listed("centimetres", "4.4", &[Row::warning("102_Dev5009")]);
pub const STATED_LIMITS: Rule = Rule::listed("stated-limits", "10.2.6", &[Row::warning("102_Dev5002")]);
pub const OUTSIDE_LIMITS: Rule = Rule::listed("outside-limits", "10.2.6", &[Row::critical("100_0244")]);
pub const UNIFORM_UNCERTAINTY: Rule = Rule::warning("uniform-uncertainty", "10.2.7");

// The quality records.
pub const NO_TABLE: Rule = Rule::listed("missing-object", "10.2", &[Row::error("102_Dev2005")]);
pub const TABLE_LAYOUT: Rule = Rule::listed("table-layout", "10.2.8", &[Row::error("102_Dev2006")]);
pub const FOREIGN_MEMBER: Rule =
    Rule::listed("table-layout", "10.2.8", &[Row::error("102_Dev2006"), Row::warning("100_0218")]);
pub const NESTED_MEMBER: Rule =
    Rule::listed("table-layout", "10.2.8", &[Row::error("102_Dev2006"), Row::warning("100_0219")]);
pub const ONLY_IDS: Rule = Rule::listed("empty-records", "10.2.8", &[Row::warning("100_0217")]);
pub const RECORD_CODE: Rule =
    Rule::listed("record-value", "10.2.8", &[Row::critical("100_0189"), Row::critical("100_0005")]);
pub const RECORD_SIZE: Rule = Rule::warning("record-value", "10.2.8");
pub const RECORD_DATE: Rule = Rule::warning("record-date", "10.2.8");
pub const BATHY_COVERAGE: Rule = Rule::listed("bathy-coverage", "7.1", &[Row::critical("100_0189")]);
pub const ZERO_ID: Rule = Rule::listed("record-id", "10.2.8", &[Row::warning("100_0215")]);
pub const REPEATED_ID: Rule = Rule::listed("quality-ids", "10.2.11", &[Row::error("102_Dev2006")]);
pub const UNUSED_ID: Rule = Rule::listed("unused-records", "10.2.8", &[Row::warning("100_0216")]);
pub const QUALITY_TYPE: Rule = Rule::listed("values-type", "10.2.11", &[Row::error("102_Dev5007")]);
pub const UNKNOWN_ID: Rule =
    Rule::listed("quality-ids", "10.2.11", &[Row::critical("100_0250"), Row::error("102_Dev5008")]);
