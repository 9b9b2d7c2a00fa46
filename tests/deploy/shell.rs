//! Completions and man pages.

use std::process::Command;

use crate::harness::{stderr, tideward};

#[test]
fn bash_completes_commands_and_their_flags() {
    let script =
        String::from_utf8(tideward().args(["completions", "bash"]).output().unwrap().stdout).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let press_tab = r#"source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _tideward tideward "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
    for (typed, offered) in [("tideward ech", "echo\n"), ("tideward sim --pl", "--plot\n")] {
        let output =
            Command::new("bash").args(["-c", press_tab]).arg(file.path()).args(typed.split(' ')).output();
        assert_eq!(String::from_utf8_lossy(&output.unwrap().stdout), offered);
    }
}

#[test]
fn an_unknown_shell_is_refused_beside_the_known() {
    let output = tideward().args(["completions", "csh"]).output().unwrap();
    assert!(output.status.code() == Some(2) && stderr(&output).contains("zsh"), "{}", stderr(&output));
}

#[test]
fn every_command_has_a_man_page_with_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man/man1");
    assert!(tideward().arg("man").arg(&pages).output().unwrap().status.success());
    let page = |name: &str| std::fs::read_to_string(pages.join(name)).unwrap().replace("\\-", "-");
    let first = page("tideward.1");
    let named: Vec<_> = first.lines().filter_map(|line| line.strip_suffix("(1)")).collect();
    assert!(named.contains(&"tideward-run"), "{first}");
    for name in named {
        assert!(page(&format!("{name}.1")).contains(".SH SYNOPSIS"), "{name}");
    }
    assert!(page("tideward-sim.1").contains("--seed"));

    let refused = tideward().arg("man").arg(pages.join("tideward.1")).output().unwrap();
    assert!(refused.status.code() == Some(2) && stderr(&refused).contains("cannot write it"));
}
