//! Reads the clocks that the store goes by.

use std::{fs, sync::LazyLock, time::UNIX_EPOCH};

use hoistway_store::{Boot, Now, WallTime};
use hoistway_wire::Clock;

/// Linux has these two files. Elsewhere, the store goes by Unix time alone.
static BOOT_ID: LazyLock<Option<String>> = LazyLock::new(|| {
    Some(fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?.trim().to_owned())
});
const UPTIME: &str = "/proc/uptime";

/// Building time without its scale.
pub(super) fn steady_s(clock: &Clock) -> f64 {
    clock.now().0 / clock.time_scale()
}

pub(super) fn now(clock: &Clock) -> Now {
    let boot = boot();
    let unix_s = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    Now { steady_s: steady_s(clock), wall: WallTime { unix_s, boot } }
}

fn boot() -> Option<Boot> {
    let uptime_s: f64 = fs::read_to_string(UPTIME).ok()?.split(' ').next()?.parse().ok()?;
    Some(Boot { id: BOOT_ID.clone()?, uptime_s }).filter(|_| uptime_s.is_finite())
}
