//! Which files of rules apply where.

use super::Sandbox;

#[test]
fn a_root_inherits_the_rules_of_its_repository_but_not_its_own_exclusion() {
    let sandbox = Sandbox::new();
    sandbox.write(".gitignore", "*");
    sandbox.init("r");
    sandbox.write("r/.gitignore", "/p/*.txt\nout/\n*.log");
    sandbox.touch(&["r/p/a.txt", "r/p/sub/b.txt", "r/out/a.js", "r/out/a.log"]);
    sandbox.expect_as_git("r/p", &["sub/b.txt"]);
    sandbox.expect("r/out", &["a.js"]);
}

#[test]
fn an_inner_repository_starts_afresh() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.init("r/c");
    sandbox.write("r/.gitignore", "*.md");
    sandbox.write("r/.git/info/exclude", "*.txt");
    sandbox.touch(&["r/n.md", "r/c/n.txt", "r/c/d/n.md"]);
    sandbox.expect("r", &["c/d/n.md", "c/n.txt"]);
    sandbox.expect_as_git("r/c", &["d/n.md", "n.txt"]);
    sandbox.expect_as_git("r/c/d", &["n.md"]);
}

#[test]
fn outside_a_repository_only_files_at_or_under_the_root_apply() {
    let sandbox = Sandbox::new();
    for file in [".gitignore", ".ignore", "home/.config/git/ignore"] {
        sandbox.write(file, "*.ts");
    }
    sandbox.write("r/.gitignore", "*.log");
    sandbox.touch(&["r/a.ts", "r/b.log"]);
    sandbox.expect("r", &["a.ts"]);
}

#[test]
fn ignore_files_beat_gitignore_and_cross_inner_repositories() {
    let sandbox = Sandbox::new();
    sandbox.write(".ignore", "*");
    sandbox.init("r");
    sandbox.init("r/c");
    sandbox.write("r/.ignore", "!*.log\n*.tmp");
    sandbox.write("r/c/.gitignore", "*.log\n!*.tmp");
    sandbox.write("r/c/.ignore", "!keep.tmp");
    sandbox.touch(&["r/c/a.log", "r/c/a.tmp", "r/c/keep.tmp"]);
    sandbox.expect("r", &["c/a.log", "c/keep.tmp"]);
    sandbox.expect("r/c", &["a.log", "keep.tmp"]);
}

#[test]
fn a_linked_worktree_shares_info_exclude_and_may_have_its_own_config() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.git("r", &["commit", "--allow-empty", "-m", "first"]);
    sandbox.git("r", &["worktree", "add", "../w"]);
    sandbox.write("r/.git/config", "[core]\nrepositoryFormatVersion = 1\n[extensions]\nworktreeConfig = true");
    sandbox.git("w", &["config", "--worktree", "core.excludesFile", "~/mine"]);
    sandbox.write("r/.git/info/exclude", "a");
    sandbox.write("home/mine", "b");
    sandbox.touch(&["r/b", "w/s/a", "w/s/b", "w/s/c"]);
    sandbox.expect_as_git("w", &["s/c"]);
    sandbox.expect_as_git("w/s", &["c"]);
    sandbox.expect_as_git("r", &["b"]);
}

#[test]
fn a_submodule_has_its_own_info_exclude() {
    let sandbox = Sandbox::new();
    sandbox.init("store");
    sandbox.write("store/.git/info/exclude", "a");
    sandbox.init("r");
    sandbox.write("r/.git/info/exclude", "b");
    sandbox.write("r/m/.git", "gitdir: ../../store/.git\r\n");
    sandbox.touch(&["r/m/a", "r/m/b"]);
    sandbox.expect_as_git("r/m", &["b"]);
    sandbox.expect("r", &["m/b"]);
}

#[cfg(unix)]
#[test]
fn a_gitignore_that_is_a_link_is_not_followed() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.write("r/rules", "a");
    sandbox.touch(&["r/a"]);
    std::os::unix::fs::symlink("rules", sandbox.top.join("r/.gitignore")).unwrap();
    sandbox.expect_as_git("r", &["a", "rules"]);
}

#[test]
fn rule_files_in_other_encodings_are_read_as_bytes() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.touch(&["r/a", "r/b", "r/é"]);
    sandbox.write("r/.gitignore", b"\xe9\r\na\r\n");
    sandbox.expect_as_git("r", &["b", "é"]);
    sandbox.write("r/.gitignore", b"\xff\xfea\0\n\0b\0\n\0");
    sandbox.expect_as_git("r", &["a", "b", "é"]);
}

/// Not compared with the installed git, since its manual says otherwise and a later version may follow that.
#[test]
fn two_stars_after_the_plain_start_of_a_path_cross_folders_as_in_git_2_47() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.write("r/.gitignore", "a**/b");
    sandbox.touch(&["r/ab", "r/ax/y/b", "r/ax/c"]);
    sandbox.expect("r", &["ax/c"]);
}

#[test]
fn a_rule_full_of_stars_still_answers() {
    let sandbox = Sandbox::new();
    sandbox.write("r/.gitignore", format!("{}b\n{}b", "**/*/".repeat(40), "*a".repeat(100)));
    let (rules, _) = sandbox.rules("r");
    let ignores =
        |folders: &str, name: &str| rules.ignores(format!("{folders}{name}").as_bytes(), folders.len(), false, false);
    assert!(ignores(&"a/".repeat(80), "b") && !ignores(&"a/".repeat(39), "b"));
    assert!(ignores("", &format!("{}b", "a".repeat(200))) && !ignores("", &format!("{}cab", "a".repeat(98))));
}

#[test]
fn the_fingerprint_follows_the_rules_and_not_their_spelling() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.touch(&["r/s/a"]);
    let after = |file, content| {
        sandbox.write(file, content);
        sandbox.rules("r/s").0.fingerprint()
    };
    assert_eq!(after("r/.gitignore", "# none"), 0);
    assert!(sandbox.rules("r/s").0.is_empty());
    assert_eq!(after("r/.gitignore", "/a\nb"), after("r/.gitignore", "\u{feff}# note\r\n/a  \r\n\r\nb\r\n"));
    let mut prints = vec![
        after("r/.gitignore", "/a\nb"),
        after("r/.gitignore", "/ab"),
        after("r/.gitignore", ""),
        after("r/s/.gitignore", "/ab"),
        after("r/.git/config", "[core]\nignoreCase"),
        after("r/s/.gitignore", ""),
        after("r/s/.ignore", "/ab"),
    ];
    prints.sort_unstable();
    prints.dedup();
    assert_eq!(prints.len(), 7);
}

#[test]
fn every_absent_source_is_a_dependency() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    sandbox.touch(&["r/s/t/a"]);
    for file in [
        "system",
        "home/.gitconfig",
        "home/.config/git/config",
        "home/.config/git/ignore",
        "r/.git/config",
        "r/.git/info/exclude",
        "r/.gitignore",
        "r/s/.ignore",
        "r/s/.git",
    ] {
        let (_, mut deps) = sandbox.rules("r/s/t");
        deps.all.retain(|dependency| dependency.path == sandbox.top.join(file));
        assert!(deps.hold(), "{file}");
        sandbox.touch(&[file]);
        assert!(!deps.hold(), "{file}");
    }
}
