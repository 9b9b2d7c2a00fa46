//! The files of a participant's folder, read with errors that name them.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use chrono::{DateTime, SecondsFormat, Utc};
use openssl::asn1::{Asn1Time, Asn1TimeRef};
use openssl::nid::Nid;
use openssl::pkcs7::{Pkcs7, Pkcs7Flags};
use openssl::pkey::{HasPublic, PKey, PKeyRef, Private};
use openssl::stack::Stack;
use openssl::x509::X509;
use openssl::x509::store::X509StoreBuilder;
use tideward_core::text::{self, InputError};
use x509_cert::der::Decode;
use x509_cert::name::Name;

// The names are those of a ROS 2 enclave, which `rustdds` knows.
pub(super) const IDENTITY_AUTHORITY: &str = "identity_ca.cert.pem";
pub(super) const PERMISSIONS_AUTHORITY: &str = "permissions_ca.cert.pem";
pub(super) const CERTIFICATE: &str = "cert.pem";
pub(super) const KEY: &str = "key.pem";
pub(super) const GOVERNANCE: &str = "governance.p7s";
pub(super) const PERMISSIONS: &str = "permissions.p7s";

const SIZE_LIMIT: u64 = 1 << 20;

pub(super) type Time = DateTime<Utc>;

pub(super) fn shown(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// Why something that holds for `period` does not hold `now`.
pub(super) fn check_period(period: &std::ops::Range<Time>, now: Time) -> Result<(), String> {
    let clock = format!("this computer's clock says {}", shown(now));
    if now < period.start {
        Err(format!("it is not valid until {}, and {clock}", shown(period.start)))
    } else if now >= period.end {
        Err(format!("it expired at {}, and {clock}", shown(period.end)))
    } else {
        Ok(())
    }
}

pub(super) fn refusal(path: &Path, cause: impl Display) -> InputError {
    InputError::new(path.display(), cause)
}

/// `rustdds` reads the same file by itself, so it cannot be given a tidied copy.
fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    let bytes = text::read_bytes(path, SIZE_LIMIT)?;
    match str::from_utf8(&bytes) {
        Ok(text) if !text.starts_with('\u{FEFF}') && !text.contains('\0') => Ok(bytes),
        _ => Err(refusal(path, "it must be text in UTF-8, with no byte-order mark")),
    }
}

fn check_curve(path: &Path, key: &PKeyRef<impl HasPublic>) -> Result<(), InputError> {
    match key.ec_key().ok().and_then(|key| key.group().curve_name()) {
        Some(Nid::X9_62_PRIME256V1) => Ok(()),
        _ => Err(refusal(path, "its key must be ECDSA on the curve P-256")),
    }
}

pub(super) fn read_key(path: &Path) -> Result<PKey<Private>, InputError> {
    let bytes = read(path)?;
    // With no passphrase given, OpenSSL would ask for one at the terminal.
    let key = (String::from_utf8_lossy(&bytes).contains("-----BEGIN PRIVATE KEY-----"))
        .then(|| PKey::private_key_from_pem_passphrase(&bytes, b"").ok())
        .flatten()
        .ok_or_else(|| refusal(path, "it is not a private key in PEM, as PKCS #8 with no passphrase"))?;
    check_curve(path, &key)?;
    Ok(key)
}

pub(super) fn subject_of(certificate: &X509) -> Option<Name> {
    let parsed = x509_cert::Certificate::from_der(&certificate.to_der().ok()?).ok()?;
    Some(parsed.tbs_certificate().subject().clone())
}

fn time_of(time: &Asn1TimeRef) -> Option<Time> {
    let since = Asn1Time::from_unix(0).ok()?.diff(time).ok()?;
    DateTime::from_timestamp(i64::from(since.days) * 86_400 + i64::from(since.secs), 0)
}

pub(super) struct Certificate {
    pub(super) path: PathBuf,
    pub(super) x509: X509,
    /// As `rustdds` compares it.
    pub(super) subject: Name,
    pub(super) period: std::ops::Range<Time>,
}

impl Certificate {
    pub(super) fn read(path: PathBuf) -> Result<Self, InputError> {
        let bytes = read(&path)?;
        let parse = || {
            let x509 = X509::from_pem(&bytes).ok()?;
            let period = time_of(x509.not_before())?..time_of(x509.not_after())?;
            Some((subject_of(&x509)?, period, x509.public_key().ok()?, x509))
        };
        let (subject, period, key, x509) =
            parse().ok_or_else(|| refusal(&path, "it is not an X.509 certificate in PEM"))?;
        check_curve(&path, &key)?;
        Ok(Self { path, x509, subject, period })
    }

    pub(super) fn valid_at(self, now: Time) -> Result<Self, InputError> {
        check_period(&self.period, now).map_err(|cause| refusal(&self.path, cause))?;
        Ok(self)
    }

    /// The key in `path`, if it is this certificate's.
    pub(super) fn own_key(&self, path: &Path) -> Result<PKey<Private>, InputError> {
        let key = read_key(path)?;
        match self.x509.public_key() {
            Ok(public) if public.public_eq(&key) => Ok(key),
            _ => Err(refusal(path, format!("it is not the key of {}", self.path.display()))),
        }
    }

    pub(super) fn check_issuer(&self, authority: &Self) -> Result<(), InputError> {
        match authority.x509.public_key().and_then(|key| self.x509.verify(&key)) {
            Ok(true) => Ok(()),
            _ => Err(refusal(&self.path, format!("it was not issued by {}", authority.path.display()))),
        }
    }

    /// The XML of the S/MIME document in `path`, if this certificate's key signed it.
    pub(super) fn open_signed(&self, path: &Path) -> Result<String, InputError> {
        let Ok((signature, Some(content))) = Pkcs7::from_smime(&read(path)?) else {
            return Err(refusal(path, "it is not a signed document in S/MIME"));
        };
        let verify = || {
            let mut signers = Stack::new()?;
            signers.push(self.x509.clone())?;
            // The signer must be this very certificate, so there is no chain to follow.
            let flags = Pkcs7Flags::NOINTERN | Pkcs7Flags::NOVERIFY;
            signature.verify(&signers, &X509StoreBuilder::new()?.build(), Some(&content), None, flags)
        };
        let unsigned = || format!("it was not signed by {}, or was changed since", self.path.display());
        verify().map_err(|_| refusal(path, unsigned()))?;
        Ok(String::from_utf8_lossy(&content).trim_start_matches("Content-Type: text/plain").trim().into())
    }
}
