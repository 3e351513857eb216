//! Prints the simulated tables as Markdown. `docs/figures.md` quotes some of them.

mod cases;
mod crites_barto;
mod crowds;
mod energy;
mod kept_calls;
mod keypads;
mod long_waits;
mod peer;
mod priority;
mod real_cars;
mod search;
mod speed;
mod trips;
mod waits;
mod watching;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

/// Runs Hoistway's benchmarks. Build it with --release.
#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    tables: Vec<Table>,

    /// Runs for each figure
    #[arg(long, default_value_t = 30)]
    runs: u64,

    /// The first seed. The defaults were chosen on seeds from 1000 up.
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// Where to write the plot of the energy trade-off
    #[arg(long, value_name = "FILE")]
    energy_plot: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Waits and journeys under each dispatcher, in the seven standard cases
    Waits,
    /// What noisy sensors, jammed doors and a stuck button cost
    RealCars,
    /// Waits with cars that are worked through their buttons
    KeptCalls,
    /// Waits of a sudden crowd, without and with the rule for crowds
    Crowds,
    /// The longest waits in a down peak that fills every car
    LongWaits,
    /// Waits and journeys with buttons and with keypads
    Keypads,
    /// What a longer walk and untidy people cost at keypads
    Habits,
    /// What priority calls and reservations gain, and what they cost others
    Priority,
    /// The errors of `history --trips`, and of a replay of its file
    Trips,
    /// The errors of `trial`, for lifts that were only watched
    Watching,
    /// The down-peak benchmark of Crites and Barto (1995)
    CritesBarto,
    /// Against elevator-core, with buttons
    Peer,
    /// Against elevator-core, with keypads
    PeerKeypads,
    /// How near `sa` and `ga` come to the best plan
    Search,
    /// How long a simulation takes
    Speed,
    /// Waiting against travel, for each energy weight
    Energy,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let tables = if options.tables.is_empty() { Table::value_variants() } else { &options.tables };
    tables.iter().try_for_each(|table| match table {
        Table::Waits => waits::print(&options),
        Table::RealCars => real_cars::print(&options),
        Table::KeptCalls => kept_calls::print(&options),
        Table::Crowds => crowds::print(&options),
        Table::LongWaits => long_waits::print(&options),
        Table::Keypads => keypads::print(&options),
        Table::Habits => keypads::print_habits(&options),
        Table::Priority => priority::print(&options),
        Table::Trips => trips::print(&options),
        Table::Watching => watching::print(&options),
        Table::CritesBarto => crites_barto::print(&options),
        Table::Peer => peer::print(&options),
        Table::PeerKeypads => peer::print_keypads(&options),
        Table::Search => search::print(&options),
        Table::Speed => speed::print(&options),
        Table::Energy => energy::print(&options),
    })
}

/// Starts a table, whose rows are then printed as they are measured. Bars separate the `columns`.
fn heading(title: &str, columns: &str) {
    println!("\n## {title}\n\n| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}

fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", Vec::from_iter(cells).join(" | "));
}
