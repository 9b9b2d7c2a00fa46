//! Where each signal goes, by `[telemetry]` and the standard `OTEL_*` variables.

use std::net::IpAddr;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tideward_core::document::BadValue;
use tideward_core::text::InputError;
use ureq::http::Uri;

/// OpenTelemetry's own default.
const TIMEOUT: Duration = Duration::from_secs(10);
const SIGNALS: [&str; 3] = ["traces", "metrics", "logs"];

/// `[telemetry]`
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The base URL of a collector that takes OTLP over HTTP.
    pub otlp: Option<String>,
}

/// Looks up an environment variable.
pub(crate) type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Clone, Debug)]
pub(crate) struct Destination {
    pub(crate) url: Uri,
    pub(crate) timeout: Duration,
}

impl Destination {
    pub(crate) fn is_loopback(&self) -> bool {
        let host = self.url.host().unwrap_or_default().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
    }
}

fn whole_url(text: &str) -> Result<Uri, String> {
    const EXPECTED: &str = "expected a URL such as http://127.0.0.1:4318";
    let url: Uri = text.trim().parse().map_err(|_| EXPECTED)?;
    let (authority, host) = (url.authority().map_or("", |it| it.as_str()), url.host().unwrap_or_default());
    match url.scheme_str() {
        Some("https") => Err("Tideward has no TLS: send to a collector on this computer, such as \
            http://127.0.0.1:4318, and have that forward over https"
            .into()),
        Some("http") if authority.contains('@') => {
            Err("a password in a URL would be logged: put it in OTEL_EXPORTER_OTLP_HEADERS".into())
        }
        Some("http") if host.is_empty() => Err(EXPECTED.into()),
        Some("http") if authority != host && url.port_u16().is_none_or(|port| port == 0) => {
            Err("its port is not a number from 1 to 65535".into())
        }
        Some("http") => Ok(url),
        _ => Err(EXPECTED.into()),
    }
}

fn url_under(base: &str, signal: &str) -> Result<Uri, String> {
    whole_url(base)?;
    let base = base.trim().trim_end_matches('/');
    if base.contains(['?', '#']) || SIGNALS.iter().any(|signal| base.ends_with(&format!("/v1/{signal}"))) {
        return Err("expected a base URL, to which /v1/traces, /v1/metrics and /v1/logs are added".into());
    }
    whole_url(&format!("{base}/v1/{signal}"))
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        let url = self.otlp.as_deref().map(|base| url_under(base, SIGNALS[0])).transpose();
        url.map(drop).map_err(|cause| BadValue::new("telemetry.otlp", cause))
    }

    /// Where `signal` is sent, if it is. A variable that asks for what cannot be done is an error.
    pub(crate) fn destination(
        &self,
        signal: &str,
        variables: Variables,
    ) -> Result<Option<Destination>, InputError> {
        let upper = signal.to_uppercase();
        let set = |name: String| {
            let value = variables(&name)?.trim().to_owned();
            (!value.is_empty()).then_some((name, value))
        };
        let own = |key: &str| set(format!("OTEL_EXPORTER_OTLP_{upper}_{key}"));
        let shared = |key: &str| set(format!("OTEL_EXPORTER_OTLP_{key}"));
        let is = |variable: &Option<(String, String)>, word: &str| {
            variable.as_ref().is_some_and(|(_, value)| value.eq_ignore_ascii_case(word))
        };

        let exporter = set(format!("OTEL_{upper}_EXPORTER"));
        if is(&set("OTEL_SDK_DISABLED".into()), "true") || is(&exporter, "none") {
            return Ok(None);
        }
        let base =
            self.otlp.clone().map(|base| ("telemetry.otlp".into(), base)).or_else(|| shared("ENDPOINT"));
        let (source, url) = match (own("ENDPOINT"), base) {
            (Some((name, url)), _) => (name, whole_url(&url)),
            (None, Some((name, base))) => (name, url_under(&base, signal)),
            (None, None) => return Ok(None),
        };
        let url = url.map_err(|cause| InputError::new(source, cause))?;

        let either = |key: &str| own(key).or_else(|| shared(key));
        for (variable, only) in
            [(exporter, "otlp"), (either("PROTOCOL"), "http/protobuf"), (either("COMPRESSION"), "none")]
        {
            if let (false, Some((name, value))) = (is(&variable, only), variable) {
                return Err(InputError::new(name, format!("`{value}` is not supported: use `{only}`")));
            }
        }
        let timeout = either("TIMEOUT").map_or(Ok(TIMEOUT), |(name, value)| match value.parse() {
            Ok(milliseconds @ 1..=3_600_000) => Ok(Duration::from_millis(milliseconds)),
            _ => Err(InputError::new(name, "expected milliseconds, from 1 to 3600000")),
        })?;
        Ok(Some(Destination { url, timeout }))
    }
}
