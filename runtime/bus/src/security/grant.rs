//! Writes the permissions of a participant, from its roles.

use std::collections::BTreeSet;
use std::ops::Range;

use quick_xml::escape::escape;
use x509_cert::name::Name;

use super::Request;
use super::files::{Time, shown};

/// What a participant may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Vehicle,
    Commander,
    Monitor,
}

impl Role {
    /// Patterns, since the whole document travels in each handshake.
    fn writes(self) -> &'static [&'static str] {
        match self {
            Self::Vehicle => {
                &["*Report", "*ReportType", "*ReportType*Element", "*CommandStatus", "*CommandStatusType"]
            }
            // A controller asks for control, and shows that it is alive, with reports.
            Self::Commander => &[
                "*Command",
                "*CommandType",
                "*CommandType*Element",
                "*CancelConfigType",
                "UMAA::MM::ControlTransfer::*TransferReport*",
                "UMAA::SO::HeartbeatPulseStatus::*",
            ],
            Self::Monitor => &[],
        }
    }
}

/// Nothing for no patterns, since an empty list is not valid.
fn criteria(action: &str, patterns: BTreeSet<&str>) -> String {
    if patterns.is_empty() {
        return String::new();
    }
    let topics: String =
        patterns.iter().map(|it| format!("          <topic>{}</topic>\n", escape(*it))).collect();
    format!("        <{action}><topics>\n{topics}        </topics></{action}>\n")
}

pub(super) fn permissions(request: &Request, subject: &Name, period: &Range<Time>) -> String {
    let (name, subject) = (escape(&request.name), escape(subject.to_string()));
    let (from, until, domain) = (shown(period.start), shown(period.end), request.domain.unwrap_or(0));
    let publish = criteria("publish", request.roles.iter().flat_map(|role| role.writes()).copied().collect());
    let reads = request.reads.iter().map(String::as_str).chain(request.reads.is_empty().then_some("*"));
    let subscribe = criteria("subscribe", reads.collect());
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<dds>
  <permissions>
    <grant name="{name}">
      <subject_name>{subject}</subject_name>
      <validity><not_before>{from}</not_before><not_after>{until}</not_after></validity>
      <allow_rule>
        <domains><id>{domain}</id></domains>
{publish}{subscribe}      </allow_rule>
      <default>DENY</default>
    </grant>
  </permissions>
</dds>
"#
    )
}
