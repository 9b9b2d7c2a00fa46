//! Writes a release as static `Type`s, so that nothing is parsed at start-up.

use serde_json::Value;

use crate::{GUID, Model, list, static_name, text};

pub(crate) fn generate(model: &Model, release: &str) -> String {
    let (mut code, mut types, mut topics) = (String::new(), String::new(), String::new());
    for (name, entry) in model {
        let own = static_name(model, name);
        code += &format!("static {own}: Type = {};\n", definition(model, name, entry));
        types += &format!("&{own},");
        if let Some(topic) = entry.get("topic") {
            code += &format!(
                "static {own}_TOPIC: Topic = Topic {{ name: {topic}, release: Release::{release}, kind: &{own} }};\n"
            );
            topics += &format!("&{own}_TOPIC,");
        }
    }
    code + &format!("pub(crate) static TYPES: &[&Type] = &[{types}];\n")
        + &format!("pub(crate) static TOPICS: &[&Topic] = &[{topics}];\n")
}

fn definition(model: &Model, name: &str, entry: &Value) -> String {
    let member = |member: &Value| {
        let flag = |flag: &str| member.get(flag).is_some();
        let (name, kind) = (&member["name"], reference(model, &member["type"]));
        format!(
            "Member {{ name: {name}, kind: {kind}, key: {}, optional: {} }}",
            flag("key"),
            flag("optional")
        )
    };
    if let Some(members) = entry.get("struct") {
        let members: Vec<_> = list(members).iter().map(member).collect();
        format!("Type::Struct {{ name: {name:?}, members: &[{}] }}", members.join(","))
    } else if let Some(members) = entry.get("union") {
        let literals = list(&model[text(&entry["switch"])]["enum"]);
        let ordinal =
            |case: &Value| literals.iter().position(|literal| *literal == case["case"]).expect("a case");
        let cases: Vec<_> =
            list(members).iter().map(|case| format!("({}, {})", ordinal(case), member(case))).collect();
        let switch = reference(model, &entry["switch"]);
        format!("Type::Union {{ name: {name:?}, switch: {switch}, cases: &[{}] }}", cases.join(","))
    } else if let Some(literals) = entry.get("enum") {
        format!("Type::Enum {{ name: {name:?}, literals: &{literals} }}")
    } else {
        let kind = if name == GUID { "&Type::Guid".into() } else { reference(model, &entry["alias"]) };
        let [min, max] = ["min", "max"].map(|bound| entry.get(bound).and_then(Value::as_f64));
        format!("Type::Alias {{ name: {name:?}, kind: {kind}, min: {min:?}, max: {max:?} }}")
    }
}

fn reference(model: &Model, kind: &Value) -> String {
    if let Some(name) = kind.as_str() {
        return match name {
            "boolean" => "&Type::Boolean".into(),
            "octet" => "&Type::Octet".into(),
            "char" => "&Type::Char".into(),
            "long" => "&Type::Long".into(),
            "long long" => "&Type::LongLong".into(),
            "unsigned long long" => "&Type::UnsignedLongLong".into(),
            "double" => "&Type::Double".into(),
            named => format!("&{}", static_name(model, named)),
        };
    }
    if let Some(max) = kind.get("string") {
        format!("&Type::Text {{ max: {max} }}")
    } else if let Some(element) = kind.get("array") {
        format!("&Type::Array {{ element: {}, length: {} }}", reference(model, element), kind["length"])
    } else {
        let max = kind.get("max").and_then(Value::as_u64);
        format!("&Type::Sequence {{ element: {}, max: {max:?} }}", reference(model, &kind["sequence"]))
    }
}
