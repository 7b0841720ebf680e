//! The walker against the `ignore` crate's, on seeded trees with the rules that both read alike.

use std::fs;
use std::path::Path;

use ignore::WalkBuilder;
use pi_natives::{Cancel, GlobOptions, Policy, ScanCache, ScopeOptions, glob};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Names that sort on either side of `/`, so that a folder's contents do not follow it at once.
const NAMES: [&str; 8] = ["a", "a-b", "a.c", "a0", "b", ".h", "é", "x.log"];
const RULES: [&str; 7] = ["*.log", "/a", "b/", "!a0", "a*", "**/b/é", "!x.log"];

fn ours(cache: &ScanCache, scope: &ScopeOptions, max_results: Option<usize>) -> Vec<String> {
    let options = GlobOptions { max_results, ..GlobOptions::new(vec!["**/*".into()]) };
    let result = glob(cache, scope, &options, &Cancel::default()).unwrap();
    result.matches.iter().map(|row| [row.folder, row.name].concat()).collect()
}

fn theirs(root: &Path) -> Vec<String> {
    let walk = WalkBuilder::new(root).hidden(false).parents(false).git_global(false).require_git(false).build();
    let relative = |path: &Path| path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
    let mut paths: Vec<_> = walk.skip(1).map(|entry| relative(entry.unwrap().path())).collect();
    paths.sort();
    paths
}

fn path() -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(&NAMES[..]), 1..5).prop_map(|names| names.join("/"))
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whole_lazy_and_repaired_walks_agree_with_the_oracle(
        files in prop::collection::vec(path(), 1..40),
        rules in prop::collection::vec((path(), prop::sample::subsequence(&RULES[..], 0..3)), 0..6),
        limit in 0..60_usize,
    ) {
        let tree = tempfile::tempdir().unwrap();
        let cache = ScanCache::new(Policy::default());
        let uncached = ScopeOptions { hidden: Some(true), ..ScopeOptions::new(tree.path()) };
        let cached = ScopeOptions { cache: true, ..uncached.clone() };
        // A path fails where an earlier one made a file of its folder, or the reverse.
        for file in files.iter().map(|file| tree.path().join(file)) {
            let _ = fs::create_dir_all(file.parent().unwrap()).and_then(|()| fs::write(&file, ""));
        }
        ours(&cache, &cached, None);
        for (beside, lines) in rules {
            let _ = fs::write(tree.path().join(beside).with_file_name(".gitignore"), lines.join("\n"));
        }
        cache.invalidate(tree.path());

        let expected = theirs(tree.path());
        prop_assert_eq!(&ours(&cache, &cached, None), &expected);
        prop_assert_eq!(&ours(&cache, &uncached, None), &expected);
        prop_assert_eq!(&ours(&cache, &uncached, Some(limit)), &expected[..limit.min(expected.len())]);
    }
}
