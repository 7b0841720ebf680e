use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::cancellable::CancellableDfa;
use super::mend::mend;
use super::*;

fn options(patterns: &[&str]) -> GrepOptions {
    GrepOptions { patterns: patterns.iter().map(ToString::to_string).collect(), ..GrepOptions::default() }
}

fn found<'a>(options: &GrepOptions, text: &'a str) -> Vec<&'a str> {
    let (pattern, cancel) = (Pattern::new(options).unwrap(), Cancel::default());
    let mut matches = pattern.matches(text, &cancel);
    std::iter::from_fn(|| matches.next().unwrap()).map(|range| &text[range]).collect()
}

fn error(options: &GrepOptions) -> Error {
    Pattern::new(options).err().unwrap_or_else(|| panic!("{:?} compiled", options.patterns))
}

#[test]
fn what_cannot_be_syntax_is_text() {
    let cases = [
        ("foo(", r"foo\("),
        ("foo)", r"foo\)"),
        (") {", r"\) \{"),
        ("foo((a|b)", r"foo\((a|b)"),
        ("foo(.*", r"foo\(.*"),
        ("${name}", r"\$\{name\}"),
        ("${1}", r"\$\{1\}"),
        ("$(cat", r"\$\(cat"),
        ("{{ name }}", r"\{\{ name \}\}"),
        ("{{0}}", r"\{\{0\}\}"),
        ("{0} of a{2}", r"\{0\} of a{2}"),
        ("interface{}", r"interface\{\}"),
        ("{,3}", r"\{,3\}"),
        ("a{,}", r"a\{,\}"),
        ("a{,3}", "a{0,3}"),
        ("import {.*} from", r"import \{.*\} from"),
        ("(*ptr)", r"\(\*ptr\)"),
        ("f(**kwargs)", r"f\(\*\*kwargs\)"),
        (r"\p{Lu}\x{41}\b{end}[({]{", r"\p{Lu}\x{41}\b{end}[({]\{"),
        ("[](]é(", r"[](]é\("),
        ("(?<!a)b(", r"(?<!a)b\("),
    ];
    for (typed, used) in cases {
        assert_eq!(Pattern::new(&options(&[typed])).unwrap().mended(), Some(used));
    }
    for valid in ["foo()", "a{2,}", "a}", r"\$\{a\}", "(?x) a # (", "foo(?!bar)", r"(?<n>a)\k<n>", "(?P<n>a)(?P=n)"] {
        assert_eq!(Pattern::new(&options(&[valid])).unwrap().mended(), None, "{valid}");
    }
}

#[test]
fn errors_show_the_typed_pattern_and_what_to_write() {
    let cases = [
        ("a[b(", r"`\[`"),
        ("*.ts", "`.*`"),
        ("(?:a", "Close it"),
        ("(?=a", "literal: true"),
        ("VALUES (?, ?)", r"`\(\?`"),
        (r"C:\Users", r"`\\`"),
        ("a\\", r"`\\`"),
        ("a{3,1}", "smaller number"),
        (r"\p{Klingon}", r"`\p{Greek}`"),
        (r"(?-u)\xff", "`-u`"),
        (r"a\nb", "multiline: true"),
        ("a\nb", "multiline: true"),
        (r"a[\n]b", "multiline: true"),
        (r"a(?=\n)", "multiline: true"),
        (r"a\Rb", "multiline: true"),
        (r"(a)\2", "back reference"),
        (r"(a{9000}){9000}", "smaller counts"),
    ];
    for (typed, hint) in cases {
        let error = error(&options(&[typed]));
        let message = error.to_string();
        assert_eq!(error.code(), "ERR_INVALID_PATTERN");
        assert!(message.contains(&format!("`{typed}`")) && message.contains(hint), "{message}");
    }
    assert!(error(&options(&["fine", "[bad"])).to_string().contains("pattern `[bad`"));
}

#[test]
fn huge_patterns_are_refused() {
    assert_eq!(error(&options(&[&"a".repeat(65_537)])).code(), "ERR_LIMIT_EXCEEDED");
    for nested in ["(".repeat(20_000) + &")".repeat(20_000), "(?=".repeat(9_000) + &")".repeat(9_000)] {
        assert_eq!(error(&options(&[&nested])).code(), "ERR_INVALID_PATTERN");
    }
    for class in [r"\w", r"\pL", r"[\s\S]", r"[a-\x{10ffff}]", "[b[^a]]"] {
        assert!(error(&options(&[&class.repeat(4_000)])).to_string().contains("too many Unicode classes"));
    }
    assert_eq!(error(&options(&[&("a".to_owned() + &"*".repeat(60_000))])).code(), "ERR_INVALID_PATTERN");
}

#[test]
fn smart_case_looks_only_at_letters_that_are_text() {
    let text = "Foo foo";
    for (pattern, count) in
        [("foo", 2), ("Foo", 1), (r"f\S\p{Ll}", 2), ("[A-Z]oo", 1), ("(?P<N>f)oo", 2), ("f(?=oo)", 2)]
    {
        assert_eq!(found(&GrepOptions { smart_case: true, ..options(&[pattern]) }, text).len(), count, "{pattern}");
    }
    assert_eq!(found(&GrepOptions { smart_case: true, ignore_case: true, ..options(&["FOO"]) }, text).len(), 2);
}

#[test]
fn a_word_has_no_word_character_on_either_side() {
    let words = |pattern, text| found(&GrepOptions { word: true, ..options(&[pattern]) }, text);
    assert_eq!(words("foo|foobar", "foobar foo_ éfoo (foo)"), ["foobar", "foo"]);
    assert_eq!(words("-2", "a-2 -2"), ["-2"]);
    assert_eq!(words(r"(\w)\1", "aab cc"), ["cc"]);
    assert_eq!(words(r"(?<=x\.)\w+", "xx.y"), ["y"]);
}

#[test]
fn several_patterns_do_not_disturb_each_other() {
    assert_eq!(found(&options(&["(?i)a", "b"]), "A B b"), ["A", "b"]);
    assert_eq!(found(&options(&["(?<n>a)", "(?<n>b)", "(?x) c # note"]), "abc"), ["a", "b", "c"]);
    assert_eq!(found(&options(&[r"(a)\1", "c", r"(b)\1"]), "bb ab c aa"), ["bb", "c", "aa"]);
    assert_eq!(found(&GrepOptions { literal: true, ..options(&["a.(", r"\n"]) }, r"ab( a.( \n"), ["a.(", r"\n"]);
    assert!(found(&options(&[]), "a").is_empty());
}

#[test]
fn the_backtracking_engine_takes_long_text_but_not_endless_work() {
    let long = "foobar é ".repeat(20_000) + "foobaz";
    assert_eq!(found(&options(&["foo(?!bar)..."]), &long), ["foobaz"]);

    let pattern = Pattern::new(&options(&[r"^(a|aa)+\1(?!a)b"])).unwrap();
    assert!(pattern.matches(&("a".repeat(60) + "cb"), &Cancel::default()).next().is_err());
}

#[test]
fn a_search_of_huge_text_notices_that_it_is_cancelled() {
    let (pattern, cancel) = (Pattern::new(&options(&["[a-z][0-9]"])).unwrap(), Cancel::default());
    cancel.cancel();
    assert!(pattern.linear.find(&" ".repeat(HUGE_TEXT_BYTES + 1), 0, &cancel).is_err());
}

#[test]
fn the_backtracking_engine_keeps_its_literals_for_ruling_out() {
    let necessary = |pattern| Pattern::new(&options(&[pattern])).unwrap().necessary().map(ToString::to_string);
    assert_eq!(necessary("foo(?!bar)").as_deref(), Some("(?:foo)"));
    assert_eq!(necessary("(?<=foo)bar(?=baz)").as_deref(), Some("(?:foobarbaz)"));
    assert_eq!(necessary("a*|b"), None);
}

#[test]
fn shift_or_stops_at_the_first_line_that_may_match() {
    let cases = [
        (r"[A-Z]{3,}-\d+", "ABC-x AB-1", "xABCD-1"),
        (r"\s+$", " a b", "a\t"),
        (r"^\d\d", "a12", "12"),
        (r"\b[0-9a-f]{64}\b", &"f".repeat(55), &"f".repeat(64)),
        (r"\d[a-z]{2}", "1a2", "é"),
    ];
    for (source, passed, stopped) in cases {
        let pattern = Pattern::new(&options(&[source])).unwrap();
        for count in 0..10 {
            let start = format!("{passed}\n").repeat(count);
            let text = format!("{start}{stopped}\n{passed}\n{passed}");
            let hit = pattern.prefilter().unwrap().find(text.as_bytes(), 0).unwrap().offset;
            assert!((start.len()..=start.len() + stopped.len()).contains(&hit), "{source} after {count}");
        }
    }
}

#[test]
fn the_prefilter_stops_at_the_rarest_literal_and_decides_for_plain_words() {
    for (source, text, is_match) in [
        ("def clone|def chain", "def close\ndef chain", true),
        (r"(?i)grey_colou?r\(", "grey_color\nGREY_Colour(", true),
        (r"in.*_quux\b|\w+_lock", "in it\n_quux", false),
        (r"@\w+", "name\n@", false),
    ] {
        let (pattern, mut buffer) = (Pattern::new(&options(&[source])).unwrap(), Vec::new());
        let prefilter = pattern.prefilter().unwrap();
        let candidate = prefilter.find(prefilter.prepare(text.as_bytes(), &mut buffer).unwrap(), 0).unwrap();
        assert!(candidate.offset > text.find('\n').unwrap() && candidate.is_match == is_match, "{source}");
    }
}

fn soup() -> impl Strategy<Value = String> {
    let parts =
        r"( ) ( ) { } [ ] [^ \ ? * + | $ ^ . , - : < > = ! a B é 1 2 x p k b P # {2} (? (?: (?= (?<! (?x) \1 \b \K";
    prop::collection::vec(prop::sample::select(parts.split(' ').chain([" "]).collect::<Vec<_>>()), 0..9)
        .prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mending_only_adds_backslashes_and_leaves_valid_patterns_alone(typed in soup()) {
        let mended = mend(&typed, false);
        if mended != typed && !typed.contains("{,") && !typed.contains("(?#") {
            prop_assert!(typed.contains("${") || regex_syntax::parse(&typed).is_err(), "it was valid");
            prop_assert_eq!(mended.replace('\\', ""), typed.replace('\\', ""));
        }
    }

    #[test]
    fn any_pattern_searches_or_is_refused(typed in soup(), text in "[aBé1 ({]{0,6}") {
        match Pattern::new(&options(&[&typed])) {
            Ok(_) => prop_assert!(found(&options(&[&typed]), &text).concat().len() <= text.len()),
            Err(error) => prop_assert!(error.to_string().contains(&typed)),
        }
    }

    #[test]
    fn the_cancellable_dfa_finds_what_the_engine_finds(
        source in r"(a|b|ab|é|\.|\||a\*|b\+\?|\^|\$|\\b|\\s|\\z|\(a\|ab\)){0,5}",
        text in "[ab \n]{0,12}é?",
        from in 0..4usize,
        word: bool,
    ) {
        let (pattern, cancel) = (Pattern::new(&GrepOptions { multiline: true, word, ..options(&[&source]) }).unwrap(), Cancel::default());
        let from = from.min(text.trim_end_matches('é').len());
        match CancellableDfa::new(pattern.linear.hir()).unwrap().find(text.as_bytes(), from, &cancel) {
            Ok(found) => prop_assert_eq!(found, pattern.linear.find(&text, from, &cancel).unwrap()),
            Err(_) => prop_assert!(!text.is_ascii()),
        }
    }

    #[test]
    fn brackets_around_words_are_never_an_error(typed in "[a1 ,(){}$]{0,10}") {
        if let Err(error) = Pattern::new(&options(&[&typed])) {
            prop_assert!(error.to_string().contains("smaller"), "{}", error);
        }
    }
}
