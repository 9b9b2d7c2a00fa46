use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use axum::http::uri::Authority;
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tideward_core::document::BadValue;
use tideward_core::text;

use crate::Door;

const TOKEN_FILE_BYTES: u64 = 1 << 20;

/// `[console]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// An IP address and a port, or `off`.
    listen: String,
    /// What every request must carry. It is needed beyond loopback.
    token: Option<Token>,
    /// A file that holds the token.
    token_file: Option<PathBuf>,
    /// Names and addresses by which clients reach the console, beside its own address and `localhost`.
    hosts: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { listen: "127.0.0.1:8640".into(), token: None, token_file: None, hosts: Vec::new() }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        let address = self.address()?;
        let is_bare = |host: &str| host.parse::<Authority>().is_ok_and(|parsed| parsed.host() == host);
        if let Some(host) = self.hosts.iter().find(|host| !is_bare(host) || host.contains('*')) {
            let cause = format!("`{host}` is not one name or address with no port, such as boat.local");
            return Err(BadValue::new("console.hosts", cause));
        }
        match (&self.token, &self.token_file, address) {
            (Some(_), Some(_), _) => Err(BadValue::new("console.token_file", "console.token is set too")),
            (Some(token), None, _) => token.check().map_err(|cause| BadValue::new("console.token", cause)),
            (None, None, Some(address)) if !address.ip().to_canonical().is_loopback() => {
                let cause = format!("{address} is beyond loopback: set console.token or console.token_file");
                Err(BadValue::new("console.listen", cause))
            }
            _ => Ok(()),
        }
    }

    /// Where to listen and whom to let in, unless the console is off. A relative `token_file` is from `folder`.
    pub fn door(&self, folder: &Path) -> Result<Option<Door>, BadValue> {
        self.check()?;
        let Some(address) = self.address()? else { return Ok(None) };
        let read = |file: &PathBuf| Token::read(&folder.join(file));
        let from_file = self.token_file.as_ref().map(read).transpose();
        let token = from_file.map_err(|cause| BadValue::new("console.token_file", cause))?;
        let token = token.or_else(|| self.token.clone());
        if token.as_ref().is_some_and(|Token(text)| text == Token::HIDDEN) {
            return Err(BadValue::new(
                "console.token",
                "this is what stands for it in a copy of the settings",
            ));
        }
        Ok(Some(Door { address, token, hosts: self.hosts.clone() }))
    }

    fn address(&self) -> Result<Option<SocketAddr>, BadValue> {
        if self.listen.eq_ignore_ascii_case("off") {
            return Ok(None);
        }
        self.listen.parse().map(Some).map_err(|_| {
            let cause = format!("`{}` is neither `off` nor an address such as 127.0.0.1:8640", self.listen);
            BadValue::new("console.listen", cause)
        })
    }
}

/// A secret. Nothing prints it or writes it out.
#[derive(Clone, PartialEq)]
pub(crate) struct Token(String);

impl Token {
    const HIDDEN: &str = "(the-token-is-hidden)";

    fn read(path: &Path) -> Result<Self, String> {
        let text = text::read(path, TOKEN_FILE_BYTES).map_err(|error| error.to_string())?;
        let token = Self(text.trim().into());
        token.check().map_err(|cause| format!("{}: {cause}", path.display()))?;
        Ok(token)
    }

    /// Guesses are not rationed, so it must be too long to guess.
    fn check(&self) -> Result<(), &'static str> {
        let sound = (16..=256).contains(&self.0.len()) && self.0.bytes().all(|byte| byte.is_ascii_graphic());
        if sound { Ok(()) } else { Err("a token is 16 to 256 ASCII characters with no space") }
    }

    pub(crate) fn is(&self, offered: &[u8]) -> bool {
        constant_time_eq::constant_time_eq(self.0.as_bytes(), offered)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(Self::HIDDEN)
    }
}

impl Serialize for Token {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(Self::HIDDEN)
    }
}

impl<'de> Deserialize<'de> for Token {
    /// Serde's own error would quote a token that is all digits.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Given {
            Text(String),
            Other(IgnoredAny),
        }
        match Given::deserialize(deserializer)? {
            Given::Text(text) => Ok(Self(text)),
            Given::Other(_) => Err(D::Error::custom("a token is text: put it in quotes")),
        }
    }
}
