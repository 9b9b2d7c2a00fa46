//! The steering commands of the station in control, and the helm's answers to them.

use super::{Sender, Vsm};
use crate::codec::table::{ConfigurationCommand, ModeCommand, SteeringCommand};
use crate::codec::{Kind, Message};
use crate::codes::{mode, severity};
use crate::steering::{Craft, Tidings};

impl Vsm {
    /// Owes the station `report`, which shows what came of its command, and refuses one that came out of order.
    pub(super) fn begin_command(&mut self, id: u32, command: &Message, report: Kind) -> Result<(), String> {
        let Some(station) = self.stations.get_mut(&id) else { return Ok(()) };
        station.owed.insert(report);
        if station.is_late(command.kind(), command) {
            return Err("a later one came first".into());
        }
        station.note(command.kind(), command);
        Ok(())
    }

    /// Serves #2001 to #2004.
    pub(super) fn steer(&mut self, from: Sender, command: &Message) -> Result<(), String> {
        let report = match command.kind() {
            Kind::ModeCommand => Kind::ModeReport,
            Kind::PreferenceCommand => Kind::PreferenceReport,
            Kind::LoiterCommand => Kind::LoiterReport,
            _ => Kind::OperatingStates,
        };
        self.begin_command(from.id, command, report)?;
        let (before, mission, craft) =
            (self.pilot.intent.clone(), self.mission.as_ref(), Craft::of(&self.vessel));
        let altimeter = command.get(SteeringCommand::Altimeter).filter(|setting| *setting != 0.0);
        let new_altimeter =
            altimeter.is_some() && altimeter != before.steering.get(SteeringCommand::Altimeter);
        let intent = match command.kind() {
            Kind::ModeCommand => match command.code(ModeCommand::Mode).ok_or("it has no mode")? {
                // The vehicle is stopping already, and may have to surface first.
                mode::NONE if self.termination.is_executed() => return Ok(()),
                mode::NONE => {
                    self.pilot.stop(from.id);
                    return Ok(());
                }
                _ if self.termination.is_executed() => {
                    return Err("the vehicle is terminated: reset it with #2005 state 0".into());
                }
                wanted => before.in_mode(wanted, mission, &craft)?,
            },
            Kind::PreferenceCommand => before.preferring(command, &craft),
            Kind::LoiterCommand => before.loitering(command, &craft)?,
            _ => before.steered(command, mission, &craft)?,
        };
        self.pilot.pursue(intent, from.id, command.kind().number())?;
        // Stations send it as a matter of course, so it does not spoil the rest of the command.
        if new_altimeter {
            self.notify(from.id, severity::CAUTION, "the altimeter setting of #2002 is not used");
        }
        Ok(())
    }

    pub(super) fn set_energy(&mut self, _: Sender, command: &Message) -> Result<(), String> {
        match command.get(ConfigurationCommand::InitialEnergy) {
            Some(_) => Err("the vehicle measures its energy, which cannot be set".into()),
            None => Ok(()),
        }
    }

    pub(super) fn hear_helm(&mut self) {
        while let Some(reply) = self.pilot.helm.next_reply() {
            self.hear_of_surfacing(&reply);
            for tidings in self.pilot.hear(reply, self.now) {
                match tidings {
                    Tidings::Refused { station, command, reason } => self.refuse(station, command, &reason),
                    Tidings::Stopped(reason) => {
                        self.notify_all(severity::WARNING, &format!("the mode has ended: {reason}"));
                    }
                    Tidings::Finished => self.notify_all(severity::NOMINAL, "the route is complete"),
                }
            }
        }
    }
}
