//! Checks that a participant's files belong together, and what they permit.

use std::path::{Path, PathBuf};

use tideward_core::text::InputError;

use super::Standing;
use super::files::{self, Certificate, Time, refusal};
use super::policy::{Action, Governance, Grant};

pub(super) struct Credentials {
    pub(super) standing: Standing,
    folder: PathBuf,
    governance: Governance,
    grant: Grant,
}

impl Credentials {
    pub(super) fn read(folder: &Path, domain: u16, now: Time) -> Result<Self, InputError> {
        if folder.to_str().is_none() {
            return Err(refusal(folder, "its name must be in UTF-8"));
        }
        let certificate = |name| Certificate::read(folder.join(name))?.valid_at(now);
        let (own, issuer) = (certificate(files::CERTIFICATE)?, certificate(files::IDENTITY_AUTHORITY)?);
        own.own_key(&folder.join(files::KEY))?;
        own.check_issuer(&issuer)?;

        let signer = certificate(files::PERMISSIONS_AUTHORITY)?;
        let path = folder.join(files::GOVERNANCE);
        let governance =
            Governance::find(&signer.open_signed(&path)?, domain).map_err(|cause| refusal(&path, cause))?;
        let path = folder.join(files::PERMISSIONS);
        let grant = Grant::find(&signer.open_signed(&path)?, &own.subject, domain, now)
            .map_err(|cause| refusal(&path, cause))?;

        let until = [&own, &issuer, &signer].iter().map(|it| it.period.end).fold(grant.until, Time::min);
        let standing = Standing {
            subject: own.subject.to_string(),
            until: files::shown(until),
            days_left: (until - now).num_days(),
        };
        Ok(Self { standing, folder: folder.into(), governance, grant })
    }

    pub(super) fn permit(&self, action: Action, topic: &str) -> Result<(), InputError> {
        let refuse = |file, cause| Err(refusal(&self.folder.join(file), cause));
        match self.governance.controls(action, topic) {
            None => refuse(files::GOVERNANCE, format!("it has no rule for {topic}")),
            Some(true) if !self.grant.permits(action, topic) => refuse(
                files::PERMISSIONS,
                format!("it does not permit {} to {} {topic}", self.standing.subject, action.verb()),
            ),
            Some(_) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use chrono::{TimeDelta, Utc};
    use tideward_model::Topic;

    use super::super::{Request, Role, certify};
    use super::*;

    fn issue(fleet: &Path, name: &str, role: Role) -> PathBuf {
        let request = Request { name: name.into(), roles: vec![role], reads: vec![], domain: None, days: 10 };
        certify(fleet, &request).unwrap().folder
    }

    #[test]
    fn a_commander_writes_commands_a_vehicle_their_answers_and_a_monitor_nothing() {
        let fleet = tempfile::tempdir().unwrap();
        let roles = [Role::Vehicle, Role::Commander, Role::Monitor].map(|role| {
            Credentials::read(&issue(fleet.path(), &format!("{role:?}"), role), 0, Utc::now()).unwrap()
        });
        let writers =
            |topic: &Topic| roles.each_ref().map(|it| it.permit(Action::Publish, topic.name).is_ok());
        for topic in Topic::all() {
            assert!(roles.iter().all(|it| it.permit(Action::Subscribe, topic.name).is_ok()));
            let is_command = topic.companion("CommandStatus").is_some_and(|status| status != topic)
                && topic.name.trim_end_matches("Type").ends_with("Command");
            assert!(
                !writers(topic)[2] && (!is_command || writers(topic) == [false, true, false]),
                "{topic:?}"
            );
        }
        for (ending, expected) in [
            ("GlobalWaypointCommandTypeWaypointsListElement", [false, true, false]),
            ("GlobalVectorCommandStatus", [true, false, false]),
            ("GlobalVectorCommandAckReportType", [true, false, false]),
            ("GlobalPoseReportType", [true, false, false]),
            ("ContactReport::ContactReportTypeContactsSetElement", [true, false, false]),
            ("HeartbeatPulseReport", [true, true, false]),
            ("ControlSystemTransferReport", [true, true, false]),
        ] {
            assert_eq!(writers(Topic::find(ending).unwrap()), expected, "{ending}");
        }
    }

    #[test]
    fn credentials_hold_only_for_their_days() {
        let fleet = tempfile::tempdir().unwrap();
        let folder = issue(fleet.path(), "sprat", Role::Vehicle);
        let after = |days| Credentials::read(&folder, 0, Utc::now() + TimeDelta::days(days));
        assert_eq!(after(4).unwrap().standing.days_left, 5);
        for (days, cause) in [(11, "cert.pem: it expired at 2"), (-2, "cert.pem: it is not valid until 2")] {
            let error = after(days).err().unwrap().to_string();
            assert!(error.contains(cause) && error.contains("clock says"), "{error}");
        }
    }
}
