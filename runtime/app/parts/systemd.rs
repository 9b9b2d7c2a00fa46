use crate::vehicle::Vehicle;

pub(crate) fn fit(_: &mut Vehicle) {}

pub(crate) fn ready(_: &str) {}

pub(crate) fn stopping() {}
