//! Whole processes, driven through the binary. One test crate, so that it is linked once.
#![cfg(test)]

mod bad_input;
mod demo;
mod group;
mod harness;
