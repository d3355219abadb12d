//! Where a message lies in the input. Numbers count from 1, and offsets from 0.

use std::fmt;
use std::net::SocketAddr;
use std::time::{Duration, UNIX_EPOCH};

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub within: Option<Within>,
    pub repeated: Option<Repeated>,
}

#[derive(Clone, Copy)]
pub enum Within {
    Line(usize),
    /// Of PEM.
    Block {
        number: usize,
        line: usize,
    },
    Packet(Packet),
}

/// Of a message that came in several packets, the one that completed it.
#[derive(Clone, Copy)]
pub struct Packet {
    /// As Wireshark numbers it.
    pub number: u64,
    /// Of its record in the capture.
    pub offset: u64,
    /// Since 1970.
    pub time: Option<Duration>,
    pub route: Option<Route>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    /// An exported PDU may not say.
    pub transport: Option<Transport>,
    pub source: SocketAddr,
    pub destination: SocketAddr,
    /// SCTP's payload protocol identifier.
    pub ppid: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Transport {
    Udp,
    Tcp,
    Sctp,
}

impl Transport {
    pub const ALL: [Transport; 3] = [Transport::Udp, Transport::Tcp, Transport::Sctp];

    pub fn name(self) -> &'static str {
        match self {
            Transport::Udp => "udp",
            Transport::Tcp => "tcp",
            Transport::Sctp => "sctp",
        }
    }
}

impl Packet {
    /// In UTC, as RFC 3339 writes it, which ends with the year 9999.
    pub fn time_text(&self) -> Option<String> {
        const YEAR_10000: u64 = 253_402_300_800;
        let since = self.time.filter(|since| since.as_secs() < YEAR_10000)?;
        let format = if since.subsec_nanos() % 1000 == 0 {
            humantime::format_rfc3339_micros
        } else {
            humantime::format_rfc3339_nanos
        };
        Some(format(UNIX_EPOCH.checked_add(since)?).to_string())
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.transport.iter().try_for_each(|transport| write!(f, "{} ", transport.name().to_uppercase()))?;
        write!(f, "{} > {}", self.source, self.destination)?;
        self.ppid.iter().try_for_each(|ppid| write!(f, ", PPID {ppid}"))
    }
}

/// One of several messages back to back. The offset is that of any header to skip.
#[derive(Clone, Copy)]
pub struct Repeated {
    pub number: u64,
    pub offset: u64,
}

impl Place {
    /// Whether the message is the whole input.
    pub fn is_alone(&self) -> bool {
        self.within.is_none() && self.repeated.is_none()
    }

    /// Whether it is a whole line, which its position in the output tells.
    pub fn is_line(&self) -> bool {
        matches!(self, Place { within: Some(Within::Line(_)), repeated: None })
    }

    /// "line 3: ", or nothing.
    pub fn prefix(&self) -> String {
        if self.is_alone() { String::new() } else { format!("{self}: ") }
    }

    pub fn packet(&self) -> Option<&Packet> {
        if let Some(Within::Packet(packet)) = &self.within { Some(packet) } else { None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.within {
            Some(Within::Line(line)) => write!(f, "line {line}")?,
            Some(Within::Block { number, line }) => write!(f, "block {number} (line {line})")?,
            Some(Within::Packet(Packet { number, offset, .. })) => write!(f, "packet {number} (offset {offset})")?,
            None => {}
        }
        let separator = if self.within.is_some() { ", " } else { "" };
        self.repeated.map_or(Ok(()), |it| write!(f, "{separator}message {} (offset {})", it.number, it.offset))
    }
}
