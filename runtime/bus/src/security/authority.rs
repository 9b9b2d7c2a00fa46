//! A fleet's certificate authority, and the folder that it issues to each participant.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use chrono::{SubsecRound, TimeDelta, Utc};
use openssl::asn1::Asn1Time;
use openssl::bn::{BigNum, MsbOption};
use openssl::ec::{EcGroup, EcKey};
use openssl::error::ErrorStack;
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkcs7::{Pkcs7, Pkcs7Flags};
use openssl::pkey::{PKey, Private};
use openssl::stack::Stack;
use openssl::x509::extension::{AuthorityKeyIdentifier, BasicConstraints, KeyUsage, SubjectKeyIdentifier};
use openssl::x509::{X509, X509Name};
use tideward_core::text::InputError;
use tideward_model::Topic;

use super::files::{self, Certificate, Time, refusal};
use super::grant::{self, Role};

/// The authority's folder, beside those of the participants.
const AUTHORITY: &str = "authority";
const AUTHORITY_LIFE: TimeDelta = TimeDelta::days(30 * 365);
/// So that a computer whose clock is behind accepts what was just issued.
const BACKDATING: TimeDelta = TimeDelta::days(1);
/// In bytes; X.509 allows a common name 64 characters.
const LONGEST_NAME: usize = 64;
const MOST_PATTERNS: usize = 64;
const SNIPPET: &str = "security.toml";
const GOVERNANCE: &str = include_str!("governance.xml");

/// What a participant is to be certified as.
pub struct Request {
    pub name: String,
    pub roles: Vec<Role>,
    /// Patterns of the only topics that it may read. With none it reads all.
    pub reads: Vec<String>,
    /// By default 0.
    pub domain: Option<u16>,
    pub days: u16,
}

pub struct Issued {
    /// The authority's folder, if it had to be made.
    pub new_authority: Option<PathBuf>,
    pub folder: PathBuf,
    /// The config file that switches security on with this folder.
    pub snippet: PathBuf,
    pub kept_key: bool,
    pub until: String,
}

impl Request {
    fn check(&self) -> Result<(), InputError> {
        let name = &self.name;
        let cause = if !(1..=LONGEST_NAME).contains(&name.len()) {
            format!("it takes 1 to {LONGEST_NAME} bytes")
        } else if name.starts_with('.')
            || name.trim() != name
            || name.contains(|it: char| it == '/' || it.is_control())
        {
            "it names a folder too, so it has no `/` or control character, no `.` first and no space at an end".into()
        } else if name.eq_ignore_ascii_case(AUTHORITY) {
            format!("`{AUTHORITY}` is the authority's own")
        } else {
            return self.check_reads();
        };
        Err(InputError::new("NAME", cause))
    }

    fn check_reads(&self) -> Result<(), InputError> {
        let names_a_topic = |pattern: &str| {
            glob::Pattern::new(pattern).is_ok_and(|it| Topic::all().any(|topic| it.matches(topic.name)))
        };
        let cause = match self.reads.iter().find(|pattern| !names_a_topic(pattern)) {
            _ if self.reads.len() > MOST_PATTERNS => format!("the limit is {MOST_PATTERNS} patterns"),
            Some(pattern) => {
                format!("`{pattern}` matches no topic's whole name, as `*GlobalPoseReportType` does")
            }
            None => return Ok(()),
        };
        Err(InputError::new("--reads", cause))
    }

    fn snippet(&self) -> String {
        let domain = self.domain.map(|domain| format!("[dds]\ndomain = {domain}\n\n")).unwrap_or_default();
        format!(
            "# Give this file to --config. It may be moved together with its folder.\n{domain}[dds.security]\nfolder = \".\"\n"
        )
    }
}

/// Makes or renews `fleet/NAME`, and makes the authority in `fleet` if there is none. No key is ever replaced.
pub fn certify(fleet: &Path, request: &Request) -> Result<Issued, InputError> {
    request.check()?;
    let (home, folder, now) = (fleet.join(AUTHORITY), fleet.join(&request.name), Utc::now().trunc_subsecs(0));
    let is_new = !home.join(files::CERTIFICATE).exists();
    let earlier = Some(folder.join(files::CERTIFICATE)).filter(|path| path.exists());
    if let Some(earlier) = earlier.as_ref().filter(|_| is_new) {
        return Err(refusal(earlier, format!("the authority that issued it is not in {}", home.display())));
    }
    if is_new {
        Authority::found(&home, now)?;
    }
    let authority = Authority::open(&home, now)?;
    if let Some(earlier) = earlier {
        Certificate::read(earlier)?.check_issuer(&authority.certificate)?;
    }

    let kept_key = folder.join(files::KEY).exists();
    let key = key_in(&folder)?;
    let end = (now + TimeDelta::days(request.days.into())).min(authority.certificate.period.end);
    let papers = authority.papers(request, &key, &(now - BACKDATING..end));
    for (name, bytes) in papers.map_err(|error| openssl_failed(&folder, &error))? {
        replace(&folder.join(name), &bytes)?;
    }
    let (snippet, until) = (folder.join(SNIPPET), files::shown(end));
    Ok(Issued { new_authority: is_new.then_some(home), folder, snippet, kept_key, until })
}

/// It vouches for identities and signs permissions alike.
struct Authority {
    certificate: Certificate,
    key: PKey<Private>,
}

impl Authority {
    fn found(home: &Path, now: Time) -> Result<(), InputError> {
        let key = key_in(home)?;
        let make = || {
            // The name is new each time, so that two fleets' authorities can be told apart.
            let name = format!("Tideward authority {}", &serial()?.to_hex_str()?[..8]);
            certificate(&name, &key, &(now - BACKDATING..now + AUTHORITY_LIFE), None)?.to_pem()
        };
        replace(&home.join(files::CERTIFICATE), &make().map_err(|error| openssl_failed(home, &error))?)
    }

    fn open(home: &Path, now: Time) -> Result<Self, InputError> {
        let certificate = Certificate::read(home.join(files::CERTIFICATE))?.valid_at(now)?;
        Ok(Self { key: certificate.own_key(&home.join(files::KEY))?, certificate })
    }

    /// Every file of a participant's folder but its key.
    fn papers(
        &self,
        request: &Request,
        key: &PKey<Private>,
        period: &Range<Time>,
    ) -> Result<[(&'static str, Vec<u8>); 6], ErrorStack> {
        let identity = certificate(&request.name, key, period, Some(self))?;
        let subject = files::subject_of(&identity).ok_or_else(ErrorStack::get)?;
        Ok([
            (files::IDENTITY_AUTHORITY, self.certificate.x509.to_pem()?),
            (files::PERMISSIONS_AUTHORITY, self.certificate.x509.to_pem()?),
            (files::CERTIFICATE, identity.to_pem()?),
            (files::GOVERNANCE, self.sign(GOVERNANCE)?),
            (files::PERMISSIONS, self.sign(&grant::permissions(request, &subject, period))?),
            (SNIPPET, request.snippet().into()),
        ])
    }

    fn sign(&self, xml: &str) -> Result<Vec<u8>, ErrorStack> {
        let flags = Pkcs7Flags::DETACHED | Pkcs7Flags::TEXT | Pkcs7Flags::NOSMIMECAP;
        let no_others = Stack::new()?;
        Pkcs7::sign(&self.certificate.x509, &self.key, &no_others, xml.as_bytes(), flags)?
            .to_smime(xml.as_bytes(), flags)
    }
}

fn serial() -> Result<BigNum, ErrorStack> {
    let mut serial = BigNum::new()?;
    serial.rand(127, MsbOption::ONE, false)?;
    Ok(serial)
}

/// With no issuer it is an authority's own.
fn certificate(
    name: &str,
    key: &PKey<Private>,
    period: &Range<Time>,
    issuer: Option<&Authority>,
) -> Result<X509, ErrorStack> {
    let mut subject = X509Name::builder()?;
    subject.append_entry_by_nid(Nid::COMMONNAME, name)?;
    let (subject, above) = (subject.build(), issuer.map(|issuer| &*issuer.certificate.x509));
    let time = |time: Time| Asn1Time::from_str_x509(&time.format("%Y%m%d%H%M%SZ").to_string());

    let mut builder = X509::builder()?;
    builder.set_version(2)?;
    builder.set_serial_number(&*serial()?.to_asn1_integer()?)?;
    builder.set_subject_name(&subject)?;
    builder.set_issuer_name(above.map_or(&subject, |above| above.subject_name()))?;
    builder.set_not_before(&*time(period.start)?)?;
    builder.set_not_after(&*time(period.end)?)?;
    builder.set_pubkey(key)?;
    let (mut constraints, mut usage) = (BasicConstraints::new(), KeyUsage::new());
    let context = builder.x509v3_context(above, None);
    let mut extensions = vec![SubjectKeyIdentifier::new().build(&context)?];
    if issuer.is_some() {
        extensions.push(AuthorityKeyIdentifier::new().keyid(false).build(&context)?);
    } else {
        constraints.ca().pathlen(0);
        usage.key_cert_sign().crl_sign();
    }
    extensions.extend([constraints.critical().build()?, usage.critical().digital_signature().build()?]);
    extensions.into_iter().try_for_each(|extension| builder.append_extension(extension))?;
    builder.sign(issuer.map_or(key, |issuer| &issuer.key), MessageDigest::sha256())?;
    Ok(builder.build())
}

/// The key that is there, or else a new one that only its owner can read.
fn key_in(folder: &Path) -> Result<PKey<Private>, InputError> {
    let path = folder.join(files::KEY);
    if !path.exists() {
        let make = || {
            let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?;
            PKey::from_ec_key(EcKey::generate(&curve)?)?.private_key_to_pem_pkcs8()
        };
        let pem = make().map_err(|error| openssl_failed(&path, &error))?;
        let write = || {
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&path)?;
            file.write_all(&pem).and_then(|()| file.sync_all())
        };
        write().map_err(|error| unwritable(&path, &error))?;
    }
    files::read_key(&path)
}

/// A reader finds the old file or the new one.
fn replace(path: &Path, bytes: &[u8]) -> Result<(), InputError> {
    let draft = path.with_extension("new");
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    write().map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> InputError {
    refusal(path, format!("cannot write it: {error}"))
}

fn openssl_failed(path: &Path, error: &ErrorStack) -> InputError {
    refusal(path, format!("OpenSSL cannot make it: {error}"))
}
