//! Warnings, with repeats folded so that a file of any length gives a screenful at most.

use std::borrow::Cow;

use tideward_core::text;

use crate::problem::Place;

#[derive(Debug, Default)]
pub(crate) struct Warnings {
    kinds: Vec<Warning>,
    /// Those for which there was no room.
    unlisted: usize,
}

#[derive(Debug)]
struct Warning {
    what: Cow<'static, str>,
    first: Option<Place>,
    times: usize,
}

impl Warnings {
    const MOST_KINDS: usize = 24;

    pub(crate) fn add(&mut self, place: impl Into<Option<Place>>, what: impl Into<Cow<'static, str>>) {
        let what = what.into();
        if let Some(known) = self.kinds.iter_mut().find(|known| known.what == what) {
            known.times += 1;
        } else if self.kinds.len() < Self::MOST_KINDS {
            self.kinds.push(Warning { what, first: place.into(), times: 1 });
        } else {
            self.unlisted += 1;
        }
    }

    /// Each warning, with its place in `text` if it has one.
    pub(crate) fn describe(&self, text: &str) -> Vec<(Option<String>, String)> {
        let listed = self.kinds.iter().map(|Warning { what, first, times }| {
            let place = first.map(|place| match times - 1 {
                0 => place.describe(text),
                more => format!("{} and {more} more", place.describe(text)),
            });
            (place, text::printable(what))
        });
        let rest =
            (self.unlisted > 0).then(|| (None, format!("{} more items are not sailed", self.unlisted)));
        listed.chain(rest).collect()
    }
}
