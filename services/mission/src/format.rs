use std::path::Path;

use tideward_core::hull::Hull;
use tideward_core::text::{self, InputError};

use crate::{Mission, Options, steps};

pub(crate) fn read(path: &Path, bytes: &[u8], _: &Options, hull: &Hull) -> Result<Mission, InputError> {
    let source = path.display().to_string();
    let text = text::decode(bytes).map_err(|cause| InputError::new(&source, cause))?;
    steps::read(&text, hull).map_err(|problem| problem.in_file(&source, &text))
}
