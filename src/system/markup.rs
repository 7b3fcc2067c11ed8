//! Builds XML and HTML. All text is escaped, so that it cannot be read as markup.

use std::fmt::{self, Display};

/// Some finished markup.
#[derive(Clone, Default)]
pub struct Markup(String);

/// Escapes the characters that have a meaning in markup, and replaces those that XML forbids.
fn escaped(text: impl Display) -> String {
    let allowed = |c: char| matches!(c, '\t' | '\n' | '\u{20}'..='\u{fffd}' | '\u{10000}'..);
    let text: String = text.to_string().chars().map(|c| if allowed(c) { c } else { '\u{fffd}' }).collect();
    quick_xml::escape::escape(text).into_owned()
}

impl Markup {
    pub fn text(text: impl Display) -> Self {
        Self(escaped(text))
    }

    /// Markup that is written in our source code. It is not escaped.
    pub fn fixed(markup: &'static str) -> Self {
        Self(markup.into())
    }

    /// JSON for a page's script to read. Each `<` is escaped, so that no text can close the script element.
    pub fn data(id: &str, value: &serde_json::Value) -> Self {
        let json = value.to_string().replace('<', "\\u003c");
        Self::element("script", &[("type", "application/json"), ("id", id)], [Self(json)])
    }

    /// A start tag alone, as HTML has for an image.
    pub fn void(name: &str, attributes: &[(&str, &str)]) -> Self {
        let attributes: String =
            attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escaped(value))).collect();
        Self(format!("<{name}{attributes}>"))
    }

    /// An element that contains other markup. If there are several parts, each has its own line.
    pub fn element(name: &str, attributes: &[(&str, &str)], parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<String> = parts.into_iter().map(|part| part.0).filter(|part| !part.is_empty()).collect();
        let gap = if parts.len() > 1 { "\n" } else { "" };
        Self(format!("{}{gap}{}{gap}</{name}>", Self::void(name, attributes), parts.join(gap)))
    }

    /// Nested elements, named by a path such as `a/b/c`. The innermost contains the parts.
    pub fn nest(path: &str, parts: impl IntoIterator<Item = Self>) -> Self {
        match path.split_once('/') {
            Some((outer, inner)) => Self::element(outer, &[], [Self::nest(inner, parts)]),
            None => Self::element(path, &[], parts),
        }
    }

    /// Nested elements, of which the innermost contains a text.
    pub fn leaf(path: &str, text: impl Display) -> Self {
        Self::nest(path, [Self::text(text)])
    }

    /// The same as [`Self::leaf`], but empty if there is no text.
    pub fn optional(path: &str, text: Option<impl Display>) -> Self {
        text.map(|text| Self::leaf(path, text)).unwrap_or_default()
    }

    /// A whole XML document.
    pub fn document(self) -> String {
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{self}\n")
    }
}

impl FromIterator<Self> for Markup {
    fn from_iter<T: IntoIterator<Item = Self>>(parts: T) -> Self {
        Self(parts.into_iter().map(|part| part.0).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
    }
}

impl Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
