use std::path::PathBuf;

use tideward_core::actor::Doorbell;
use tideward_core::text::{self, InputError};
use tideward_core::{Clock, Moment};
use tideward_umaa::{Consumer, Heard};
use tracing::Level;
use uuid::Uuid;

use super::live::{self, Interrupts, Visitor};
use super::{find_topic, json_input, print, sample_json, seconds};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::identity;

/// Room for the longest waypoint list.
const SIZE_LIMIT: u64 = 32 << 20;
const MATCH_POLL: f64 = 0.02;
/// The provider learns of a match a moment after we do, and a volatile reader misses what comes before.
const MATCH_SETTLING: f64 = 0.3;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The command topic's name, or an ending that only it has, such as GlobalVectorCommandType
    topic: String,
    /// The command in JSON; its source, destination, sessionID and timeStamp may be left out
    file: PathBuf,
    /// The provider's id, if the file has no destination; vehicle.id by default
    #[arg(long, value_name = "GUID")]
    to: Option<Uuid>,
    /// How long to wait for the provider, and for its answer to the command or to a cancel
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = seconds)]
    timeout: f64,
    #[command(flatten)]
    sources: Sources,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let (config, topic) = (Config::load(&arguments.sources)?, find_topic(&arguments.topic)?);
    let file = arguments.file.display();
    let text = text::read(&arguments.file, SIZE_LIMIT)?;
    let members: serde_json::Value =
        serde_json::from_str(&text).map_err(|error| json_input::in_file(&arguments.file, &text, &error))?;
    let destination = match arguments.to {
        None if members.get("destination").is_none() => {
            let unknown =
                || InputError::new(&file, "it has no destination, and no vehicle id is known: give --to");
            Some(identity::known(&config)?.ok_or_else(unknown)?)
        }
        given => given,
    };
    live::run(Level::WARN, async {
        let (mut interrupts, visitor, bell) = (Interrupts::catch()?, Visitor::new(), Doorbell::default());
        let consumer = Consumer::new(topic, members, destination, &visitor.exchange, &bell);
        let mut errand = Errand {
            consumer: consumer.map_err(|invalid| InputError::new(&file, invalid))?,
            bell,
            clock: visitor.clock.clone(),
            patience: arguments.timeout,
        };
        let tree = visitor.join(&config).await?;
        let result = tokio::select! {
            found = errand.find_provider() => found,
            () = interrupts.next() => Err(Error::Failed("interrupted before the command was sent".into())),
        };
        let result = if result.is_ok() { errand.follow(&mut interrupts).await } else { result };
        errand.consumer.dispose();
        tree.stop().await;
        result
    })
}

struct Errand {
    consumer: Consumer,
    bell: Doorbell,
    clock: Clock,
    patience: f64,
}

impl Errand {
    async fn find_provider(&self) -> Result<(), Error> {
        while !self.consumer.is_matched() {
            if self.clock.now().seconds() > self.patience {
                return Err(Error::Failed(
                    "no provider of this service was found: check dds.domain, dds.interfaces and dds.security".into(),
                ));
            }
            self.clock.sleep_until(self.clock.now() + MATCH_POLL).await;
        }
        self.clock.sleep_until(self.clock.now() + MATCH_SETTLING).await;
        Ok(())
    }

    /// A cancel that the user asked for is a success.
    async fn follow(&mut self, interrupts: &mut Interrupts) -> Result<(), Error> {
        self.consumer.issue();
        let (mut answer_due, mut canceling) = (Some(self.clock.now() + self.patience), false);
        loop {
            tokio::select! {
                () = self.bell.rung() => {}
                () = interrupts.next() => {
                    self.consumer.dispose();
                    (answer_due, canceling) = (Some(self.clock.now() + if canceling { 0.0 } else { self.patience }), true);
                }
                () = self.clock.sleep_until(answer_due.unwrap_or(Moment::from_seconds(f64::MAX))) => {
                    return Err(Error::Failed(format!("the provider {} did not answer", self.consumer.destination())));
                }
            }
            for heard in self.consumer.listen() {
                let (state, status) = match heard {
                    Heard::ProviderLost => return Err(Error::Failed("the provider is gone".into())),
                    Heard::Execution(topic, value) => ("", sample_json(topic, &value)),
                    Heard::Status(state, topic, value) => (state, sample_json(topic, &value)),
                };
                print(&status)?;
                let word =
                    |member: &str| text::printable(status["value"][member].as_str().unwrap_or_default());
                match state {
                    "COMPLETED" => return Ok(()),
                    "CANCELED" if canceling => return Ok(()),
                    "FAILED" | "CANCELED" => {
                        return Err(Error::Failed(format!(
                            "{}: {}",
                            word("commandStatusReason"),
                            word("logMessage")
                        )));
                    }
                    "" => {}
                    _ => answer_due = answer_due.filter(|_| canceling),
                }
            }
        }
    }
}
