//! The cache's Rust API, on a clock that the tests move.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Barrier, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use pi_natives::{
    Cancel, Error, Freshness, GitEnv, GlobOptions, Policy, Rescan, Scan, ScanCache, ScanDetail, ScanKey, ScopeOptions,
    glob, resolve_search_path,
};
use tempfile::TempDir;

const MS: Duration = Duration::from_millis(1);

struct Fixture {
    tree: TempDir,
    now: Arc<Mutex<Instant>>,
    cache: ScanCache,
}

impl Fixture {
    fn new(policy: Policy, files: &[&str]) -> Self {
        let now = Arc::new(Mutex::new(Instant::now()));
        let clock = Arc::clone(&now);
        let cache = ScanCache::with_clock(policy, move || *clock.lock().unwrap());
        let fixture = Self { tree: TempDir::new().unwrap(), now, cache };
        for file in files {
            fixture.write(file);
        }
        fixture
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.tree.path().join(relative)
    }

    fn write(&self, file: &str) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), "").unwrap();
    }

    fn wait(&self, time: Duration) {
        *self.now.lock().unwrap() += time;
    }

    fn scan(&self, root: &str) -> Scan {
        self.cache.get_or_scan(&key(&self.path(root)), &GitEnv::default(), &Cancel::default()).unwrap()
    }

    fn rescan(&self, rescan: Rescan) -> Scan {
        self.cache.force_rescan(&key(self.tree.path()), &GitEnv::default(), rescan, &Cancel::default()).unwrap()
    }

    fn glob(&self, pattern: &str) -> Vec<String> {
        let scope = ScopeOptions { cache: true, ..ScopeOptions::new(self.tree.path()) };
        let result = glob(&self.cache, &scope, &GlobOptions::new(vec![pattern.into()]), &Cancel::default()).unwrap();
        result.matches.iter().map(|row| [row.folder, row.name].concat()).collect()
    }
}

fn key(root: &Path) -> ScanKey {
    ScanKey {
        root: resolve_search_path(root).unwrap(),
        hidden: false,
        gitignore: true,
        prune_node_modules: true,
        detail: ScanDetail::Minimal,
        follow_links: false,
    }
}

fn state(scan: &Scan) -> (usize, Duration) {
    (scan.listing.path_count(), scan.age)
}

#[test]
fn a_listing_is_served_as_it_is_until_the_very_end_of_its_ttl() {
    let it = Fixture::new(Policy::default(), &["a"]);
    assert_eq!(state(&it.scan("")), (1, Duration::ZERO));
    it.write("b");
    it.wait(999 * MS);
    assert_eq!(state(&it.scan("")), (1, 999 * MS));
    it.wait(MS);
    assert_eq!(state(&it.scan("")), (2, Duration::ZERO));
}

#[test]
fn a_hit_has_an_age_even_if_the_clock_stands_still() {
    let it = Fixture::new(Policy::default(), &["a"]);
    it.scan("");
    assert!(it.scan("").age > Duration::ZERO);
}

#[test]
fn an_empty_answer_is_checked_again_from_the_very_start_of_its_age() {
    let it = Fixture::new(Policy::default(), &["a"]);
    it.glob("*");
    it.write("b");
    it.wait(199 * MS);
    assert!(it.glob("b").is_empty());
    it.wait(MS);
    assert_eq!(it.glob("a"), ["a"]);
    assert_eq!(it.cache.counters.empty_rechecks.get(), 0);
    assert_eq!(it.glob("b"), ["b"]);
    assert_eq!(it.glob("*"), ["a", "b"]);
}

#[test]
fn a_forced_rescan_stores_its_listing_or_expires_the_old_one() {
    let it = Fixture::new(Policy::default(), &["a"]);
    assert_eq!(state(&it.rescan(Rescan::Discard)), (1, Duration::ZERO));
    assert_eq!(it.cache.usage().entries, 0);

    it.scan("");
    it.write("b");
    assert_eq!(state(&it.rescan(Rescan::Store)), (2, Duration::ZERO));
    it.wait(MS);
    assert_eq!(state(&it.scan("")), (2, MS));

    it.rescan(Rescan::Discard);
    assert_eq!(state(&it.scan("")), (2, Duration::ZERO));
}

#[test]
fn the_oldest_listing_goes_first_however_often_it_was_hit() {
    let it = Fixture::new(Policy { max_entries: 2, ..Policy::default() }, &["a/x", "b/x", "c/x"]);
    for root in ["a", "b", "a", "c"] {
        it.scan(root);
    }
    assert_eq!(["b", "c", "a"].map(|root| it.scan(root).age.is_zero()), [false, false, true]);
}

#[test]
fn a_listing_that_cannot_fit_pushes_no_other_out() {
    let it = Fixture::new(Policy::default(), &["small/x"]);
    (0..200).for_each(|index| it.write(&format!("large/{index}/x")));
    it.scan("small");
    let room = it.cache.usage().bytes * 2;
    it.cache.configure(|policy| policy.max_bytes = room);
    assert_eq!(it.scan("large").listing.path_count(), 400);
    assert!(!it.scan("small").age.is_zero());
    assert_eq!(it.cache.usage().entries, 1);
}

#[test]
fn concurrent_callers_share_one_walk_and_a_cancelled_one_fails_alone() {
    let it = Fixture::new(Policy::default(), &[]);
    (0..300).for_each(|index| it.write(&format!("{index}/x")));
    let (key, start) = (key(it.tree.path()), Barrier::new(8));
    let call = |is_cancelled: bool| {
        let cancel = Cancel::default();
        if is_cancelled {
            cancel.cancel();
        }
        start.wait();
        match it.cache.get_or_scan(&key, &GitEnv::default(), &cancel) {
            Ok(scan) => assert_eq!(scan.listing.path_count(), 600),
            Err(error) => assert!(is_cancelled && matches!(error, Error::Cancelled)),
        }
    };
    thread::scope(|threads| {
        for caller in 0..8 {
            threads.spawn(move || call(caller % 4 == 0));
        }
    });
    assert_eq!(it.cache.counters.directories_listed.get(), 301);
}

#[test]
fn no_walk_that_began_before_a_change_is_served_after_it() {
    for freshness in [Freshness::Ttl, Freshness::Live] {
        let it = Fixture::new(Policy { freshness, ..Policy::default() }, &[]);
        (0..50).for_each(|index| it.write(&format!("{index}/x")));
        thread::scope(|threads| {
            let writer = threads.spawn(|| {
                for round in 1..=200 {
                    let file = format!("0/new{round}");
                    it.write(&file);
                    match (freshness, round % 10) {
                        (Freshness::Live, _) => {}
                        (Freshness::Ttl, 0) => it.cache.invalidate_all(),
                        (Freshness::Ttl, _) => it.cache.invalidate(&it.path(&file)),
                    }
                    assert_eq!(it.scan("").listing.path_count(), 100 + round);
                }
            });
            while !writer.is_finished() {
                it.rescan(Rescan::Store);
            }
        });
    }
}

#[test]
fn a_root_must_be_a_directory() {
    let it = Fixture::new(Policy::default(), &["file"]);
    let code = |root| resolve_search_path(&it.path(root)).unwrap_err().code();
    assert_eq!([code("missing"), code("file")], ["ENOENT", "ENOTDIR"]);
}
