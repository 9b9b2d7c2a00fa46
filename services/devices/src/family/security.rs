//! Tamper detection, and the integrator's means to render a vehicle useless.

use serde_json::{Value as Json, json};

use super::{Family, SECONDS, TEXT, command};
use crate::backend::panel::{Change, Panel};
use crate::backend::simulated::Model;
use crate::field::Kind::{Flag, List, Word};
use crate::field::{Fields, Kind, field};

const ACTION: Kind = Word(&["clear", "disable", "enable"]);

pub static TAMPER_DETECTOR: Family = Family {
    name: "tamper-detector",
    specs: &[field("actions", List(&ACTION)).or(r#"["clear", "disable", "enable"]"#)],
    commands: &[command("set", &[field("action", ACTION).within("actions")])],
    state: &[
        field("detection", Word(&["always-enabled", "disabled", "enabled"])),
        field("electrical", Flag),
        field("hardware", Flag),
        field("network", Flag),
        field("other", Flag),
        field("description", TEXT).or(r#""""#),
    ],
    sim: &[field("opened_at", SECONDS).optional()],
    simulate: simulate_detector,
    mechanism: None,
};

/// It notices the hatch being opened if it is enabled then, and remembers that until it is cleared.
fn simulate_detector(specs: &Json, sim: &Json) -> Box<dyn Model> {
    let enabled = if specs.lists("actions", "disable") { "enabled" } else { "always-enabled" };
    let clear = json!({ "electrical": false, "hardware": false, "network": false, "other": false, "description": "" });
    let mut state = clear.clone();
    state["detection"] = enabled.into();
    let mut panel = Panel::boxed(state, move |_, asked| {
        let set = match asked.text("action") {
            "clear" => clear.clone(),
            "disable" => json!({ "detection": "disabled" }),
            _ => json!({ "detection": enabled }),
        };
        Ok(Change::after(0.1, &set))
    });
    if let Some(at) = sim["opened_at"].as_f64() {
        panel.expect(at, |state| {
            if state["detection"] != "disabled" {
                (state["hardware"], state["description"]) = (true.into(), "the hatch was opened".into());
            }
        });
    }
    panel
}

pub static RENDER_USELESS: Family = Family {
    name: "render-useless",
    specs: &[],
    commands: &[command("trigger", &[])],
    state: &[field("condition", Word(&["failed", "normal", "useless"])), field("fault", TEXT).or(r#""""#)],
    sim: &[],
    simulate: |_, _| {
        Panel::boxed(json!({ "condition": "normal" }), |_, _| {
            Ok(Change::after(2.0, &json!({ "condition": "useless" })))
        })
    },
    mechanism: None,
};
