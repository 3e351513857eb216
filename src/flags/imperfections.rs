//! How simulated cars differ from ideal ones.

use clap::Args;
use hoistway_model::Imperfections;

const MOST_NOISE_PERCENT: f64 = 25.0;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Imperfect cars")]
pub(crate) struct ImperfectionFlags {
    /// The standard deviation of each load reading, in percent of the car's capacity
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = noise)]
    load_noise: f64,

    /// Cars know only the floor that they last passed, and never say that they are braking
    #[arg(long)]
    coarse_position: bool,

    /// Cars restart their dwell or reopen for every hall call at their landing, however often
    #[arg(long)]
    always_reopen: bool,

    /// Cars cannot hold their doors for people who walk from a keypad
    #[arg(long)]
    no_door_hold: bool,

    /// Cars cannot refuse their own buttons for locked floors
    #[arg(long)]
    no_locks: bool,

    /// Cars cannot be reserved
    #[arg(long)]
    no_reservations: bool,

    /// Cars are worked through their buttons: they cannot give a hall call back, and cannot park
    #[arg(long)]
    keeps_calls: bool,
}

impl ImperfectionFlags {
    pub(crate) fn imperfections(self) -> Imperfections {
        Imperfections {
            load_noise_percent: self.load_noise,
            coarse_position: self.coarse_position,
            always_reopens: self.always_reopen,
            no_door_hold: self.no_door_hold,
            no_locks: self.no_locks,
            no_reservations: self.no_reservations,
            keeps_calls: self.keeps_calls,
        }
    }

    /// The same flags, for a car agent that this process starts.
    pub(crate) fn for_child(self) -> impl Iterator<Item = String> {
        let switches = [
            (self.coarse_position, "--coarse-position"),
            (self.always_reopen, "--always-reopen"),
            (self.no_door_hold, "--no-door-hold"),
            (self.no_locks, "--no-locks"),
            (self.no_reservations, "--no-reservations"),
            (self.keeps_calls, "--keeps-calls"),
        ];
        let set = switches.into_iter().filter(|switch| switch.0).map(|switch| switch.1.to_owned());
        set.chain([format!("--load-noise={}", self.load_noise)])
    }
}

fn noise(text: &str) -> Result<f64, String> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent
        .filter(|percent| (0.0..=MOST_NOISE_PERCENT).contains(percent))
        .ok_or_else(|| format!("noise is a percentage from 0 to {MOST_NOISE_PERCENT}, such as 1"))
}
