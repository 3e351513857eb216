//! The subcommands, one to a file.

mod call;
mod car_agent;
mod controller;
mod demo;
mod loadgen;
mod status;

use clap::Subcommand;

use crate::{failure::Failure, logging::LogFlags, runtime};

#[derive(Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    Controller(controller::Controller),
    CarAgent(car_agent::CarAgent),
    Loadgen(loadgen::Loadgen),
    Call(call::Call),
    Status(status::Status),
}

impl Command {
    pub(crate) fn run(self, log: LogFlags) -> Result<(), Failure> {
        // A demo's processes share one terminal, where their logs would bury the report.
        let log = if matches!(self, Self::Demo(_)) { log.quiet() } else { log };
        log.install();
        match self {
            Self::Demo(demo) => runtime::run(|shutdown| demo.run(log, shutdown)),
            Self::Controller(controller) => runtime::run(|shutdown| controller.run(shutdown)),
            Self::CarAgent(agent) => runtime::run(|shutdown| agent.run(shutdown)),
            Self::Loadgen(loadgen) => runtime::run(|shutdown| loadgen.run(shutdown)),
            Self::Call(call) => runtime::run_briefly(call.run()),
            Self::Status(status) => runtime::run_briefly(status.run()),
        }
    }
}
