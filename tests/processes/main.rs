//! Whole processes, driven through the binary. One test crate, so that it is linked once.
#![cfg(test)]

mod access;
mod bad_input;
mod certificates;
mod check_car;
mod cosimulation;
mod demo;
mod faults;
mod gateway;
mod group;
mod harness;
mod imperfections;
mod journal;
mod keypads;
mod locks;
mod long_waits;
mod misread;
mod misread_buildings;
mod overload;
mod reload;
mod reports;
mod reservations;
mod restrictions;
mod revocations;
mod sizing;
mod solve;
mod store;
mod store_faults;
mod strangers;
mod study;
mod surface;
mod trial;
mod watching;
mod web;
