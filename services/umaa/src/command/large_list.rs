//! Large lists: elements on a topic of their own, which may come before or after their metadata, in any order.

use std::collections::BTreeMap;

use tideward_bus::Incoming;
use tideward_core::WallTime;
use tideward_model::{Invalid, Member, Topic, Value, Wire, v6};
use uuid::Uuid;

use crate::header::{id_in, stamp, stamp_of};

/// The longest list that a command may have.
pub(crate) const LENGTH_LIMIT: usize = 10_000;
/// Elements kept of all lists together. Past this the list that has been idle longest is dropped.
const STORE_LIMIT: usize = 3 * LENGTH_LIMIT;

/// The member of `command` that holds a large list's metadata, and the topic of its elements.
pub(crate) fn of(command: &Topic) -> Option<(&'static Member, &'static Topic)> {
    let mut members = command.kind.members().iter().filter(|member| member.name.ends_with("ListMetadata"));
    members.find_map(|member| Some((member, command.elements_of(member)?)))
}

/// The name of the list, such as `waypoints`.
pub(crate) fn name(metadata: &Member) -> &'static str {
    metadata.name.trim_end_matches("ListMetadata")
}

/// The metadata and the samples of a new list of `elements`.
pub(crate) fn publish(topic: &Topic, elements: Vec<Value>, now: WallTime) -> (Value, Vec<Value>) {
    let (list_id, time) = (Uuid::new_v4(), stamp::<v6::DateTime>(now));
    let ids: Vec<_> = elements.iter().map(|_| Uuid::new_v4()).collect();
    let sample = |(index, element): (usize, &Value)| {
        topic.kind.build(|member| match member.name {
            "element" => Some(element.clone()),
            "listID" => Some(Value::Guid(list_id)),
            "elementID" => Some(Value::Guid(ids[index])),
            "nextElementID" => ids.get(index + 1).copied().map(Value::Guid),
            _ => Some(time.to_value()),
        })
    };
    let samples = elements.iter().enumerate().map(sample).collect();
    let metadata = v6::LargeListMetadata {
        list_id,
        update_element_id: ids.last().copied().unwrap_or_default(),
        update_element_timestamp: ids.last().map(|_| time),
        starting_element_id: ids.first().copied().unwrap_or_default(),
        size: ids.len() as i32,
    };
    (metadata.to_value(), samples)
}

#[derive(Debug, PartialEq)]
pub(super) enum Unready {
    /// More may yet come; this says what is lacking.
    Incomplete(String),
    Invalid(Invalid),
}

pub(super) struct Lists {
    topic: &'static Topic,
    /// Each list's samples by their ids, and the count of `changes` when it last changed.
    lists: BTreeMap<Uuid, (u64, BTreeMap<Uuid, Value>)>,
    changes: u64,
    stored: usize,
}

impl Lists {
    pub(super) fn new(topic: &'static Topic) -> Self {
        Self { topic, lists: BTreeMap::new(), changes: 0, stored: 0 }
    }

    pub(super) fn take(&mut self, incoming: Incoming) {
        let (keys, alive) = match incoming {
            Incoming::Sample(sample) => (sample.value, true),
            Incoming::Disposed(key) => (self.topic.key_members(&key), false),
            Incoming::Gone(_) => return,
        };
        let [Some(list), Some(element)] = ["listID", "elementID"].map(|name| id_in(self.topic, &keys, name))
        else {
            return;
        };
        self.changes += 1;
        let (changed, samples) = self.lists.entry(list).or_default();
        *changed = self.changes;
        self.stored -= samples.len();
        if alive {
            samples.insert(element, keys)
        } else {
            samples.remove(&element)
        };
        self.stored += samples.len();
        if samples.is_empty() {
            self.lists.remove(&list);
        }
        if self.stored > STORE_LIMIT {
            // Half at once, so that a flood of lists does not pay for a search with each element.
            let mut by_age: Vec<_> = self.lists.iter().map(|(id, (changed, _))| (*changed, *id)).collect();
            by_age.sort_unstable_by(|a, b| b.cmp(a));
            while self.stored > STORE_LIMIT / 2
                && let Some((_, idle)) = by_age.pop()
            {
                self.stored -= self.lists.remove(&idle).map_or(0, |(_, samples)| samples.len());
            }
        }
    }

    /// The elements of the list that `metadata` describes, in order and in range.
    pub(super) fn assemble(&self, metadata: &Value) -> Result<Vec<Value>, Unready> {
        let metadata = v6::LargeListMetadata::from_value(metadata).unwrap_or_default();
        let size =
            usize::try_from(metadata.size).ok().filter(|size| *size <= LENGTH_LIMIT).ok_or_else(|| {
                Unready::Invalid(Invalid::new(format!(
                    "a size of {} is not from 0 to {LENGTH_LIMIT}",
                    metadata.size
                )))
            })?;
        let (kind, none) = (self.topic.kind, BTreeMap::new());
        let samples = self.lists.get(&metadata.list_id).map_or(&none, |(_, samples)| samples);
        if samples.len() < size {
            return Err(Unready::Incomplete(format!("{} of its {size} elements came", samples.len())));
        }
        if let Some(due) = metadata.update_element_timestamp.filter(|_| size > 0) {
            let last = samples
                .get(&metadata.update_element_id)
                .and_then(|sample| kind.get(sample, "elementTimestamp"));
            if last.is_none_or(|had| stamp_of(had) < stamp_of(&due.to_value())) {
                return Err(Unready::Incomplete(format!(
                    "the element {} that ends its update did not come",
                    metadata.update_element_id
                )));
            }
        }
        let (mut elements, mut next) = (Vec::new(), Some(metadata.starting_element_id).filter(|_| size > 0));
        while let Some(id) = next.filter(|id| !id.is_nil()) {
            let sample = samples
                .get(&id)
                .ok_or_else(|| Unready::Incomplete(format!("its element {id} did not come")))?;
            if elements.len() == size {
                return Err(Unready::Incomplete(format!("its links lead on past its size of {size}")));
            }
            elements.extend(kind.get(sample, "element").cloned());
            next = id_in(self.topic, sample, "nextElementID");
        }
        if elements.len() < size {
            return Err(Unready::Incomplete(format!(
                "its links end after {} of its {size} elements",
                elements.len()
            )));
        }
        let element =
            kind.members().iter().find(|member| member.name == "element").map_or(kind, |member| member.kind);
        for (index, value) in elements.iter().enumerate() {
            let checked = element.check_form(value).and_then(|()| element.check_ranges(value));
            checked.map_err(|invalid| Unready::Invalid(invalid.at_index(index)))?;
        }
        Ok(elements)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use tideward_bus::{Origin, Sample};
    use tideward_model::Message;

    use super::*;

    const TOPIC: &Topic = v6::GlobalWaypointCommandTypeWaypointsListElement::TOPIC;

    fn list(length: u128) -> (Vec<Value>, Value, Vec<Value>) {
        let waypoint =
            |id| v6::GlobalWaypointType { waypoint_id: Uuid::from_u128(id), ..Default::default() }.to_value();
        let elements: Vec<_> = (0..length).map(waypoint).collect();
        let (metadata, samples) = publish(TOPIC, elements.clone(), WallTime::from_seconds(1e9));
        (elements, metadata, samples)
    }

    fn arrives(value: &Value) -> Incoming {
        Incoming::Sample(Sample {
            key: TOPIC.key(value),
            value: value.clone(),
            origin: Origin::default(),
            written: None,
        })
    }

    proptest! {
        #[test]
        fn a_list_is_whole_when_its_last_element_comes_in_any_order(order in Just((0..9).collect::<Vec<usize>>()).prop_shuffle()) {
            let ((elements, metadata, samples), mut lists) = (list(9), Lists::new(TOPIC));
            for index in &order {
                prop_assert!(matches!(lists.assemble(&metadata), Err(Unready::Incomplete(_))));
                lists.take(arrives(&samples[*index]));
            }
            prop_assert_eq!(lists.assemble(&metadata), Ok(elements));
            lists.take(Incoming::Disposed(TOPIC.key(&samples[order[0]])));
            prop_assert!(lists.assemble(&metadata).is_err());
        }
    }

    #[test]
    fn links_that_go_round_in_a_circle_end() {
        let ((_, metadata, mut samples), mut lists) = (list(3), Lists::new(TOPIC));
        let first = TOPIC.kind.get(&samples[0], "elementID").cloned().unwrap();
        TOPIC.kind.set(&mut samples[2], "nextElementID", |_| first);
        samples.iter().for_each(|sample| lists.take(arrives(sample)));
        assert_eq!(
            lists.assemble(&metadata),
            Err(Unready::Incomplete("its links lead on past its size of 3".into()))
        );
    }

    #[test]
    fn idle_lists_make_way_for_the_newest() {
        let mut lists = Lists::new(TOPIC);
        let all: Vec<_> = (0..4).map(|_| list(LENGTH_LIMIT as u128)).collect();
        all.iter().flat_map(|(.., samples)| samples).for_each(|sample| lists.take(arrives(sample)));
        assert!(lists.stored <= STORE_LIMIT);
        assert!(lists.assemble(&all[0].1).is_err() && lists.assemble(&all[3].1).is_ok());
    }
}
