//! The subcommands, one to a file. An operator's acts are short and alike, and share one.

mod acts;
mod backup;
mod calculate;
mod call;
mod car_agent;
mod certs;
mod check_car;
mod check_store;
mod compare;
mod completions;
mod controller;
mod demo;
mod events;
mod explain;
mod fault;
mod gateway;
mod health;
mod history;
mod loadgen;
mod man;
mod modbus_lift;
mod reserve;
mod simulate;
mod size;
mod solve;
mod status;
mod traffic;
mod trial;
mod tune;
mod unpack_workbook;

use clap::Subcommand;
use nix::sys::stat::{Mode, umask};

use crate::{failure::Failure, logging::LogFlags, runtime, settings::Arguments, trace::unpacker};

#[derive(Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    Controller(controller::Controller),
    CarAgent(car_agent::CarAgent),
    Gateway(gateway::Gateway),
    ModbusLift(modbus_lift::ModbusLift),
    Loadgen(loadgen::Loadgen),
    Call(call::Call),
    Reserve(reserve::Reserve),
    Status(status::Status),
    Health(health::Health),
    #[command(flatten)]
    Act(acts::Act),
    Fault(fault::Fault),
    Events(events::Events),
    Explain(explain::Explain),
    History(history::History),
    Trial(trial::Trial),
    Backup(backup::Backup),
    CheckStore(check_store::CheckStore),
    Certs(certs::Certs),
    CheckCar(check_car::CheckCar),
    Simulate(simulate::Simulate),
    Compare(compare::Compare),
    Calculate(calculate::Calculate),
    Size(size::Size),
    Solve(solve::Solve),
    Tune(tune::Tune),
    Traffic(traffic::Traffic),
    Completions(completions::Completions),
    Man(man::Man),
    #[command(name = unpacker::COMMAND, hide = true)]
    UnpackWorkbook(unpack_workbook::UnpackWorkbook),
}

impl Command {
    pub(crate) fn run(self, log: LogFlags, arguments: &Arguments) -> Result<(), Failure> {
        // A demo's processes share one terminal, where their logs would bury the report.
        let log = if matches!(self, Self::Demo(_)) { log.quiet() } else { log };
        let level = log.install();
        arguments.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        // A store says which floors are locked, and a journal who did what.
        if matches!(self, Self::Demo(_) | Self::Controller(_) | Self::Backup(_)) {
            umask(Mode::S_IRWXG | Mode::S_IRWXO);
        }
        match self {
            Self::Demo(demo) => runtime::run(|shutdown| demo.run(log, shutdown)),
            Self::Controller(controller) => {
                runtime::run(|shutdown| controller.run(arguments.argv(), level, shutdown))
            }
            Self::CarAgent(agent) => runtime::run(|shutdown| agent.run(shutdown)),
            Self::Gateway(gateway) => runtime::run(|shutdown| gateway.run(shutdown)),
            Self::ModbusLift(lift) => runtime::run_briefly(lift.run()),
            Self::Loadgen(loadgen) => runtime::run(|shutdown| loadgen.run(shutdown)),
            Self::Call(call) => runtime::run_briefly(call.run()),
            Self::Reserve(reserve) => runtime::run(|shutdown| reserve.run(shutdown)),
            Self::Status(status) => runtime::run(|shutdown| status.run(shutdown)),
            Self::Act(act) => runtime::run_briefly(act.run()),
            Self::Backup(backup) => runtime::run_briefly(backup.run()),
            Self::CheckStore(check) => runtime::run_briefly(check.run()),
            Self::Fault(fault) => runtime::run_briefly(fault.run()),
            Self::Events(events) => events.run(),
            Self::Explain(explain) => explain.run(),
            Self::History(history) => history.run(),
            Self::Trial(trial) => trial.run(),
            Self::Certs(certs) => certs.run(),
            Self::CheckCar(check) => runtime::run_briefly(check.run()),
            Self::Completions(completions) => completions.run(),
            Self::Health(health) => runtime::run_briefly(health.run()),
            Self::Man(man) => man.run(),
            Self::Simulate(simulate) => simulate.run(),
            Self::Compare(compare) => compare.run(),
            Self::Calculate(calculate) => calculate.run(),
            Self::Size(size) => size.run(),
            Self::Solve(solve) => solve.run(),
            Self::Tune(tune) => tune.run(),
            Self::Traffic(traffic) => traffic.run(),
            Self::UnpackWorkbook(unpack) => unpack.run(),
        }
    }
}
