//! Devices behind programs. These run in real time, and skip ahead only where a program has nothing to say.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value as Json, json};
use tempfile::TempDir;

use super::{DONE, assert_degrees, fin, is_withdrawn};
use crate::bench::Bench;
use crate::harness::{stderr, tideward};
use crate::orders::Session;

const HELLO: &str = r#"echo '{"type":"hello","version":1}'"#;
const ACCEPT: &str = r#"echo "{\"type\":\"accepted\",\"id\":$id}""#;
const COMPLETE: &str = r#"echo "{\"type\":\"completed\",\"id\":$id}""#;

/// A fin in the shell's language, which keeps its process ids and all that it hears in the folder `$1`.
fn script(on_command: &str) -> String {
    format!(
        r#"cd "$1"; echo $$ >> pids; at=0; {HELLO}
        while read -r line; do
            echo "$line" >> heard
            case $line in
            *'"poll"'*) printf '{{"type":"state","state":{{"deflection":%s,"deflection_rate":0}}}}\r\n\n' $at ;;
            *'"command"'*) id=${{line#*'"id":'}}; id=${{id%%,*}}; {on_command} ;;
            esac
        done"#
    )
}

async fn behind(kind: &str, words: Json) -> Bench {
    Bench::start(
        None,
        &[&format!("devices.it={{ kind = '{kind}', backend = 'program', program = {words} }}")],
    )
    .await
}

async fn run(script: &str) -> (Bench, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (behind("fin", json!(["sh", "-c", script, "sh", folder.path()])).await, folder)
}

async fn until(bench: &mut Bench, what: &str, holds: impl Fn(&Bench) -> bool) {
    let began = Instant::now();
    while !holds(bench) {
        assert!(began.elapsed() < Duration::from_secs(60), "never {what}: {:?}", alert(bench));
        bench.wait(0.02).await;
    }
}

async fn reported(bench: &mut Bench, report: &str) {
    until(bench, "up", |bench| !bench.samples(report).is_empty() && !is_withdrawn(bench, report)).await;
}

async fn reaches(bench: &mut Bench, session: &Session, state: &str) {
    until(bench, state, |bench| session.flow(bench).iter().any(|it| *it == state || *it == "FAILED")).await;
}

async fn skip(bench: &mut Bench, seconds: f64) {
    tokio::time::pause();
    bench.wait(seconds).await;
    tokio::time::resume();
}

fn alert(bench: &Bench) -> Option<String> {
    bench.vehicle.vessel.health.report().alerts.remove("device it")
}

fn lines_of(folder: &Path, file: &str) -> Vec<String> {
    fs::read_to_string(folder.join(file)).unwrap_or_default().lines().map(String::from).collect()
}

/// A process that has ended and is not reaped yet still counts.
fn exists(pid: &str) -> bool {
    kill(Pid::from_raw(pid.parse().unwrap()), None).is_ok()
}

#[tokio::test]
async fn a_program_gets_its_specs_its_commands_and_a_cancel_and_the_report_is_its_own() {
    let (mut bench, folder) =
        run(&script(&format!("{ACCEPT}; at=7; if [ $id = 1 ]; then {COMPLETE}; fi"))).await;
    reported(&mut bench, "FinReport").await;
    let first = Session::issue(&bench, "FinCommand", fin(0.0, 45.0));
    until(&mut bench, "moved", |bench| bench.latest("FinReport")["deflection"] != 0.0).await;
    assert_eq!(first.flow(&bench), DONE);
    assert_degrees(&bench.latest("FinReport")["deflection"], 7.0, 1e-9);

    let second = Session::issue(&bench, "FinCommand", fin(0.0, 45.0));
    reaches(&mut bench, &second, "EXECUTING").await;
    second.dispose(&bench);
    let heard = || -> Vec<Json> {
        let lines = lines_of(folder.path(), "heard");
        lines.iter().filter(|line| !line.contains("poll")).filter_map(|line| line.parse().ok()).collect()
    };
    until(&mut bench, "canceled", |_| heard().len() == 4).await;
    let specs = json!({ "deflection": [-30.0, 30.0], "deflection_rate": [1.0, 60.0] });
    let arguments = json!({ "deflection": 0.0, "deflection_rate": 45.0 });
    let command = |id: u8| json!({ "type": "command", "id": id, "name": "move", "arguments": arguments });
    let hello = json!({ "type": "hello", "version": 1, "name": "it", "kind": "fin", "specs": specs });
    assert_eq!(heard(), [hello, command(1), command(2), json!({ "type": "cancel", "id": 2 })]);
}

/// Has a program accept a command and then do `mischief`. The command must fail with `cause`, and the program come back.
async fn survives(mischief: &str, silence: f64, cause: &str) {
    let (mut bench, folder) = run(&script(&format!("{ACCEPT}; {mischief}"))).await;
    reported(&mut bench, "FinReport").await;
    let session = Session::issue(&bench, "FinCommand", fin(5.0, 10.0));
    reaches(&mut bench, &session, "EXECUTING").await;
    skip(&mut bench, silence).await;
    reaches(&mut bench, &session, "FAILED").await;
    session.assert_stands(&bench, &format!("FAILED RESOURCE_FAILED: device it: {cause}"));
    assert!(bench.written.iter().any(|(topic, _, alive)| topic.short_name() == "FinReport" && !alive));

    reported(&mut bench, "FinReport").await;
    let pids = lines_of(folder.path(), "pids");
    assert_eq!((pids.iter().map(|pid| exists(pid)).collect(), alert(&bench)), (vec![false, true], None));
    assert_eq!(bench.vehicle.vessel.health.restarts(), 0);
}

#[tokio::test]
async fn a_program_that_hangs_is_killed_and_started_again() {
    survives("exec sleep 100", 5.5, "its program gave no state for 5 s").await;
}

#[tokio::test]
async fn a_program_that_dies_fails_its_command_with_its_last_words() {
    let cause = "its program ended (exit status: 3) after saying: no \\u{1b}[31mbus";
    survives(r"printf 'no \033[31mbus\n' >&2; exit 3", 0.0, cause).await;
}

#[tokio::test]
async fn a_program_that_writes_garbage_is_started_again() {
    survives("echo ERROR 7", 0.0, "its program wrote `ERROR 7`: expected value").await;
}

#[tokio::test]
async fn a_program_that_floods_is_started_again() {
    survives("yes '' | head -n 100000", 0.0, "its program wrote more than 200 lines a second").await;
}

#[tokio::test]
async fn a_program_whose_line_never_ends_is_started_again() {
    survives("head -c 1000000 /dev/zero", 0.0, "its program wrote a line of more than 65536 bytes").await;
}

#[tokio::test]
async fn each_breach_of_the_protocol_is_named() {
    let state = |members: &str| format!(r#"{HELLO}; echo '{{"type":"state","state":{{{members}}}}}'"#);
    let cases = [
        (r#"echo '{"type":"hello","version":2}'"#.into(), "speaks version 2, not 1"),
        (r#"echo '{"type":"completed","id":1}'"#.into(), "did not begin with hello"),
        (format!(r#"{HELLO}; echo '{{"type":"completed","id":1}}'"#), "command 1, which it was never given"),
        (state(r#""deflection":1"#), "state.deflection_rate: it is missing"),
        (state(r#""deflexion":1"#), "did you mean `deflection`?"),
        (state(r#""deflection":1e99,"deflection_rate":0"#), "state.deflection: expected degrees from"),
        (format!(r#"{HELLO}; echo '{{"type":"state","state":{}'"#, "[".repeat(500)), "recursion limit"),
        (format!(r#"{HELLO}; echo '{{"type":"fault","reason":"the cable is out"}}'"#), "the cable is out"),
    ];
    for (script, cause) in cases {
        let (mut bench, _folder) = run(&format!("{script}; cat > /dev/null")).await;
        until(&mut bench, cause, |bench| alert(bench).is_some_and(|alert| alert.contains(cause))).await;
        bench.tree.stop().await;
    }
}

#[tokio::test]
async fn a_program_that_cannot_start_is_tried_ever_more_rarely_and_its_commands_say_why() {
    let mut bench = behind("fin", json!(["no-such-program; exit"])).await;
    let mut tries = Vec::new();
    for count in 1..=5 {
        let restarts =
            |bench: &Bench| bench.vehicle.vessel.health.report().counts.get("device_restarts").copied();
        until(&mut bench, "tried", |bench| restarts(bench) >= Some(count)).await;
        tries.push(bench.vehicle.vessel.clock.now().seconds());
    }
    assert!(tries[4] >= 0.25 + 0.5 + 1.0 + 2.0, "{tries:?}");
    let session = Session::issue(&bench, "FinCommand", fin(5.0, 10.0));
    reaches(&mut bench, &session, "FAILED").await;
    session.assert_stands(
        &bench,
        "FAILED RESOURCE_REJECTED: device it: cannot start `no-such-program; exit`: No such",
    );
}

#[tokio::test]
async fn a_command_that_a_program_fails_or_never_finishes_leaves_the_program_running() {
    let fail = r#"echo "{\"type\":\"failed\",\"id\":$id,\"reason\":\"jammed\"}""#;
    // What it writes to its standard error, however much, holds nothing up.
    let script = script(&format!("yes noise | head -n 500 >&2; if [ $id = 1 ]; then {ACCEPT}; {fail}; fi"));
    let folder = tempfile::tempdir().unwrap();
    let words = json!(["sh", "-c", script, "sh", folder.path()]);
    let device = format!("devices.it={{ kind = 'fin', backend = 'program', program = {words} }}");
    for (timeout, count, cause) in [
        (60, 1, "RESOURCE_FAILED: device it: jammed"),
        (1, 2, "RESOURCE_REJECTED: device it: it did not take the command in 1 s"),
    ] {
        let mut bench = Bench::start(None, &[&device, &format!("devices.it.timeout={timeout}")]).await;
        reported(&mut bench, "FinReport").await;
        for number in 1..=count {
            let session = Session::issue(&bench, "FinCommand", fin(5.0, 10.0));
            reaches(&mut bench, &session, "FAILED").await;
            assert!(
                number < count || session.standing(&bench) == format!("FAILED {cause}"),
                "{}",
                session.standing(&bench)
            );
        }
        assert_eq!(lines_of(folder.path(), "pids").len(), count);
        bench.tree.stop().await;
    }
}

#[test]
fn a_running_vehicle_commands_a_program_over_dds_and_leaves_no_process_behind() {
    const SECOND: &str = "00000000-0000-0000-0000-0000000000f2";
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    // It outstays the end of its input.
    write(
        "fin.sh",
        &format!("{}\necho bye > told; exec sleep 100", script(&format!("{ACCEPT}; {COMPLETE}"))),
    );
    write("fin.json", &fin(5.0, 10.0).to_string());
    let second =
        format!("kind = 'fin', backend = 'program', program = ['sh', 'fin.sh', '.'], id = '{SECOND}'");
    let devices = format!("[devices]\na = {{ kind = 'fin', backend = 'sim' }}\nb = {{ {second} }}");
    write(
        "boat.toml",
        &format!("dds.domain = 113\nconsole.listen = 'off'\nstate.dir = {:?}\n{devices}", folder.path()),
    );
    let command = |words: &[&str]| {
        let mut command = tideward();
        command.env("PATH", std::env::var_os("PATH").unwrap());
        command.args(words).arg("--config").arg(folder.path().join("boat.toml"));
        command
    };
    let mut vehicle = command(&["run"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(vehicle.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let began = Instant::now();
    while lines_of(folder.path(), "heard").len() < 3 && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(20));
    }
    let sent = command(&["send", "FinCommand", "--timeout=60", "--to", SECOND])
        .arg(folder.path().join("fin.json"))
        .output();
    kill(Pid::from_raw(vehicle.id() as i32), Signal::SIGTERM).unwrap();
    assert!(vehicle.wait().unwrap().success());
    let sent = sent.unwrap();
    assert!(sent.status.success(), "{}", stderr(&sent));
    assert!(lines_of(folder.path(), "heard").iter().any(|line| line.contains("\"move\"")));
    assert_eq!(lines_of(folder.path(), "told"), ["bye"]);
    assert!(!exists(&lines_of(folder.path(), "pids")[0]));
}

#[tokio::test]
#[ignore = "needs python3"]
async fn the_example_works_a_relay_from_a_float_switch() {
    let folder = tempfile::tempdir().unwrap();
    let [relay, float] = ["relay", "float"].map(|name| folder.path().join(name));
    fs::write(&relay, "0\n").and(fs::write(&float, "0\n")).unwrap();
    let mut bench = behind("bilge-pump", json!(["examples/devices/bilge_pump.py", relay, float])).await;
    reported(&mut bench, "BilgePumpReport").await;
    fs::write(&float, "1\n").unwrap();
    until(&mut bench, "pumping", |bench| bench.latest("BilgePumpReport")["state"] == "ON").await;
    for (state, level) in [("OFF", "0"), ("ON", "1")] {
        let session = Session::issue(&bench, "BilgePumpCommand", json!({ "state": state }));
        reaches(&mut bench, &session, "COMPLETED").await;
        assert_eq!(
            (session.flow(&bench), lines_of(folder.path(), "relay")),
            (DONE.into(), vec![level.into()])
        );
        assert_eq!(bench.latest("BilgePumpReport")["state"], state);
    }
    fs::remove_file(&relay).unwrap();
    until(&mut bench, "down", |bench| is_withdrawn(bench, "BilgePumpReport")).await;
    fs::write(&relay, "1\n").unwrap();
    reported(&mut bench, "BilgePumpReport").await;
    bench.tree.stop().await;
    until(&mut bench, "safe", |_| lines_of(folder.path(), "relay") == ["0"]).await;
}
