//! A small XML document as a tree, without its attributes.

use quick_xml::events::Event;
use quick_xml::{Reader, escape};

/// Twice as deep as the schemas of DDS Security go.
const NESTING: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Element {
    pub(super) name: String,
    text: String,
    pub(super) children: Vec<Self>,
}

impl Element {
    /// The root.
    pub(super) fn parse(xml: &str) -> Result<Self, String> {
        let invalid = |cause: &dyn std::fmt::Display| format!("it is not valid XML: {cause}");
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let mut open = Vec::<Self>::new();
        loop {
            let part = match reader.read_event().map_err(|error| invalid(&error))? {
                Event::Start(_) if open.len() == NESTING => {
                    return Err(format!("its elements are nested more than {NESTING} deep"));
                }
                Event::Start(tag) => {
                    open.push(Self { name: tag.name().0.into(), ..Self::default() });
                    continue;
                }
                Event::End(_) => {
                    let closed = open.pop().ok_or_else(|| invalid(&"no element is open"))?;
                    let Some(parent) = open.last_mut() else { return Ok(closed) };
                    parent.children.push(closed);
                    continue;
                }
                Event::Text(text) => text.to_string(),
                Event::CData(text) => text.to_string(),
                Event::GeneralRef(name) => {
                    escape::unescape(&format!("&{};", &*name)).map_err(|error| invalid(&error))?.into_owned()
                }
                Event::Eof => return Err(invalid(&"it is cut short")),
                _ => continue,
            };
            if let Some(element) = open.last_mut() {
                element.text += &part;
            }
        }
    }

    pub(super) fn text(&self) -> &str {
        self.text.trim()
    }

    /// The descendants along a path such as `topics/topic`.
    pub(super) fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |parents, name| {
            parents
                .into_iter()
                .flat_map(|parent| &parent.children)
                .filter(|child| child.name == name)
                .collect()
        })
    }

    /// Of the first along the path; empty if there is none.
    pub(super) fn text_of(&self, path: &str) -> &str {
        self.all(path).first().map_or("", |found| found.text())
    }
}
