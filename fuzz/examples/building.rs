//! A building file.
#![no_main]

use hoistway_model::BuildingFile;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(BuildingFile { building, .. }) = BuildingFile::parse("fuzz", input) {
        for (car, floor) in building.cars().iter().zip(building.landings().rev()) {
            assert!(car.flight_to(car.home, floor).arrive_s.is_finite());
        }
    }
});
