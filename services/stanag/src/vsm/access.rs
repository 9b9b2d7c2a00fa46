//! Who monitors and who controls. `vessel.control` is the only record of who controls.

use tideward_core::control::{Commander, Holder};

use super::station::Station;
use super::{Sender, Vsm};
use crate::codec::Message;
use crate::codec::table::{AuthorisationRequest as Request, AuthorisationResponse as Response};
use crate::codes::{LEVEL_4, PLATFORM, access, asset_mode, severity};
use crate::id;

const MOST_STATIONS: usize = 16;

impl Vsm {
    pub(super) fn authorise(&mut self, from: Sender, request: &Message) -> Result<(), String> {
        let ours = [id::module_of(self.id), id::BROADCAST, id::NULL, 0];
        if request.code(Request::VsmId).is_some_and(|module| !ours.contains(&module)) {
            self.count("stanag_misaddressed", || "#1 is for another module".into());
            return Ok(());
        }
        let wanted = request.code(Request::Access).unwrap_or(access::NONE) & access::BOTH;
        let mode = request.code(Request::AssetMode).unwrap_or(asset_mode::REQUEST);
        if mode == asset_mode::DISCOVER || wanted == access::NONE {
            self.send(from, self.standing(from.id, access::DISCOVERY));
            return Ok(());
        }
        let payloads = request.code(Request::Station).unwrap_or(PLATFORM);
        let other_level =
            request.code(Request::Loi).is_some_and(|levels| levels != 0 && levels & LEVEL_4 == 0);
        if payloads != PLATFORM || other_level {
            self.send(from, unauthorised(self.standing(from.id, wanted)).with(Response::Station, payloads));
            return Err("only level 4 on station 0 is offered".into());
        }
        let outcome = match mode {
            asset_mode::RELINQUISH => {
                self.relinquish(from.id, wanted);
                Ok(())
            }
            _ if !self.enrol(from) => {
                self.send(from, unauthorised(self.standing(from.id, wanted)));
                return Err(format!("{MOST_STATIONS} stations are connected already"));
            }
            _ if wanted & access::CONTROL == 0 => Ok(()),
            _ => self.take_control(from.id, mode == asset_mode::OVERRIDE),
        };
        self.send(from, self.standing(from.id, wanted));
        self.watch_control();
        outcome
    }

    /// The #2 that says what `station` has been granted.
    fn standing(&self, station: u32, requested: u32) -> Message {
        let granted = match self.stations.contains_key(&station) {
            true if self.vessel.control.is_held_by(Commander::Stanag(station)) => access::BOTH,
            true => access::MONITOR,
            false => access::NONE,
        };
        Message::of(Response::VsmId, id::module_of(self.id))
            .with(Response::DataLinkId, id::NULL)
            .with(Response::AccessAuthorized, access::BOTH)
            .with(Response::LoiAuthorized, LEVEL_4)
            .with(Response::AccessGranted, granted)
            .with(Response::Station, PLATFORM)
            .with(Response::PayloadType, 0)
            .with(Response::AccessRequested, requested)
            .with(Response::VehicleType, 0)
            .with(Response::VehicleSubtype, 0)
    }

    /// A monitor need not speak, so a silent one is forgotten only to make room. False if there is none.
    fn enrol(&mut self, station: Sender) -> bool {
        if self.stations.contains_key(&station.id) {
            return true;
        }
        if self.stations.len() == MOST_STATIONS {
            let monitors = self.stations.iter().filter(|(id, _)| Some(**id) != self.controller);
            let silences = monitors.map(|(id, monitor)| (*id, self.seconds_since(monitor.heard)));
            match silences.max_by(|one, other| one.1.total_cmp(&other.1)) {
                Some((id, silence)) if silence > self.settings.timeout => self.dismiss(id),
                _ => return false,
            }
        }
        self.watch_health();
        self.stations.insert(station.id, Station::new(station.address, self.now));
        self.repeat_alerts(station.id, u32::MAX);
        true
    }

    fn take_control(&mut self, id: u32, overriding: bool) -> Result<(), String> {
        let (commander, name) = (Commander::Stanag(id), id::station_name(id).into());
        let claimant = Holder { commander, name, authority: self.settings.authority };
        let rival = self.controller.and_then(|controller| self.stations.get(&controller));
        if overriding && rival.is_some_and(|rival| !rival.overrode) {
            self.vessel.control.hand_to(claimant);
        } else {
            self.vessel.control.claim(claimant).map_err(|holder| format!("{} holds control", holder.name))?;
        }
        self.stations.entry(id).and_modify(|station| station.overrode = overriding);
        Ok(())
    }

    /// Control implies monitoring, so to give that up is to leave.
    fn relinquish(&mut self, id: u32, given_up: u32) {
        self.vessel.control.release(Commander::Stanag(id));
        if self.controller == Some(id) {
            self.change_controller(None);
        }
        if given_up & access::MONITOR != 0 {
            self.stations.remove(&id);
        }
    }

    fn dismiss(&mut self, id: u32) {
        let address = self.stations.get(&id).map(|station| station.address);
        self.relinquish(id, access::BOTH);
        if let Some(address) = address {
            self.send(Sender { id, address }, self.standing(id, access::NONE));
        }
    }

    pub(super) fn dismiss_all(&mut self) {
        self.everyone().into_iter().for_each(|id| self.dismiss(id));
    }

    /// What one controller has begun, no other may finish.
    fn change_controller(&mut self, new: Option<u32>) -> Option<u32> {
        self.termination.disarm();
        self.transfer = None;
        std::mem::replace(&mut self.controller, new)
    }

    /// Tells a station that has lost control, to whomever it was.
    pub(super) fn watch_control(&mut self) {
        let holder = self.vessel.control.holder.get();
        let station = match holder.as_ref().map(|holder| holder.commander) {
            Some(Commander::Stanag(id)) if self.stations.contains_key(&id) => Some(id),
            // No timeout would ever free control from a station that is not connected.
            Some(stranger @ Commander::Stanag(_)) => return self.vessel.control.release(stranger),
            _ => None,
        };
        if station != self.controller
            && let Some(loser) = self.change_controller(station)
        {
            let reason =
                holder.map_or("control was released".into(), |it| format!("{} took control", it.name));
            self.demote(loser, &reason);
        }
    }

    fn demote(&mut self, id: u32, reason: &str) {
        self.tell(id, self.standing(id, access::NONE));
        self.notify(id, severity::WARNING, reason);
    }

    pub(super) fn watch_link(&mut self) {
        let silent = |id: &u32| {
            self.stations.get(id).is_some_and(|it| self.seconds_since(it.heard) >= self.settings.timeout)
        };
        // The failsafe must be given the order that has the vehicle, which is not known until the helm answers.
        let Some(id) = self.controller.filter(silent).filter(|_| !self.pilot.is_waiting()) else { return };
        let reason = format!("{} has been silent for {} s", id::station_name(id), self.settings.timeout);
        tracing::warn!("{reason}");
        self.pilot.lose_link(&reason);
        self.relinquish(id, access::CONTROL);
        self.demote(id, &format!("control was released: {reason}"));
    }

    /// It gets no acknowledgement, which would read as acceptance. A #2 shows a station what it has.
    pub(super) fn turn_away(&mut self, from: Sender, number: u16) {
        let connected = self.stations.contains_key(&from.id);
        let reason =
            if connected { "the station does not hold control" } else { "the station is not authorised" };
        self.turn_down("stanag_unauthorised_messages", from.id, number, reason);
        self.send(from, self.standing(from.id, access::NONE));
    }
}

fn unauthorised(response: Message) -> Message {
    let nothing = [Response::AccessAuthorized, Response::LoiAuthorized, Response::AccessGranted];
    nothing.into_iter().fold(response, |response, field| response.with(field, 0))
}
