//! How a control system takes control and gives it up.
//!
//! A transfer report has no destination. So that it cannot take every vehicle on a domain, it counts
//! only from a control system that has introduced itself to this one, with a ControlSystemID command.

use std::collections::BTreeMap;
use std::sync::Arc;

use tideward_bus::{Incoming, Origin, Reader, Writer};
use tideward_core::control::{Commander, Holder};
use tideward_core::{Moment, Vessel, text};
use tideward_model::v3::{
    ClientControlReportType, ClientControlTransferReportType, ClientIDReportType,
    ControlSystemControlReportType, ControlSystemIDCommandType, ControlSystemIDReportType,
    ControlSystemTransferReportType, HandoverResultEnumType as Answer,
    ResourceAllocationStatusEnumType as Allocation,
};
use tideward_model::{Message, Wire};
use uuid::Uuid;

use crate::Context;
use crate::command::{Ask, Declaration, Given};
use crate::header::{Identity, id_in, sign};
use crate::service::{Assembly, Part};

/// Names and unanswered requests that are kept. Past this the oldest name, or any request, is forgotten.
const MOST_SYSTEMS: usize = 256;
const BATCH: usize = 64;

struct Request {
    authority: i32,
    origin: Origin,
}

fn on_holder(vessel: &Vessel, assembly: &Assembly) {
    vessel.control.holder.subscribe(&assembly.bell);
}

pub(super) fn introductions(assembly: &mut Assembly) {
    let context = assembly.context.clone();
    let translate = move |command: &ControlSystemIDCommandType, _: &Given| {
        let (context, source, name) = (context.clone(), command.source, command.name.clone());
        Ok(Ask::at_once(move |_| {
            let mut known = context.controllers.introduced.get().unwrap_or_default();
            known.retain(|(id, _)| *id != source);
            if name.is_empty() {
                context.vessel.control.release(Commander::Umaa(source));
            } else {
                known.push((source, name));
            }
            known.drain(..known.len().saturating_sub(MOST_SYSTEMS));
            context.controllers.introduced.publish(known);
            Ok(())
        }))
    };
    Declaration::new(translate).open_to_all().provide(assembly);
    assembly.stating(on_holder, |context| {
        foremost_name(context)
            .map(|name| ControlSystemIDReportType { name, ..Default::default() })
            .into_iter()
            .collect()
    });
    assembly.stating(on_holder, |context| {
        foremost_name(context)
            .map(|name| ClientIDReportType { name, ..Default::default() })
            .into_iter()
            .collect()
    });
}

fn name_of(context: &Context, system: Uuid) -> Option<String> {
    let named = |known: &Vec<(Uuid, String)>| {
        known.iter().find(|(id, _)| *id == system).map(|(_, name)| name.clone())
    };
    context.controllers.introduced.read(named).flatten()
}

/// The holder's, or while nobody holds control, that of the last to introduce itself.
fn foremost_name(context: &Context) -> Option<String> {
    match context.vessel.control.holder.get() {
        Some(Holder { commander: Commander::Umaa(id), .. }) => name_of(context, id),
        Some(holder) => Some(holder.name.to_string()),
        None => context.controllers.introduced.read(|known| Some(known.last()?.1.clone())).flatten(),
    }
}

/// The authority, the holder's id and the status. A holder that speaks another protocol has no GUID.
fn allocation(context: &Context) -> (i32, Uuid, Allocation) {
    match context.vessel.control.holder.get() {
        Some(Holder { commander: Commander::Umaa(id), authority, .. }) => {
            (authority.into(), id, Allocation::Allocated)
        }
        Some(holder) => (holder.authority.into(), Uuid::nil(), Allocation::Allocated),
        None => (0, Uuid::nil(), Allocation::Available),
    }
}

pub(super) fn transfer(assembly: &mut Assembly) {
    let topics = [ControlSystemTransferReportType::TOPIC, ClientControlTransferReportType::TOPIC];
    assembly.context.controllers.introduced.subscribe(&assembly.bell);
    let arbiter = Arbiter {
        readers: topics.map(|topic| assembly.reader(topic)),
        answers: topics.map(|topic| assembly.writer(topic)),
        context: assembly.context.clone(),
        identity: assembly.identity,
        unanswered: BTreeMap::new(),
        granted: None,
    };
    assembly.add(arbiter);
    assembly.stating(on_holder, |context| {
        let (authority_level, control_system_id, status) = allocation(context);
        vec![ControlSystemControlReportType {
            authority_level,
            control_system_id,
            status,
            ..Default::default()
        }]
    });
    assembly.stating(on_holder, |context| {
        let (authority_level, client_id, status) = allocation(context);
        vec![ClientControlReportType { authority_level, client_id, status, ..Default::default() }]
    });
}

struct Arbiter {
    readers: [Reader; 2],
    answers: [Writer; 2],
    context: Arc<Context>,
    identity: Identity,
    unanswered: BTreeMap<Uuid, Request>,
    /// The last control system to be granted control, and the writer of its request.
    granted: Option<(Uuid, Origin)>,
}

impl Arbiter {
    fn hear(&mut self, reader: &Reader, incoming: Incoming) {
        let (topic, control) = (reader.topic(), &self.context.vessel.control);
        let requests = &mut self.unanswered;
        match incoming {
            // Both topics have the same members.
            Incoming::Sample(sample) => {
                let Some(request) = ControlSystemTransferReportType::from_value(&sample.value) else {
                    return;
                };
                if request.source != self.identity.id {
                    if requests.len() >= MOST_SYSTEMS {
                        requests.pop_first();
                    }
                    requests.insert(
                        request.source,
                        Request { authority: request.authority_level, origin: sample.origin },
                    );
                }
            }
            Incoming::Disposed(key) => {
                let source = id_in(topic, &topic.key_members(&key), "source").unwrap_or_default();
                requests.remove(&source);
                control.release(Commander::Umaa(source));
            }
            Incoming::Gone(gone) => {
                requests.retain(|_, request| !gone.covers(request.origin));
                if let Some((holder, _)) = self.granted.filter(|(_, origin)| gone.covers(*origin))
                    && !self.context.controllers.has_policy_for(holder)
                {
                    control.release(Commander::Umaa(holder));
                }
            }
        }
    }

    fn decide(&mut self, source: Uuid, name: &str, request: &Request) -> Answer {
        let (control, commander) = (&self.context.vessel.control, Commander::Umaa(source));
        let Ok(authority) = u8::try_from(request.authority) else { return Answer::Denied };
        if authority == 0 {
            control.release(commander);
            return Answer::Granted;
        }
        let name = format!("the control system `{}`", text::printable(name)).into();
        match control.claim(Holder { commander, name, authority }) {
            Ok(()) => {
                self.granted = Some((source, request.origin));
                Answer::Granted
            }
            Err(_) => Answer::InsufficientAuthority,
        }
    }
}

impl Part for Arbiter {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        for reader in &self.readers.clone() {
            reader.batch(BATCH).for_each(|incoming| self.hear(reader, incoming));
        }
        // The two topics keep no order between them, so a request may come ahead of its introduction.
        let (context, mut unanswered) = (self.context.clone(), std::mem::take(&mut self.unanswered));
        unanswered.retain(|source, request| {
            let Some(name) = name_of(&context, *source) else { return true };
            let result = self.decide(*source, &name, request);
            for writer in &self.answers {
                let mut answer = ControlSystemTransferReportType {
                    authority_level: request.authority,
                    result,
                    ..Default::default()
                }
                .to_value();
                sign(writer.topic(), &mut answer, self.identity, None, context.vessel.clock.wall_at(now));
                writer.write_value(answer);
            }
            false
        });
        self.unanswered = unanswered;
        None
    }
}
