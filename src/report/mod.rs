//! Pictures, pages and GeoJSON.

mod canvas;
mod cell_map;
mod colours;
mod comparison_page;
mod geojson;
mod histogram;
mod html;
mod map;
mod picture;
mod portfolio_page;
mod review_page;
mod style;
mod survey_page;
mod survey_pictures;

pub use canvas::Canvas;
pub use cell_map::{CellAccount, ChangeAccount, Fate};
pub use colours::Palette;
pub use comparison_page::comparison_page;
pub use geojson::{audit_features, rounded, write_features};
pub use portfolio_page::{
    CLUSTERS_SHOWN, ClusterAccount, PortfolioAccount, ProductAccount, SurveyAccount, SurveyFigures, portfolio_page,
    shown_changes,
};
pub use review_page::review_page;
pub use style::{Layer, Style};
pub use survey_page::{Account, survey_page};
