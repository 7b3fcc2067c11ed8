//! Every rule for an exchange set, with the rows of the S-158 lists that it stands for.

use crate::model::{Row, Rule};

// The files and their places.
pub const NOT_A_SET: Rule = Rule::error("cannot-unpack", "11.5");
pub const NO_CATALOGUE: Rule =
    Rule::listed("missing-file", "11.3", &[Row::critical("100_0268"), Row::critical("100_0274")]);
pub const NO_CATALOGUE_SIGNATURE: Rule = Rule::listed("missing-file", "11.3", &[Row::critical("100_0268")]);
pub const NO_PERMIT_SIGNATURE: Rule = Rule::listed("missing-file", "S-100 15-7.4.5", &[Row::critical("100_0263")]);
pub const NO_SUPPORT_FILE: Rule =
    Rule::listed("missing-file", "11.3", &[Row::critical("100_0301"), Row::error("100_0281")]);
pub const MISSING_FILE: Rule = Rule::error("missing-file", "11.3");
pub const ROOT_FOLDER: Rule = Rule::listed("root-folder", "11.3", &[Row::critical("100_0269")]);
pub const PRODUCT_FOLDER: Rule = Rule::listed("file-place", "S-100 17-4.2", &[Row::critical("100_0270")]);
pub const KIND_FOLDER: Rule = Rule::listed("file-place", "S-100 17-4.2", &[Row::critical("100_0271")]);
pub const OUTSIDE_SET: Rule = Rule::error("name-outside-set", "11.3");
pub const LISTED_TWICE: Rule = Rule::listed("listed-twice", "11.4", &[Row::error("100_0283")]);
pub const UNLISTED_FILE: Rule = Rule::listed("unlisted-file", "11.5.3", &[Row::critical("100_0275")]);
pub const UNLISTED_S128: Rule = Rule::warning("s128-unlisted", "S-98 Annex A 12");
pub const SUPPORT_FILE: Rule = Rule::listed("support-file", "11.3", &[Row::error("102_Dev9004")]);
pub const DATASET_NAME: Rule =
    Rule::listed("dataset-name", "11.2.3", &[Row::critical("100_0303"), Row::error("100_0284")]);

// Compression and encryption.
pub const NOT_ZIP: Rule = Rule::listed("cannot-unpack", "S-100 15-5.2", &[Row::error("100_0262")]);
pub const NO_KEY: Rule = Rule::error("cannot-unpack", "11.5");
pub const WRONG_KEY: Rule = Rule::listed("cannot-unpack", "S-100 15-6.2", &[Row::critical("100_0264")]);
pub const PROTECTION_SCHEME: Rule = Rule::listed("element-value", "12.5", &[Row::error("100_0313")]);
pub const PERMIT: Rule = Rule::error("permit", "S-100 15-7.4");
pub const PERMIT_MISMATCH: Rule = Rule::warning("permit-disagrees", "S-100 15-7.4");

// Signatures and certificates.
pub const UNSIGNED: Rule = Rule::listed("unsigned", "11.5.3", &[Row::error("100_0276"), Row::critical("100_0275")]);
pub const SIGNATURE: Rule = Rule::listed("signature", "S-100 15-8", &[Row::error("100_0277")]);
pub const SIGNATURE_FILE: Rule = Rule::error("signature-file", "S-100 15-8");
pub const SIGNATURE_LABEL: Rule = Rule::listed("signature-label", "S-100 15-8", &[Row::critical("100_0261")]);
pub const SIGNATURE_ID: Rule = Rule::listed("duplicate-id", "S-100 15-8.11", &[Row::error("100_0266")]);
pub const HASH: Rule = Rule::listed("hash", "12.5", &[Row::error("100_0267")]);
pub const CERTIFICATE: Rule = Rule::error("certificate", "S-100 15-8");
pub const CERTIFICATE_REFERENCE: Rule = Rule::listed("certificate-reference", "S-100 15-8", &[Row::error("100_0260")]);
pub const CERTIFICATE_ELSEWHERE: Rule =
    Rule::listed("certificate-elsewhere", "S-100 15-8.6", &[Row::error("100_0260")]);
pub const CERTIFICATE_ISSUER: Rule = Rule::warning("certificate-issuer", "S-100 15-8");
pub const CERTIFICATE_DATES: Rule = Rule::listed("certificate-dates", "S-100 15-8", &[Row::error("100_0259")]);
pub const ROOT_DATES: Rule = Rule::listed("certificate-dates", "S-100 15-8", &[Row::error("100_0257")]);
pub const ADMINISTRATOR: Rule = Rule::warning("administrator", "S-100 15-8.11.1");
pub const SIGNER_UNVERIFIED: Rule = Rule::warning("signer-unverified", "S-100 15-8");
pub const SIGNER_UNTRUSTED: Rule =
    Rule::listed("signer-untrusted", "S-100 15-8", &[Row::error("100_0258"), Row::error("100_0256")]);
pub const PRODUCER_CODE: Rule = Rule::listed("certificate-producer", "S-98 8.1.1", &[Row::error("98_6001")]);
pub const ROLE: Rule = Rule::listed("certificate-role", "S-98 8.1.1", &[Row::error("98_6002")]);
pub const UNOFFICIAL: Rule = Rule::warning("unofficial", "S-98 8.1.1");

// The catalogue.
pub const NOT_XML: Rule = Rule::listed("not-xml", "11.4", &[Row::critical("100_0300")]);
pub const SCHEMA: Rule = Rule::listed("schema", "S-100 17-4.5", &[Row::critical("100_0300")]);
pub const CATALOGUE_TIME: Rule = Rule::warning("catalogue-time", "12.4.1");
pub const MISSING_ELEMENT: Rule = Rule::listed("missing-element", "12.5", &[Row::critical("102_Dev9001")]);
pub const ELEMENT_VALUE: Rule = Rule::listed("element-value", "12.5", &[Row::critical("102_Dev9001")]);
pub const COMING_EDITION: Rule = Rule::warning("coming-edition", "12.5");
pub const NAMELESS_PERSON: Rule = Rule::listed("party-name", "S-100 17-4.5", &[Row::error("100_0295")]);
pub const NAMELESS_ORGANISATION: Rule =
    Rule::listed("party-name", "S-100 17-4.5", &[Row::error("100_0296"), Row::error("100_0297")]);
pub const NO_CONTACT: Rule = Rule::listed("no-contact", "S-100 17-4.5", &[Row::error("100_0298")]);
pub const LOCALE_ID: Rule = Rule::listed("duplicate-id", "S-100 17-4.7", &[Row::error("100_0306")]);
pub const DURATION_FRACTION: Rule = Rule::listed("duration", "S-100 17-4.9", &[Row::error("100_0307")]);
pub const DURATION_PARTS: Rule = Rule::listed("duration", "S-100 17-4.9", &[Row::error("100_0308")]);
pub const DURATION_TIME: Rule = Rule::listed("duration", "S-100 17-4.9", &[Row::error("100_0309")]);
pub const DURATION_START: Rule = Rule::listed("duration", "S-100 17-4.9", &[Row::error("100_0310")]);
pub const DURATION_SIGN: Rule = Rule::listed("duration", "S-100 17-4.9.1", &[Row::error("100_0311")]);
pub const TEMPORAL_EXTENT: Rule = Rule::listed("temporal-extent", "S-100 17-4.5", &[Row::error("100_0316")]);

// Coverage.
pub const ONE_POLYGON: Rule = Rule::listed("coverage-polygon", "12.5.2", &[Row::error("100_0318")]);
pub const POLYGON_SRS: Rule = Rule::listed("coverage-srs", "S-98 Appendix F", &[Row::error("100_0319")]);
pub const OUTER_RING: Rule = Rule::listed("coverage-polygon", "12.5.2", &[Row::error("100_0320")]);
pub const INNER_RING: Rule = Rule::listed("coverage-polygon", "12.5.2", &[Row::error("100_0321")]);
pub const POLYGON_ID: Rule = Rule::listed("duplicate-id", "S-100 17-4.5", &[Row::error("100_0322")]);
pub const POLYGON_SHAPE: Rule = Rule::listed("coverage-polygon", "S-100 7-4.3", &[Row::error("100_0294")]);
pub const RING_DIRECTION: Rule = Rule::listed("ring-direction", "S-100 7-4.3", &[Row::error("100_0294")]);
pub const OUTSIDE_BOX: Rule = Rule::listed("coverage-polygon", "12.5.2", &[Row::critical("102_Dev9001")]);
pub const NO_SCALES: Rule = Rule::warning("no-display-scales", "S-98 Annex A 12");
pub const SCALE_ORDER: Rule = Rule::error("display-scales", "S-100 17-4.5");
pub const CELLS_OVERLAP: Rule = Rule::listed("datasets-overlap", "S-98 11.2.1", &[Row::critical("98_3001")]);
pub const POLYGONS_OVERLAP: Rule = Rule::listed("coverages-overlap", "S-98 11.2.1", &[Row::error("98_3002")]);

// The catalogue against the datasets.
pub const BOX_DIFFERS: Rule =
    Rule::listed("catalogue-disagrees", "12.5", &[Row::error("100_0314"), Row::error("102_Dev9002")]);
pub const RESOLUTION_DIFFERS: Rule =
    Rule::listed("catalogue-disagrees", "12.5", &[Row::critical("100_0323"), Row::warning("102_Dev9003")]);
pub const EDITION_DIFFERS: Rule = Rule::listed("catalogue-disagrees", "12.5", &[Row::critical("100_0324")]);
pub const ISSUE_DIFFERS: Rule = Rule::listed("issue-dates-differ", "12.5", &[Row::error("100_0317")]);
pub const MISSES_DATA: Rule =
    Rule::listed("coverage-misses-data", "12.5.2", &[Row::critical("100_0324"), Row::error("100_0294")]);

// Cancellations, and what earlier sets said.
pub const CANCELLED_FILE: Rule = Rule::error("cancelled-file", "11.2.1.1");
pub const NO_COUNTERSIGNATURE: Rule = Rule::error("no-countersignature", "S-98 Appendix B");
pub const CANCELLATION_DIFFERS: Rule =
    Rule::listed("cancellation-differs", "S-100 17-4.4.1", &[Row::error("100_0291")]);
pub const ISSUE_ORDER: Rule = Rule::listed("issue-order", "S-100 17-4.4.1", &[Row::error("100_0289")]);
pub const REUSE_ORDER: Rule = Rule::listed("issue-order", "S-100 17-4.4.1", &[Row::error("100_0292")]);
pub const EDITION_ORDER: Rule = Rule::error("edition-order", "S-100 17-4.4.1");
pub const SMALLER_EDITION: Rule = Rule::error("smaller-edition", "11.2.1");
