//! Reads XML elements by their local names, so that the namespaces of every S-100 edition are accepted.

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::Node;

pub fn children<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

pub fn descendants<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.descendants().filter(move |child| child.tag_name().name() == name)
}

/// All the text within an element, without leading and trailing white space.
pub fn content(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect::<String>().trim().into()
}

/// The content of the first child of this name, unless it is blank.
pub fn text(node: Node, name: &'static str) -> Option<String> {
    children(node, name).next().map(content).filter(|text| !text.is_empty())
}

pub fn is_true(node: Node, name: &'static str) -> bool {
    matches!(text(node, name).as_deref(), Some("true" | "1"))
}

pub fn base64(node: Node) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(content(node).replace(|c: char| c.is_ascii_whitespace(), "")).ok()
}

/// An element's path, as in `/S100_ExchangeCatalogue/datasetDiscoveryMetadata/S100_DatasetDiscoveryMetadata[2]`.
pub fn path(node: Node) -> String {
    let step = |node: Node| match node.prev_siblings().filter(|other| other.tag_name() == node.tag_name()).count() {
        1 => format!("/{}", node.tag_name().name()),
        number => format!("/{}[{number}]", node.tag_name().name()),
    };
    node.ancestors().filter(Node::is_element).map(step).collect::<Vec<_>>().into_iter().rev().collect()
}
