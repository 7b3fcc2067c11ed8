//! Reading the XML that BAG and GDAL keep their metadata in.

use roxmltree::Node;

use super::text::lines::decode;

/// The XML in some bytes, in UTF-8 or a legacy code page, without the NULs that pad it.
pub fn xml_text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    decode(bytes).trim().into()
}

/// The text within the first element of this name, at any depth.
pub fn text_of(node: Node, name: &str) -> Option<String> {
    let element = node.descendants().find(|node| node.tag_name().name() == name)?;
    let text: String = element.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect();
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
