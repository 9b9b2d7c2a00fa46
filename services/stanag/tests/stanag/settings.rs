use serde_json::{Value as Json, json};
use tideward_stanag::Settings;

fn fault(changes: Json) -> String {
    let mut settings = serde_json::to_value(Settings::default()).unwrap();
    settings.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    match serde_json::from_value::<Settings>(settings) {
        Ok(settings) => settings.check().err().map(|bad| bad.key).unwrap_or_default(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_setting_that_cannot_work_is_named() {
    let listen = "127.0.0.1:4586";
    assert_eq!(fault(json!({ "listen": "239.1.1.1:4586", "interface": "eth0", "id": 0x1B00_0007 })), "");
    assert_eq!(fault(json!({ "listen": listen, "interface": "eth0" })), "stanag.interface");
    assert_eq!(fault(json!({ "peer": listen })), "stanag.peer");
    assert_eq!(fault(json!({ "listen": listen, "peer": "[::1]:4586" })), "stanag.peer");
    assert_eq!(fault(json!({ "listen": "[ff02::1]:4586" })), "stanag.listen");
    assert_eq!(fault(json!({ "id": 0x1B20_0001 })), "stanag.id");
    assert_eq!(fault(json!({ "tail_number": "Möwe" })), "stanag.tail_number");
    assert_eq!(fault(json!({ "timeout": 0 })), "stanag.timeout");
    assert_eq!(fault(json!({ "allow": [] })), "stanag.allow");
    assert!(fault(json!({ "allow": ["192.0.2.0/33"] })).contains("is no address or network"));
}
