//! Hosts on one switch. Each is a network namespace, and so is the switch, so nothing can reach a real network.
//!
//! It needs `unshare`, `nsenter` and `ip`, and no privilege where user namespaces are allowed.

use std::cell::Cell;
use std::ffi::OsStr;
use std::process::Command;

use tempfile::TempDir;

use crate::process::Process;

/// The name of every host's link to the switch.
pub(crate) const LINK: &str = "radio";
/// Keeps a namespace open until its input closes, which the end of the test does however it comes.
const KEEPER: [&str; 3] = ["sh", "-c", "echo open && exec cat"];

struct Namespace(Process);

impl Namespace {
    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new("nsenter");
        command.args(["--user", "--net", "--preserve-credentials", "--target", &self.0.id().to_string()]);
        command.arg(program).current_dir(env!("CARGO_MANIFEST_DIR"));
        command
    }

    /// Each line is the arguments of one `ip`.
    fn ip(&self, lines: &[&str]) {
        for words in lines {
            let done = self.command("ip").args(words.split(' ')).output().unwrap();
            assert!(done.status.success(), "ip {words}: {}", String::from_utf8_lossy(&done.stderr));
        }
    }
}

pub(crate) struct Lan {
    switch: Namespace,
    hosts: Cell<u8>,
}

pub(crate) struct Host {
    namespace: Namespace,
    /// The switch's end of its link.
    port: String,
    state: TempDir,
    _relay: Option<Process>,
}

impl Lan {
    pub(crate) fn new() -> Self {
        let mut keeper = Command::new("unshare");
        let switch =
            Namespace(Process::until(keeper.args(["--net", "--map-root-user"]).args(KEEPER), "open"));
        switch.ip(&["link add switch up type bridge mcast_snooping 0"]);
        Self { switch, hosts: Cell::new(0) }
    }

    /// The first is 192.0.2.1, the next 192.0.2.2, and so on.
    pub(crate) fn host(&self) -> Host {
        self.attach(|port| {
            self.switch.ip(&[&format!("link add {port} type veth peer name {LINK}")]);
            None
        })
    }

    /// One whose link loses a share of the frames and delays the rest by some seconds, each way.
    pub(crate) fn distant_host(&self, loss: f64, delay: f64) -> Host {
        self.attach(|port| {
            let mut relay = self.switch.command("python3");
            relay.args(["tests/hosts/relay.py", port, LINK, &loss.to_string(), &delay.to_string()]);
            Some(Process::until(&mut relay, "relaying"))
        })
    }

    /// `lay_link` makes the port and [`LINK`] in the switch's namespace.
    fn attach(&self, lay_link: impl FnOnce(&str) -> Option<Process>) -> Host {
        self.hosts.set(self.hosts.get() + 1);
        let (number, port) = (self.hosts.get(), format!("port{}", self.hosts.get()));
        let namespace =
            Namespace(Process::until(self.switch.command("unshare").arg("--net").args(KEEPER), "open"));
        let relay = lay_link(&port);
        self.switch.ip(&[
            &format!("link set {LINK} netns {}", namespace.0.id()),
            &format!("link set {port} master switch up"),
        ]);
        namespace.ip(&[
            "link set lo up",
            &format!("address add 192.0.2.{number}/24 dev {LINK}"),
            &format!("link set {LINK} up"),
        ]);
        Host { namespace, port, state: tempfile::tempdir().unwrap(), _relay: relay }
    }

    /// As when a radio is out of range: the host's interface stays up, and nothing passes.
    pub(crate) fn cut(&self, host: &Host) {
        self.switch.ip(&[&format!("link set {} nomaster", host.port)]);
    }

    /// During `work` the host is still heard, but gets nothing except broadcasts.
    pub(crate) fn deafened(&self, host: &Host, work: impl FnOnce()) {
        let deaf = "type bridge_slave learning off flood off mcast_flood off";
        self.switch.ip(&[
            &format!("link set {} {deaf}", host.port),
            &format!("link set {} type bridge_slave fdb_flush", host.port),
        ]);
        work();
        self.cut(host);
        self.restore(host);
    }

    pub(crate) fn restore(&self, host: &Host) {
        self.switch.ip(&[&format!("link set {} master switch", host.port)]);
    }
}

impl Host {
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        self.namespace.command(program)
    }

    /// `tideward` with these words, the host's own state folder, no console, and DDS on its link.
    pub(crate) fn tideward(&self, words: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_tideward"));
        command.env_clear().args(words.split_whitespace()).env("TIDEWARD_STATE__DIR", self.state.path());
        command.env("TIDEWARD_CONSOLE__LISTEN", "off").env("TIDEWARD_DDS__INTERFACES", format!("['{LINK}']"));
        command
    }
}
