//! Writes a release as OMG IDL, for other DDS programs to compile against.

use std::collections::BTreeSet;

use crate::{Member, Release, Type};

/// A release's IDL, as a file's name and contents.
///
/// It is one file, because the release's modules depend on one another in circles. With `appendable`
/// the types are marked so; otherwise they are final. Either way no compiler's default decides.
pub fn idl_file(release: Release, appendable: bool) -> (String, String) {
    let extensibility = if appendable { "@appendable" } else { "@final" };
    let text = format!("// UMAA {}, written by `tideward idl`.\n", release.name());
    let mut idl = Idl { release, extensibility, text, open: Vec::new(), written: BTreeSet::new() };
    release.types().iter().for_each(|kind| idl.define(kind));
    idl.enter(&[]);
    (format!("umaa_{}.idl", release.name().replace('.', "_")), idl.text)
}

struct Idl {
    release: Release,
    extensibility: &'static str,
    text: String,
    open: Vec<&'static str>,
    written: BTreeSet<&'static str>,
}

impl Idl {
    /// Writes a type after all that it uses.
    fn define(&mut self, kind: &Type) {
        if kind.name().is_some_and(|name| !self.written.insert(name)) {
            return;
        }
        match kind {
            Type::Array { element, .. } | Type::Sequence { element, .. } => self.define(element),
            Type::Alias { kind, .. } => self.define(kind),
            Type::Struct { members, .. } => members.iter().for_each(|member| self.define(member.kind)),
            Type::Union { switch, cases, .. } => {
                self.define(switch);
                cases.iter().for_each(|(_, member)| self.define(member.kind));
            }
            _ => {}
        }
        let Some(name) = kind.name() else { return };
        let mut modules: Vec<_> = name.split("::").collect();
        modules.pop();
        self.enter(&modules);
        self.text += &self.definition(kind, &short_name(kind));
    }

    fn definition(&self, kind: &Type, short: &str) -> String {
        let extensibility = self.extensibility;
        match kind {
            Type::Enum { literals, .. } => {
                let literals: Vec<_> = literals.iter().map(|literal| escaped(literal)).collect();
                format!("enum {short} {{\n  {}\n}};\n", literals.join(",\n  "))
            }
            Type::Struct { name, members } => {
                let body: String =
                    members.iter().map(|member| format!("  {}\n", member_line(member))).collect();
                let topic = self.release.topics().iter().find(|topic| topic.type_name() == *name);
                let named = topic.map(|topic| format!("const string {short}Topic = \"{}\";\n", topic.name));
                let nested = if topic.is_some() { "" } else { " @nested" };
                format!("{}{extensibility}{nested} struct {short} {{\n{body}}};\n", named.unwrap_or_default())
            }
            Type::Union { switch, cases, .. } => {
                let scope =
                    switch.name().and_then(|name| name.rsplit_once("::")).map_or("", |(scope, _)| scope);
                let line = |(ordinal, member): &(u32, Member)| {
                    format!(
                        "  case ::{scope}::{}: {}\n",
                        switch.literals()[*ordinal as usize],
                        member_line(member)
                    )
                };
                let body: String = cases.iter().map(line).collect();
                format!("{extensibility} @nested union {short} switch ({}) {{\n{body}}};\n", spelling(switch))
            }
            Type::Alias { kind, min, max, .. } => {
                let bounds = [("min", min), ("max", max)];
                let range: String = bounds
                    .iter()
                    .filter_map(|(end, bound)| Some(format!(" {end} {:?}", (**bound)?)))
                    .collect();
                let comment = if range.is_empty() { "" } else { " //" };
                format!("typedef {};{comment}{range}\n", declaration(kind, short))
            }
            _ => String::new(),
        }
    }

    /// Closes and opens modules until exactly these are open.
    fn enter(&mut self, modules: &[&'static str]) {
        let shared = self.open.iter().zip(modules).take_while(|(open, wanted)| open == wanted).count();
        if shared < self.open.len() {
            self.text += &format!("{}\n", "}; ".repeat(self.open.len() - shared).trim_end());
        }
        if shared < modules.len() {
            self.text += &format!("\nmodule {} {{\n", modules[shared..].join(" { module "));
        }
        self.open = modules.to_vec();
    }
}

fn member_line(member: &Member) -> String {
    let key = if member.key { "@key " } else { "" };
    let optional = if member.optional { "@optional " } else { "" };
    format!("{key}{optional}{};", declaration(member.kind, &escaped(member.name)))
}

fn declaration(kind: &Type, name: &str) -> String {
    match kind {
        Type::Guid => format!("octet {name}[16]"),
        Type::Array { element, length } => format!("{} {name}[{length}]", spelling(element)),
        _ => format!("{} {name}", spelling(kind)),
    }
}

fn spelling(kind: &Type) -> String {
    match kind {
        Type::Boolean => "boolean".into(),
        Type::Octet => "octet".into(),
        Type::Char => "char".into(),
        Type::Long => "long".into(),
        Type::LongLong => "long long".into(),
        Type::UnsignedLongLong => "unsigned long long".into(),
        Type::Double => "double".into(),
        Type::Text { max } => format!("string<{max}>"),
        Type::Sequence { element, max: Some(max) } => format!("sequence<{}, {max}>", spelling(element)),
        Type::Sequence { element, max: None } => format!("sequence<{}>", spelling(element)),
        named => {
            let name = named.name().unwrap_or_default();
            format!("::{}::{}", name.rsplit_once("::").unwrap_or_default().0, short_name(named))
        }
    }
}

/// IDL keywords are reserved in any letter case. A leading underscore frees a name, and is no part of it.
fn escaped(name: &str) -> String {
    let reserved =
        ["home", "long", "readonly", "short"].iter().any(|keyword| name.eq_ignore_ascii_case(keyword));
    format!("{}{name}", if reserved { "_" } else { "" })
}

/// IDL forbids a type the name of its module or of its own member, which some nested types of 3.0.1 have.
/// Their names are not on the wire, so they are given an ending.
fn short_name(kind: &Type) -> String {
    let mut parts = kind.name().unwrap_or_default().rsplit("::");
    let short = parts.next().unwrap_or_default();
    let members = if let Type::Struct { members, .. } = kind { *members } else { &[] };
    let mut neighbours = members.iter().map(|member| member.name).chain(parts.next());
    format!("{short}{}", if neighbours.any(|name| name.eq_ignore_ascii_case(short)) { "Value" } else { "" })
}
