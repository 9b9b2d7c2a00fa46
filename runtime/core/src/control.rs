//! Who holds control of the vehicle, and what forbids it to move whoever does.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::actor::Doorbell;
use crate::order::Failure;
use crate::topic::Latest;

/// Who gives an order, as far as its way in can tell. It is a name and no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Commander {
    /// The mission that the process was started with.
    Mission,
    /// A failsafe or a lost-link policy, which no holder can bar.
    Failsafe,
    Console,
    /// A consumer, by its source id.
    Umaa(Uuid),
    Ccl,
    /// A station, by its id.
    Stanag(u32),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Holder {
    pub commander: Commander,
    /// In words for whoever is refused.
    pub name: Arc<str>,
    /// A claim must be higher to take control from it.
    pub authority: u8,
}

/// While nobody holds control, anybody may command. An order in hand goes on when control changes hands.
#[derive(Debug, Default)]
pub struct Control {
    pub holder: Latest<Holder>,
}

impl Control {
    /// Grants control if it is free, the claimant's already, or held with less authority. Else it names the holder.
    pub fn claim(&self, claimant: Holder) -> Result<(), Holder> {
        match self.holder.get() {
            Some(holder)
                if holder.commander != claimant.commander && holder.authority >= claimant.authority =>
            {
                Err(holder)
            }
            _ => {
                self.hand_to(claimant);
                Ok(())
            }
        }
    }

    /// For a way in whose own rules have decided a handover.
    pub fn hand_to(&self, holder: Holder) {
        if self.holder.get().as_ref() != Some(&holder) {
            tracing::info!(holder = ?holder.name, authority = holder.authority, "control is held");
            self.holder.publish(holder);
        }
    }

    /// Frees control, if `commander` holds it.
    pub fn release(&self, commander: Commander) {
        if self.is_held_by(commander) {
            tracing::info!("control is free");
            self.holder.clear();
        }
    }

    pub fn is_held_by(&self, commander: Commander) -> bool {
        self.holder.read(|holder| holder.commander == commander).unwrap_or(false)
    }

    /// Why `commander` may not command, if it may not.
    pub fn bars(&self, commander: Commander) -> Option<String> {
        let barred = |holder: &Holder| {
            (commander != holder.commander && commander != Commander::Failsafe)
                .then(|| format!("{} holds control", holder.name))
        };
        self.holder.read(barred).flatten()
    }
}

/// States that forbid motion. While one holds, the helm fails the order in hand with it and refuses every other.
#[derive(Debug, Default)]
pub struct Interlocks(pub Latest<BTreeMap<String, Failure>>);

impl Interlocks {
    pub fn subscribe(&self, bell: &Doorbell) {
        self.0.subscribe(bell);
    }

    pub fn set(&self, name: &str, failure: Failure) {
        let mut all = self.all();
        if all.insert(name.into(), failure.clone()).as_ref() != Some(&failure) {
            tracing::info!(interlock = name, "motion is forbidden: {failure}");
            self.0.publish(all);
        }
    }

    pub fn lift(&self, name: &str) {
        if self.0.read(|all| all.contains_key(name)).unwrap_or(false) {
            let mut all = self.all();
            all.remove(name);
            tracing::info!(interlock = name, "lifted");
            self.0.publish(all);
        }
    }

    pub fn first(&self) -> Option<Failure> {
        self.0.read(|all| all.values().next().cloned()).flatten()
    }

    pub fn all(&self) -> BTreeMap<String, Failure> {
        self.0.get().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holder(station: u32, authority: u8) -> Holder {
        Holder { commander: Commander::Stanag(station), name: format!("station {station}").into(), authority }
    }

    #[test]
    fn only_more_authority_takes_control_and_only_the_holder_frees_it() {
        let control = Control::default();
        assert_eq!(control.bars(Commander::Ccl), None);
        assert_eq!(control.claim(holder(1, 5)), Ok(()));
        assert_eq!(control.claim(holder(2, 5)), Err(holder(1, 5)));
        assert_eq!(control.claim(holder(2, 6)), Ok(()));
        control.release(Commander::Stanag(1));
        assert_eq!(control.bars(Commander::Ccl).as_deref(), Some("station 2 holds control"));
        assert_eq!([control.bars(Commander::Failsafe), control.bars(Commander::Stanag(2))], [None, None]);
        control.release(Commander::Stanag(2));
        assert_eq!(control.bars(Commander::Ccl), None);
    }
}
