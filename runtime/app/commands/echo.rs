use serde_json::json;
use tideward_bus::{Incoming, Reader};
use tideward_core::Moment;
use tideward_core::actor::Doorbell;
use tracing::Level;

use super::live::{self, Interrupts, Visitor};
use super::{find_topic, print, sample_json, seconds};
use crate::config::{Config, Sources};
use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The topic's name, or an ending that only it has, such as GlobalPoseReportType
    topic: String,
    /// Stop after this many samples
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Stop after this long; it is a failure if --count was not reached
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<f64>,
    #[command(flatten)]
    sources: Sources,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let (config, topic) = (Config::load(&arguments.sources)?, find_topic(&arguments.topic)?);
    live::run(Level::WARN, async {
        let (mut interrupts, visitor, bell) = (Interrupts::catch()?, Visitor::new(), Doorbell::default());
        let reader = visitor.exchange.reader(topic, &bell);
        let tree = visitor.join(&config).await?;
        let result = tokio::select! {
            printed = print_samples(&reader, &bell, arguments.count.unwrap_or(usize::MAX)) => printed,
            () = interrupts.next() => Ok(()),
            () = visitor.clock.sleep_until(Moment::from_seconds(arguments.timeout.unwrap_or(f64::MAX))) => {
                arguments.count.map_or(Ok(()), |count| Err(Error::Failed(format!("fewer than {count} samples came in time"))))
            }
        };
        tree.stop().await;
        result
    })
}

async fn print_samples(reader: &Reader, bell: &Doorbell, mut wanted: usize) -> Result<(), Error> {
    let topic = reader.topic();
    while wanted > 0 {
        bell.rung().await;
        for incoming in reader.batch(wanted) {
            match incoming {
                Incoming::Sample(sample) => {
                    print(sample_json(topic, &sample.value))?;
                    wanted -= 1;
                }
                Incoming::Disposed(key) => print(
                    json!({ "topic": topic.name, "disposed": topic.kind.to_json(&topic.key_members(&key)) }),
                )?,
                Incoming::Gone(_) => {}
            }
        }
    }
    Ok(())
}
