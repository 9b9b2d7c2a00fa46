//! Posts one signal to the collector, on its exporter's thread, and tells health how that goes.

use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use ureq::Agent;

use crate::Aboard;
use crate::settings::Destination;

/// An answer is empty, or a sentence about what was rejected.
const ANSWER_LIMIT: u64 = 64 << 10;
const BUFFER: usize = 16 << 10;

pub(super) struct Client {
    agent: Agent,
    alert: String,
    aboard: Aboard,
}

impl std::fmt::Debug for Client {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.alert)
    }
}

impl Client {
    pub(super) fn new(signal: &str, destination: &Destination, aboard: &Aboard) -> Self {
        let config = Agent::config_builder()
            .timeout_global(Some(destination.timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .input_buffer_size(BUFFER)
            .output_buffer_size(BUFFER);
        let config = if destination.is_loopback() { config.proxy(None) } else { config };
        Self { agent: config.build().into(), alert: format!("telemetry {signal}"), aboard: aboard.clone() }
    }

    fn post(&self, request: Request<Bytes>) -> Result<Response<Bytes>, ureq::Error> {
        let (head, body) = request.into_parts();
        let (head, mut answer) = self.agent.run(Request::from_parts(head, &body[..]))?.into_parts();
        // The status has said whether it was taken. Reading the rest frees the connection.
        let answer = answer.with_config().limit(ANSWER_LIMIT).read_to_vec().unwrap_or_default();
        Ok(Response::from_parts(head, answer.into()))
    }
}

#[async_trait::async_trait]
impl HttpClient for Client {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let url = request.uri();
        // Without its query, which may hold a key.
        let place = format!("{}{}", url.authority().map_or("", |it| it.as_str()), url.path());
        let result = self.post(request);
        let fault = match &result {
            Ok(answer) if answer.status().is_success() => None,
            Ok(answer) => Some(format!("the collector at {place} answered {}", answer.status())),
            Err(error) => Some(format!("cannot send to the collector at {place}: {error}")),
        };
        match (self.aboard.get(), fault) {
            (Some(vessel), Some(fault)) => {
                vessel.health.count("otlp_requests_failed");
                vessel.health.raise(&self.alert, fault);
            }
            (Some(vessel), None) => vessel.health.clear(&self.alert),
            (None, _) => {}
        }
        Ok(result?)
    }
}
