//! `[devices]` at the command line.

use super::simulated;
use crate::harness::{Chart, stderr, tideward};

#[test]
fn check_lists_the_example_with_its_ids() {
    const VEHICLE: &str = "0b8f3c1e-6d27-4a95-b3e0-5c7a9d214f68";
    let words = ["check", "--config=config/vehicles/devices.toml", "--set=devices.bilge.backend=program"];
    let output = tideward().args(words).arg(format!("--set=vehicle.id={VEHICLE}")).output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(
        said.contains(&format!("bilge: bilge-pump, behind a program, id {VEHICLE}")),
        "{}",
        stderr(&output)
    );
    assert!(said.contains("starboard-fin: fin, simulated, id 7c1d52e6-"), "{said}");
}

#[test]
fn a_simulation_starts_no_program_and_needs_no_autopilot() {
    let settings = [
        "devices.a={ kind = 'render-useless', backend = 'program', program = ['/bin/sh', '-c', ': > started'] }",
        "devices.b={ kind = 'bilge-pump', backend = 'mavlink', mavlink.relay = 0 }",
    ];
    let (output, folder) = Chart::harbour().run(&Chart::harbour().waypoints(&[(0.0, 20.0)], ""), &settings);
    assert!(output.status.success() && !folder.path().join("started").exists(), "{}", stderr(&output));
    assert!(String::from_utf8_lossy(&output.stdout).contains("device-a"));
}

#[test]
fn a_bad_device_is_refused_with_its_key_and_the_cause() {
    let on = |backend: &str, kind: &str, keys: &str| {
        format!("devices.it={{ kind = '{kind}', backend = '{backend}', {keys} }}")
    };
    let id = "id = '0b8f3c1e-6d27-4a95-b3e0-5c7a9d214f68'";
    let relay = on("mavlink", "bilge-pump", "mavlink.relay = 1");
    for (settings, cause) in [
        (vec![on("sim", "finn", "")], "did you mean `fin`?"),
        (vec!["devices.it.kind=fin".into()], "`backend` is missing"),
        (vec![simulated("2", "fin", "")], "a name is a letter"),
        (
            vec![on("sim", "fin", "specs.deflexion = [0, 1]")],
            "devices.it.specs.deflexion: no such key; did you mean",
        ),
        (vec![on("sim", "fin", "specs.deflection = [5, -5]")], "specs.deflection: expected [least, most]"),
        (vec![on("sim", "fin", "specs.deflection = [nan, 5]")], "specs.deflection.0: expected degrees"),
        (vec![on("sim", "camera", "specs.zoom_modes = []")], "specs.zoom_modes: it needs at least one"),
        (vec![on("sim", "camera-selector", "")], "it has no camera to select"),
        (vec![on("sim", "illuminator", "specs.cameras = ['bow']")], "`bow` is no GUID"),
        (vec![on("program", "fin", "")], "devices.it.program: give the program"),
        (vec![on("program", "fin", "program = ['./fin.py -v']")], "there is no file"),
        (vec![on("mavlink", "camera", "")], "an autopilot cannot work the kind `camera`"),
        (vec![on("mavlink", "fin", "mavlink.relay = 1")], "this kind needs 1 in `servos`"),
        (vec![on("mavlink", "fin", "mavlink.servos = [{ channel = 0 }]")], "servos.0.channel: 0 is not from"),
        (vec![relay.clone(), "devices.it.specs.modes=['auto']".into()], "leave out `auto`"),
        (vec![relay.clone(), relay.replace(".it=", ".other=")], "`it` is on relay 1 already"),
        (vec![relay.clone()], "`mavlink` needs driver.kind"),
        (vec![simulated("a", "fin", id), simulated("b", "fin", id)], "`b` has this id too"),
        (vec!["services.FinControl.enabled=true".into()], "this service needs a device"),
        (vec![format!("services.FinControl={{ {id} }}")], "set devices.NAME.id"),
    ] {
        let output =
            tideward().arg("check").args(settings.iter().map(|it| format!("--set={it}"))).output().unwrap();
        assert!(
            output.status.code() == Some(2) && stderr(&output).contains(cause),
            "{cause}: {}",
            stderr(&output)
        );
    }
}
