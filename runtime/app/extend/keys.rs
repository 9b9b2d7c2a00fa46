use std::cell::RefCell;

use tideward_core::{Position, text};
use toml::{Table, Value};

use super::Fault;

/// The keys of a mission's step, or of `[driver.custom]`. One that is never asked for is refused as unknown.
pub struct Keys<'a> {
    table: &'a Table,
    asked: RefCell<Vec<String>>,
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).filter(|number| number.is_finite())
}

impl<'a> Keys<'a> {
    /// Gives `table` to `read`, and sees that it has all been read.
    pub(super) fn read<T>(
        table: &'a Table,
        read: impl FnOnce(&Self) -> Result<T, Fault>,
    ) -> Result<T, String> {
        let keys = Self { table, asked: RefCell::default() };
        let made = read(&keys).map_err(|fault| fault.to_string())?;
        let asked = keys.asked.into_inner();
        let Some(unknown) = table.keys().find(|key| !asked.contains(key)) else { return Ok(made) };
        let nearest = text::nearest(unknown, asked.iter().map(String::as_str));
        Err(format!(
            "unknown key `{unknown}`{}",
            nearest.map(|key| format!("; did you mean `{key}`?")).unwrap_or_default()
        ))
    }

    fn typed<T>(
        &self,
        key: &str,
        wanted: &str,
        read: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<T, Fault> {
        self.has(key);
        let value = self.table.get(key).ok_or_else(|| format!("`{key}` is missing"))?;
        Ok(read(value).ok_or_else(|| format!("`{key}`: expected {wanted}"))?)
    }

    /// For a key that may be left out.
    pub fn has(&self, key: &str) -> bool {
        self.asked.borrow_mut().push(key.into());
        self.table.contains_key(key)
    }

    pub fn number(&self, key: &str) -> Result<f64, Fault> {
        self.typed(key, "a number", number)
    }

    pub fn text(&self, key: &str) -> Result<&'a str, Fault> {
        self.typed(key, "text in quotes", Value::as_str)
    }

    pub fn flag(&self, key: &str) -> Result<bool, Fault> {
        self.typed(key, "true or false", Value::as_bool)
    }

    /// Latitude and longitude, in degrees.
    pub fn position(&self, key: &str) -> Result<[f64; 2], Fault> {
        self.typed(key, "a position, [latitude, longitude]", |value| match value.as_array()?.as_slice() {
            [latitude, longitude] => {
                Some(Position::from_degrees(number(latitude)?, number(longitude)?).ok()?.degrees())
            }
            _ => None,
        })
    }
}
