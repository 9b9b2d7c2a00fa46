//! Rotation, the budget, and a writer that falls behind.

use std::fs;

use tideward_core::control::{Commander, Holder};
use tideward_core::setpoint::Effort;

use super::*;

fn listing(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

fn small() -> Settings {
    Settings { dir: None, file_size: 1, budget: 3 }
}

#[test]
fn a_folder_keeps_within_its_budget_by_deleting_only_its_own_oldest() {
    let folder = tempfile::tempdir().unwrap();
    let others = ["mine.mcap", "tideward-000001-notes.mcap", "tideward-000001-20260601T000000Z.mcap.bak"];
    others.iter().for_each(|name| fs::write(folder.path().join(name), vec![1; 2_000_000]).unwrap());
    let rig = Rig::new(Destination::Folder(folder.path().into()), &small(), true);
    rig.recorder.open().unwrap();
    rig.vessel.control.hand_to(Holder {
        commander: Commander::Console,
        name: "the bridge".into(),
        authority: 3,
    });
    rig.sound(6000);

    let (kept, own): (Vec<_>, Vec<_>) =
        listing(folder.path()).into_iter().partition(|file| others.iter().any(|name| file.ends_with(name)));
    assert_eq!((kept.len(), own.len()), (3, 3), "{own:?}");
    for file in own.chunks(1) {
        assert!(fs::metadata(&file[0]).unwrap().len() <= 1_000_000);
        assert!(Recording::open(file).unwrap().first_part > 1);
        assert_eq!(story(file).timeline[0].text, "the bridge holds control, with authority 3");
    }
    let refusal = verify(&Recording::open(&own).unwrap(), otter(), |_| Vec::new()).unwrap_err();
    assert!(refusal.cause.contains("name every file from part 1 on"), "{refusal}");
}

#[test]
fn the_files_of_a_series_verify_together_and_a_second_run_overwrites_none() {
    let folder = tempfile::tempdir().unwrap();
    let record = |count| {
        let rig = Rig::new(Destination::Series(folder.path().join("trial.mcap")), &small(), true);
        rig.recorder.open().unwrap();
        rig.sound(count);
    };
    record(3500);
    let first = listing(folder.path());
    record(1);
    let whole = verdict(&first, 1.0);
    assert_eq!((first.len() > 2, whole.decisions, whole.difference), (true, 3500, None));
    assert_eq!(story(&first).channels["/navigation/state"], 3500);

    let refusal = |files: &[PathBuf]| Recording::open(files).err().unwrap().cause;
    assert!(refusal(&listing(folder.path())).contains("not of the same run"));
    assert!(refusal(&first[1..]).contains("part 3, which does not follow part 1"));
}

#[test]
fn what_overflows_is_dropped_counted_and_marked() {
    const BURST: u64 = 300_000;
    let file = tempfile::NamedTempFile::new().unwrap();
    let rig = Rig::new(Destination::Series(file.path().into()), &Settings::default(), false);
    rig.recorder.open().unwrap();
    (0..BURST).for_each(|_| rig.vessel.applied.publish(Effort::NEUTRAL));
    rig.recorder.finish().unwrap();

    let files = [file.path().into()];
    let story = story(&files);
    assert_eq!(story.dropped + story.channels["/driver/applied"], BURST);
    assert_eq!(rig.vessel.health.report().counts["recorder_messages_dropped"], story.dropped);
    assert_eq!(story.timeline[0].kind, "gap");
    assert!(verdict(&files, 1.0).gap.is_some());
}
