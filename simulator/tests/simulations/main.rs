//! Whole runs on the virtual clock. One test crate, since they share their checkers.
#![cfg(test)]

mod chaos;
mod check;
mod checkers;
mod faults;
mod known_faults;
mod long_waits;
mod properties;
mod real_cars;
mod scenario;
mod theory;
