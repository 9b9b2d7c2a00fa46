use rustdds::policy::{
    DataRepresentation, Durability, History, Liveliness, Presentation, PresentationAccessScope, Reliability,
    ResourceLimits,
};
use rustdds::{Duration, QosPolicies, QosPolicyBuilder};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tideward_core::document::{BadValue, within};
use tideward_model::{Encoding, Topic};

use crate::security::Security;

/// `[dds]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub domain: u16,
    pub interfaces: Vec<String>,
    #[serde(serialize_with = "encoding_name", deserialize_with = "named_encoding")]
    pub encoding: Encoding,
    pub security: Option<Security>,
    qos: Profiles,
}

/// Which quality of service a topic gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Commands, their statuses and acknowledgements, and the log: every sample matters, once.
    Command,
    /// Measurements that the next one outdates.
    Report,
    /// Specs, config and whatever else changes rarely.
    State,
    /// The elements of large lists and sets.
    Elements,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Profiles {
    command: Qos,
    report: Qos,
    state: Qos,
    elements: Qos,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Qos {
    /// Samples kept for late joiners, all instances together.
    history: u32,
    /// Samples that may be unacknowledged by a reader, or unread by us.
    window: u32,
    offer: Terms,
    request: Terms,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Terms {
    reliable: bool,
    /// Transient local, and not volatile.
    durable: bool,
    ordered: bool,
    /// Seconds of automatic liveliness; endless if absent.
    lease: Option<f64>,
}

impl Default for Settings {
    /// Offers the most and requests the least that is safe, so that any peer matches.
    fn default() -> Self {
        let qos = |history, window, reliable| Qos {
            history,
            window,
            offer: Terms { reliable: true, durable: true, ordered: true, lease: Some(5.0) },
            request: Terms { reliable, durable: false, ordered: false, lease: None },
        };
        let qos = Profiles {
            command: qos(1024, 4096, true),
            // A dead reader holds the window until its lease ends: 600 samples are 60 s at 10 Hz.
            report: qos(1, 600, false),
            state: qos(1, 8192, true),
            elements: qos(1, 16_384, true),
        };
        Self { domain: 0, interfaces: vec!["lo".into()], encoding: Encoding::Xcdr2, security: None, qos }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        // Higher domains map to ports beyond 65535.
        within("dds.domain", f64::from(self.domain), 0.0..=232.0)?;
        if self.interfaces.is_empty() || self.interfaces.len() > crate::interfaces::LIMIT {
            let cause = format!("name from 1 to {} interfaces, such as \"lo\"", crate::interfaces::LIMIT);
            return Err(BadValue::new("dds.interfaces", cause));
        }
        let Profiles { command, report, state, elements } = &self.qos;
        for (name, qos) in
            [("command", command), ("report", report), ("state", state), ("elements", elements)]
        {
            let key = |setting: &str| format!("dds.qos.{name}.{setting}");
            within(&key("window"), f64::from(qos.window), 16.0..=1e6)?;
            within(&key("history"), f64::from(qos.history), 1.0..=f64::from(qos.window))?;
            within(&key("offer.lease"), qos.offer.lease, 1.0..=86_400.0)?;
            within(&key("request.lease"), qos.request.lease, 1.0..=86_400.0)?;
        }
        Ok(())
    }

    fn profile(&self, profile: Profile) -> &Qos {
        match profile {
            Profile::Command => &self.qos.command,
            Profile::Report => &self.qos.report,
            Profile::State => &self.qos.state,
            Profile::Elements => &self.qos.elements,
        }
    }

    pub(crate) fn offered(&self, profile: Profile) -> QosPolicies {
        let qos = self.profile(profile);
        let written = if self.encoding.is_xcdr1() { XCDR1 } else { XCDR2 };
        policies(&qos.offer, History::KeepLast { depth: qos.history as i32 }, qos.window, vec![written])
    }

    pub(crate) fn requested(&self, profile: Profile) -> QosPolicies {
        let qos = self.profile(profile);
        policies(&qos.request, History::KeepAll, qos.window, vec![XCDR1, XCDR2])
    }
}

impl Profile {
    /// The profile that a topic's name calls for.
    pub fn of(topic: &Topic) -> Self {
        let name = topic.name.trim_end_matches("Type");
        if name.ends_with("Element") {
            Self::Elements
        } else if ["Command", "CommandStatus", "AckReport", "LogReport"]
            .iter()
            .any(|ending| name.ends_with(ending))
        {
            Self::Command
        } else if STATES.iter().any(|word| topic.short_name().contains(word)) {
            Self::State
        } else {
            Self::Report
        }
    }
}

/// Reports that are written when they change, and not on a period.
const STATES: &[&str] = &[
    "Config",
    "Specs",
    "Classification",
    "Influence",
    "SituationalSignal",
    "MagneticVariation",
    "SeaState",
    "ContactReport",
    "IDReport",
    "ControlReport",
    "TransferReport",
    "Authorization",
    "CommsLostPolicy",
    "ManagementState",
    "EmergencyState",
    "PlatformMode",
    "SoftwareVersion",
    "GuardedTeleop",
    "SelfCollisionAvoidance",
];

/// The data representation ids of DDS-XTypes.
const XCDR1: i16 = 0;
const XCDR2: i16 = 2;

fn policies(terms: &Terms, history: History, window: u32, representations: Vec<i16>) -> QosPolicies {
    let window = window as i32;
    let access_scope =
        if terms.ordered { PresentationAccessScope::Topic } else { PresentationAccessScope::Instance };
    QosPolicyBuilder::new()
        .reliability(if terms.reliable {
            // A full window must never hold up the other topics; the mirror tries again later.
            Reliability::Reliable { max_blocking_time: Duration::ZERO }
        } else {
            Reliability::BestEffort
        })
        .durability(if terms.durable { Durability::TransientLocal } else { Durability::Volatile })
        .presentation(Presentation { access_scope, coherent_access: false, ordered_access: terms.ordered })
        .liveliness(Liveliness::Automatic {
            lease_duration: terms.lease.map_or(Duration::INFINITE, Duration::from_frac_seconds),
        })
        .history(history)
        .resource_limits(ResourceLimits {
            max_samples: window,
            max_instances: window,
            // To a reader all samples are of one instance, and a list may wait behind the disposes of the last.
            max_samples_per_instance: 2 * window,
        })
        .build()
        .with_data_representation(DataRepresentation { value: representations })
}

fn encoding_name<S: Serializer>(encoding: &Encoding, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(encoding.name())
}

fn named_encoding<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Encoding, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_we_offer_meets_what_we_request_and_the_strictest_peer() {
        let (ours, mut strict) = (Settings::default(), Settings::default());
        strict.qos.elements.request =
            Terms { reliable: true, durable: true, ordered: true, lease: Some(5.0) };
        for profile in [Profile::Command, Profile::Report, Profile::State, Profile::Elements] {
            assert_eq!(ours.offered(profile).compliance_failure_wrt(&ours.requested(profile)), None);
            assert_eq!(
                ours.offered(profile).compliance_failure_wrt(&strict.requested(Profile::Elements)),
                None
            );
        }
    }

    #[test]
    fn config_changes_what_is_offered() {
        let mut settings = Settings::default();
        settings.qos.command.offer.reliable = false;
        assert!(!settings.offered(Profile::Command).is_reliable());
        assert!(settings.offered(Profile::Report).is_reliable());
    }

    #[test]
    fn topics_get_their_profiles_in_both_releases() {
        for (ending, profile) in [
            ("GlobalVectorCommand", Profile::Command),
            ("GlobalVectorCommandAckReportType", Profile::Command),
            ("GlobalVectorExecutionStatusReport", Profile::Report),
            ("DriverConfigReport", Profile::State),
            ("WaypointsListElement", Profile::Elements),
        ] {
            let topic = Topic::all().find(|topic| topic.name.ends_with(ending)).unwrap();
            assert_eq!(Profile::of(topic), profile, "{topic:?}");
        }
    }
}
