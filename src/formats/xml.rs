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

/// Removes any text after the root element. Programs that overwrite a longer document can leave its end there.
pub fn without_trailer(xml: &str) -> &str {
    let mut tags = xml.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
    let root = tags.next().and_then(|tag| tag.split(|c: char| c.is_whitespace() || c == '>').next());
    let closing = format!("</{}>", root.unwrap_or_default());
    xml.find(&closing).map_or(xml, |at| &xml[..at + closing.len()])
}
