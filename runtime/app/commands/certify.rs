use std::path::PathBuf;

use clap::value_parser;
use tideward_bus::security::{self, Issued, Request};

use super::print;
use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The participant's name, which is also its folder in DIR. One that is there is renewed, and keeps its key
    name: String,
    /// What it may write; may be repeated
    #[arg(long = "role", value_name = "ROLE", required = true)]
    roles: Vec<Role>,
    /// The fleet's folder. Its authority is made there if it has none
    #[arg(long, value_name = "DIR")]
    dir: PathBuf,
    /// The DDS domain that it may join; 0 by default
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=232))]
    domain: Option<u16>,
    /// The only topics that it may read, such as '*GlobalPoseReportType'; may be repeated. All by default
    #[arg(long, value_name = "PATTERN")]
    reads: Vec<String>,
    /// How long it is valid. It cannot be revoked before then
    #[arg(long, value_name = "N", default_value = "365", value_parser = value_parser!(u16).range(1..=3650))]
    days: u16,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Role {
    /// Reports, and the statuses of commands
    Vehicle,
    /// Commands, heartbeats and requests for control
    Commander,
    /// Nothing
    Monitor,
}

pub(crate) fn run(Arguments { name, roles, dir, domain, reads, days }: Arguments) -> Result<(), Error> {
    let roles = roles.iter().map(|role| match role {
        Role::Vehicle => security::Role::Vehicle,
        Role::Commander => security::Role::Commander,
        Role::Monitor => security::Role::Monitor,
    });
    let request = Request { name, roles: roles.collect(), reads, domain, days };
    let Issued { new_authority, folder, snippet, kept_key, until } = security::certify(&dir, &request)?;
    if let Some(authority) = new_authority {
        print(format_args!("authority  {}: new; keep it ashore, secret and backed up", authority.display()))?;
    }
    let key = if kept_key { "the key that it had" } else { "a new key" };
    print(format_args!("certified  {}: with {key}, until {until}", folder.display()))?;
    Ok(print(format_args!("use it     --config {}", snippet.display()))?)
}
