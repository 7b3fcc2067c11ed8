//! Pictures, pages and GeoJSON.

mod canvas;
mod colours;
mod comparison_page;
mod difference_map;
mod findings;
mod geojson;
mod graticule;
mod html;
mod map;
mod picture;
mod plot;
mod portfolio_page;
mod removals;
mod review_page;
mod sheet_map;
mod style;
mod survey_crosslines;
mod survey_maps;
mod survey_page;
mod survey_places;
mod survey_statistics;
mod zoomable_map;

pub use canvas::Canvas;
pub use colours::Palette;
pub use comparison_page::comparison_page;
pub use difference_map::difference_map;
pub use findings::shortfall_features;
pub use geojson::{audit_features, rounded, write_features};
pub use portfolio_page::{
    CLUSTERS_SHOWN, ClusterRow, PortfolioReport, ProductSection, SurveyFigures, SurveySection, portfolio_page,
    shown_changes,
};
pub use removals::RemovalRow;
pub use review_page::review_page;
pub use sheet_map::{ChangeRow, DatasetRow, DatasetStatus};
pub use style::{Layer, Style};
pub use survey_page::{Fingerprints, SurveyReport, survey_page};
