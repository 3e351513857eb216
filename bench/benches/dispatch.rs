//! The hot path: walking a route, costing a plan, and one whole decision.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use hoistway_dispatch::{Dispatcher, Kind, Route, Settings, Turning};
use hoistway_model::{BuildingFile, CallRow};
use hoistway_study::solve::random;

fn hot_path(criterion: &mut Criterion) {
    let Ok(BuildingFile { building, .. }) = BuildingFile::open("office".as_ref()) else { return };
    let snapshot = random(&building, 10, 1);
    let row: CallRow = snapshot.calls.iter().take(4).map(|lit| lit.call).collect();
    let route = || {
        Route::new(&building.cars()[0], &snapshot.cars[0], black_box(row), Turning::AfterLastCall)
    };
    criterion.bench_function("route of four calls", |bench| bench.iter(|| route().last()));

    let mut dispatcher = Dispatcher::new(building.clone(), &Settings::default());
    let holders = dispatcher.decide(&snapshot, &|| false).holders;
    criterion.bench_function("cost of ten calls", |bench| {
        bench.iter(|| dispatcher.cost(&snapshot, black_box(&holders)));
    });

    for kind in [Kind::Eta, Kind::Ga, Kind::Sa] {
        let settings = Settings { dispatcher: kind, ..Settings::default() };
        let mut dispatcher = Dispatcher::new(building.clone(), &settings);
        criterion.bench_function(&format!("{kind} for ten new calls"), |bench| {
            bench.iter(|| dispatcher.decide(black_box(&snapshot), &|| false));
        });
    }
}

criterion_group!(benches, hot_path);
criterion_main!(benches);
