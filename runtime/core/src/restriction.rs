//! Limits and fences that are given under way. They can only tighten what config allows.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::Position;
use crate::topic::Latest;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Restriction {
    pub max_speed: Option<f64>,
    pub max_depth: Option<f64>,
    pub min_altitude: Option<f64>,
    pub keep_out: Vec<Vec<Position>>,
}

/// Each restriction under its owner's name for it.
pub type InForce = Arc<BTreeMap<String, Restriction>>;

type Judge = Box<dyn Fn(&InForce) -> Result<(), String> + Send + Sync>;

#[derive(Default)]
pub struct Restrictions {
    pub in_force: Latest<InForce>,
    judge: OnceLock<Judge>,
}

impl Restrictions {
    /// The guard says here what it can keep to.
    pub fn judged_by(&self, judge: impl Fn(&InForce) -> Result<(), String> + Send + Sync + 'static) {
        let _ = self.judge.set(Box::new(judge));
    }

    /// Puts `restriction` in the place of the one of that name, or says why the guard could not keep to it.
    pub fn set(&self, name: &str, restriction: Restriction) -> Result<(), String> {
        let mut all = self.in_force.get().unwrap_or_default();
        Arc::make_mut(&mut all).insert(name.into(), restriction);
        self.judge.get().map_or(Ok(()), |judge| judge(&all))?;
        self.in_force.publish(all);
        Ok(())
    }

    pub fn lift(&self, name: &str) {
        let mut all = self.in_force.get().unwrap_or_default();
        if Arc::make_mut(&mut all).remove(name).is_some() {
            self.in_force.publish(all);
        }
    }
}

impl fmt::Debug for Restrictions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.in_force.get().fmt(out)
    }
}
