//! The framing and the protocol, with no socket. tests/drivers in the root has the whole driver sail a mock.

mod framing;
mod protocol;
mod signing;

use tideward_mavlink::{Address, Component};

const AUTOPILOT: Component = Component { system: 1, id: 1 };

#[test]
fn an_address_reads_back_or_says_what_is_wrong() {
    for text in [
        "udpin:0.0.0.0:14550",
        "udpout:boat.local:14550",
        "tcpin:[::1]:5760",
        "tcpout:127.0.0.1:5760",
        "serial:/dev/serial/by-path/usb-0:1.2:1.0:115200",
    ] {
        assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
    }
    for (text, cause) in [
        ("udp://127.0.0.1:14550", "write udpin:"),
        ("udpin:14550", "HOST:PORT"),
        ("udpin:1.2.3:14550", "HOST:PORT"),
        ("tcpout:localhost:0", "the port"),
        ("serial:/dev/ttyACM0", "DEVICE:BAUD"),
    ] {
        assert!(text.parse::<Address>().unwrap_err().contains(cause), "{text}");
    }
}
