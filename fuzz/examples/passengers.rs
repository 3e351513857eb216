//! A passenger file in text. A first line such as `!time=1 min skip` makes the user's choices.
#![no_main]

mod common;

use hoistway_passengers::{Choices, PassengerFile};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices::default();
    let mut file = input;
    if let (Some(b'!'), Some(end)) = (input.first(), input.iter().position(|&b| b == b'\n')) {
        for word in String::from_utf8_lossy(&input[1..end]).split(' ') {
            choices.columns = word.parse().unwrap_or(choices.columns);
            choices.time_unit = word.parse().ok().or(choices.time_unit);
            choices.skip_bad_rows |= word == "skip";
            choices.are_gaps |= word == "gaps";
            choices.is_as_written |= word == "written";
            choices.decimal_mark = (word == "comma").then_some(',').or(choices.decimal_mark);
        }
        file = &input[end + 1..];
    }
    common::check(PassengerFile::read("fuzz", file, &common::OFFICE, &choices));
});
