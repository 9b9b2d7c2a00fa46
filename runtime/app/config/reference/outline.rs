//! Reads `config/defaults.toml` as a document: its tables and keys, each with the comment above it.

use toml::Table;

/// Begins the lines of what is absent by default.
const EXAMPLE: &str = "#~ ";

#[derive(Default)]
pub(super) struct Section {
    /// As it is written, such as `[dds]` or `[[devices.pump]]`. It is empty for the top of the file.
    pub(super) header: String,
    /// The comment above the header, and those that stand above no key.
    pub(super) notes: Vec<String>,
    pub(super) entries: Vec<Entry>,
}

pub(super) struct Entry {
    /// Dotted, from the top of the file.
    pub(super) key: String,
    /// The key and its value, as they are written.
    pub(super) text: String,
    pub(super) comment: String,
    pub(super) is_example: bool,
    pub(super) line: usize,
}

impl Section {
    pub(super) fn table(&self) -> &str {
        self.header.trim_matches(['[', ']'])
    }

    fn note(&mut self, comment: &mut Vec<&str>) {
        self.notes.extend((!comment.is_empty()).then(|| std::mem::take(comment).join(" ")));
    }
}

impl Entry {
    pub(super) fn value(&self) -> String {
        let value = self.text.split_once('=').unwrap_or_default().1;
        value.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

pub(super) fn read(file: &str) -> Result<Vec<Section>, String> {
    let (mut sections, mut section, mut comment) = (Vec::new(), Section::default(), Vec::new());
    let mut lines = file.lines().zip(1..).map(|(line, number)| {
        (line.strip_prefix(EXAMPLE).unwrap_or(line).trim(), line.starts_with(EXAMPLE), number)
    });
    while let Some((line, is_example, number)) = lines.next() {
        if line.is_empty() || line == EXAMPLE.trim() {
            section.note(&mut comment);
        } else if let Some(words) = line.strip_prefix('#') {
            comment.push(words.trim());
        } else if line.starts_with('[') {
            let next = Section { header: line.into(), ..Section::default() };
            sections.push(std::mem::replace(&mut section, next));
            section.note(&mut comment);
        } else {
            let mut text = line.to_owned();
            while text.parse::<Table>().is_err() {
                let (more, ..) = lines.next().ok_or(format!("line {number} is not a key and its value"))?;
                text = format!("{text}\n{more}");
            }
            let name = line.split_once('=').unwrap_or_default().0.trim();
            let key = format!("{}.{name}", section.table()).trim_start_matches('.').into();
            let comment = std::mem::take(&mut comment).join(" ");
            section.entries.push(Entry { key, text, comment, is_example, line: number });
        }
    }
    section.note(&mut comment);
    sections.push(section);
    Ok(sections)
}

/// The file with its examples in force, less one key.
pub(super) fn with_examples(sections: &[Section], without: Option<&str>) -> String {
    let lines = sections.iter().flat_map(|section| {
        let kept = section.entries.iter().filter(|entry| Some(entry.key.as_str()) != without);
        [section.header.as_str()].into_iter().chain(kept.map(|entry| entry.text.as_str()))
    });
    lines.collect::<Vec<_>>().join("\n")
}
