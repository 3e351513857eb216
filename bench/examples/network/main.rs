//! Prints the network and memory tables as Markdown. `docs/figures.md` quotes some of them.
//!
//! It starts the `hoistway` of the same build, on loopback, and plays the cars itself.

mod controller;
mod day;
mod etcd;
mod fleet;
mod gateway;
mod growth;
mod keypad;
mod landings;
mod latency;
mod link;
mod process;
mod relay;
mod remote;
mod watchers;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use self::fleet::Fleet;

/// Runs Hoistway's network benchmarks. Build `hoistway` with --release first.
#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    tables: Vec<Table>,

    #[command(flatten)]
    fleet: Fleet,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// From a press to its assignment, and to its reply
    Latency,
    /// From keying in a floor to the reply that names the car
    Keypad,
    /// Latency, cores and memory with many groups
    Fleet,
    /// Memory through a day of traffic
    Day,
    /// Memory while clients read nothing from their streams
    Watchers,
    /// How fast an etcd grows if it is never compacted
    Growth,
    /// The processor time and memory of a gateway
    Gateway,
}

fn main() -> Result<()> {
    let (options, runtime) = (Options::parse(), hoistway_wire::runtime()?);
    let tables = if options.tables.is_empty() { Table::value_variants() } else { &options.tables };
    tables.iter().try_for_each(|table| match table {
        Table::Latency => runtime.block_on(latency::print()),
        Table::Keypad => runtime.block_on(keypad::print()),
        Table::Fleet => options.fleet.print(&runtime),
        Table::Day => day::print(&runtime),
        Table::Gateway => gateway::print(),
        Table::Growth => growth::print(&runtime),
        Table::Watchers => watchers::print(&runtime),
    })
}

/// The median and the 99th percentile, in milliseconds.
fn percentiles_ms(mut times: Vec<std::time::Duration>) -> [f64; 2] {
    times.sort_unstable();
    [50, 99].map(|percent| {
        times.get(times.len() * percent / 100).map_or(f64::NAN, |time| 1e3 * time.as_secs_f64())
    })
}
