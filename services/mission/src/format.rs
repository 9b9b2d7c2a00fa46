//! Tells a file's format, by its content first and its extension second, and calls the reader for it.

use std::path::Path;

use tideward_core::hull::Hull;
use tideward_core::text::{self, InputError};

use crate::problem::{Problem, excerpt};
use crate::route::{Chart, geojson, gpx, json, kml, kmz, plan, table, wpl, xml};
use crate::{Mission, Options, limits, steps};

enum Syntax {
    Toml,
    Xml,
    Json,
    Wpl,
    Table,
}

pub(crate) fn read(path: &Path, bytes: &[u8], options: &Options, hull: &Hull) -> Result<Mission, InputError> {
    let mut source = text::printable(&path.display().to_string());
    let text = if kmz::recognizes(bytes) {
        let (name, kml) = kmz::unpack(bytes).map_err(|problem| problem.in_file(&source, ""))?;
        source = format!("{source} ({})", excerpt(&name));
        text::decode(&kml)
    } else {
        text::decode(bytes)
    };
    let text = text.map_err(|cause| InputError::new(&source, cause))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();

    let mut mission = read_text(&source, &text, &extension, options, hull)
        .map_err(|problem| problem.in_file(&source, &text))?;
    if mission.name.is_empty() {
        mission.name = excerpt(&path.file_stem().unwrap_or_default().to_string_lossy());
    }
    Ok(mission)
}

fn read_text(
    source: &str,
    text: &str,
    extension: &str,
    options: &Options,
    hull: &Hull,
) -> Result<Mission, Problem> {
    let chart = match syntax(text, extension)? {
        Syntax::Toml if options.route.is_some() => {
            return Err(Problem::new("it is a list of steps, with no routes for --route to choose from"));
        }
        Syntax::Toml => return steps::read(text, hull),
        Syntax::Xml => read_xml(text)?,
        Syntax::Json => read_json(text)?,
        Syntax::Wpl => wpl::read(text)?,
        Syntax::Table => table::read(text)?,
    };
    chart.into_mission(source, text, options.route.as_deref(), hull)
}

fn syntax(text: &str, extension: &str) -> Result<Syntax, Problem> {
    let misnamed =
        |start| Err(Problem::new(format!("a .{extension} file begins with {start}, and this does not")));
    match text.trim_start().chars().next() {
        None => return Err(Problem::new("it is empty")),
        Some('<') => return Ok(Syntax::Xml),
        Some('{') => return Ok(Syntax::Json),
        Some(_) => limits::check_line_count(text)?,
    }
    match extension {
        _ if wpl::recognizes(text) => Ok(Syntax::Wpl),
        _ if steps::recognizes(text) => Ok(Syntax::Toml),
        _ if table::recognizes(text) => Ok(Syntax::Table),
        "toml" => Ok(Syntax::Toml),
        "gpx" | "kml" => misnamed("`<`"),
        "json" | "geojson" | "plan" => misnamed("`{`"),
        "waypoints" => misnamed("`QGC WPL 110`"),
        "kmz" => misnamed("a zip header"),
        _ => Ok(Syntax::Table),
    }
}

fn read_xml(text: &str) -> Result<Chart, Problem> {
    let document = xml::Document::parse(text)?;
    match document.root() {
        root if root.is("gpx") => gpx::read(root),
        root if ["kml", "Document", "Folder", "Placemark"].iter().any(|name| root.is(name)) => {
            kml::read(root)
        }
        root => {
            Err(Problem::at(root.place(), format!("<{}> begins neither GPX nor KML", excerpt(root.name()))))
        }
    }
}

fn read_json(text: &str) -> Result<Chart, Problem> {
    let document = json::parse(text)?;
    if plan::recognizes(&document) {
        plan::read(&document)
    } else if document.get("type").is_some() {
        geojson::read(&document)
    } else {
        Err(Problem::new("it is neither GeoJSON, which has a `type`, nor a plan, which has a `mission`"))
    }
}
