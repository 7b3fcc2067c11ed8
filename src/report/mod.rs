//! Pictures, pages and GeoJSON.

mod canvas;
mod cell_map;
mod chart;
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
mod review_page;
mod style;
mod survey_lines;
mod survey_page;
mod survey_pictures;
mod survey_places;
mod survey_plots;
mod survey_verdict;

pub use canvas::Canvas;
pub use cell_map::{CellAccount, ChangeAccount, Fate};
pub use colours::Palette;
pub use comparison_page::comparison_page;
pub use difference_map::difference_map;
pub use findings::lapse_features;
pub use geojson::{audit_features, rounded, write_features};
pub use portfolio_page::{
    CLUSTERS_SHOWN, ClusterAccount, PortfolioAccount, ProductAccount, SurveyAccount, SurveyFigures, portfolio_page,
    shown_changes,
};
pub use review_page::review_page;
pub use style::{Layer, Style};
pub use survey_page::{Account, Files, survey_page};
