//! The values in `tests/store-v1`. They use every part of the format.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::change::dependency::{Dependencies, Dependency, Observed};
use crate::change::file_state::FileState;
use crate::change::stamp::Stamp;
use crate::change::watch::Verified;
use crate::filter::ignore::{GitEnv, Markers, Rules};
use crate::fs_cache::KeptMemo;
use crate::fs_cache::signatures::{Signed, SignedDir};
use crate::sys::{Kind, Links};
use crate::tree::listing::{Detail, Dir, FileType, Listing, Node, Proof, ScanDetail, ScanKey, Surroundings};
use crate::util::saved::SavedIn;
use crate::util::skipped::SkipReason;

pub const ROOT: &str = "/project";
const MARKERS: Markers = Markers { git: false, gitignore: true, ignore: true };

pub fn key() -> ScanKey {
    ScanKey {
        root: ROOT.into(),
        hidden: true,
        gitignore: true,
        prune_node_modules: false,
        detail: ScanDetail::Full,
        follow_links: true,
    }
}

pub fn env() -> GitEnv {
    GitEnv(vec![("HOME".to_owned(), "/home/user".to_owned())])
}

fn stamp(inode: u64) -> Stamp {
    Stamp { size: 100 + inode, mtime_ns: -5, ctime_ns: 1_700_000_000_123_456_789, inode }
}

/// From real rule files, so that the store also pins how rules are fingerprinted.
fn rules_fingerprint() -> u64 {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(".gitignore"), "dist/\n*.log\n!keep.log\n").unwrap();
    std::fs::write(folder.path().join(".ignore"), "/vendor\n").unwrap();
    Rules::default().enter(folder.path(), b"", MARKERS, &GitEnv::default(), &mut Dependencies::default()).fingerprint()
}

fn dependency(path: &str, links: Links, seen: Observed) -> Dependency {
    Dependency { path: path.into(), links, seen, lone: links == Links::Keep }
}

fn dir(path: &str, location: PathBuf, entries: &[(&str, FileType, bool)], proof: Proof) -> Dir {
    let mut dir = Dir::new(path.into());
    for (&(name, file_type, is_link), size) in entries.iter().zip(0..) {
        dir.push(name, file_type, is_link);
        dir.details.push((size != 1).then_some(Detail { mtime_ms: 1.7e12 + 0.5, size, lone: size == 0 }));
    }
    dir.choose_subdirs(|_| true);
    (dir.location, dir.proof) = (location, proof);
    dir
}

pub fn listing() -> Listing {
    let (root, rules) = (Path::new(ROOT), rules_fingerprint());
    let below = || Proof { inherited_rules: rules, rules, ..Proof::default() };
    let entries = [
        ("café.md", FileType::File, false),
        ("gone", FileType::Symlink, true),
        ("locked", FileType::Dir, false),
        ("loop", FileType::Dir, true),
        ("shared.txt", FileType::File, true),
        ("src", FileType::Dir, false),
    ];
    let dependencies = Dependencies::from(vec![
        dependency("/project/.gitignore", Links::Keep, Observed::Content(Some(stamp(2)))),
        dependency("/project/.ignore", Links::Keep, Observed::Content(None)),
        dependency("/project/shared.txt", Links::Follow, Observed::Kind(Some(Kind::File))),
    ]);
    let reaches = vec!["/elsewhere/shared.txt".into()];
    let proof =
        Proof { stamp: Some(stamp(1)), inode: 1, markers: MARKERS, rules, dependencies, reaches, ..Proof::default() };
    let node = Node::new(Arc::new(dir("", root.into(), &entries, proof)));

    let mut locked = dir("locked/", root.join("locked"), &[], below());
    locked.failure = Some(SkipReason::Unreadable);
    let mut looped = dir("loop/", root.into(), &[], Proof { via: Some(root.join("loop")), ..below() });
    looped.failure = Some(SkipReason::LinkLoop);
    let src = dir("src/", root.join("src"), &[("main.ts", FileType::File, false)], Proof { inode: 3, ..below() });
    for (slot, child) in node.children.iter().zip([locked, looped, src]) {
        assert!(slot.set(Node::new(Arc::new(child))).is_ok());
    }
    let dependencies = Dependencies::from(vec![dependency("/.git", Links::Follow, Observed::Kind(None))]);
    Listing::new(node, Surroundings { env: env(), dependencies })
}

/// Every stored field of a listing.
pub fn describe(listing: &Listing) -> String {
    let mut text = format!("{:?}\n", listing.surroundings.dependencies);
    for Node { dir, .. } in listing.root.descendants(|_| true) {
        let Proof { stamp, inode, via, markers, inherited_rules, rules, dependencies, reaches, .. } = &dir.proof;
        let entries = dir.entries.iter().enumerate().map(|(at, it)| (dir.os_name(at), it.file_type, it.is_link));
        let content = (&dir.path, &dir.location, dir.failure, entries.collect::<Vec<_>>(), &dir.details);
        let proof = (stamp, inode, via, markers, inherited_rules, rules, dependencies, reaches);
        writeln!(text, "{content:?} {proof:?}").unwrap();
    }
    text
}

/// Of `export function loadProfile() {}`, and of `café`: one of each form.
pub const ASCII: &[u8] = b"\x01\x00\x00\x02\x10\x00\x08\x00\x80\x4c\x12\x00\x04\x00\x02\x00\x00\x00\x00\x10\x80\x80\x20\x22\x00\x00\x80\x01\xb0\x04\x00\x00";
pub const ACCENTED: &[u8] = b"\x00\x08\x00\x11\x00\x00\x40\x10\x00\x00\x40";

pub fn signatures() -> SignedDir {
    let verified = &Verified::default();
    SignedDir::new(vec![
        Signed { name: b"logo.png", stamp: stamp(4), signature: None, verified },
        Signed { name: b"main.ts", stamp: stamp(5), signature: Some(ASCII), verified },
        Signed { name: "café.md".as_bytes(), stamp: stamp(6), signature: Some(ACCENTED), verified },
    ])
}

/// One that its stamp vouches for, and one that needs its hash.
pub fn memos() -> [KeptMemo; 2] {
    let memo = |path: &str, value: &str, content| KeptMemo {
        value: value.into(),
        state: FileState { stamp: stamp(7), content },
        time: 1_700_000_001_000_000_000,
        path: path.into(),
        saved: SavedIn::default(),
    };
    [memo("/project/src/main.ts", r#"{"tokens":12}"#, None), memo("/project/café.md", r#"["é"]"#, Some(3 << 64 | 9))]
}
