//! What must hold of any passenger file, however it was read.

use std::sync::{Arc, LazyLock};

use hoistway_model::{Building, BuildingFile};
use hoistway_passengers::{FileError, PassengerFile};

pub(crate) static OFFICE: LazyLock<Arc<Building>> = LazyLock::new(|| {
    let file = BuildingFile::open("office".as_ref());
    file.map_or_else(|error| unreachable!("{error}"), |file| file.building)
});

pub(crate) fn check(read: Result<PassengerFile, FileError>) {
    match read {
        Ok(PassengerFile { trips, .. }) => {
            assert!(trips.first().is_some_and(|first| first.at.0 >= 0.0));
            assert!(trips.is_sorted_by_key(|trip| trip.at.0));
            assert!(trips.last().is_some_and(|last| last.at.0.is_finite()));
            let mut parties = trips.chunk_by(|a, b| a == b).map(|party| party[0]);
            assert!(parties.all(|trip| OFFICE.connects(trip.origin, trip.destination)));
        }
        Err(error) => assert!(!error.message.contains('\n'), "{error}"),
    }
}
