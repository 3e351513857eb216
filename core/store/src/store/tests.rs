use std::iter;

use super::*;
use crate::{
    Acts,
    AlertKind::{self, GroupLeftBehind, RecordDamaged, WritesLost},
    FORMATS, Part, SavedLock, SavedState, Survey, WallTime,
    saved::samples::{call, car, floors, in_recall, keyed, with_calls},
};

const TODAY_S: f64 = 1.8e9;

/// A store, with a disk that does at once what it is asked.
struct Rig {
    store: Store,
    disk: Loaded,
    now: Now,
}

impl Rig {
    fn new(groups: &[&str], disk: Loaded, first_read: Result<(), &str>) -> Self {
        let groups = groups.iter().map(|&name| name.to_owned()).collect();
        let setup = Setup { groups, patience_s: 2.0, is_fenced: false };
        let now = Now { steady_s: 0.0, wall: WallTime { unix_s: TODAY_S, boot: None } };
        let first_read = first_read
            .map(|()| disk.clone())
            .map_err(|cause| Unreadable { cause: cause.to_owned(), spare: disk.spare.clone() });
        Self { store: Store::new(setup, first_read, &now), disk, now }
    }

    fn start(groups: &[&str], disk: Loaded) -> Self {
        let mut rig = Self::new(groups, disk, Ok(()));
        groups.iter().for_each(|name| drop(rig.store.restore(name)));
        rig
    }

    /// Stores everything, and starts again with these groups.
    fn restart(mut self, groups: &[&str]) -> Self {
        self.write();
        Self::start(groups, self.disk)
    }

    fn regroup(&mut self, groups: &[&str]) {
        self.store.set_groups(&groups.iter().map(|&name| name.to_owned()).collect(), &self.now);
    }

    fn request(&mut self) -> Request {
        let elapsed_s = (self.store.next_wake_s() - self.now.steady_s).max(0.0).ceil();
        self.now.steady_s += elapsed_s;
        self.now.wall.unix_s += elapsed_s;
        self.store.poll_request(&self.now).unwrap()
    }

    /// Goes on until a write has succeeded.
    fn write(&mut self) -> Batch {
        loop {
            match self.request() {
                Request::Read => self.store.read_done(Ok(self.disk.clone()), &self.now),
                Request::Write(batch) => {
                    self.disk.records.apply(&batch.changes);
                    self.disk.loss = None;
                    self.store.write_done(Ok(()), self.now.steady_s);
                    return batch;
                }
            }
        }
    }

    fn fail_write(&mut self, error: WriteError) {
        assert!(matches!(self.request(), Request::Write(_)));
        self.store.write_done(Err(error), self.now.steady_s);
    }

    fn put(&mut self, group: &str, saved: SavedState) {
        self.store.put_state(group, LiveState { saved, ..Default::default() }, self.now.steady_s);
    }

    fn stored(&self, group: &str) -> SavedState {
        self.disk.records.get(&Part::State.of(group)).unwrap()
    }

    fn alerts(&self, group: &str) -> Vec<AlertKind> {
        self.store.alerts(group).iter().map(|alert| alert.kind).collect()
    }

    fn notices(&mut self) -> Vec<Notice> {
        let events = iter::from_fn(|| self.store.poll_event());
        events.filter_map(|it| if let Event::Notice(it) = it { Some(it) } else { None }).collect()
    }
}

fn encode(record: &impl serde::Serialize) -> Vec<u8> {
    serde_json::to_vec(record).unwrap()
}

/// Each record that is JSON gets its checksum.
fn disk(records: &[(&str, &[u8])]) -> Loaded {
    let records = records.iter().map(|&(key, json)| (Key::parse(key).unwrap(), json.into()));
    Loaded { records: FORMATS.upgrade_all(&Records(records.collect()), 2), ..Loaded::default() }
}

fn holding(group: &str, state: &SavedState) -> Loaded {
    disk(&[("epoch/", b"5"), (&format!("state/{group}"), &encode(state))])
}

fn call_at_7() -> SavedState {
    with_calls(&[call(1, "7", TODAY_S - 30.0)])
}

fn keys(batch: &Batch) -> Vec<String> {
    batch.changes.iter().map(|(key, _)| key.to_string()).collect()
}

#[test]
fn nothing_is_written_until_the_store_has_been_read() {
    let mut rig = Rig::new(&["a"], holding("a", &call_at_7()), Err("locked"));
    rig.put("a", with_calls(&[call(50, "3", 0.0)]));
    for _ in 0..3 {
        assert!(matches!(rig.request(), Request::Read));
        rig.store.read_done(Err("locked".to_owned().into()), &rig.now);
    }
    assert_eq!(rig.store.fault(), Some("locked"));
    rig.write();
    assert_eq!((floors(&rig.stored("a")), rig.store.fault()), (vec!["7", "3"], None));
}

#[test]
fn a_group_that_has_not_yet_heard_of_the_merge_cannot_undo_it() {
    let mut rig = Rig::new(&["a"], holding("a", &call_at_7()), Err("locked"));
    rig.write();
    rig.put("a", with_calls(&[call(50, "3", 0.0)]));
    rig.write();
    assert_eq!(floors(&rig.stored("a")), ["7", "3"]);

    assert_eq!(floors(&rig.store.take_found("a").unwrap().state.saved), ["7", "3"]);
    rig.put("a", SavedState::default());
    rig.write();
    assert!(rig.stored("a").hall_calls.is_empty() && rig.store.take_found("a").is_none());
}

#[test]
fn stored_demand_is_handed_over_once_and_is_not_overwritten_before() {
    let demand = |label: &str| SavedDemand {
        as_of_s: TODAY_S,
        floors: vec![(label.into(), Default::default())],
        saved_at: None,
    };
    let mut rig = Rig::new(&["a"], disk(&[("demand/a", &encode(&demand("old")))]), Err("locked"));
    rig.write();
    rig.store.put_demand("a", demand("new"), 0.0);
    assert_eq!(rig.store.take_found("a").unwrap().demand.unwrap().floors[0].0, "old");
    rig.store.put_demand("a", demand("new"), 0.0);
    assert_eq!(rig.store.restore("a").unwrap().demand.unwrap().floors[0].0, "new");
}

#[test]
fn a_late_read_moves_the_ids_past_those_of_earlier_runs() {
    let ahead = disk(&[("epoch/", b"1900000000000")]);
    let mut rig = Rig::new(&["a"], ahead, Err("locked"));
    rig.write();
    assert_eq!(rig.store.take_found("a").unwrap().state.next_id, 1_900_001_000_000_000);
}

#[test]
fn reading_again_after_a_failure_lights_no_call_that_has_been_answered() {
    for has_written in [false, true] {
        let mut rig = Rig::start(&["a"], holding("a", &call_at_7()));
        if has_written {
            rig.write();
        }
        rig.put("a", SavedState::default());
        rig.fail_write(WriteError::Failed("full".into()));
        rig.write();
        assert!(rig.stored("a").hall_calls.is_empty() && rig.store.take_found("a").is_none());
    }
}

#[test]
fn another_store_in_the_same_place_is_merged_and_is_no_fault() {
    let mut rig = Rig::start(&["a"], Loaded::default());
    rig.write();
    rig.disk = holding("a", &in_recall());
    let ticket = rig.store.flush(0.0);
    rig.fail_write(WriteError::Changed);
    assert_eq!(rig.store.fault(), None);
    rig.write();
    assert!(rig.stored("a").fire_recall);
    assert_eq!(iter::from_fn(|| rig.store.poll_event()).last(), Some(Event::Settled(ticket, true)));
}

#[test]
fn a_store_that_keeps_changing_is_a_fault() {
    let mut rig = Rig::start(&["a"], Loaded::default());
    rig.fail_write(WriteError::Changed);
    assert!(matches!(rig.request(), Request::Read));
    rig.store.read_done(Ok(Loaded::default()), &rig.now);
    rig.fail_write(WriteError::Changed);
    assert_eq!(rig.store.fault(), Some("another program keeps changing the store"));
}

#[test]
fn a_store_that_is_emptied_under_a_running_controller_gets_everything_back() {
    let mut rig = Rig::start(&["a"], holding("not run", &SavedState::default()));
    rig.put("a", in_recall());
    rig.write();
    rig.disk = Loaded { loss: Some("it is empty".into()), ..Loaded::default() };
    rig.fail_write(WriteError::Changed);
    assert_eq!(
        keys(&rig.write()),
        ["epoch/", "state/a", "restrictions/a", "state/not run", "run/"]
    );
    assert!(rig.stored("a").fire_recall && rig.alerts("a").is_empty());
    assert!(rig.notices().contains(&Notice::WritesLost("it is empty".into())));
}

#[test]
fn a_loss_is_noticed_once_however_often_the_store_is_read() {
    let lossy = Loaded { loss: Some("it is empty".into()), ..Loaded::default() };
    let mut rig = Rig::start(&["a"], lossy.clone());
    rig.fail_write(WriteError::Failed("read-only".into()));
    rig.write();
    assert_eq!(rig.notices().len(), 1);

    rig.disk = lossy;
    rig.fail_write(WriteError::Changed);
    rig.write();
    assert_eq!(rig.notices().len(), 1);
}

#[test]
fn only_what_has_changed_is_written_and_never_another_groups_record() {
    let mut rig = Rig::start(&["a", "b"], disk(&[("state/not run", b"{")]));
    assert_eq!(keys(&rig.write()).iter().filter(|key| key.contains("state/not run")).count(), 0);
    rig.put("b", call_at_7());
    assert_eq!((keys(&rig.write()), keys(&rig.write())), (vec!["state/b".to_owned()], vec![]));
}

#[test]
fn a_bad_record_is_copied_and_its_alert_stored_before_it_is_replaced() {
    let mut rig = Rig::start(&["a", "b"], disk(&[("state/a", b"\xff"), ("demand/b", b"{")]));
    let order = keys(&rig.write());
    assert_eq!(
        order[1..6],
        ["damaged/demand/b", "damaged/state/a", "alerts/a", "state/a", "alerts/b"]
    );
    assert_eq!(&*rig.disk.records.0[&Key::Damaged("state/a".into())], b"\xff");
    assert!(!rig.disk.records.has(&Part::Demand.of("b")));
}

#[test]
fn an_alert_outlasts_restarts_until_it_is_cleared() {
    let lossy = Loaded { loss: Some("it is empty".into()), ..Loaded::default() };
    // The last is what release 0.1.0 leaves in etcd.
    for (disk, kind) in [
        (disk(&[("state/a", b"{")]), RecordDamaged),
        (disk(&[("alerts/a", b"{")]), RecordDamaged),
        (lossy, WritesLost),
        (disk(&[("damaged/state/a", b"{")]), RecordDamaged),
    ] {
        let mut rig = Rig::start(&["a"], disk).restart(&["a"]).restart(&["a"]);
        assert_eq!(rig.alerts("a"), [kind]);
        assert_eq!(rig.store.clear_alerts("a").len(), 1);
        assert_eq!(rig.restart(&["a"]).alerts("a"), []);
    }
}

#[test]
fn only_a_new_group_is_alerted_to_what_was_left_behind() {
    let mut rig = Rig::start(&["old", "other"], holding("old", &in_recall())).restart(&["other"]);
    let notice = Notice::LeftBehind { group: "old".into(), holds: "fire recall".into() };
    assert_eq!((rig.notices(), rig.alerts("other")), (vec![notice], vec![]));

    let rig = rig.restart(&["new", "other"]);
    assert_eq!((rig.alerts("new"), rig.alerts("other")), (vec![GroupLeftBehind], vec![]));
}

#[test]
fn a_group_that_takes_its_first_name_again_is_alerted_too() {
    let mut rig = Rig::start(&["first"], Loaded::default()).restart(&["second"]);
    assert_eq!(rig.alerts("second"), []);
    rig.put("second", in_recall());
    assert_eq!(rig.restart(&["first"]).alerts("first"), [GroupLeftBehind]);
}

#[test]
fn carrying_over_writes_the_new_state_before_it_deletes_the_old() {
    let mut rig = Rig::start(&["new", "other"], holding("old", &in_recall()));
    rig.write();
    assert_eq!(rig.store.carry_over("old", "new", &rig.now), Ok("fire recall".into()));
    rig.fail_write(WriteError::Failed("full".into()));
    assert_eq!(keys(&rig.write()).last().unwrap(), "state/old");
    assert!(rig.store.take_found("new").unwrap().state.saved.fire_recall);

    let mut rig = rig.restart(&["new", "other"]);
    assert!(rig.stored("new").fire_recall && !rig.stored("other").fire_recall);
    assert_eq!((rig.notices(), rig.alerts("new"), rig.alerts("other")), (vec![], vec![], vec![]));
}

#[test]
fn carrying_over_is_a_later_act_than_any_before_it() {
    let mut rig = Rig::start(&["new"], holding("old", &in_recall()));
    let acts = Acts { set_fire_recall: true, ..Acts::default() };
    let lifted = LiveState { acts, ..LiveState::default() };
    rig.store.put_state("new", lifted.clone(), 0.0);
    rig.store.carry_over("old", "new", &rig.now).unwrap();
    rig.store.put_state("new", lifted, 0.0);
    assert!(rig.store.take_found("new").unwrap().state.saved.fire_recall);
}

#[test]
fn a_fire_recall_that_may_have_been_lost_is_not_forgotten_in_a_renaming() {
    let damaged = || disk(&[("state/old", b"{")]);
    for mut rig in
        [Rig::start(&["old"], damaged()).restart(&["new"]), Rig::start(&["new"], damaged())]
    {
        assert_eq!(rig.alerts("new"), [GroupLeftBehind]);
        rig.store.carry_over("old", "new", &rig.now).unwrap();
        let rig = rig.restart(&["new"]);
        assert_eq!(rig.alerts("new"), [RecordDamaged]);
        assert_eq!(Survey::of(&rig.disk.records).set_aside, ["damaged/state/old"]);
    }
}

#[test]
fn with_more_groups_left_behind_than_alerts_a_recall_comes_first_and_none_goes_unnamed() {
    let mut disk = holding("z", &in_recall());
    for number in 0..20 {
        disk.records.put(Part::State.of(&format!("old {number}")), &call_at_7());
    }
    let mut rig = Rig::start(&["new"], disk);
    let mut named = Vec::new();
    while let Some(name) = rig.store.alerts("new").first().and_then(|it| it.left_behind.clone()) {
        rig.store.carry_over(&name, "new", &rig.now).unwrap();
        named.push(name);
    }
    assert_eq!((named[0].as_str(), named.len()), ("z", 21));
}

#[test]
fn a_group_whose_state_has_gone_is_alerted() {
    let mut rig = Rig::start(&["a", "b"], Loaded::default());
    rig.write();
    rig.disk.records.0.remove(&Part::State.of("a"));
    assert_eq!(Survey::of(&rig.disk.records).problems, ["the record state/a is missing"]);
    let rig = Rig::start(&["a", "b", "new"], rig.disk);
    assert_eq!(["a", "b", "new"].map(|name| rig.alerts(name)), [vec![WritesLost], vec![], vec![]]);
}

#[test]
fn a_store_that_falls_back_to_an_earlier_run_brings_back_no_lifted_recall() {
    let mut rig = Rig::start(&["a"], holding("a", &call_at_7()));
    rig.write();
    let earlier = disk(&[("epoch/", b"4"), ("state/a", &encode(&in_recall()))]);
    rig.disk = Loaded { loss: Some("it lacks its latest writes".into()), ..earlier };
    rig.fail_write(WriteError::Changed);
    rig.write();
    assert_eq!((rig.stored("a").fire_recall, floors(&rig.stored("a"))), (false, vec!["7"]));
}

#[test]
fn nothing_is_carried_over_from_a_store_that_has_not_been_read() {
    let mut rig = Rig::new(&["new"], holding("old", &in_recall()), Err("locked"));
    assert_eq!(rig.store.carry_over("old", "new", &rig.now), Err(CannotCarry::Unread));
}

#[test]
fn when_the_clock_is_set_the_records_and_the_history_follow_it() {
    let mut rig = Rig::start(&["a"], Loaded::default());
    rig.put("a", with_calls(&[call(1, "7", -30.0)]));
    rig.write();
    let [group, floor, direction, car] = ["a", "G", "up", "A"].map(str::to_owned);
    let served = Served { group, floor, direction, car, lit_at_s: -9.0, answered_after_s: 1.0 };
    rig.store.add_history(served, 0.0);

    rig.now.wall.unix_s += 3600.0;
    rig.fail_write(WriteError::Failed("full".into()));
    let batch = rig.write();
    assert_eq!(rig.stored("a").hall_calls[0].lit_at_s, TODAY_S + 3570.0);
    assert_eq!(
        (batch.history.calls[0].lit_at_s, batch.history.clock_step_s),
        (TODAY_S + 3591.0, 3600.0)
    );
    assert_eq!(
        (rig.notices(), rig.write().history.clock_step_s),
        (vec![Notice::ClockSet(3600.0)], 0.0)
    );
}

#[test]
fn a_group_that_is_taken_away_keeps_its_last_state_and_has_it_again_when_it_is_back() {
    let mut rig = Rig::start(&["east", "west"], Loaded::default());
    rig.write();
    rig.put("west", in_recall());
    rig.regroup(&["east"]);
    rig.write();
    rig.write();
    assert!(rig.stored("west").fire_recall);

    rig.regroup(&["east", "west"]);
    assert!(rig.store.restore("west").unwrap().state.saved.fire_recall);
    assert_eq!(rig.store.alerts("west"), []);
    assert!(rig.restart(&["west"]).store.restore("west").unwrap().state.saved.fire_recall);
}

#[test]
fn a_group_that_is_renamed_while_it_runs_is_told_what_was_left_behind() {
    let mut rig = Rig::start(&["old", "other"], Loaded::default());
    rig.put("old", in_recall());
    rig.write();
    rig.regroup(&["new", "other"]);
    rig.write();
    rig.write();
    assert_eq!(
        (rig.store.alerts("new")[0].kind, rig.store.alerts("other")),
        (GroupLeftBehind, &[][..])
    );
    assert_eq!(Rig::start(&["new", "other"], rig.disk).store.alerts("new").len(), 1);
}

#[test]
fn groups_that_change_before_the_store_is_read_write_over_nothing() {
    let mut first = Rig::start(&["east", "west"], Loaded::default());
    ["east", "west"].into_iter().for_each(|name| first.put(name, in_recall()));
    first.write();

    let mut rig = Rig::new(&["east"], first.disk, Err("no disk"));
    rig.put("east", SavedState::default());
    rig.regroup(&["west"]);
    rig.write();
    assert!(rig.stored("east").fire_recall && rig.stored("west").fire_recall);
}

#[test]
fn a_damaged_record_of_a_group_that_is_added_is_set_aside_with_an_alert() {
    let mut disk = Loaded::default();
    disk.records.apply(&[(Part::State.of("west"), Some(b"{".to_vec().into()))]);
    let mut rig = Rig::start(&["east"], disk);
    rig.regroup(&["east", "west"]);
    rig.write();
    assert_eq!(rig.store.alerts("west")[0].kind, RecordDamaged);
    assert!(rig.disk.records.has(&Key::Damaged(Part::State.of("west").to_string())));
}

#[test]
fn a_group_that_is_taken_away_while_writes_fail_is_stored_once_they_succeed() {
    let mut rig = Rig::start(&["east", "west"], Loaded::default());
    rig.put("west", with_calls(&[call(1, "3", TODAY_S)]));
    rig.write();
    rig.put("west", in_recall());
    rig.regroup(&["east"]);
    rig.fail_write(WriteError::Failed("locked".into()));
    rig.write();
    rig.write();
    assert!(rig.stored("west").fire_recall);
}

#[test]
fn a_group_that_is_taken_away_before_the_store_is_read_is_merged_with_it() {
    let mut rig = Rig::new(&["east", "west"], Loaded::default(), Err("locked"));
    let acts = Acts { set_fire_recall: true, ..Acts::default() };
    rig.store.put_state(
        "west",
        LiveState { saved: in_recall(), acts, ..LiveState::default() },
        0.0,
    );
    rig.regroup(&["east"]);
    rig.write();
    assert!(rig.stored("west").fire_recall);
}

#[test]
fn a_rename_is_told_even_if_the_controller_is_killed_between_its_two_writes() {
    let mut rig = Rig::start(&["old"], Loaded::default());
    rig.write();
    rig.put("old", in_recall());
    rig.regroup(&["new"]);
    assert_eq!(rig.restart(&["new"]).store.alerts("new")[0].kind, GroupLeftBehind);
}

#[test]
fn a_change_to_one_destination_call_rewrites_no_other_and_few_receipts() {
    let ended = Vec::from_iter((0..256).map(|id| (id, id)));
    let mut rig = Rig::start(&["a"], Loaded::default());
    rig.put("a", keyed(&[(300, 300)], &ended));
    rig.write();
    rig.put("a", keyed(&[(300, 300), (301, 301)], &ended));
    assert_eq!(keys(&rig.write()), ["call/301/a"]);

    let later = keyed(&[(301, 301)], &[&ended[1..], &[(300, 300)]].concat());
    rig.put("a", later.clone());
    assert_eq!(keys(&rig.write()), ["receipts/0/a", "receipts/9/a", "call/300/a"]);

    let mut rig = rig.restart(&["a"]);
    assert_eq!(rig.store.restore("a").unwrap().state.saved.receipts, later.receipts);
    assert_eq!(keys(&rig.write()), ["epoch/", "call/301/a", "state/a", "run/"]);
}

#[test]
fn a_state_of_format_2_loses_no_call_wherever_its_first_write_stops() {
    let old = holding("a", &keyed(&[(40, 1), (41, 2)], &[(3, 3)]));
    let changes = Rig::start(&["a"], old.clone()).write().changes;
    for count in 0..=changes.len() {
        let mut disk = old.clone();
        disk.records.apply(&changes[..count]);
        let saved = Rig::start(&["a"], disk).store.restore("a").unwrap().state.saved;
        let open = Vec::from_iter(saved.destination_calls.iter().map(|call| call.receipt.id));
        assert_eq!((open, saved.receipts[0].id), (vec![40, 41], 3), "{count}");
    }
}

/// In fire recall, with floor 9 locked and car B out.
fn restricted() -> SavedState {
    let locks = vec![SavedLock { floor: "9".into(), locked: true, ..SavedLock::default() }];
    SavedState { locks, cars: vec![car("A", true), car("B", false)], ..in_recall() }
}

/// What a controller with these restrictions has stored, with the second copy as its spare too.
fn disk_with_restrictions() -> Loaded {
    let mut rig = Rig::start(&["a"], Loaded::default());
    rig.put("a", restricted());
    rig.write();
    let copy = rig.disk.records.0.iter().filter(|(key, _)| key.part() == Some(Part::Restrictions));
    Loaded {
        spare: Records(copy.map(|(key, json)| (key.clone(), json.clone())).collect()),
        ..rig.disk
    }
}

#[test]
fn restrictions_outlast_damage_to_either_record_and_it_is_told() {
    for part in [Part::State, Part::Restrictions] {
        let mut disk = Loaded { spare: Records::default(), ..disk_with_restrictions() };
        disk.records.0.insert(part.of("a"), b"{"[..].into());
        let rig = Rig::start(&["a"], disk).restart(&["a"]);
        assert_eq!(rig.stored("a").restrictions(), restricted().restrictions());
        assert_eq!(rig.alerts("a"), [RecordDamaged]);
    }
}

#[test]
fn the_spare_restrictions_hold_while_the_store_is_unreadable_or_lost() {
    let lost = Loaded { records: Records::default(), ..disk_with_restrictions() };
    for first_read in [Err("damaged"), Ok(())] {
        let mut rig = Rig::new(&["a"], lost.clone(), first_read);
        assert_eq!(rig.store.restore("a").unwrap().state.saved, restricted().restrictions());
    }
}

#[test]
fn restrictions_that_are_lifted_leave_no_copy() {
    let mut rig = Rig::start(&["a"], disk_with_restrictions());
    rig.put("a", SavedState::default());
    assert!(rig.write().changes.contains(&(Part::Restrictions.of("a"), None)));
}

#[test]
fn a_withdrawal_is_remembered_only_until_the_store_has_been_read() {
    let mut rig = Rig::new(&["a"], holding("a", &keyed(&[(7, 1)], &[])), Err("locked"));
    let mut state = rig.store.restore("a").unwrap().state;
    assert!(state.acts.is_store_unread);
    state.acts.withdrawn.insert((7, None));
    rig.store.put_state("a", state, 0.0);
    rig.write();
    let LiveState { saved, acts, .. } = rig.store.take_found("a").unwrap().state;
    assert_eq!((saved.destination_calls, acts), (vec![], Acts::default()));
}

#[test]
fn with_its_record_damaged_and_the_clock_behind_the_epoch_still_grows() {
    let mut rig = Rig::start(&["a"], disk(&[("epoch/", b"1900000000000")]));
    rig.write();
    rig.disk.records.0.insert(Key::Epoch, b"{"[..].into());
    assert!(Rig::start(&["a"], rig.disk).store.epoch() > rig.store.epoch());
}
