//! XML as a tree of bounded size.
//!
//! Namespaces are not resolved, since plotters use prefixes that they never declare, and names
//! match in any letter case. Nothing recurses and no entity is expanded, but for XML's own five.

use std::borrow::Cow;

use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, escape};

use super::notation;
use crate::limits;
use crate::problem::{Place, Problem, excerpt};

/// Its elements in the order in which they open, so that each is followed by all that it holds.
pub(crate) struct Document<'a>(Vec<Node<'a>>);

struct Node<'a> {
    offset: usize,
    /// Without its prefix.
    name: &'a str,
    attributes: &'a str,
    /// All that stands between its tags.
    content: &'a str,
    content_offset: usize,
    descendants: usize,
}

/// A node and its descendants.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a>(&'a [Node<'a>]);

impl<'a> Document<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, Problem> {
        let mut reader = reader(text);
        let (mut nodes, mut open) = (Vec::<Node>::new(), Vec::<usize>::new());
        let mut points = 0;
        loop {
            let start = reader.buffer_position() as usize;
            let invalid =
                |cause: &str| Problem::at(Place::Offset(start), format!("it is not valid XML: {cause}"));
            let event = reader.read_event().map_err(|error| invalid(&excerpt(&error.to_string())))?;
            let end = reader.buffer_position() as usize;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    if open.is_empty() && !nodes.is_empty() {
                        return Err(invalid("a second document begins here"));
                    } else if open.len() >= limits::NESTING {
                        return Err(limits::too_deep());
                    } else if nodes.len() >= limits::NODES {
                        return Err(limits::exceeded(limits::NODES, "elements"));
                    }
                    if matches!(event, Event::Start(_)) {
                        open.push(nodes.len());
                    }
                    let whole = text.get(start + 1..start + 1 + tag.len());
                    let parts = whole.and_then(|whole| whole.split_at_checked(tag.name().0.len()));
                    let (name, attributes) = parts.unwrap_or_default();
                    let name = name.split_once(':').map_or(name, |(_, local)| local);
                    // Counted here too, so that too many are refused before the whole tree is built.
                    points += usize::from(matches!(name, "rtept" | "trkpt" | "wpt" | "coord" | "Point"));
                    limits::check_points(points)?;
                    nodes.push(Node {
                        offset: start,
                        name,
                        attributes,
                        content: "",
                        content_offset: end,
                        descendants: 0,
                    });
                }
                Event::End(_) => {
                    let index = open.pop().ok_or_else(|| invalid("no element is open"))?;
                    nodes[index].descendants = nodes.len() - index - 1;
                    nodes[index].content = text.get(nodes[index].content_offset..start).unwrap_or_default();
                }
                Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                    return Err(Problem::at(
                        Place::Offset(start),
                        "it declares entities, which are not read",
                    ));
                }
                Event::Eof => {
                    return match open.last().map(|index| &nodes[*index]) {
                        Some(Node { offset, name, .. }) => {
                            let cause = format!("the file is cut short: <{}> is never closed", excerpt(name));
                            Err(Problem::at(Place::Offset(*offset), cause))
                        }
                        None if nodes.is_empty() => Err(invalid("it has no elements")),
                        None => Ok(Self(nodes)),
                    };
                }
                _ => {}
            }
        }
    }

    pub(crate) fn root(&self) -> Element<'_> {
        Element(&self.0)
    }
}

impl<'a> Element<'a> {
    pub(crate) fn name(self) -> &'a str {
        self.0[0].name
    }

    pub(crate) fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub(crate) fn place(self) -> Place {
        Place::Offset(self.0[0].offset)
    }

    /// Where `part` of this element's [`text`](Self::text) stands, as nearly as can be told.
    pub(super) fn place_of(self, part: &str) -> Place {
        let Node { content, content_offset, .. } = self.0[0];
        match part.as_ptr().addr().checked_sub(content.as_ptr().addr()) {
            Some(within) if within < content.len() => Place::Offset(content_offset + within),
            _ => self.place(),
        }
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || {
            let (child, after) = rest.split_at(rest.first()?.descendants + 1);
            rest = after;
            Some(Self(child))
        })
    }

    pub(super) fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.is(name))
    }

    pub(super) fn child(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    pub(super) fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        let mut attributes = Attributes::html(self.0[0].attributes, 0);
        // The check for repeats takes quadratic time.
        let mut well_formed = attributes.with_checks(false).map_while(Result::ok);
        well_formed.find(|attribute| attribute.key.0.eq_ignore_ascii_case(name)).map(|found| found.value)
    }

    pub(super) fn text(self) -> Cow<'a, str> {
        let content = self.0[0].content;
        if !content.contains(['<', '&']) {
            return content.trim().into();
        }
        let (mut reader, mut text) = (reader(content), String::new());
        loop {
            match reader.read_event() {
                Ok(Event::Text(part)) => text.push_str(&part),
                Ok(Event::CData(part)) => text.push_str(&part),
                Ok(Event::GeneralRef(name)) => {
                    let reference = format!("&{};", &*name);
                    text.push_str(escape::unescape(&reference).as_deref().unwrap_or(&reference));
                }
                Ok(Event::Eof) | Err(_) => return text.trim().to_owned().into(),
                Ok(_) => {}
            }
        }
    }

    /// Empty if there is no such child.
    pub(super) fn text_of(self, child: &str) -> Cow<'a, str> {
        self.child(child).map(Self::text).unwrap_or_default()
    }

    pub(super) fn number_of(self, child: &str) -> Result<Option<f64>, Problem> {
        let text = self.text_of(child);
        match notation::number(&text) {
            // Loggers write NaN for what they did not measure.
            None if !text.is_empty() && !text.eq_ignore_ascii_case("nan") => {
                Err(Problem::at(self.place(), format!("<{child}> is `{}`, not a number", excerpt(&text))))
            }
            number => Ok(number),
        }
    }
}

fn reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    reader
}
