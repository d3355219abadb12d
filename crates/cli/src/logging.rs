//! A log on standard error, for whoever looks into a fault. `ASNLENS_LOG` sets its level.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::terminal;

const VARIABLE: &str = "ASNLENS_LOG";

pub fn start() {
    let Some(setting) = std::env::var(VARIABLE).ok().filter(|setting| !setting.is_empty()) else { return };
    let Ok(level) = setting.parse::<tracing::Level>() else {
        return terminal::warning(format!("{VARIABLE} is `{setting}`. Set it to error, warn, info, debug or trace"));
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_timer(tracing_subscriber::fmt::time::uptime());
    // The libraries' own logs would bury ours.
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("asnlens", level)).init();
}
