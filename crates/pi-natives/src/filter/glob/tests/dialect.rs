use std::path::Path;

use super::{DEFAULTS, build, finds};
use crate::filter::glob::{FilterSpec, PathFilter, escape_glob};

#[track_caller]
fn check_filter(filter: &PathFilter, label: &str, found: &[&str], left: &[&str]) {
    for path in found {
        assert!(finds(filter, path), "{label} must find {path}");
    }
    for path in left {
        assert!(!finds(filter, path), "{label} must not find {path}");
    }
}

#[track_caller]
fn check_with(spec: &FilterSpec, pattern: &str, found: &[&str], left: &[&str]) {
    check_filter(&build(&[pattern], &[], spec).unwrap(), pattern, found, left);
}

#[track_caller]
fn check(pattern: &str, found: &[&str], left: &[&str]) {
    check_with(&DEFAULTS, pattern, found, left);
}

#[track_caller]
fn check_lists(include: &[&str], exclude: &[&str], found: &[&str], left: &[&str]) {
    check_filter(&build(include, exclude, &DEFAULTS).unwrap(), &format!("{include:?} less {exclude:?}"), found, left);
}

#[track_caller]
fn refusal(include: &[&str], exclude: &[&str]) -> (&'static str, String) {
    let error = build(include, exclude, &DEFAULTS).err().expect("the patterns must be refused");
    (error.code(), error.to_string())
}

#[test]
fn only_a_slash_before_the_end_anchors() {
    check("*.rs", &["a.rs", "x/y/a.rs", "x.rs/"], &["a.rst", "a.rs/b"]);
    check("x/*.rs", &["x/a.rs"], &["a.rs", "y/x/a.rs", "x/y/a.rs"]);
    check("./*.rs", &["a.rs"], &["x/a.rs"]);
    check("x//./y/../a", &["x/a"], &["x/y/a"]);
    check("x/", &["x/", "y/x/"], &["x", "x/a"]);
    check("{x/,y/}", &["a/x/", "y/"], &["x"]);
    check("{x/a,b}", &["x/a", "b"], &["x/b"]);
    check(r"src\*.ts", &["src/a.ts"], &["a.ts", "src*.ts"]);
    for everything in ["", ".", "./"] {
        check(everything, &["a", "a/b/", "a/b/c"], &[]);
        check_with(&FilterSpec { recursive: false, ..DEFAULTS }, everything, &["a", "b/"], &["a/b"]);
    }
}

#[test]
fn two_stars_cross_segments() {
    check("a/**", &["a/b", "a/b/c/"], &["a", "a/", "b/a/c"]);
    check("a/**/", &["a/b/", "a/b/c/"], &["a/", "a/b"]);
    check("a/**/**/b", &["a/b", "a/x/y/b"], &["ab", "a/xb"]);
    check("src/**.rs", &["src/a.rs", "src/x/y/a.rs"], &["a.rs"]);
    check("./a**b**c", &["abc", "a/b/c", "ax/y/zbz/xc", "ab/c", "a/bc"], &["a/c", "ac/b", "x/abc"]);
    check("./*{,.test}*.ts", &["a.ts"], &["x/a.ts"]);
    check("./a**", &["a", "ab/c/d"], &["b/a"]);
    check_lists(&["./a**b/x", "./a*b/y", "./a*/z"], &[], &["a/b/x", "ab/y", "a/z"], &["a/b/y", "a/b/z"]);
}

#[test]
fn wildcards_match_characters_however_they_are_composed() {
    for pattern in ["?.txt", "[é].txt", "[e\u{301}].txt", "é.txt", "e\u{301}.txt", "[à-ü]*", "[!e].txt"] {
        check(pattern, &["é.txt", "e\u{301}.txt"], &[]);
    }
    check("e*", &["e.txt"], &["e\u{301}.txt"]);
    check("*é", &["cafe\u{301}"], &["cafe"]);
    check("??", &["日本", "a😀"], &["日", "abc"]);
}

#[test]
fn ignoring_case_covers_every_script_and_exclusions() {
    let spec = FilterSpec { ignore_case: true, ..DEFAULTS };
    check_with(&spec, "SRC/*.Rs", &["src/a.RS", "Src/A.rs"], &["src/a.r"]);
    check_with(&spec, "[A-C][!x]", &["ab", "CD"], &["aX", "ax", "db"]);
    check_with(&spec, "ÉTÉ-οδος", &["e\u{301}té-ΟΔΟΣ"], &["ete-οδος"]);
    check_with(&spec, "[Id]/{Ab}", &["[ID]/{aB}", "i/ab"], &[]);
    check_filter(&build(&["*"], &["DIST"], &spec).unwrap(), "DIST", &["a"], &["dist/a"]);
}

#[test]
fn a_bracket_group_is_a_set_or_its_own_text() {
    check("*.[ch]", &["a.c", "a.h", "a.[ch]"], &["a.o", "a.ch"]);
    check("app/[locale]/(auth)/**", &["app/[locale]/(auth)/p.tsx", "app/l/(auth)/p"], &["app/x/(auth)/p"]);
    check("[[...slug]]/[user-id]-[0-9].tsx", &["[[...slug]]/[user-id]-7.tsx"], &[]);
    check("*[ab]*b]", &["[ab]"], &[]);
    check("[^/]*[[:digit:]]", &["a1"], &["ab", "1"]);
    check("[]a][a-][\\]]", &["]-]", "aa]"], &["bb]"]);
    check("a[b/c]", &["a[b/c]"], &["ab"]);
    assert!(refusal(&["a["], &[]).1.contains(r"`\[`"));
    check(r"[*][?][,][\]", &[r"*?,\"], &[r"[*]?,\", r"a?,\"]);
}

#[test]
fn braces_nest_close_themselves_and_hold_ranges() {
    check("test{,2}", &["test", "test2"], &["test3"]);
    check("{a,b{c,d}}.{ts,tsx", &["a.ts", "bd.tsx"], &["b.ts"]);
    check("{draft} *.md", &["{draft} notes.md", "draft notes.md"], &[]);
    check(r"\{draft\}*", &["{draft} notes.md"], &["draft notes.md"]);
    check("{{name}}/{}", &["{{name}}/{}"], &[]);
    check("a,b}", &["a,b}"], &["a"]);
    check("*.{ts, tsx}", &["a.ts", "a.tsx", "a. tsx"], &["a.t"]);
    check("{,a}", &["a"], &["b"]);
    check("v{1..3}{c..a}", &["v1a", "v3c"], &["v4a", "v1d"]);
    check("{08..12..2}_{-1..1}", &["08_-1", "12_0"], &["8_0", "09_0"]);
    check("{...rest}{ab..cd}", &["{...rest}{ab..cd}"], &[]);
}

#[test]
fn only_a_literal_dot_finds_a_hidden_name_unless_hidden_is_set() {
    check(".github/**", &[".github/ci.yml"], &[".github/.tmp", ".github/.x/a"]);
    check(".env*", &[".env", "a/.env.local"], &[".a/.env"]);
    check("{*,?a,[.]a,**a}", &["a"], &[".a", ".b/a"]);
    check_with(&FilterSpec { hidden: Some(true), ..DEFAULTS }, "*", &[".a", ".b/.a"], &[]);

    let wants =
        |pattern, hidden| build(&[pattern], &[".x"], &FilterSpec { hidden, ..DEFAULTS }).unwrap().wants_hidden();
    assert!(wants("a/{.b,c}", None));
    assert!(!wants(".a", Some(false)) && !wants("./*.a", None) && !wants("!.a", None));
}

#[test]
fn exclusions_remove_whole_folders_at_any_depth() {
    check_lists(&["**/*"], &["foo/"], &["foo", "a/foo"], &["foo/", "foo/bar.txt", "a/foo/b"]);
    check_lists(&["*"], &["a/b", ""], &["x/a/b"], &["a/b", "a/b/c"]);
    check_lists(&["*"], &["a/**"], &["a/"], &["a/b"]);
    check_lists(&["!*.md", "!"], &[], &["a/b.rs"], &["a/b.md"]);
    check_lists(&["!b*", "*.md", "*.rs"], &[], &["a.md", "a.rs"], &["b.md", "b/a.md", "a.c"]);
    check_lists(&[".a/*"], &["*.log"], &[".a/b"], &[".a/b.log"]);
    check_lists(&[], &[], &[], &["a"]);
    let flat = build(&["*/*"], &["b"], &FilterSpec { recursive: false, ..DEFAULTS }).unwrap();
    check_filter(&flat, "*/*", &["a/a"], &["a/b"]);
}

#[test]
fn a_trailing_slash_can_take_a_folders_contents() {
    let spec = FilterSpec { folders_include_contents: true, ..DEFAULTS };
    check_with(&spec, "src/", &["src/a", "x/src/a/b"], &["src", "a"]);
    check_with(&spec, "./src/", &["src/a"], &["x/src/a"]);
}

#[test]
fn folders_that_cannot_match_are_not_entered() {
    let enters = |include, exclude, name| {
        let filter = build(&[include], &[exclude], &FilterSpec { recursive: false, ..DEFAULTS }).unwrap();
        filter.enter(&filter.root(), name).is_some()
    };
    assert!(enters("kernel/sched/*.c", "", "kernel"));
    assert!(!enters("kernel/sched/*.c", "", "drivers"));
    assert!(!enters("*widget*", "", "widget"));
    assert!(!enters("**", "**/dist/**", "dist"));
}

#[test]
fn an_absolute_pattern_is_made_relative() {
    let top = if cfg!(windows) { "C:" } else { "" };
    let (given, real) = (format!("{top}/.a/node_modules/{{x,y}} @(1)"), format!("{top}/real"));
    let spec = FilterSpec { roots: &[Path::new(&given), Path::new(&real)], ..DEFAULTS };
    for start in [given.clone(), escape_glob(&given), real.clone(), format!("{{{real},{real}/x/..}}")] {
        let pattern = format!("{start}/*.txt");
        check_with(&spec, &pattern, &["a.txt"], &["sub/a.txt"]);
        let filter = build(&[&pattern], &[], &spec).unwrap();
        assert!(!filter.wants_hidden() && !filter.mentions_node_modules());
    }
    check_with(&spec, &format!("{real}/../real/a"), &["a"], &["x/a"]);
    for outside in [format!("{real}2/a"), format!("{real}/../a"), format!("{top}/*/a")] {
        assert!(build(&[&outside], &[], &spec).err().unwrap().to_string().contains(&outside));
    }
}

#[test]
fn node_modules_is_mentioned_only_by_what_includes_it() {
    let mentions = |pattern| build(&[pattern], &["node_modules/x"], &DEFAULTS).unwrap().mentions_node_modules();
    assert!(mentions("**/{node_modules,lib}/*.js") && mentions("*node_modules*"));
    assert!(!mentions("!node_modules") && !mentions("**"));
}

#[test]
fn errors_show_the_pattern_and_the_way_out() {
    for (pattern, way_out) in [
        ("*.@(js|ts)", "`{js,ts}`"),
        ("a?(x)", "`{,x}`"),
        ("!(a|b)", "`{a,b}` in `exclude`"),
        ("src/!(a|b).ts", "`src/{a,b}.ts` in `exclude`"),
        ("!src/+(a)", r"`+\(a\)`"),
        ("../a", "`path`"),
        ("**/../a", "`path`"),
        ("/src/*", "leading `/`"),
        ("{1..z}", "`{1..9}`"),
    ] {
        let (code, message) = refusal(&[pattern], &[]);
        assert_eq!(code, "ERR_INVALID_PATTERN");
        assert!(message.contains(&format!("`{pattern}`")) && message.contains(way_out), "{message}");
    }
    assert!(refusal(&["*"], &["!a"]).1.contains(r"`\!a`"));
    check(r"{@scope/(a),*\(1\),\!x,a+(}", &["@scope/(a)", "a(1)", "!x", "a+("], &[]);
}

#[test]
fn limits_are_refused_by_name() {
    for (pattern, limit) in [
        ("a".repeat(65_537), "64 KiB"),
        ("{a,b}".repeat(13_000), "10,000"),
        ("{".repeat(60_000), "10,000"),
        ("{0..10000}".to_owned(), "10,000"),
        ("{1..9999}".repeat(7_000), "10,000"),
        ("{0..99999999999999999}".to_owned(), "10,000"),
        (format!("{{1..9999}}{}", "a".repeat(60_000)), "2,000,000"),
        (format!("{{1..9999}}{}", "/a".repeat(25)), "200,000 segments"),
        ("a**".repeat(20_000), "2,000,000"),
    ] {
        let (code, message) = refusal(&[&pattern], &[]);
        assert_eq!(code, "ERR_LIMIT_EXCEEDED");
        assert!(message.contains(limit), "{message}");
    }
}

#[test]
fn large_and_ambiguous_patterns_still_answer() {
    check("f{1..10000}.txt", &["f1.txt", "a/f10000.txt"], &["f0.txt"]);
    check("*-{1..10000}-*.log", &["a-77-b.log"], &["a-0-b.log", ".a-77-b.log"]);
    check(&format!("{}z", "{a,".repeat(9_000)), &["a", "z"], &["b"]);
    check(&("[".repeat(65_000) + "/]"), &[], &["["]);
    let (name, path) = ("a".repeat(250), "a/".repeat(200));
    check(&format!("{}b*", "*a".repeat(100)), &[&format!("{name}b")], &[&name]);
    check(&format!("{}b", "**/a/".repeat(100)), &[&format!("{path}b")], &[&format!("{path}c")]);
    check(&format!("{}b", "a**".repeat(40)), &[&format!("{path}b")], &[&format!("{path}c")]);
}
