//! The outcomes of many runs, grouped by cause, as a table and as JSON.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::judge::Verdict;
use super::runs::Run;
use crate::commands::sheet::hundredths;

/// A figure of a run: its name in JSON, its heading, and its decimals in the table.
type Measure = (&'static str, &'static str, usize, fn(&Verdict) -> Option<f64>);

const MEASURES: [Measure; 4] = [
    ("seconds", "time, s", 0, |it| Some(it.seconds)),
    ("closest_approach", "closest approach, m", 0, |it| it.closest_approach),
    ("cross_track", "cross-track RMS, m", 1, |it| it.cross_track),
    ("fence_margin", "fence margin, m", 1, |it| it.fence_margin),
];
const PASSED: &str = "completed";

fn cause(run: &Run) -> &str {
    run.verdict.failure.as_ref().map_or(PASSED, |mishap| &mishap.cause)
}

/// Those that passed, and then the commonest failure first.
fn groups(runs: &[Run]) -> Vec<(&str, Vec<&Run>)> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    runs.iter().for_each(|run| groups.entry(cause(run)).or_default().push(run));
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(cause, runs)| (*cause != PASSED, std::cmp::Reverse(runs.len())));
    groups
}

/// The least, the median and the greatest.
fn spread(runs: &[&Run], (.., of): Measure) -> Option<[f64; 3]> {
    let mut figures: Vec<_> = runs.iter().filter_map(|run| of(&run.verdict)).collect();
    figures.sort_by(f64::total_cmp);
    Some([*figures.first()?, figures[figures.len() / 2], *figures.last()?])
}

pub(super) fn text(runs: &[Run]) -> String {
    let groups = groups(runs);
    let mut lines = Vec::new();
    for run in groups.iter().flat_map(|(_, runs)| runs) {
        if let Some(mishap) = &run.verdict.failure {
            let conditions = run.conditions.join("; ");
            lines.push(format!("seed {}: {}\n  {conditions}\n  {}\n", run.seed, mishap.reason, run.repeat));
        }
    }
    // The table is last, so that it is what stays on the screen.
    let mut columns = vec![Vec::from_iter(
        ["runs".to_owned()].into_iter().chain(groups.iter().map(|(_, runs)| runs.len().to_string())),
    )];
    for measure @ (_, heading, decimals, _) in MEASURES {
        let cell = |figures: [f64; 3]| figures.map(|figure| format!("{figure:.decimals$}")).join(" / ");
        let cells: Vec<_> = groups.iter().map(|(_, runs)| spread(runs, measure).map(cell)).collect();
        if cells.iter().any(Option::is_some) {
            let cells = cells.into_iter().map(|cell| cell.unwrap_or("-".into()));
            columns.push([heading.to_owned()].into_iter().chain(cells).collect());
        }
    }
    for (row, outcome) in ["outcome"].into_iter().chain(groups.iter().map(|(cause, _)| *cause)).enumerate() {
        let cell = |column: &Vec<String>| {
            format!("{:>1$}   ", column[row], column.iter().map(String::len).max().unwrap_or_default())
        };
        lines.push(columns.iter().map(cell).collect::<String>() + outcome);
    }
    lines.push("Each spread is least / median / greatest.".into());
    lines.join("\n")
}

pub(super) fn json(runs: &[Run]) -> Json {
    let group = |(cause, runs): &(&str, Vec<&Run>)| {
        let mut group = json!({ "cause": cause, "runs": runs.len() });
        for measure in MEASURES {
            let spread = spread(runs, measure).map(|figures| figures.map(hundredths));
            group[measure.0] =
                json!(spread.map(
                    |[least, median, most]| json!({ "least": least, "median": median, "greatest": most })
                ));
        }
        group
    };
    let run = |run: &Run| {
        let failure = run.verdict.failure.as_ref();
        let mut entry = json!({
            "seed": run.seed, "outcome": failure.map_or(PASSED, |_| "failed"), "cause": cause(run),
            "reason": failure.map(|mishap| &mishap.reason), "conditions": run.conditions, "repeat": run.repeat,
        });
        MEASURES.iter().for_each(|(name, .., of)| entry[name] = json!(of(&run.verdict).map(hundredths)));
        entry
    };
    let failed = runs.iter().filter(|run| run.verdict.failure.is_some()).count();
    json!({
        "outcome": if failed == 0 { PASSED } else { "failed" }, "failed": failed,
        "outcomes": Vec::from_iter(groups(runs).iter().map(group)), "runs": Vec::from_iter(runs.iter().map(run)),
    })
}
