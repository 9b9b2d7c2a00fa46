//! One life of a program. A thread of its own starts it and reaps it, since both can wait on a disk.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::pin::Pin;
use std::process::{Child, Command};
use std::sync::mpsc;
use std::task::{Context, Poll};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::Pid;
use tokio::net::unix::pipe::{Receiver, Sender};
use tokio::sync::oneshot;

/// From the end of its input until it is killed: time to make its device safe.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(crate) struct Launch {
    /// The program, then its arguments.
    pub(crate) words: Vec<String>,
    /// Where it runs. Absolute.
    pub(crate) folder: PathBuf,
}

impl Launch {
    /// The program's file, unless it is a bare name to be found on the `PATH`.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        self.words[0].contains('/').then(|| self.folder.join(&self.words[0]))
    }
}

pub(super) struct Pipes {
    pub(super) input: Sender,
    pub(super) output: Receiver,
    pub(super) errors: Receiver,
}

pub(super) struct Process {
    /// The keeper ends the program when this is dropped.
    keep: Option<mpsc::Sender<()>>,
    ended: Option<oneshot::Receiver<String>>,
    keeper: JoinHandle<()>,
}

impl Process {
    /// If the program cannot be started, its pipes close and `poll_end` says why.
    pub(super) fn start(launch: &Launch) -> io::Result<(Self, Pipes)> {
        let [(its_input, input), (output, its_output), (errors, its_errors)] =
            [io::pipe()?, io::pipe()?, io::pipe()?];
        let pipes = Pipes {
            input: Sender::from_owned_fd(input.into())?,
            output: Receiver::from_owned_fd(output.into())?,
            errors: Receiver::from_owned_fd(errors.into())?,
        };
        let name = launch.words[0].clone();
        let mut command = Command::new(launch.path().unwrap_or_else(|| name.clone().into()));
        command.args(&launch.words[1..]).current_dir(&launch.folder).env_remove("NOTIFY_SOCKET");
        // In a group of its own it is spared the terminal's Ctrl-C, and its children end with it.
        command.stdin(its_input).stdout(its_output).stderr(its_errors).process_group(0);
        let ((keep, kept), (tell, ended)) = (mpsc::channel(), oneshot::channel());
        let keeper = thread::Builder::new().name("device".into()).spawn(move || {
            let child = command.spawn();
            drop(command);
            let _ = tell.send(match child {
                Ok(child) => {
                    let _ = kept.recv();
                    reap(child)
                }
                Err(error) => format!("cannot start `{name}`: {error}"),
            });
        })?;
        Ok((Self { keep: Some(keep), ended: Some(ended), keeper }, pipes))
    }

    pub(super) fn end(&mut self) {
        self.keep = None;
    }

    /// How it ended, once it has been told to and is gone.
    pub(super) fn poll_end(&mut self, context: &mut Context<'_>) -> Option<String> {
        let Poll::Ready(ending) = Pin::new(self.ended.as_mut()?).poll(context) else { return None };
        self.ended = None;
        Some(ending.unwrap_or_else(|_| "its program was lost".into()))
    }
}

impl Drop for Process {
    /// Only a vehicle that has stopped drops a program that may still run, so this holds up no control.
    fn drop(&mut self) {
        self.end();
        if self.ended.is_some() {
            wait_until(3 * GRACE, || self.keeper.is_finished());
        }
    }
}

fn wait_until(patience: Duration, mut done: impl FnMut() -> bool) -> bool {
    let began = Instant::now();
    while !done() {
        if began.elapsed() > patience {
            return false;
        }
        thread::sleep(Duration::from_millis(5));
    }
    true
}

fn reap(mut child: Child) -> String {
    let id = Pid::from_raw(child.id() as i32);
    // It is left unreaped until its group has been killed, so that the id cannot be another's by then.
    let flags = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
    let by_itself = wait_until(GRACE, || waitid(Id::Pid(id), flags) != Ok(WaitStatus::StillAlive));
    let _ = killpg(id, Signal::SIGKILL);
    // It may have left its group.
    let _ = child.kill();
    match child.wait() {
        Ok(status) if by_itself => format!("its program ended ({status})"),
        _ => "its program closed its input or output, and was killed".into(),
    }
}
