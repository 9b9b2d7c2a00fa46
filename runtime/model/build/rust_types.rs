//! Writes a release as Rust structs and enums in one flat module, through the macros of `src/typed.rs`.

use heck::{ToSnakeCase, ToUpperCamelCase};
use serde_json::Value;

use crate::{GUID, Model, list, static_name, text};

pub(crate) fn generate(model: &Model) -> String {
    let mut code = String::new();
    for (name, entry) in model {
        let own = type_name(model, name);
        if let Some(members) = entry.get("struct") {
            let fields: Vec<_> = list(members).iter().map(|member| field(model, member)).collect();
            code += &format!("record! {{ {name:?} {own} {{ {} }} }}\n", fields.join(", "));
        } else if let Some(cases) = entry.get("union") {
            let literals = list(&model[text(&entry["switch"])]["enum"]);
            let variant = |case: &Value| {
                let ordinal = literals.iter().position(|literal| *literal == case["case"]).expect("a case");
                format!(
                    "{}({}) = {ordinal}",
                    variant_name(text(&case["name"])),
                    rust_type(model, &case["type"])
                )
            };
            let variants: Vec<_> = list(cases).iter().map(variant).collect();
            code += &format!("choice! {{ {name:?} {own} {{ {} }} }}\n", variants.join(", "));
        } else if let Some(literals) = entry.get("enum") {
            let numbered = list(literals).iter().enumerate();
            let variants: Vec<_> = numbered
                .map(|(ordinal, literal)| format!("{} = {ordinal}", text(literal).to_upper_camel_case()))
                .collect();
            code += &format!("literals! {{ {name:?} {own} {{ {} }} }}\n", variants.join(", "));
        }
        if entry.get("topic").is_some() {
            code += &format!(
                "impl Message for {own} {{ const TOPIC: &Topic = &{}_TOPIC; }}\n",
                static_name(model, name)
            );
        }
    }
    code
}

/// The last part of a full name, with as many parts before it as tell it from the others.
fn type_name(model: &Model, full: &str) -> String {
    let parts: Vec<_> = full.split("::").collect();
    let tail = |count: usize| &parts[parts.len() - count..];
    let shared = |count: usize| {
        let ending = format!("::{}", tail(count).join("::"));
        model
            .iter()
            .any(|(other, entry)| other != full && entry.get("alias").is_none() && other.ends_with(&ending))
    };
    let count = (1..parts.len()).find(|count| !shared(*count)).unwrap_or(parts.len());
    tail(count).concat().replace('_', "")
}

fn variant_name(member: &str) -> String {
    let short = ["_data", "Variant", "Variant", "Type", "Type", "Requirement"]
        .iter()
        .fold(member, |name, ending| name.strip_suffix(ending).unwrap_or(name));
    short.to_upper_camel_case()
}

fn field(model: &Model, member: &Value) -> String {
    let name = text(&member["name"]).to_snake_case();
    let name = match name.as_str() {
        wrapper if wrapper.ends_with("_subtypes") => "subtype",
        "type" => "kind",
        other => other,
    };
    let kind = rust_type(model, &member["type"]);
    if member.get("optional").is_some() {
        format!("r#{name}: Option<{kind}>")
    } else {
        format!("r#{name}: {kind}")
    }
}

fn rust_type(model: &Model, kind: &Value) -> String {
    match kind.as_str() {
        Some(GUID) => "Uuid".into(),
        Some("boolean") => "bool".into(),
        Some("octet" | "char") => "u8".into(),
        Some("long") => "i32".into(),
        Some("long long") => "i64".into(),
        Some("unsigned long long") => "u64".into(),
        Some("double") => "f64".into(),
        Some(named) => {
            model[named].get("alias").map_or_else(|| type_name(model, named), |to| rust_type(model, to))
        }
        None => match kind.get("sequence").or(kind.get("array")) {
            Some(element) => format!("Vec<{}>", rust_type(model, element)),
            None => "String".into(),
        },
    }
}
