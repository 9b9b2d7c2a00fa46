//! The sensors and comms interfaces that CCL can see: navigation's depth gauge and altimeter, and the links.

use super::dispatch::Taken;
use super::post::Caller;
use super::{Gateway, Peer, Refusal};
use crate::codec::{
    Activity, Comms, CommsFailure, CommsKind, CommsReport, ConfigureComms, ConfigureSensor, DeviceState,
    Number, Power, Report, Sensor, SensorClass, SensorFailure, SensorKind, SensorReport, Status, Text,
};

/// The alert that holds while the modem cannot be opened or used.
pub(crate) const MODEM_ALERT: &str = "ccl.modem";
const NO_ADJUSTMENTS: &str = "CCL gives no value for a rate, gain or power level";

impl Gateway {
    pub(super) fn sensors(&self, wanted: Sensor) -> Vec<SensorReport> {
        let (nav, dives) = (self.vessel.nav.get().unwrap_or_default(), self.vessel.hull.dive.is_some());
        let fitted = [
            (dives, nav.depth, SensorKind::Pressure, SensorClass::Physical, "depth"),
            (nav.altitude.is_some(), nav.altitude, SensorKind::Altimeter, SensorClass::Acoustic, "altitude"),
        ];
        let meant = |kind| [SensorKind::All, kind].contains(&wanted.kind) && wanted.instance.raw() <= 1;
        let report = |(_, value, kind, class, label): (bool, Option<f64>, _, _, &str)| SensorReport {
            label: Text(label.into()),
            kind,
            instance: Number::new(1),
            class,
            state: if value.is_some() { DeviceState::On } else { DeviceState::Failed },
            activity: if kind == SensorKind::Pressure { Activity::Passive } else { Activity::FreeRunning },
            omnidirectional: kind == SensorKind::Pressure,
            ..SensorReport::default()
        };
        fitted.into_iter().filter(|(fitted, _, kind, ..)| *fitted && meant(*kind)).map(report).collect()
    }

    /// Each with a peer that stands for its link.
    pub(super) fn interfaces(&self, wanted: Comms) -> Vec<(Peer, CommsReport)> {
        let udp = self.settings.listen.map(|at| (Peer::Udp(at), CommsKind::Other, "udp", &self.post.udp));
        let modem =
            self.settings.modem.as_ref().map(|modem| (Peer::Modem, modem.kind, "modem", &self.post.modem));
        let mut reports: Vec<(Peer, CommsReport)> = Vec::new();
        for (peer, kind, label, link) in udp.into_iter().chain(modem) {
            let state = match link.as_ref().map_or(Power::Off, |link| link.power) {
                _ if peer == Peer::Modem && self.has_alert(MODEM_ALERT) => DeviceState::Failed,
                Power::On => DeviceState::On,
                Power::Off => DeviceState::Off,
                Power::Sleep => DeviceState::Sleep,
                Power::Standby => DeviceState::Standby,
            };
            let instance =
                Number::new(1 + reports.iter().filter(|(_, other)| other.kind == kind).count() as u32);
            reports.push((
                peer,
                CommsReport { label: Text(label.into()), kind, instance, state, ..Default::default() },
            ));
        }
        reports.retain(|(_, it)| {
            [CommsKind::All, it.kind].contains(&wanted.kind)
                && [0, it.instance.raw()].contains(&wanted.instance.raw())
        });
        reports
    }

    pub(super) fn configure_sensor(
        &self,
        &ConfigureSensor { device, power, adjust }: &ConfigureSensor,
    ) -> Taken {
        let sensors = self.sensors(device);
        let (status, reason, power) = match power {
            _ if sensors.is_empty() => (Status::NotFound, "there is no such sensor", true),
            Power::On if sensors.iter().any(|it| it.state != DeviceState::On) => {
                (Status::Failure, "it gives no readings", true)
            }
            Power::On if adjust.raw() == 0 => return Taken::Done,
            Power::On => (Status::BeyondCapabilities, NO_ADJUSTMENTS, false),
            _ => (Status::BeyondCapabilities, "navigation needs it, so it stays on", true),
        };
        Taken::Failed(
            Refusal::new(status, reason),
            Some(Report::FailedSensor(SensorFailure { device, power, adjust })),
        )
    }

    pub(super) fn configure_comms(&mut self, caller: &Caller, request: &ConfigureComms) -> Taken {
        let (&ConfigureComms { device, power, adjust }, links) = (request, self.interfaces(request.device));
        let own = links.iter().any(|(link, _)| (*link == Peer::Modem) == (caller.peer == Peer::Modem));
        let (status, reason) = match power {
            _ if links.is_empty() => (Status::NotFound, "there is no such interface"),
            _ if adjust.raw() != 0 => (Status::BeyondCapabilities, NO_ADJUSTMENTS),
            Power::Off if own => (Status::BeyondCapabilities, "a link cannot turn itself off: use standby"),
            _ => {
                for (link, _) in links {
                    self.post.link(link).into_iter().for_each(|link| link.set_power(power));
                }
                return Taken::Done;
            }
        };
        let failure = CommsFailure { device, power: true, adjust };
        Taken::Failed(Refusal::new(status, reason), Some(Report::FailedComms(failure)))
    }
}
