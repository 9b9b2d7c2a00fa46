//! QGroundControl's `.plan`.

use serde_json::Value;

use super::mavlink::{self, Item, Itinerary};
use super::{Chart, json};
use crate::problem::{Place, Problem, excerpt};

pub(crate) fn recognizes(document: &Value) -> bool {
    document["fileType"] == "Plan" || document["mission"].get("items").is_some()
}

pub(crate) fn read(plan: &Value) -> Result<Chart, Problem> {
    let mut itinerary = Itinerary::default();
    let has_any = |list: &Value| list.as_array().is_some_and(|list| !list.is_empty());
    if ["polygons", "circles", "polygon"].iter().any(|shape| has_any(&plan["geoFence"][shape])) {
        itinerary
            .chart
            .warnings
            .add(None, "its geofence is not applied: set guard.keep_in or guard.keep_out");
    }
    if has_any(&plan["rallyPoints"]["points"]) {
        itinerary.chart.warnings.add(None, "its rally points are not sailed");
    }
    for (item, number) in json::list(&plan["mission"], "items", Place::Numbered("item", 1))?.iter().zip(1..) {
        let place = Place::Numbered("item", number);
        match item["complexItemType"].as_str() {
            Some(pattern) => add_pattern(item, pattern, place, &mut itinerary)?,
            None => itinerary.add(&simple_item(item, place)?)?,
        }
    }
    Ok(itinerary.finish())
}

/// Surveys and corridor scans store their items. Only QGroundControl can work out those of the rest.
fn add_pattern(item: &Value, pattern: &str, place: Place, itinerary: &mut Itinerary) -> Result<(), Problem> {
    let stored = item["TransectStyleComplexItem"]["Items"].as_array().map_or(&[][..], Vec::as_slice);
    if stored.is_empty() {
        let what = format!("the pattern `{}` stores no waypoints, and is not sailed", excerpt(pattern));
        itinerary.chart.warnings.add(place, what);
    }
    let mut parts = stored.iter().zip(1..);
    parts.try_for_each(|(part, number)| itinerary.add(&simple_item(part, place.part("part", number))?))
}

fn simple_item(item: &Value, place: Place) -> Result<Item, Problem> {
    let code = |key| {
        let code = json::number(&item[key]).and_then(mavlink::code);
        code.ok_or_else(|| Problem::at(place, format!("`{key}` is missing, or is not a whole number")))
    };
    // Early versions kept the last three apart.
    let coordinate = item["coordinate"].as_array().into_iter().flatten();
    let params = json::list(item, "params", place)?.iter().chain(coordinate);
    let params = params.map(|param| if param.is_null() { Some(f64::NAN) } else { json::number(param) });
    let params = params.collect::<Option<Vec<_>>>().and_then(|params| params.try_into().ok());
    let params = params.ok_or_else(|| Problem::at(place, "`params` must be seven numbers or nulls"))?;
    Ok(Item { place, command: code("command")?, frame: code("frame")?, params })
}
