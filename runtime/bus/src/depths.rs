//! How much waits on the exchange.

use crate::Exchange;

impl Exchange {
    /// Changes that wait for the bus.
    pub fn unsent(&self) -> usize {
        self.outbox.len()
    }

    /// Samples that wait for the services, all together.
    pub fn unread(&self) -> usize {
        self.inlets.lock().iter().map(|reader| reader.samples.len()).sum()
    }
}
