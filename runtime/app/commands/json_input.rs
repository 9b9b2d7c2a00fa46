//! Says why text is not JSON, in the words of whoever wrote it. The parser's own are mostly "expected value".

use std::error::Error;
use std::path::Path;

use serde_json::error::Category;
use tideward_core::text::InputError;

/// What may stand where the parser stops, and what to do about it.
const SLIPS: [(&[&str], &str); 5] = [
    (&["//", "/*", "#"], "JSON has no comments"),
    (&["```"], "this is a Markdown fence: take it out"),
    (&["'", "‘", "’", "“", "”"], "JSON needs straight double quotes"),
    (&["NaN", "Infinity", "inf"], "JSON has no number that is not finite"),
    (&["True", "False", "None"], "JSON spells these true, false and null"),
];

/// For the whole `text` of the file at `path`.
pub(super) fn in_file(path: &Path, text: &str, error: &serde_json::Error) -> InputError {
    if text.trim().is_empty() {
        return InputError::new(path.display(), "it is empty");
    }
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    InputError::new(path.display(), cause(line.as_bytes(), error)).at(format!("line {}", error.line()))
}

/// For one `line` of several, each of which should be a whole value. Other errors keep their words.
pub(super) fn in_line(line: &[u8], error: &(dyn Error + 'static)) -> String {
    match error.downcast_ref::<serde_json::Error>() {
        None => error.to_string(),
        Some(_) if line.contains(&0) => "it is UTF-16 with no mark, or no text: save it as UTF-8".into(),
        Some(_) if str::from_utf8(line).is_err() => "it is not UTF-8: save it as that".into(),
        Some(error) if error.is_eof() => {
            "its JSON does not end on this line: give each message one line, as `jq -c` does".into()
        }
        Some(error) => cause(line, error),
    }
}

fn cause(line: &[u8], error: &serde_json::Error) -> String {
    let (said, column) = (error.to_string(), error.column());
    let said = said.strip_suffix(&format!(" at line {} column {column}", error.line())).unwrap_or(&said);
    let rest = line.get(column.saturating_sub(1)..).unwrap_or_default();
    let slip = SLIPS.iter().find(|(starts, _)| starts.iter().any(|start| rest.starts_with(start.as_bytes())));
    match error.classify() {
        Category::Syntax => {
            format!("it is not valid JSON at column {column}: {}", slip.map_or(said, |(_, advice)| advice))
        }
        Category::Eof => "its JSON is cut short: a bracket or a quote is not closed".into(),
        Category::Data | Category::Io => said.into(),
    }
}
