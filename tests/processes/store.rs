//! What a controller keeps across `kill -9`, and which stores it refuses.

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use rusqlite::Connection;
use serde_json::json;

use crate::harness::{ANNEX, Controller, Files, agent, run, wait_for};

fn age_s(controller: &Controller) -> f64 {
    controller.status()["hall_calls"][0]["age_s"].as_f64().unwrap()
}

#[test]
fn calls_their_ages_and_cars_that_are_out_survive_a_kill() {
    let files = Files::new();
    let first = files.controller("--building office --time-scale 20");
    assert_eq!(first.run("call 7 down").succeeded(), "office: down at floor 7 is lit\n");
    first.run("service B out").succeeded();
    let before_s = wait_for("the call to age", || Some(age_s(&first)).filter(|&age_s| age_s > 5.0));
    first.run("call 9 up").succeeded();
    drop(first);

    let second = files.controller("--building office --time-scale 20");
    assert_eq!(second.lit(), ["7 down", "9 up"]);
    assert!(age_s(&second) > before_s);
    let _agents = [agent(second.address, "A"), agent(second.address, "B")];
    wait_for("both to be answered", || second.lit().is_empty().then_some(()));
    assert_eq!(second.status()["cars"][1]["availability"], "out_of_group");

    let history = format!("history --data-dir {}", files.path("data"));
    let rows = wait_for("the history", || {
        Some(run(&history).succeeded()).filter(|csv| csv.lines().count() == 3)
    });
    assert!(rows.contains("\noffice,7,down,A,20") && rows.contains("\noffice,9,up,A,20"), "{rows}");
}

#[test]
fn fire_recall_darkens_the_buttons_and_outlasts_a_kill() {
    let files = Files::new();
    let first = files.controller("--building office");
    first.run("call 7 down").succeeded();
    first.run("fire-recall on").succeeded();
    drop(first);

    let second = files.controller("--building office");
    let refused = second.run("call 3 up");
    assert!(refused.code == Some(1) && refused.stderr.contains("fire recall"), "{refused:?}");
    assert_eq!((second.lit(), &second.status()["fire_recall"]), (vec![], &json!(true)));
    second.run("fire-recall off").succeeded();
    second.run("call 3 up").succeeded();
}

#[test]
fn an_edited_building_keeps_what_still_applies_and_reports_the_rest() {
    let files = Files::new();
    let first = files.controller(&format!("--building {}", files.write("b.toml", ANNEX)));
    for line in ["call -1 up", "call 4 down"] {
        first.run(line).succeeded();
    }
    drop(first);

    let without_basement = ANNEX.replace("\"-1\", ", "");
    let second =
        files.controller(&format!("--building {}", files.write("b.toml", &without_basement)));
    assert_eq!(second.lit(), ["4 down"]);
    let report = second.process.logged("this was stored, and no longer fits the building");
    assert!(report["what"].as_str().unwrap().starts_with("the up call at \"-1\""), "{report}");
    assert_eq!(second.status()["alerts"][0]["kind"], "building_changed");
}

#[test]
fn a_renamed_group_is_told_what_was_left_behind_and_can_carry_it_over() {
    let files = Files::new();
    let first = files.controller(&format!("--building {}", files.write("b.toml", ANNEX)));
    first.stores("fire-recall on");
    first.stores("service B out");
    drop(first);

    let renamed = format!("--building {}", files.write("b.toml", &ANNEX.replace("annex", "wing")));
    let second = files.controller(&renamed);
    let left = second.process.logged("the store has a group that is not run; it is kept");
    assert_eq!(left["holds"], "fire recall, car \"B\" out of the group");
    let alert = second.status()["alerts"][0].take();
    assert_eq!(alert["kind"], "group_left_behind");
    assert!(alert["message"].as_str().unwrap().contains("hoistway carry-over"), "{alert}");

    second.run("carry-over shed").refused("\"annex\"");
    second.run("carry-over wing").refused("is running");
    second.stores("carry-over annex");
    drop(second);

    let third = files.controller(&renamed);
    let group = third.status();
    assert_eq!(
        json!([group["fire_recall"], group["cars"][1]["in_group"], group["alerts"]]),
        json!([true, false, []])
    );
    third.run("carry-over annex").refused("no stored group");
}

#[test]
fn a_store_that_is_held_or_newer_is_refused_by_name() {
    let files = Files::new();
    let again = format!(
        "controller --building office --listen 127.0.0.1:0 --data-dir {}",
        files.path("data")
    );
    let first = files.controller("--building office");
    run(&again).refused(&format!("{} is held by another controller", files.path("data")));
    first.process.terminate().succeeded();

    let path = files.store();
    Connection::open(&path).unwrap().pragma_update(None, "user_version", 99).unwrap();
    run(&again).refused(&format!("{path} has format 99, which is newer"));
    run(&format!("history --data-dir {}", files.path("none"))).refused("no store");
}

#[test]
fn a_live_store_is_checked_and_backed_up_and_the_backup_can_be_run() {
    let files = Files::new();
    let (data, backup) = (files.path("data"), files.path("hoistway.db"));
    let live = files.controller("--building office");
    for line in ["call 7 down", "call 9 up", "service B out"] {
        live.stores(line);
    }
    let found = run(&format!("check-store --data-dir {data} --json")).json();
    let office = json!({"name": "office", "fire_recall": false, "hall_calls": 2, "destination_calls": 0, "cars_out": ["B"], "alerts": []});
    assert_eq!(found, json!({"groups": [office], "set_aside": [], "problems": []}));

    let back_up = format!("backup {backup} --data-dir {data}");
    assert!(run(&back_up).succeeded().contains("holds 1 group"));
    run(&back_up).refused("exists already");
    run(&format!("backup {} --data-dir {data}", files.path("no/b.db"))).refused("no such folder");
    live.stores("call 3 up");
    assert_eq!(run(&format!("check-store {backup} --json")).json(), found);

    let restored = Controller::start(&format!("--building office --data-dir {}", files.path("")));
    assert_eq!(restored.lit(), ["7 down", "9 up"]);
    assert_eq!(restored.status()["alerts"], json!([]));
}

#[test]
fn a_check_fails_for_a_store_that_is_unsound_and_changes_nothing() {
    let files = Files::new();
    let check = || run(&format!("check-store --data-dir {}", files.path("data")));
    let fails_with = |cause: &str| {
        let (before, checked) = (fs::read(files.store()).unwrap(), check());
        assert!(checked.code == Some(1) && checked.stderr.contains(cause), "{checked:?}");
        assert_eq!(fs::read(files.store()).unwrap(), before);
    };
    check().refused("there is no store");
    let controller = files.controller("--building office");
    controller.stores("call 7 down");
    controller.process.terminate().succeeded();

    let spoil = "UPDATE records SET json = '{' WHERE key = 'state/office'";
    Connection::open(files.store()).unwrap().execute(spoil, []).unwrap();
    fails_with("the record state/office cannot be read");
    for (contents, cause) in [("nonsense".repeat(99), "is damaged"), (String::new(), "is empty")] {
        files.write("data/hoistway.db", &contents);
        fails_with(cause);
    }
}

#[test]
fn an_export_says_when_older_calls_have_made_way() {
    let files = Files::new();
    let controller = files.controller("--building office --time-scale 100 --history-rows 1");
    let _agent = agent(controller.address, "A");
    let export_with = |floor: &str| {
        controller.stores(&format!("call {floor} up"));
        wait_for("the call in the history", || {
            Some(run(&format!("history --data-dir {}", files.path("data"))))
                .filter(|export| export.stdout.contains(&format!("office,{floor},up")))
        })
    };
    assert_eq!(export_with("2").stderr, "");
    let export = export_with("3");
    assert_eq!(export.stdout.lines().count(), 2);
    assert!(export.stderr.contains("older calls have made way"), "{export:?}");
}

/// The file or folder, and all that is in it.
fn tree(path: &Path) -> Vec<PathBuf> {
    let inside = fs::read_dir(path).into_iter().flatten().flat_map(|it| tree(&it.unwrap().path()));
    inside.chain([path.to_owned()]).collect()
}

#[test]
fn no_other_user_can_read_the_store_the_journal_or_a_backup() {
    let files = Files::new();
    let (data, backup) = (files.path("data"), files.path("backup.db"));
    let start = || {
        let controller = files.controller("--building office");
        controller.stores("lock 9 on");
        wait_for("the journal", || {
            (tree(files.path("data/journal").as_ref()).len() > 1).then_some(())
        });
        controller
    };
    let open_to_others = || {
        let all = [&data, &backup].into_iter().flat_map(|path| tree(path.as_ref()));
        Vec::from_iter(all.filter(|it| it.metadata().unwrap().permissions().mode() & 0o077 != 0))
    };
    let first = start();
    run(&format!("backup {backup} --data-dir {data}")).succeeded();
    assert_eq!(open_to_others(), [""; 0].map(PathBuf::from));
    drop(first);

    for path in tree(data.as_ref()).iter().filter(|path| **path != *data) {
        fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    }
    let _second = start();
    assert_eq!(open_to_others(), [""; 0].map(PathBuf::from));
}
