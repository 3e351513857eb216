//! The real state machine of the store, on a disk and a system clock that misbehave.

use hoistway_model::Time;
use hoistway_store::{Boot, Loaded, Now, Request, Setup, Store, Unreadable, WallTime};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{disk::Disk, faults::StorageFault};

/// The true Unix time at the start of a run.
const START_S: f64 = 1.8e9;
const PATIENCE_S: f64 = 2.0;

pub(super) struct Storage {
    /// Absent while the controller is down.
    pub(super) store: Option<Store>,
    /// The store is as etcd is: it loses nothing, and no controller runs without having read it.
    pub(super) is_shared: bool,
    /// Whether the host reboots whenever the controller is killed. Its clock is then either unset
    /// or right. Without reboots it may be set to anything.
    pub(super) reboots: bool,
    /// Whether the running controller has read the store.
    pub(super) has_read: bool,
    /// Whether the disk was harmed when the running controller first read it.
    pub(super) found_harm: bool,
    /// Whether a kill can leave a write half made.
    pub(super) tears_writes: bool,
    pub(super) disk: Disk,
    group: String,
    rng: Pcg64,
    /// The read or write under way, and when it ends.
    busy: Option<(Time, Request)>,
    clock_offset_s: f64,
    /// How often the host has booted, and when it last did.
    boot: (u32, Time),
}

impl Storage {
    pub(super) fn new(group: &str, seed: u64) -> Self {
        let mut rng = Pcg64::seed_from_u64(seed.rotate_left(32) ^ 0x5704e);
        let is_shared = rng.random_bool(0.25);
        Self {
            store: None,
            is_shared,
            tears_writes: false,
            reboots: rng.random_bool(0.5),
            has_read: false,
            found_harm: false,
            group: group.to_owned(),
            rng,
            busy: None,
            disk: Disk::new(group, !is_shared),
            clock_offset_s: START_S,
            boot: (0, Time(0.0)),
        }
    }

    /// Starts the store, unless it is shared and cannot be read.
    pub(super) fn start(&mut self, now: Time) -> Option<&mut Store> {
        let first_read = Some(self.read()).filter(|read| read.is_ok() || !self.is_shared)?;
        let groups = vec![self.group.clone()];
        let setup = Setup { groups, patience_s: PATIENCE_S, is_fenced: self.is_shared };
        Some(self.store.insert(Store::new(setup, first_read, &self.clocks(now))))
    }

    /// A write that is under way may or may not be made.
    pub(super) fn kill(&mut self, now: Time) {
        if let Some((_, Request::Write(batch))) = self.busy.take()
            && self.rng.random()
        {
            if self.tears_writes && self.rng.random() {
                self.disk.write_in_part(&batch.changes);
            } else {
                let _ = self.disk.write(&batch.changes, &mut self.rng);
            }
        }
        (self.store, self.has_read, self.found_harm) = (None, false, false);
        if self.reboots {
            self.boot = (self.boot.0 + 1, now);
            self.clock_offset_s = if self.rng.random() { START_S } else { -now.0 };
        }
    }

    /// Says whether what is stored has been harmed.
    pub(super) fn suffer(&mut self, fault: StorageFault) -> bool {
        let disk = &mut self.disk;
        match fault {
            StorageFault::Unreadable(is) => disk.is_unreadable = is,
            StorageFault::Unwritable(is) => disk.is_unwritable = is,
            StorageFault::Slow(is) => disk.is_slow = is,
            StorageFault::SetClock if self.reboots => self.clock_offset_s = START_S,
            StorageFault::SetClock => {
                let scale_s = [10.0, 3600.0, 1e8, START_S][self.rng.random_range(0..4)];
                self.clock_offset_s = START_S + scale_s * self.rng.random_range(-1.0..1.0);
            }
            StorageFault::LoseWrites => disk.lose_writes(&mut self.rng),
            StorageFault::DamageRecord => disk.damage_state(),
            StorageFault::FlipBit => disk.flip_bit(&mut self.rng),
        }
        matches!(
            fault,
            StorageFault::LoseWrites | StorageFault::DamageRecord | StorageFault::FlipBit
        )
    }

    /// Makes at once the write that is due, if one is.
    pub(super) fn write_at_once(&mut self, now: Time) {
        let clocks = self.clocks(now);
        if let Some(store) = &mut self.store
            && let Some(Request::Write(batch)) = store.poll_request(&clocks)
        {
            store.write_done(self.disk.write(&batch.changes, &mut self.rng), now.0);
        }
    }

    pub(super) fn has_alert(&self) -> bool {
        self.store.as_ref().is_some_and(|store| !store.alerts(&self.group).is_empty())
    }

    pub(super) fn next_wake(&self) -> Time {
        let wake = self.store.as_ref().map_or(Time::NEVER, |store| Time(store.next_wake_s()));
        wake.min(self.busy.as_ref().map_or(Time::NEVER, |busy| busy.0))
    }

    /// Ends the read or write that is due, and begins the next.
    pub(super) fn advance(&mut self, now: Time) {
        let Some(mut store) = (self.next_wake() <= now).then(|| self.store.take()).flatten() else {
            return;
        };
        let clocks = self.clocks(now);
        match self.busy.take_if(|busy| busy.0 <= now) {
            Some((_, Request::Read)) => store.read_done(self.read(), &clocks),
            Some((_, Request::Write(batch))) => {
                store.write_done(self.disk.write(&batch.changes, &mut self.rng), now.0)
            }
            None => {}
        }
        if let Some(request) = store.poll_request(&clocks) {
            let longest_s = if self.disk.is_slow { 8.0 } else { 0.02 };
            self.busy = Some((now + longest_s * self.rng.random::<f64>(), request));
        }
        self.store = Some(store);
    }

    fn clocks(&self, now: Time) -> Now {
        let boot = Some(Boot { id: self.boot.0.to_string(), uptime_s: now - self.boot.1 });
        Now { steady_s: now.0, wall: WallTime { unix_s: now.0 + self.clock_offset_s, boot } }
    }

    fn read(&mut self) -> Result<Loaded, Unreadable> {
        let loaded = self.disk.read()?;
        self.found_harm |= !self.has_read && self.disk.owes_alert();
        self.has_read = true;
        Ok(loaded)
    }
}
