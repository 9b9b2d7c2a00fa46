//! AIS, as VDM and VDO sentences carry it.

mod bits;
mod fragments;
mod layouts;

pub(super) use fragments::Fragments;

use super::fields::Fields;
use super::{Fault, Station};

/// None for a fragment that awaits the rest, and for a type that is not used.
pub(super) fn read(fields: &Fields<'_>, fragments: &mut Fragments) -> Result<Option<Station>, Fault> {
    fragments.add(fields)?.map_or(Ok(None), |bits| layouts::station(&bits))
}
