//! The parts of a self-contained HTML page.

use super::map::Map;
use crate::system::markup::Markup;

pub fn page(title: &str, sections: impl IntoIterator<Item = Markup>) -> String {
    let head = [
        Markup::fixed(r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">"#),
        Markup::leaf("title", title),
        Markup::nest("style", [include_str!("page.css"), include_str!("figures.css")].map(Markup::fixed)),
    ];
    let footer = Markup::leaf("p/small", concat!("Made by Leadline ", env!("CARGO_PKG_VERSION")));
    let body = [Markup::leaf("h1", title)].into_iter().chain(sections).chain([footer]);
    format!(
        "<!DOCTYPE html>\n{}\n",
        Markup::element("html", &[("lang", "en")], [Markup::nest("head", head), Markup::nest("body", body)])
    )
}

pub fn section(heading: &str, parts: impl IntoIterator<Item = Markup>) -> Markup {
    Markup::nest("section", [Markup::leaf("h2", heading)].into_iter().chain(parts))
}

/// A table, with no row of headings if there are none.
pub fn table<R: IntoIterator<Item = String>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> Markup {
    rich_table(headings, rows.into_iter().map(|row| row.into_iter().map(cell)))
}

/// A table whose cells are already markup. In print, the headings are repeated on each page.
pub fn rich_table<R: IntoIterator<Item = Markup>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> Markup {
    let head = (!headings.is_empty())
        .then(|| Markup::nest("thead/tr", headings.iter().map(|heading| Markup::leaf("th", heading))));
    Markup::nest("table", head.into_iter().chain(rows.into_iter().map(|row| Markup::nest("tr", row))))
}

pub fn cell(text: String) -> Markup {
    match text.as_str() {
        "pass" | "FAIL" | "doubt" => Markup::element("td", &[("class", &text)], [Markup::text(&text)]),
        _ => Markup::leaf("td", text),
    }
}

/// Rounded down, so that a failure never reads as 95 %.
pub fn percent(share: f64) -> String {
    format!("{:.1} %", (share * 1000.0).floor() / 10.0)
}

pub fn list(items: impl IntoIterator<Item = impl std::fmt::Display>) -> Markup {
    Markup::nest("ul", items.into_iter().map(|item| Markup::leaf("li", item)))
}

pub fn figure(map: &Map) -> Markup {
    let source = map.draw().data_url();
    Markup::nest("figure", [Markup::void("img", &[("alt", &map.title), ("src", &source)])])
}

pub fn group(class: &str, figures: impl IntoIterator<Item = Markup>) -> Markup {
    Markup::element("div", &[("class", class)], figures)
}

pub fn styled(class: &str, style: &str, parts: impl IntoIterator<Item = Markup>) -> Markup {
    Markup::element("div", &[("class", class), ("style", style)], parts)
}
