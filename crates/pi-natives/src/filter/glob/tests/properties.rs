use globset::GlobBuilder;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use unicode_normalization::UnicodeNormalization;

use super::{DEFAULTS, build, finds};
use crate::filter::glob::{FilterSpec, escape_glob};

const WITH_HIDDEN: FilterSpec<'static> = FilterSpec { hidden: Some(true), recursive: false, ..DEFAULTS };

fn joined(pieces: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    vec(select(pieces), 1..=most).prop_map(|pieces| pieces.concat())
}

fn paths() -> impl Strategy<Value = Vec<String>> {
    let name = (select(&["", "", "."][..]), joined(&["a", "b", "B"], 3)).prop_map(|(dot, name)| format!("{dot}{name}"));
    vec(vec(name, 1..=4).prop_map(|names| names.join("/")), 40)
}

/// The part of the dialect that `globset` shares.
fn shared_glob() -> impl Strategy<Value = String> {
    let segment = joined(&["a", "b", "B", ".a", "*", "?", "[ab]", "[A-a]", "{a,bb}", "{a*,?b}"], 3)
        .prop_filter("stars inside a segment differ", |segment| !segment.contains("**"));
    vec(prop_oneof![3 => segment, 1 => Just("**".to_owned())], 1..=4).prop_map(|segments| segments.join("/"))
}

fn short_glob() -> impl Strategy<Value = String> {
    (
        select(&["", "*", "?", ".*", "a*"][..]),
        joined(&["a", "b", "B", "c", "d", "e", "f"], 4),
        select(&["", "*", "?"][..]),
    )
        .prop_map(|(start, text, end)| format!("{start}{text}{end}"))
}

fn any_syntax() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "a", "B", "1", "é", "\u{301}", "İ", "ß", "😀", "/", "\\", "*", "**", "?", "[", "]", "{", "}", "(", ")", ",", "!", "^",
        "@", "+", "-", ".", "..", "|", ":", " ", "[:alpha:]", "\0",
    ];
    joined(PIECES, 12)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// `globset` sees whole paths, so this also shows that pruning loses no match.
    #[test]
    fn a_pruned_walk_agrees_with_globset(
        include in vec(shared_glob(), 1..4),
        exclude in vec(shared_glob(), 0..2),
        ignore_case: bool,
        paths in paths(),
    ) {
        let oracle = |globs: &[String]| -> Vec<_> {
            let compile = |glob| GlobBuilder::new(glob).literal_separator(true).case_insensitive(ignore_case).build();
            globs.iter().map(|glob| compile(glob).unwrap().compile_matcher()).collect()
        };
        let (included, excluded) = (oracle(&include), oracle(&exclude));
        let anchored: Vec<_> = exclude.iter().map(|glob| format!("./{glob}")).collect();
        let spec = FilterSpec { include: Some(&include), exclude: &anchored, ignore_case, ..WITH_HIDDEN };
        let filter = crate::filter::glob::PathFilter::new(&spec).unwrap();
        for path in &paths {
            let ends = path.match_indices('/').map(|(end, _)| end).chain([path.len()]);
            let removed = ends.into_iter().any(|end| excluded.iter().any(|glob| glob.is_match(&path[..end])));
            prop_assert_eq!(finds(&filter, path), !removed && included.iter().any(|glob| glob.is_match(path)), "{}", path);
        }
    }

    #[test]
    fn stars_inside_a_segment_agree_with_a_regex(glob in joined(&["a", "b", "a**", "b*", "?", "[!a]"], 6), paths in paths()) {
        let regex = glob.replace('?', "[^/]").replace("[!a]", "[^a/]").replace("**", ".{0,}").replace('*', "[^/]*");
        let regex = regex_automata::meta::Regex::new(&format!("^{regex}$")).unwrap();
        let filter = build(&[&glob], &[], &WITH_HIDDEN).unwrap();
        for path in &paths {
            prop_assert_eq!(finds(&filter, path), regex.is_match(path), "{}", path);
        }
    }

    #[test]
    fn a_list_is_the_union_of_its_patterns(globs in vec(short_glob(), 130), paths in paths()) {
        let globs: Vec<_> = globs.iter().map(String::as_str).collect();
        let together = build(&globs, &[], &DEFAULTS).unwrap();
        let apart: Vec<_> = globs.chunks(8).map(|few| build(few, &[], &DEFAULTS).unwrap()).collect();
        for path in paths.iter().take(10) {
            prop_assert_eq!(finds(&together, path), apart.iter().any(|filter| finds(filter, path)), "{}", path);
        }
    }

    #[test]
    fn text_is_found_wherever_it_is_in_a_name(before in "[ab.]{0,40}", after in "[ab.]{0,40}", keep in 0..40_usize) {
        let filter = build(&["*KEY*"], &[], &FilterSpec { ignore_case: true, ..WITH_HIDDEN }).unwrap();
        let (before, after) = (&before[..before.len().min(keep)], &after[..after.len().min(keep)]);
        for (text, found) in [("key", true), ("KeY", true), ("\u{212a}ey", true), ("kez", false)] {
            prop_assert_eq!(finds(&filter, &format!("{before}{text}{after}")), found);
        }
    }

    #[test]
    fn an_escaped_name_matches_itself_and_no_other(name in any_syntax(), other in any_syntax()) {
        let (name, other) = (name.replace('/', "_"), other.replace('/', "_"));
        prop_assume!(name != "." && name != "..");
        let escaped = escape_glob(&name);
        for glob in [escaped.clone(), format!("{{{escaped},{escaped}}}")] {
            let filter = build(&[&glob], &[], &DEFAULTS).unwrap();
            prop_assert!(finds(&filter, &name));
            for other in [&other, &escaped, &name.replace(['*', '?'], "a")] {
                prop_assert_eq!(finds(&filter, other), other.nfc().eq(name.nfc()), "{}", other);
            }
        }
    }

    #[test]
    fn any_text_is_a_filter_or_an_error_that_shows_it(glob in any_syntax(), name in any_syntax(), ignore_case: bool) {
        let name = name.replace('/', "_");
        match build(&[&glob], &[], &FilterSpec { ignore_case, ..DEFAULTS }) {
            Ok(filter) => {
                for name in [name, glob.replace('/', "_")] {
                    let in_full = filter.matches_folded(&filter.root(), &name, false);
                    prop_assert_eq!(finds(&filter, &name), in_full);
                    prop_assert_eq!(finds(&filter, &name.nfd().collect::<String>()), in_full);
                }
            }
            Err(error) => prop_assert!(error.code() == "ERR_LIMIT_EXCEEDED" || error.to_string().contains(&glob)),
        }
    }
}
