//! DDS Security, through the binary: `certify`, what `check` makes of its files, and who is let in.

mod bus;
mod files;

use std::path::PathBuf;
use std::process::{Command, Output};

use openssl::pkcs7::{Pkcs7, Pkcs7Flags};
use openssl::pkey::PKey;
use openssl::stack::Stack;
use openssl::x509::X509;

use crate::bench::VEHICLE;
use crate::harness::{stderr, tideward};

/// An authority and a DDS domain of one test's own.
struct Fleet {
    folder: tempfile::TempDir,
    domain: u16,
}

impl Fleet {
    /// With the vehicle `sprat`, the commander `shore` and the monitor `watch`.
    fn new(domain: u16) -> Self {
        let fleet = Self { folder: tempfile::tempdir().unwrap(), domain };
        for (name, role) in [("sprat", "vehicle"), ("shore", "commander"), ("watch", "monitor")] {
            fleet.certify(name, &format!("--role={role}"));
        }
        fleet
    }

    fn path(&self, within: &str) -> PathBuf {
        self.folder.path().join(within)
    }

    fn try_certify(&self, name: &str, flags: &str) -> Output {
        let mut command = tideward();
        command
            .args(["certify", name, &format!("--domain={}", self.domain), "--dir"])
            .arg(self.folder.path());
        command.args(flags.split(' ')).output().unwrap()
    }

    #[track_caller]
    fn certify(&self, name: &str, flags: &str) {
        let output = self.try_certify(name, flags);
        assert!(output.status.success(), "{}", stderr(&output));
    }

    /// A command with no security.
    fn open(&self, words: &str) -> Command {
        let mut command = tideward();
        command.args(words.split(' ')).env("TIDEWARD_DDS__DOMAIN", self.domain.to_string());
        command
            .env("TIDEWARD_VEHICLE__ID", VEHICLE.to_string())
            .env("TIDEWARD_STATE__DIR", self.path("state"));
        command
    }

    fn by(&self, name: &str, words: &str) -> Command {
        let mut command = self.open(words);
        command.arg("--config").arg(self.path(name).join("security.toml"));
        command
    }

    /// Has the authority sign a document again, with `old` replaced by `new`.
    fn amend(&self, document: &str, old: &str, new: &str) {
        let read = |within| std::fs::read(self.path(within)).unwrap();
        let content = String::from_utf8(Pkcs7::from_smime(&read(document)).unwrap().1.unwrap()).unwrap();
        let xml = content[content.find("<?xml").unwrap()..].replace(old, new);
        assert!(content.contains(old), "{content}");
        let authority = X509::from_pem(&read("authority/cert.pem")).unwrap();
        let key = PKey::private_key_from_pem(&read("authority/key.pem")).unwrap();
        let flags = Pkcs7Flags::DETACHED | Pkcs7Flags::TEXT;
        let signature = Pkcs7::sign(&authority, &key, &Stack::new().unwrap(), xml.as_bytes(), flags).unwrap();
        std::fs::write(self.path(document), signature.to_smime(xml.as_bytes(), flags).unwrap()).unwrap();
    }
}
