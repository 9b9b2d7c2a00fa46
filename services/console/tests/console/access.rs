use std::io::{Read, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use proptest::prelude::*;
use serde_json::json;
use tideward_console::Settings;

use crate::rig::{Rig, connect, request, settings};

const TOKEN: &str = "a-long-enough:token";

#[test]
fn only_the_console_s_own_names_are_answered() {
    let rig = Rig::with("otter", &settings(json!({ "hosts": ["Boat.example", "192.0.2.7"] })), None);
    let status = |host: &str| request(rig.address, "GET /api/state", &[&format!("Host: {host}")], "").status;
    for own in ["localhost:9000", "LOCALHOST", "127.0.0.1", "[::1]:8640", "boat.example:8640", "192.0.2.7"] {
        assert_eq!(status(own), 200, "{own}");
    }
    for foreign in ["elsewhere.example", "localhost.example", "127.0.0.1.example", "192.0.2.8", "", "a b"] {
        assert_eq!(status(foreign), 403, "{foreign}");
    }
    request(rig.address, "GET /", &["Host: elsewhere.example"], "").says(403, "console.hosts");
    assert_eq!(rig.vessel.health.report().counts["console_requests_refused"], 7);
}

#[test]
fn another_site_s_page_can_neither_read_nor_order() {
    let rig = Rig::new();
    let own = format!("http://{}", rig.address);
    assert_eq!(request(rig.address, "GET /api/state", &[&format!("Origin: {own}")], "").status, 200);
    for foreign in ["http://elsewhere.example", "null", "http://127.0.0.1:1", &format!("{own}.example")] {
        for line in ["GET /api/state", "POST /api/orders", "POST /api/stop", "POST /api/missions?name=a"] {
            request(rig.address, line, &[&format!("Origin: {foreign}")], "").says(403, "Origin");
        }
    }
    assert_eq!(rig.get("/api/stop").status, 405, "a link or an image sends no Origin");
    assert!(rig.vessel.requests.is_empty());
}

#[test]
fn with_a_token_every_path_needs_it() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("\u{FEFF}{TOKEN}\r\n")).unwrap();
    let rig = Rig::with("otter", &settings(json!({ "token_file": file.path() })), None);
    for line in ["GET /", "GET /page/main.js", "GET /metrics", "GET /healthz", "POST /api/stop", "GET /none"]
    {
        let answer = request(rig.address, line, &[], "");
        assert!(answer.status == 401 && answer.head.contains("www-authenticate: Basic"), "{answer:?}");
    }
    let status =
        |offer: &str| request(rig.address, "GET /", &[&format!("Authorization: {offer}")], "").status;
    let basic = |pair: &str| format!("Basic {}", BASE64_STANDARD.encode(pair));
    for right in [format!("Bearer {TOKEN}"), format!("bearer {TOKEN}"), basic(&format!("anyone:{TOKEN}"))] {
        assert_eq!(status(&right), 200, "{right}");
    }
    for wrong in [TOKEN.into(), format!("Bearer {TOKEN}x"), format!("Bearer {}", &TOKEN[..16]), basic(TOKEN)]
    {
        assert_eq!(status(&wrong), 401, "{wrong}");
    }
    proptest!(ProptestConfig::with_cases(64), |(offer in "(Basic |Bearer )?[ -~]{0,40}")| {
        prop_assert_eq!(status(&offer), 401);
    });
}

#[test]
fn bad_settings_are_named() {
    let blamed = |changes| settings(changes).door(Path::new("")).map(drop).map_err(|bad| bad.key);
    for (changes, key) in [
        (json!({ "listen": "0.0.0.0:8640" }), "console.listen"),
        (json!({ "listen": "[::]:8640" }), "console.listen"),
        (json!({ "listen": "8640" }), "console.listen"),
        (json!({ "token": "short" }), "console.token"),
        (json!({ "token": TOKEN, "token_file": "token" }), "console.token_file"),
        (json!({ "token_file": "no-such-file" }), "console.token_file"),
        (json!({ "token_file": "/dev/null" }), "console.token_file"),
        (json!({ "hosts": ["boat.example:8640"] }), "console.hosts"),
        (json!({ "hosts": ["*"] }), "console.hosts"),
    ] {
        assert_eq!(blamed(changes), Err(key.into()));
    }
    assert_eq!(blamed(json!({ "listen": "0.0.0.0:8640", "token": TOKEN })), Ok(()));
    assert!(settings(json!({ "listen": "off" })).door(Path::new("")).unwrap().is_none());
}

#[test]
fn no_copy_of_the_settings_holds_the_token_or_opens_the_door() {
    let settings = settings(json!({ "listen": "0.0.0.0:8640", "token": TOKEN }));
    let copy = serde_json::to_string(&settings).unwrap();
    assert!(!format!("{copy} {settings:?} {:?}", settings.door(Path::new(""))).contains(TOKEN));
    let copy: Settings = serde_json::from_str(&copy).unwrap();
    assert!(copy.check().is_ok() && copy.door(Path::new("")).is_err());
    let digits =
        serde_json::from_str::<Settings>(r#"{"listen": "off", "hosts": [], "token": 1234567890123456}"#);
    assert!(!digits.unwrap_err().to_string().contains("12345"));
}

#[test]
fn what_is_too_large_is_refused_without_being_read() {
    let rig = Rig::new();
    request(rig.address, "POST /api/orders", &["Content-Length: 4097"], "").says(413, "4096 bytes");
    request(rig.address, "POST /api/missions?name=a", &["Content-Length: 16777217"], "").says(413, "limit");
    let endless = format!("1400\r\n{}\r\n", " ".repeat(0x1400));
    request(rig.address, "POST /api/orders", &["Transfer-Encoding: chunked"], &endless).says(413, "limit");
    assert_eq!(request(rig.address, "GET /", &[&format!("Cookie: {}", "a".repeat(40_000))], "").status, 431);
    request(rig.address, &format!("POST /api/missions?name={}", "a".repeat(256)), &[], "").says(400, "255");
}

#[test]
fn idle_clients_are_closed_to_let_a_stop_in() {
    let mut rig = Rig::new();
    let mut idle: Vec<_> = (0..100).map(|_| connect(rig.address)).collect();
    idle[99].write_all(b"GET / HT").unwrap();
    assert_eq!(rig.post("/api/stop", "").status, 200);
    for closed in &mut idle[..36] {
        assert_eq!(closed.read(&mut [0]).unwrap(), 0);
    }
}

#[test]
fn every_file_of_the_page_is_served_under_the_policy() {
    let rig = Rig::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/page")).unwrap().map(Result::unwrap) {
        let answer = match file.file_name().to_str().unwrap() {
            "types.d.ts" => continue,
            "index.html" => rig.get("/"),
            name => rig.get(&format!("/page/{name}")),
        };
        assert_eq!(answer.body, std::fs::read_to_string(file.path()).unwrap());
        assert!(answer.head.contains("content-security-policy: default-src 'none'; script-src 'self';"));
    }
    let metrics = rig.get("/metrics");
    assert!(metrics.head.contains("text/plain; version=0.0.4") && metrics.body == "tideward_up 1\n");
}
