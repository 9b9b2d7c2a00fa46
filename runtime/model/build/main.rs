//! Generates the schema and the Rust types of both UMAA releases from their JSON models.

mod rust_types;
mod schema;

use std::path::PathBuf;
use std::{env, fs};

use serde_json::{Map, Value};

/// Each type's entry by its full name.
type Model = Map<String, Value>;

const GUID: &str = "UMAA::Common::Measurement::NumericGUID";

fn main() {
    let out = PathBuf::from(env::var("OUT_DIR").expect("cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed=releases");
    for (version, module) in [("6.0", "v6"), ("3.0.1", "v3")] {
        let text = fs::read_to_string(format!("releases/model-{version}.json")).expect("the model is there");
        let mut file: Value = serde_json::from_str(&text).expect("the model is JSON");
        let Value::Object(mut model) = file["types"].take() else { panic!("the model has no types") };
        name_forgotten_topics(&mut model);
        let code = schema::generate(&model, &module.to_uppercase()) + &rust_types::generate(&model);
        fs::write(out.join(format!("{module}.rs")), code).expect("OUT_DIR is writable");
    }
}

/// The 3.0.1 IDL gives its two hover execution statuses no topic. Their neighbours use the type's name.
fn name_forgotten_topics(model: &mut Model) {
    for (name, entry) in model {
        if name.ends_with("HoverExecutionStatusReport") && entry.get("topic").is_none() {
            entry["topic"] = name.as_str().into();
        }
    }
}

fn text(value: &Value) -> &str {
    value.as_str().expect("the model has text here")
}

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("the model has a list here")
}

/// The name of the static that describes a type.
fn static_name(model: &Model, name: &str) -> String {
    format!("T{}", model.keys().position(|known| known == name).expect("every type named is in the model"))
}
