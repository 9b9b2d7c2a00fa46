//! The `ractor` actor that owns one life of a task: it ends when the task fails, and stops the task when it is stopped.

use std::sync::Arc;

use ractor::{Actor, ActorProcessingErr, ActorRef};
use tokio::sync::oneshot;

use crate::actor::Spec;
use crate::lane::{Berth, Errand, Tenancy, Worker};

pub(crate) struct Shell {
    pub(crate) spec: Arc<Spec>,
    pub(crate) berth: Berth,
}

/// Why the task failed.
pub(crate) struct Failed(String);

impl Actor for Shell {
    type Msg = Failed;
    type State = Tenancy;
    type Arguments = ();

    async fn pre_start(&self, myself: ActorRef<Failed>, (): ()) -> Result<Tenancy, ActorProcessingErr> {
        // Sending fails only if the actor has been stopped meanwhile.
        Ok(self.berth.begin(Worker::new(&self.spec), move |cause| _ = myself.send_message(Failed(cause))))
    }

    async fn handle(
        &self,
        _: ActorRef<Failed>,
        Failed(cause): Failed,
        _: &mut Tenancy,
    ) -> Result<(), ActorProcessingErr> {
        Err(cause.into())
    }

    async fn post_stop(&self, _: ActorRef<Failed>, _: &mut Tenancy) -> Result<(), ActorProcessingErr> {
        let (stopped, wait) = oneshot::channel();
        self.berth.send(Errand::Stop(stopped));
        let _ = wait.await;
        Ok(())
    }
}
