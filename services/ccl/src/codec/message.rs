//! Whole messages: their headers, around a command or a report.

use serde::{Deserialize, Serialize};

use super::bits::{Fault, Read, Reader, Wire, Writer, flag, words};
use super::command::{Command, Subject};
use super::numbers::{Interval, Number, Time};
use super::report::Report;
use super::terms::{Address, Authority, is_default};

words!(
    /// Of a request. The wire counts them the other way.
    Urgency, "context", 3: Request, UrgentRequest, Command
);
words!(Severity, "context", 3: Inform, Warn, UrgentWarn);
words!(Ack, "kind of acknowledgement", 2: None, Received, Completed, Both);
words!(Reason, "reason", 3: Unsolicited, Polled, Timed, Location, Parameter, Failure, Other, Ack);
words!(Stage, "stage", 1: Received, Completed);
words!(Status, "status", 4:
    Success, Failure, BeyondCapabilities, InsufficientInformation, NotUnderstood, InsufficientAuthority,
    NotFound, TimedOut,
);

/// The first context that is an inform's.
const INFORM: u32 = 3;

impl Ack {
    pub fn covers(self, stage: Stage) -> bool {
        self == Self::Both || self == if stage == Stage::Received { Self::Received } else { Self::Completed }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Repeat {
    /// Passes in all.
    Times(Number<6>),
    For(Interval),
    Until(Time),
    Forever,
}

impl Wire for Repeat {
    fn read(input: &mut Reader) -> Read<Self> {
        Ok(match input.fields([2, 6])? {
            [0, times] => Self::Times(Number::new(times)),
            [1, _] => Self::For(input.get()?),
            [2, _] => Self::Until(input.get()?),
            _ => Self::Forever,
        })
    }

    fn write(&self, out: &mut Writer) {
        match self {
            Self::Times(times) => out.fields([(0, 2), (times.raw(), 6)]),
            Self::For(span) => {
                out.fields([(1, 8)]);
                out.put(span);
            }
            Self::Until(time) => {
                out.fields([(2, 8)]);
                out.put(time);
            }
            Self::Forever => out.fields([(3, 8)]),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[serde(default)]
    pub thread: Number<13>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub context: Urgency,
    #[serde(default)]
    pub ack: Ack,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub authority: Option<Authority>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub group_head: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub group_tail: bool,
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    pub repeat: Option<Repeat>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub replace: bool,
    #[serde(rename = "request")]
    pub command: Command,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inform {
    #[serde(default)]
    pub thread: Number<13>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub context: Severity,
    #[serde(rename = "inform")]
    pub subject: Subject,
    #[serde(default)]
    pub reason: Reason,
    #[serde(default)]
    pub stage: Stage,
    #[serde(default)]
    pub status: Status,
    /// Present unless it is unsolicited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solicitor: Option<Address>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<Report>,
}

impl Inform {
    fn has_body(&self) -> bool {
        let completed = self.stage == Stage::Completed;
        match (self.subject, self.subject.codes()[0]) {
            (Subject::Undefined(..), _) => false,
            (_, 2) => true,
            (_, 3) => completed && self.status != Status::Success,
            (_, 4) => completed && self.reason != Reason::Ack,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Message {
    Request(Request),
    Inform(Inform),
}

/// The first three bytes of a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Header {
    context: u32,
    pub subject: Subject,
    pub thread: Number<13>,
}

impl Header {
    pub fn is_request(&self) -> bool {
        self.context < INFORM
    }
}

impl Wire for Header {
    fn read(input: &mut Reader) -> Read<Self> {
        let [context, family, _string_api, subtype, thread] = input.fields([3, 4, 1, 3, 13])?;
        Ok(Self { context, subject: Subject::of(family, subtype), thread: Number::new(thread) })
    }

    fn write(&self, out: &mut Writer) {
        let [family, subtype] = self.subject.codes();
        out.fields([(self.context, 3), (family, 4), flag(false), (subtype, 3), (self.thread.raw(), 13)]);
    }
}

impl Message {
    pub(super) fn read(Header { context, subject, thread }: Header, input: &mut Reader) -> Read<Self> {
        if context < INFORM {
            let [ack, authority, head, tail, looped, replace] = input.fields([2, 1, 1, 1, 1, 1])?;
            return Ok(Self::Request(Request {
                thread,
                context: Urgency::from_code(INFORM - 1 - context)?,
                ack: Ack::from_code(ack)?,
                authority: input.get_if(authority == 1)?,
                group_head: head == 1,
                group_tail: tail == 1,
                repeat: input.get_if(looped == 1)?,
                replace: replace == 1,
                command: Command::read(subject, input)?,
            }));
        }
        let context = Severity::from_code(context - INFORM)
            .or(Err(Fault::Undefined { what: "context", value: context }))?;
        let (reason, stage, status) = (input.get()?, input.get()?, input.get()?);
        // Only an acknowledgement is known to have no body.
        if matches!(subject, Subject::Undefined(..)) && reason != Reason::Ack {
            return Err(subject.undefined());
        }
        let solicitor = input.get_if(reason != Reason::Unsolicited)?;
        let inform = Inform { thread, context, subject, reason, stage, status, solicitor, body: None };
        let body = if inform.has_body() { Report::read(subject, input)? } else { None };
        Ok(Self::Inform(Inform { body, ..inform }))
    }

    pub(super) fn write(&self, out: &mut Writer) {
        match self {
            Self::Request(request) => {
                let context = INFORM - 1 - request.context as u32;
                out.put(&Header { context, subject: request.command.subject(), thread: request.thread });
                out.fields([
                    (request.ack as u32, 2),
                    flag(request.authority.is_some()),
                    flag(request.group_head),
                    flag(request.group_tail),
                    flag(request.repeat.is_some()),
                    flag(request.replace),
                ]);
                out.each(&request.authority);
                out.each(&request.repeat);
                request.command.write(out);
            }
            Self::Inform(inform @ Inform { thread, context, subject, reason, solicitor, body, .. }) => {
                out.require(solicitor.is_some() == (*reason != Reason::Unsolicited), || {
                    "solicitor: it is given unless the reason is unsolicited".into()
                });
                out.require(
                    body.as_ref().map(Report::subject) == inform.has_body().then_some(*subject),
                    || {
                        let needs =
                            if inform.has_body() { "needs that of its own subject" } else { "has none" };
                        format!("body: at this stage, with this reason and status, the inform {needs}")
                    },
                );
                out.put(&Header { context: INFORM + *context as u32, subject: *subject, thread: *thread });
                out.fields([(*reason as u32, 3), (inform.stage as u32, 1), (inform.status as u32, 4)]);
                out.each(solicitor);
                body.iter().for_each(|body| body.write(out));
            }
        }
    }
}
