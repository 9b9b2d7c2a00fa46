//! The commands that need no network.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::{Value as Json, json};

use crate::harness::{Chart, stderr, tideward};

fn piped(words: &[&str], input: &[u8]) -> Output {
    let mut child = tideward()
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

pub(crate) fn lines(output: &Output) -> Vec<Json> {
    String::from_utf8_lossy(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_bad_setting_is_named_with_its_cause() {
    for (setting, said) in [
        ("dds.domian=3", "did you mean `dds.domain`"),
        ("dds.encoding=json", "xcdr1-connext"),
        ("vehicle.hull=nautilus", "`nautilus` is no file"),
        ("sim.start=[95, 0]", "sim.start: latitude 95"),
        ("sim.start=[42, ", "--set sim.start: "),
        ("sim.speedup=0", "sim.speedup: 0 is not from"),
        ("services.WindStatuss.enabled=false", "did you mean `services.WindStatus`"),
        ("services.others.rate=2", "it takes only `enabled`"),
        ("sim.faults=[{at=1,kind='crash',actor='helmm'}]", "did you mean `helm`"),
        ("inputs.nmea=['ftp://x']", "inputs.nmea"),
        ("speedup", "expected KEY=VALUE"),
    ] {
        let output = tideward().args(["check", "--set", setting]).output().unwrap();
        assert!(output.status.code() == Some(2) && stderr(&output).contains(said), "{}", stderr(&output));
    }
}

#[test]
fn check_measures_a_route_and_the_manual_lists_every_service() {
    let checked =
        lines(&tideward().args(["check", "config/missions/waypoints.toml", "--json"]).output().unwrap());
    assert_eq!(
        (&checked[0]["route"]["points"], checked[0]["route"]["length"].as_f64().unwrap().round()),
        (&json!(4), 310.0)
    );
    let services = lines(
        &tideward()
            .args(["services", "--json", "--set", "services.WindStatus.enabled=false"])
            .arg("--set=sim.devices=true")
            .output()
            .unwrap(),
    );
    for service in services[0].as_array().unwrap() {
        let name = service["name"].as_str().unwrap();
        assert!(include_str!("../docs/services.md").contains(name), "{name}");
        let off = name == "WindStatus" || name.starts_with("RenderUseless");
        assert!(service["enabled"] != off && service["topics"][0].is_string());
    }
}

#[test]
fn a_bad_line_is_reported_by_its_number_and_the_rest_are_converted() {
    let source = json!({ "id": uuid::Uuid::max(), "parentID": uuid::Uuid::nil() });
    let line = json!({ "topic": "UMAA::SA::SpeedStatus::SpeedReportType", "value": { "speedOverGround": 1.5, "timeStamp": { "seconds": 1, "nanoseconds": 2 }, "source": source } });
    let windows: Vec<u8> =
        format!("\u{FEFF}{line}\r\n\r\nnoise\r\n{line}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let encoded = piped(&["encode", "umaa", "--encoding", "xcdr1-connext"], &windows);
    assert!(encoded.status.code() == Some(2) && stderr(&encoded).starts_with("standard input, line 3: "));
    assert_eq!(lines(&piped(&["decode", "umaa"], &encoded.stdout)), [line.clone(), line]);

    let decoded = piped(&["decode", "nmea"], b"$HEHDT,75.0,T*00\n$HEHDT,75.0,T*1D\n");
    assert!(lines(&decoded).len() == 1 && stderr(&decoded).contains("line 1: "), "{}", stderr(&decoded));
}

#[test]
fn a_line_that_is_not_json_is_told_why() {
    let said: [(&[u8], &str); 8] = [
        (b"// a note", "column 1: JSON has no comments"),
        (b"```json", "Markdown fence"),
        (b"{'hex': '00'}", "column 2: JSON needs straight double quotes"),
        (b"{\"hex\": \"00\",}", "column 14: trailing comma"),
        (b"{\"hex\": NaN}", "not finite"),
        (b"{", "give each message one line"),
        (b"{\"hex\": \"caf\xE9\"}", "it is not UTF-8"),
        (b"{\0}\0", "UTF-16"),
    ];
    for line_end in [&b"\n"[..], b"\r\n", b"\r"] {
        let errors = stderr(&piped(&["decode", "stanag"], &said.map(|(line, _)| line).join(line_end)));
        assert_eq!(errors.lines().count(), said.len() + 1, "{errors}");
        for ((error, (_, cause)), number) in errors.lines().zip(said).zip(1..) {
            let place = format!("standard input, line {number}: ");
            assert!(
                error.starts_with(&place) && error.contains(cause) && !error.contains("at line"),
                "{error}"
            );
        }
    }
}

#[test]
fn a_command_file_that_is_not_json_is_told_why() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (text, cause) in [
        ("{\r\n  “request”: 1\r\n}", "line 2: it is not valid JSON at column 3: JSON needs straight"),
        ("{\n  \"a\": 1 # slow\n}", "line 2: it is not valid JSON at column 10: JSON has no comments"),
        ("{\"a\": [1", "line 1: its JSON is cut short"),
    ] {
        std::fs::write(&file, text).unwrap();
        for words in [&["send", "GlobalVectorCommandType"][..], &["ccl", "send", "--to", "127.0.0.1:9"]] {
            let output = tideward().args(words).arg(file.path()).output().unwrap();
            assert!(
                output.status.code() == Some(2) && stderr(&output).contains(cause),
                "{}",
                stderr(&output)
            );
        }
    }
}

#[test]
fn check_warns_of_a_token_file_that_would_stop_run() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let setting = format!("console.token_file={}", file.path().display());
    for (token, warns) in [("", true), ("\u{FEFF}correct-horse-battery-staple\r\n", false)] {
        std::fs::write(&file, token).unwrap();
        let output = tideward()
            .args(["check", "--set", &setting, "--set", "console.listen=127.0.0.1:0"])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", stderr(&output));
        assert_eq!(stderr(&output).contains("a token is 16 to 256"), warns, "{}", stderr(&output));
    }
}

#[test]
fn a_mission_s_name_stays_text_in_its_plot() {
    let mission = format!("name = '</text><script>'\n{}", Chart::harbour().waypoints(&[(0.0, 80.0)], ""));
    let (_, folder) = Chart::harbour().run(&mission, &["--plot=voyage.svg"]);
    let plot = std::fs::read_to_string(folder.path().join("voyage.svg")).unwrap();
    assert!(
        plot.contains("&lt;/text&gt;&lt;script&gt;") && plot.contains(">20 m<") && !plot.contains("NaN"),
        "{plot}"
    );
}

#[test]
#[ignore = "needs idlc, from Cyclone DDS"]
fn the_idl_compiles() {
    let folder = tempfile::tempdir().unwrap();
    for words in [&["6.0"][..], &["3.0.1"], &["6.0", "--appendable"]] {
        let written = tideward().args(["idl", "--release"]).args(words).arg(folder.path()).output().unwrap();
        let compiled = Command::new("idlc")
            .arg(String::from_utf8_lossy(&written.stdout).trim())
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(compiled.status.success(), "{}", stderr(&compiled));
    }
}
