//! Who is let in, and what a browser may do with the answers.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use tideward_core::health::Health;

use crate::refusal::Refusal;
use crate::server::Ends;
use crate::settings::Token;

/// The page may load only its own files, may not be framed, and cannot turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";
const ON_EVERY_ANSWER: [(&str, &str); 4] = [
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];
/// It makes a browser ask for the token, and then send it to this origin alone.
const CHALLENGE: &str = "Basic realm=\"Tideward: any user name, and the token as the password\"";

/// Where the console listens, and whom it lets in.
#[derive(Debug)]
pub struct Door {
    pub(crate) address: SocketAddr,
    pub(crate) token: Option<Token>,
    pub(crate) hosts: Vec<String>,
}

impl Door {
    /// Any other name may be one that another site has pointed at this address.
    /// The port is not compared, since a tunnel changes it.
    fn is_own(&self, host: &str, local: IpAddr) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>().map(|address| address.to_canonical());
        let mut names = self.hosts.iter().map(String::as_str).chain(["localhost"]);
        let own = [local, self.address.ip()].map(|own| own.to_canonical());
        address.is_ok_and(|address| address.is_loopback() || own.contains(&address))
            || names.any(|known| known.eq_ignore_ascii_case(name))
    }

    fn admit(&self, headers: &HeaderMap, local: IpAddr) -> Result<(), (StatusCode, &'static str)> {
        let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
        if !self.is_own(host, local) {
            return Err((StatusCode::FORBIDDEN, "the Host is not this console's: add it to console.hosts"));
        }
        if !headers.get_all(header::ORIGIN).iter().all(|origin| is_origin_of(origin, host)) {
            return Err((StatusCode::FORBIDDEN, "the Origin is not this console's own page"));
        }
        match &self.token {
            Some(token) if !offered_token(headers).is_some_and(|offered| token.is(&offered)) => {
                Err((StatusCode::UNAUTHORIZED, "it needs the token, as a bearer token or as the password"))
            }
            _ => Ok(()),
        }
    }
}

/// It is `https` behind a proxy.
fn is_origin_of(origin: &HeaderValue, host: &str) -> bool {
    let parts = origin.to_str().ok().and_then(|origin| origin.split_once("://"));
    matches!(parts, Some(("http" | "https", site)) if site.eq_ignore_ascii_case(host))
}

fn offered_token(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, credentials) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(credentials.trim().into()),
        "basic" => {
            let pair = BASE64_STANDARD.decode(credentials.trim()).ok()?;
            pair.splitn(2, |byte| *byte == b':').nth(1).map(Vec::from)
        }
        _ => None,
    }
}

pub(crate) async fn gate(
    State((door, health)): State<(Arc<Door>, Arc<Health>)>,
    request: Request,
    next: Next,
) -> Response {
    let ends = request.extensions().get::<Ends>().copied();
    let mut response = match door.admit(request.headers(), ends.map_or(door.address, |ends| ends.local).ip())
    {
        Ok(()) => next.run(request).await,
        Err((status, why)) => {
            if health.count("console_requests_refused") {
                tracing::warn!(client = ends.map(|ends| ends.peer.to_string()), "refused a request: {why}");
            }
            Refusal::new(status, why).into_response()
        }
    };
    if response.status() == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(CHALLENGE));
    }
    for (name, value) in ON_EVERY_ANSWER {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
