//! What `certify` writes, and how files that cannot work are refused.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::Fleet;
use crate::harness::stderr;

#[track_caller]
fn assert_refused(mut command: Command, cause: &str) {
    let output = command.output().unwrap();
    assert!(
        output.status.code() == Some(2) && stderr(&output).contains(cause),
        "{cause}: {}",
        stderr(&output)
    );
}

#[test]
fn keys_are_private_and_a_renewal_keeps_them() {
    let fleet = Fleet::new(61);
    let files = ["authority/key.pem", "watch/key.pem", "authority/cert.pem"];
    let contents = || files.map(|file| fs::read(fleet.path(file)).unwrap());
    for key in &files[..2] {
        assert_eq!(fs::metadata(fleet.path(key)).unwrap().permissions().mode() & 0o777, 0o600);
    }
    assert_refused(
        fleet.by("watch", "check"),
        "permissions.p7s: it does not permit CN=watch to write UMAA::",
    );
    let before = contents();
    fleet.certify("watch", "--role=vehicle --days=3");
    assert!(contents() == before && fleet.by("watch", "check").output().unwrap().status.success());

    // With its authority lost or replaced, a participant would silently leave its fleet.
    fs::rename(fleet.path("authority"), fleet.path("lost")).unwrap();
    assert!(
        stderr(&fleet.try_certify("watch", "--role=monitor"))
            .contains("the authority that issued it is not in")
    );
    fleet.certify("newcomer", "--role=monitor");
    assert!(stderr(&fleet.try_certify("watch", "--role=monitor")).contains("cert.pem: it was not issued by"));
}

#[test]
fn a_name_stays_text_or_is_refused() {
    let fleet = Fleet::new(61);
    let name = r#"Möwe <R&D>, O="x"+\*"#;
    fleet.certify(name, "--role=vehicle");
    let checked = fleet.by(name, "check").output().unwrap();
    let said = String::from_utf8_lossy(&checked.stdout);
    assert!(
        said.contains(r#"security CN=Möwe \<R&D\>\, O=\"x\"\+\\*, until 2"#),
        "{said}{}",
        stderr(&checked)
    );
    let joined = fleet.by(name, "echo GlobalPoseReportType --timeout=0").output().unwrap();
    assert!(joined.status.success(), "{}", stderr(&joined));

    for name in ["", "../sprat", "a/b", ".", "Authority", "two\nlines", "sprat ", &"x".repeat(65)] {
        let output = fleet.try_certify(name, "--role=monitor");
        assert!(output.status.code() == Some(2) && stderr(&output).contains("NAME: "), "{name}");
    }
    assert!(
        stderr(&fleet.try_certify("pose", "--role=monitor --reads=GlobalPose")).contains("matches no topic")
    );
}

#[test]
fn a_file_that_cannot_work_is_named_with_its_cause() {
    let (fleet, other) = (Fleet::new(61), Fleet::new(61));
    let read = |fleet: &Fleet, file: &str| fs::read_to_string(fleet.path(file)).unwrap();
    let own = |file| read(&fleet, &format!("sprat/{file}"));
    for (file, text, cause) in [
        ("key.pem", None, "key.pem: cannot open it"),
        ("cert.pem", Some(own("key.pem")), "cert.pem: it is not an X.509 certificate"),
        (
            "cert.pem",
            Some(format!("\u{FEFF}{}", own("cert.pem"))),
            "cert.pem: it must be text in UTF-8, with no byte",
        ),
        ("key.pem", Some(own("cert.pem")), "key.pem: it is not a private key"),
        ("key.pem", Some(read(&fleet, "shore/key.pem")), "key.pem: it is not the key of"),
        ("identity_ca.cert.pem", Some(read(&other, "authority/cert.pem")), "cert.pem: it was not issued by"),
        ("governance.p7s", Some("<dds/>".into()), "governance.p7s: it is not a signed document"),
        (
            "governance.p7s",
            Some(read(&other, "sprat/governance.p7s")),
            "governance.p7s: it was not signed by",
        ),
        ("permissions.p7s", Some(own("permissions.p7s").replace("DENY", "ALLOW")), "or was changed since"),
        ("permissions.p7s", Some(read(&fleet, "shore/permissions.p7s")), "it grants nothing to CN=sprat"),
    ] {
        let (path, sound) = (fleet.path("sprat").join(file), own(file));
        text.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text)).unwrap();
        assert_refused(fleet.by("sprat", "check"), cause);
        fs::write(path, sound).unwrap();
    }
}

#[test]
fn no_command_joins_with_credentials_that_do_not_hold() {
    let fleet = Fleet::new(61);
    fleet.certify("pose", "--role=monitor --reads=*GlobalPoseReportType");
    fleet.amend("shore/permissions.p7s", "<not_after>20", "<not_after>19");
    let send = "send GlobalVectorCommandType config/commands/vector.json";
    for (name, words, cause) in [
        (
            "sprat",
            "run --set=dds.domain=62",
            "permissions.p7s: it does not permit CN=sprat to join domain 62",
        ),
        ("sprat", "run --set=dds.security.folder=nowhere", "nowhere/cert.pem: cannot open it"),
        ("shore", send, "permissions.p7s: it expired at 19"),
        ("sprat", send, "does not permit CN=sprat to write UMAA::MO::GlobalVectorControl::"),
        ("pose", "echo SpeedReportType", "does not permit CN=pose to read UMAA::SA::SpeedStatus::"),
    ] {
        assert_refused(fleet.by(name, words), cause);
    }
    assert_refused(fleet.open("check --set=dds.security={}"), "folder");
}

#[test]
fn files_with_the_line_ends_of_windows_work() {
    let fleet = Fleet::new(61);
    for entry in fs::read_dir(fleet.path("watch")).unwrap() {
        let path = entry.unwrap().path();
        fs::write(&path, fs::read_to_string(&path).unwrap().replace("\r\n", "\n").replace('\n', "\r\n"))
            .unwrap();
    }
    let joined = fleet.by("watch", "echo GlobalPoseReportType --timeout=0").output().unwrap();
    assert!(joined.status.success(), "{}", stderr(&joined));
}
