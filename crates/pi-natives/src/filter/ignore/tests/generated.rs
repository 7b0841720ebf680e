//! Generated trees and rules, with git as the oracle.

use bstr::ByteSlice;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Sandbox;

const FOLDERS: &[&str] = &["a", "b", "Ab", "a.d"];
const FILES: &[&str] =
    &["x", "aa", "ba", "B1", "a.c", "b.C", "a.c.o", ".c", "a b", "#a", "!a", "[a]", "{a,b}", "a-", "é", "]"];
/// Names that Windows cannot hold.
const UNIX_FILES: &[&str] = if cfg!(windows) { &["x"] } else { &["a ", "*", "\\", "a\t", ":"] };
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "*", "*", "*", "**", "?", "a", "A", "b", ".c", ".C", ".", "\\*", "\\a", "\\B", "\\ ", "\\#", "\\!", "\\\\", "\\/", "\\",
    " ", "\t", "\r", "\0", "[ab]", "[!a]", "[^a-b]", "[A-Z]", "[B]", "[]a]", "[a-]", "[b-a]", "[a\\-c]", "[a-c-x]", "[a/]",
    "[[:digit:]]", "[[:upper:]]", "[[:punct:]-a]", "[[:space:]]", "[[:none:]]", "[[:]", "[[:a]", "[", "]", "-", "{a,b}",
];
const RULE_FILES: [&str; 5] =
    ["home/.config/git/ignore", "r/.git/info/exclude", "r/.gitignore", "r/a/.gitignore", "r/a/b/.gitignore"];

fn file_name() -> impl Strategy<Value = &'static str> {
    prop_oneof![4 => select(FILES), 1 => select(UNIX_FILES)]
}

fn path() -> impl Strategy<Value = String> {
    (vec(select(FOLDERS), 0..4), file_name()).prop_map(|(folders, file)| [folders, vec![file]].concat().join("/"))
}

fn rule() -> impl Strategy<Value = String> {
    let segment = prop_oneof![
        2 => select(FOLDERS).prop_map(String::from),
        1 => file_name().prop_map(String::from),
        1 => select(&["*", "**"][..]).prop_map(String::from),
        4 => vec(select(PIECES), 1..4).prop_map(|pieces| pieces.concat()),
    ];
    let (start, end) = (select(&["", "", "", "!", "/", "!/", "**/"][..]), select(&["", "", "", "/", "  ", "\r"][..]));
    (start, prop_oneof![vec(segment.clone(), 1), vec(segment, 2..4)], end)
        .prop_map(|(start, segments, end)| format!("{start}{}{end}", segments.join("/")))
        .prop_filter("git and its manual differ on `a**/b`", |rule| {
            let (plain, wild) = rule.split_at(rule.find(['*', '?', '[', '\\']).unwrap_or(0));
            !rule.contains('/') || !wild.starts_with("**") || plain.is_empty() || plain.ends_with('/')
        })
}

fn rule_file() -> impl Strategy<Value = String> {
    (select(&["", "\u{feff}"][..]), vec(rule(), 0..8), select(&["\n", "\r\n"][..]))
        .prop_map(|(bom, rules, line_end)| format!("{bom}{}", rules.join(line_end)))
}

fn noise() -> impl Strategy<Value = Vec<u8>> {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "\n", "\n", "\"", "=", "!", "/", "~/", "[core]", "excludesfile=", "ignorecase", "[include]path=", "config",
        "[includeIf \"", "gitdir:", "onbranch:", "\"]path=", "gitdir: ", "[:", ":]",
    ];
    let word = prop_oneof![select(WORDS), select(PIECES)].prop_map(|word| word.as_bytes().to_vec());
    vec(prop_oneof![6 => word, 1 => vec(any::<u8>(), 1..3)], 0..40).prop_map(|words| words.concat())
}

/// Among other rules, one that matches few names seldom decides anything.
#[test]
fn each_piece_of_syntax_agrees_with_git_on_its_own() {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    for name in FILES.iter().chain(UNIX_FILES) {
        sandbox.touch(&[&format!("r/{name}"), &format!("r/a/{name}")]);
    }
    for ignore_case in [false, true] {
        sandbox.write("r/.git/config", format!("[core]\nignoreCase = {ignore_case}"));
        for rule in PIECES.iter().flat_map(|piece| [format!("{piece}*"), format!("*{piece}"), format!("a{piece}  ")]) {
            sandbox.write("r/.gitignore", &rule);
            assert_eq!(sandbox.files("r"), sandbox.files_by_git("r"), "{rule:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn generated_rules_agree_with_git(paths in vec(path(), 60), contents in vec(rule_file(), RULE_FILES.len()), ignore_case: bool) {
        let sandbox = Sandbox::new();
        sandbox.init("r");
        sandbox.write("r/.git/config", format!("[core]\nignoreCase = {ignore_case}"));
        for path in paths {
            sandbox.write(&format!("r/{path}"), "");
        }
        for (file, content) in RULE_FILES.iter().zip(contents) {
            sandbox.write(file, content);
        }
        let expected = sandbox.files_by_git("r");
        prop_assert_eq!(&sandbox.files("r"), &expected);

        // Git lists nothing in a folder that is ignored itself, where a search still does.
        let inner: Vec<_> = expected.iter().filter_map(|path| path.strip_prefix("a/b/")).collect();
        if !inner.is_empty() {
            prop_assert_eq!(sandbox.files("r/a/b"), inner);
        }
    }

    #[test]
    fn any_bytes_load_and_the_last_rule_still_wins(config in noise(), rules in noise(), pointer in noise(), name in noise()) {
        let sandbox = Sandbox::new();
        sandbox.init("r");
        sandbox.write("r/.git/config", config);
        sandbox.write("r/m/.git", pointer);
        for folder in ["r", "r/m"] {
            sandbox.write(&format!("{folder}/.gitignore"), [b"*\n", &rules[..], b"\n!last"].concat());
            let (loaded, _) = sandbox.rules(folder);
            let path = [&name[..], b"/last"].concat();
            prop_assert!(!loaded.ignores(&path, name.len() + 1, false, false));
            let ignored = loaded.ignores(&name, name.rfind_byte(b'/').map_or(0, |slash| slash + 1), false, false);
            prop_assert!(ignored || rules.contains(&b'!'));
        }
    }
}
