//! gzip and zip.

use super::*;
use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_change_of_form_strands_no_leaver() {
    let world = World::new();
    let in_two_members =
        [gzip(users(["ada"])), gzip("bob,bob@example.com\ncy,cy@example.com\n")].concat();
    let from_a_mac =
        zip(&[("out/export.csv", &users(["ada", "bob"])), ("__MACOSX/out/._export.csv", "x")]);
    for (name, content, count) in [
        ("user.csv", users(["ada", "bob", "cy", "di"]).into_bytes(), 4),
        ("user.csv.gz", in_two_members, 3),
        ("Users.zip", from_a_mac, 2),
        ("user.csv", gzip(users(["ada"])), 1),
    ] {
        world.write(&at(name), content);
        assert!(!codes(&world.sync(Exit::Done)).contains(&"absent_file"));
        assert_eq!(world.active_users().len(), count);
        let checked = world
            .run(&["check", &format!("drop/{}", at(name)), "--json"])
            .expect(Exit::Done)
            .json();
        assert_eq!(checked["users"].as_array().unwrap().len(), count);
        world.remove(&at(name));
    }
}

#[test]
fn a_cut_damaged_or_crowded_archive_fails_the_run() {
    let world = synced_company();
    let text = users(numbered(200));
    for whole in [gzip(&text), zip(&[("user.csv", &text)])] {
        let mut changed = whole.clone();
        changed[whole.len() / 2] ^= 1;
        for bytes in [&whole[..whole.len() / 2], &whole[..whole.len() - 4], &changed] {
            world.write(USERS, bytes);
            refuses(&world, "cut off");
        }
    }
    world.write(USERS, zip(&[("a.csv", &text), ("b.csv", &text)]));
    refuses(&world, "holds 2 files (a.csv, b.csv)");
    world.write(USERS, zip(&[("[Content_Types].xml", ""), ("xl/workbook.xml", "")]));
    refuses(&world, "Excel workbook");
}

#[test]
fn padding_may_follow_an_archive_and_nothing_else_may() {
    let world = World::new();
    let text = users(["ada", "bob"]);
    for archive in [gzip(&text), zip(&[("user.csv", &text)])] {
        for zeros in [1, 3, 10_000] {
            world.write(USERS, [&archive[..], &vec![0; zeros]].concat());
            world.sync(Exit::Done);
            assert_eq!(world.active_users(), ["ada", "bob"]);
        }
        for zeros in [0, 512] {
            world.write(USERS, [&archive[..], &vec![0; zeros], b"cy,cy@example.com\n"].concat());
            refuses(&world, "More data follows");
        }
    }
    world.write(USERS, [gzip(&text), vec![0; 512], gzip("cy,cy@example.com\n")].concat());
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ada", "bob", "cy"]);
}

#[test]
fn no_entry_of_a_zip_is_passed_over() {
    let world = synced_company();
    let first = users(["ada"]);
    for second in [users(["bob"]), users(numbered(20))] {
        world.write(USERS, [zip(&[("user.csv", &first)]), zip(&[("user.csv", &second)])].concat());
        refuses(&world, "More data follows");
    }

    let two_entries = zip(&[("a.csv", &first), ("b.csv", &users(["bob"]))]);
    let mut one_name = two_entries.clone();
    for name in memchr::memmem::find_iter(&two_entries, b"b.csv") {
        one_name[name] = b'a';
    }
    world.write(USERS, one_name);
    refuses(&world, "several files of the same name");

    // The last record counts the entries twice: those on this disk, and all of them.
    let mut miscounted = two_entries;
    let end = miscounted.len();
    miscounted[end - 14..end - 10].copy_from_slice(&[1, 0, 1, 0]);
    world.write(USERS, miscounted);
    refuses(&world, "cut off or damaged");
}

#[test]
fn the_limit_counts_unpacked_bytes() {
    let world = synced_company();
    world.write(USERS, gzip(vec![b'a'; 1 << 20]).repeat(1025));
    refuses(&world, "larger than 1 GiB");
}

#[test]
fn a_second_form_is_never_passed_over_in_silence() {
    let world = synced_company();
    world.write(&at("user.csv.gz"), gzip(users(["ada"])));
    let report = world.sync(Exit::Done);
    assert_eq!((codes(&report), &report["status"]), (vec!["shadowed_file"], &"unchanged".into()));
    world.remove(USERS);
    world.write(&at("user.zip"), zip(&[("user.csv", &users(["bob"]))]));
    refuses(&world, "cannot tell which one to read");
}
