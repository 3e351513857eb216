//! The `hoistway` command.

fn main() {}
