//! Which of a file's routes is sailed.

use super::Route;
use crate::problem::{Problem, excerpt};
use crate::warnings::Warnings;

const MOST_LISTED: usize = 12;

/// Takes the route that is `wanted`, or else the first. There must be at least one.
pub(super) fn choose(
    mut routes: Vec<Route>,
    wanted: Option<&str>,
    warnings: &mut Warnings,
) -> Result<Route, Problem> {
    let index = wanted.map_or(Ok(0), |wanted| find(&routes, wanted.trim()))?;
    if wanted.is_none() && routes.len() > 1 {
        let (count, all) = (routes.len(), list(routes.iter().enumerate()));
        let advice = format!("choose with --route NAME or --route NUMBER from {all}");
        warnings.add(None, format!("it holds {count} routes, and the first is taken: {advice}"));
    }
    Ok(routes.swap_remove(index))
}

/// A number comes before a name, so that every route can be had whatever the others are called.
fn find(routes: &[Route], wanted: &str) -> Result<usize, Problem> {
    if let Ok(number) = wanted.parse::<usize>()
        && (1..=routes.len()).contains(&number)
    {
        return Ok(number - 1);
    }
    let lowercase = wanted.to_lowercase();
    let mut named: Vec<_> = routes.iter().enumerate().filter(|(_, route)| route.name == wanted).collect();
    if named.is_empty() {
        named.extend(routes.iter().enumerate().filter(|(_, route)| route.name.to_lowercase() == lowercase));
    }
    let wanted = excerpt(wanted);
    Err(Problem::new(match named[..] {
        [(index, _)] => return Ok(index),
        [] => format!("it has no route `{wanted}`: choose from {}", list(routes.iter().enumerate())),
        _ => format!(
            "several routes are named `{wanted}`: give the number of one of {}",
            list(named.into_iter())
        ),
    }))
}

fn list<'a>(routes: impl ExactSizeIterator<Item = (usize, &'a Route)>) -> String {
    let unlisted = routes.len().saturating_sub(MOST_LISTED);
    let listed = routes.take(MOST_LISTED).map(|(index, Route { name, points, .. })| {
        let name = if name.is_empty() { "unnamed".to_owned() } else { format!("`{}`", excerpt(name)) };
        format!("{} {name} ({} point{})", index + 1, points.len(), if points.len() == 1 { "" } else { "s" })
    });
    listed.chain((unlisted > 0).then(|| format!("and {unlisted} more"))).collect::<Vec<_>>().join(", ")
}
