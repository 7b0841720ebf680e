//! Random patterns on random text, cut into random pieces, compared with a naive search.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::content::signature::{Query, Signer};

#[derive(Debug, PartialEq)]
struct PlainRow {
    before: Vec<(usize, String)>,
    line: (usize, String),
    after: Vec<(usize, String)>,
}

fn plain_rows(found: &FileMatches) -> Vec<PlainRow> {
    let own = |(number, line): (usize, &str)| (number, line.to_owned());
    let plain = |row: Row| PlainRow {
        before: row.before().map(own).collect(),
        line: own((row.line_number, row.line)),
        after: row.after().map(own).collect(),
    };
    (0..found.len()).map(|index| plain(found.row(index))).collect()
}

/// Feeds `text` in pieces of `step` characters, after a first one that shows how its lines end.
fn search(options: &GrepOptions, text: &str, step: usize, max_rows: usize) -> FileMatches {
    let (pattern, cancel) = (Pattern::new(options).unwrap(), Cancel::default());
    let head = text.find(['\r', '\n']).map_or(1, |at| at + 2);
    let cuts = text.char_indices().map(|(at, _)| at).step_by(step).filter(|at| *at >= head);
    let bounds: Vec<usize> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
    let mut searcher = TextSearcher::new(&pattern, options, &cancel);
    for (index, pair) in bounds.windows(2).enumerate() {
        let piece = Piece { text: &text[pair[0]..pair[1]], is_first: index == 0, is_last: index + 2 == bounds.len() };
        searcher.feed(piece, Goal::Rows(max_rows)).unwrap();
    }
    searcher.rows.finish_file()
}

/// The lines that each row covers, from 0.
fn matching_lines(options: &GrepOptions, text: &str) -> Vec<Range<usize>> {
    let regex = fancy_regex::RegexBuilder::new(&options.patterns[0])
        .multi_line(true)
        .case_insensitive(options.ignore_case)
        .optimize(false)
        .build()
        .unwrap();
    let lines = text.lines().enumerate();
    if !options.multiline {
        return lines.filter(|(_, line)| regex.is_match(line).unwrap()).map(|(index, _)| index..index + 1).collect();
    }
    let line_of = |offset| text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
    let (mut rows, mut from): (Vec<Range<usize>>, _) = (Vec::new(), 0);
    while let Some(found) = text.get(from..).and_then(|_| regex.find_from_pos(text, from).unwrap()) {
        let span = line_of(found.start())..line_of(found.start().max(found.end().saturating_sub(1))) + 1;
        match rows.last_mut() {
            Some(last) if span.start < last.end => last.end = span.end,
            _ if span.start < text.lines().count() => rows.push(span),
            _ => {}
        }
        from = found.end().max(found.start() + text[found.start()..].chars().next().map_or(1, char::len_utf8));
    }
    rows
}

fn oracle(options: &GrepOptions, text: &str) -> Vec<PlainRow> {
    let lines: Vec<&str> = text.lines().collect();
    let numbered = |range: Range<usize>| range.map(|index| (index + 1, lines[index].to_owned())).collect();
    let spans = matching_lines(options, text);
    let mut given = 0;
    let row = |(index, span): (usize, &Range<usize>)| {
        let before = numbered(span.start.saturating_sub(options.context_before).max(given)..span.start);
        given = (span.end + options.context_after).min(spans.get(index + 1).map_or(lines.len(), |next| next.start));
        PlainRow { before, line: (span.start + 1, lines[span.clone()].join("\n")), after: numbered(span.end..given) }
    };
    spans.iter().enumerate().map(row).collect()
}

fn any_options() -> impl Strategy<Value = GrepOptions> {
    let atoms = r"a b é ab abab k (?i:a) [aé] b? (ab|bA) \w \W . \s [^a] a* b+ \s* .* ^ $ \b \B \A \z (a|b) (a|\sb) \w{2,} [^b]{3} (a.){2} | (?=a) (?!b) (?<=a) (?<!\s) (?<=\s) (?>a|ab) (.)\1 \n";
    let atoms = prop::collection::vec(select(atoms.split(' ').collect::<Vec<_>>()), 0..5);
    (atoms, any::<[bool; 2]>(), [0..4usize, 0..4]).prop_map(|(atoms, [multiline, ignore_case], [before, after])| {
        GrepOptions {
            multiline: multiline || atoms.contains(&r"\n"),
            patterns: vec![atoms.concat()],
            ignore_case,
            context_before: before,
            context_after: after,
            ranges: true,
            ..GrepOptions::default()
        }
    })
}

fn any_line_end() -> impl Strategy<Value = &'static str> {
    select(&["\n", "\r\n", "\r"][..])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rows_are_the_oracles_in_any_pieces(
        options in any_options(),
        text in "([abAék\u{212a} 😀]|\n|\n\n){0,30}|[abAk \n]{0,60}",
        end in any_line_end(),
        step in 1..70usize,
        max_rows in 0..12usize,
    ) {
        let (expected, saved) = (oracle(&options, &text), text.replace('\n', end));
        let found = search(&options, &saved, step, max_rows);
        prop_assert_eq!(found.count(), expected.len());
        prop_assert_eq!(&plain_rows(&found), &expected[..max_rows.min(expected.len())]);

        let query = Pattern::new(&options).unwrap().necessary().and_then(|hir| Query::new(hir, options.multiline));
        let mut signer = Signer::new();
        signer.feed(saved.as_bytes());
        prop_assert!(expected.is_empty() || query.is_none_or(|query| query.may_match(signer.finish())));
    }

    #[test]
    fn a_cut_line_fits_and_shows_its_match(line in "[aé😀]{0,20}X{1,12}[aé😀X]{0,20}", columns in 0..30usize) {
        let options =
            GrepOptions { patterns: vec!["X+".to_owned()], max_columns: Some(columns), ranges: true, ..Default::default() };
        let found = search(&options, &line, 7, 1);
        let row = found.row(0);
        prop_assert!(row.line.chars().count() <= columns);
        prop_assert_eq!(row.truncated, line.chars().count() > columns);
        prop_assert!(line.contains(row.line.trim_matches('.')));

        let units: Vec<u16> = row.line.encode_utf16().collect();
        let shown: Vec<String> =
            row.ranges.iter().map(|&[start, end]| String::from_utf16_lossy(&units[start as usize..end as usize])).collect();
        prop_assert_eq!(&shown, &row.line.split(|c| c != 'X').filter(|run| !run.is_empty()).collect::<Vec<_>>());
        prop_assert!(columns == 0 || !shown.is_empty());
    }
}
