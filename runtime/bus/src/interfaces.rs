//! Keeps DDS to the configured network interfaces.
//!
//! `rustdds` sends only on the networks that it is given, but listens on all of them. So each
//! socket that it listens on gets a kernel filter that drops what arrives anywhere else.

use std::collections::BTreeSet;
use std::io;
use std::net::IpAddr;
use std::os::fd::{BorrowedFd, RawFd};
use std::path::PathBuf;

use nix::ifaddrs::getifaddrs;
use nix::libc;
use nix::net::if_::{InterfaceFlags, if_nametoindex};
use nix::sys::socket::{getsockopt, sockopt};
use socket2::{SockFilter, SockRef};

use crate::Error;

/// Far more than a vehicle has, and few enough for the filter's one-byte jumps.
pub(crate) const LIMIT: usize = 32;

pub(crate) struct Interfaces {
    pub(crate) addresses: Vec<IpAddr>,
    admitted: BTreeSet<u32>,
}

impl Interfaces {
    /// Loopback is always admitted: programs on this computer reach each other through it.
    pub(crate) fn named(names: &[String]) -> Result<Self, Error> {
        let all: Vec<_> = (getifaddrs().map_err(io::Error::from)?)
            .filter_map(|entry| Some((IpAddr::V4(entry.address?.as_sockaddr_in()?.ip()), entry)))
            .collect();
        if let Some(name) =
            names.iter().find(|name| all.iter().all(|(_, entry)| entry.interface_name != **name))
        {
            let known: BTreeSet<_> = all.iter().map(|(_, entry)| entry.interface_name.as_str()).collect();
            return Err(Error::NoInterface { name: name.clone(), known: Vec::from_iter(known).join(", ") });
        }
        let (mut addresses, mut admitted) = (Vec::new(), BTreeSet::new());
        for (address, entry) in &all {
            let named = names.contains(&entry.interface_name);
            if named {
                addresses.push(*address);
            }
            if named || entry.flags.contains(InterfaceFlags::IFF_LOOPBACK) {
                admitted.insert(if_nametoindex(entry.interface_name.as_str()).map_err(io::Error::from)?);
            }
        }
        Ok(Self { addresses, admitted })
    }

    /// Runs `open`, then filters the listening sockets that it opened.
    pub(crate) fn confining<T>(&self, open: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let before = sockets()?;
        let opened = open()?;
        let (filter, mut confined) = (self.filter(), 0);
        for (descriptor, _) in sockets()?.difference(&before) {
            // SAFETY: `rustdds` does not hand out its sockets, so they are reached by number. `opened`
            // keeps them open. Another thread's socket may close meanwhile: it is only asked for an
            // option, which then fails.
            #[allow(unsafe_code)]
            let socket = unsafe { BorrowedFd::borrow_raw(*descriptor) };
            // Nothing else in the process asks for packet information.
            if getsockopt(&socket, sockopt::Ipv4PacketInfo) == Ok(true) {
                SockRef::from(&socket).attach_filter(&filter)?;
                confined += 1;
            }
        }
        if confined == 0 {
            return Err(io::Error::other("none was found to confine to `dds.interfaces`").into());
        }
        Ok(opened)
    }

    /// Classic BPF: load the arrival interface, jump to "accept" if it is one of ours, else drop.
    fn filter(&self) -> Vec<SockFilter> {
        let instruction =
            |code: u32, if_true: usize, operand: u32| SockFilter::new(code as u16, if_true as u8, 0, operand);
        let arrival = (libc::SKF_AD_OFF + libc::SKF_AD_IFINDEX) as u32;
        let mut program = vec![instruction(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, arrival)];
        for (done, index) in self.admitted.iter().enumerate() {
            program.push(instruction(
                libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K,
                self.admitted.len() - done,
                *index,
            ));
        }
        program
            .extend([0, u32::MAX].map(|bytes_kept| instruction(libc::BPF_RET | libc::BPF_K, 0, bytes_kept)));
        program
    }
}

/// Each open socket's descriptor, with its inode, since descriptors are used again.
fn sockets() -> io::Result<BTreeSet<(RawFd, PathBuf)>> {
    let socket = |entry: io::Result<std::fs::DirEntry>| {
        let entry = entry.ok()?;
        let target = std::fs::read_link(entry.path()).ok()?;
        target.to_str()?.starts_with("socket:").then_some((entry.file_name().to_str()?.parse().ok()?, target))
    };
    Ok(std::fs::read_dir("/proc/self/fd")?.filter_map(socket).collect())
}

#[cfg(test)]
mod tests {
    use std::net::UdpSocket;

    use nix::sys::socket::setsockopt;

    use super::*;

    fn hears_loopback(interfaces: &Interfaces) -> bool {
        let listen = || {
            let socket = UdpSocket::bind("127.0.0.1:0")?;
            setsockopt(&socket, sockopt::Ipv4PacketInfo, &true).map_err(io::Error::from)?;
            Ok(socket)
        };
        let socket = interfaces.confining(listen).unwrap();
        socket.set_read_timeout(Some(std::time::Duration::from_millis(200))).unwrap();
        socket.send_to(b"hello", socket.local_addr().unwrap()).unwrap();
        socket.recv(&mut [0; 8]).is_ok()
    }

    #[test]
    fn only_what_arrives_on_an_admitted_interface_is_heard() {
        let mut interfaces = Interfaces::named(&["lo".into()]).unwrap();
        interfaces.admitted.insert(9999);
        assert!(hears_loopback(&interfaces));
        interfaces.admitted = [9998, 9999].into();
        assert!(!hears_loopback(&interfaces));
    }

    #[test]
    fn an_unknown_interface_is_named_beside_the_known() {
        let error = Interfaces::named(&["radio7".into()]).err().unwrap().to_string();
        assert!(error.contains("`radio7`") && error.contains("lo"), "{error}");
    }
}
