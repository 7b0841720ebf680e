use std::io::{self, Cursor, SeekFrom};

use super::*;
use crate::search::grep::options::GrepMode;
use crate::search::grep::pattern::HUGE_TEXT_BYTES;
use crate::util::error::Error;

fn options(pattern: &str) -> GrepOptions {
    GrepOptions { patterns: vec![pattern.to_owned()], ..GrepOptions::default() }
}

fn multiline(pattern: &str) -> GrepOptions {
    GrepOptions { multiline: true, ..options(pattern) }
}

fn outcome(options: &GrepOptions, file: impl Read + Seek) -> Outcome {
    observed(options, file, &mut |_| {})
}

fn observed(options: &GrepOptions, file: impl Read + Seek, observe: &mut dyn FnMut(Piece)) -> Outcome {
    let (pattern, cancel) = (Pattern::new(options).unwrap(), Cancel::default());
    FileSearcher::new(&pattern, options, None, &cancel).search(file, 0, options.binary, usize::MAX, observe).unwrap()
}

fn search(options: &GrepOptions, bytes: impl AsRef<[u8]>) -> FileMatches {
    match outcome(options, Cursor::new(bytes)) {
        Outcome::Searched(found) => found,
        Outcome::Skipped(reason) => panic!("skipped as {reason:?}"),
    }
}

/// `2:match` and `3-context`, as grep prints them.
fn lines(options: &GrepOptions, bytes: impl AsRef<[u8]>) -> Vec<String> {
    let found = search(options, bytes);
    let context = |(number, line)| format!("{number}-{line}");
    (0..found.len())
        .map(|index| found.row(index))
        .flat_map(|row| {
            row.before()
                .map(context)
                .chain([format!("{}:{}", row.line_number, row.line)])
                .chain(row.after().map(context))
        })
        .collect()
}

#[test]
fn every_line_end_behaves_like_lf() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["\u{feff}needle", "b ", "", "c", ""].join(end);
        assert_eq!(lines(&options("^needle$"), &text), ["1:needle"]);
        assert_eq!(lines(&options(r"\s+$"), &text), ["2:b "]);
        assert_eq!(lines(&options("^$"), &text), ["3:"]);
        assert_eq!(lines(&options(r"^[^\r\n]$"), &text), ["4:c"]);
        assert_eq!(lines(&multiline(r"e\nb"), &text), ["1:needle\nb "]);
        assert_eq!(lines(&options(r"c\r?$"), &text), ["4:c"]);
    }
}

#[test]
fn a_pattern_with_a_cr_finds_crs() {
    assert_eq!(lines(&options(r"\r$"), "a\r\nb\nc\r\n"), ["1:a", "3:c"]);
    assert_eq!(lines(&options("100"), "a\n10%\r100%\n"), ["2:10%\r100%"]);
}

#[test]
fn a_match_across_lines_is_one_row() {
    assert_eq!(lines(&multiline(r"a\nb"), "a\nb\na\nb a\nb\nc"), ["1:a\nb", "3:a\nb a\nb"]);
    assert_eq!(lines(&multiline(r"a\n"), "a\na\n"), ["1:a", "2:a"]);
    assert_eq!(lines(&multiline(r"\Aa|c\z"), "a\na\nc\nc"), ["1:a", "4:c"]);
    assert_eq!(lines(&multiline(r"(\w)\n\1"), "a\nb\nb\n"), ["2:b\nb"]);
    assert_eq!(lines(&multiline("^"), "a\n"), ["1:a"]);
}

#[test]
fn context_gives_no_line_twice() {
    let with = |context| GrepOptions { context_before: context, context_after: context, ..options("x") };
    assert_eq!(lines(&with(1), "a\nb\nx\nx\nc\nx\nd\ne"), ["2-b", "3:x", "4:x", "5-c", "6:x", "7-d"]);
    assert_eq!(lines(&with(usize::MAX), "a\n".repeat(99_999) + "x\nb").len(), 100_001);
}

#[test]
fn a_long_line_is_cut_around_its_first_match() {
    let cut = |columns, line: &str| {
        let found = search(&GrepOptions { max_columns: Some(columns), ranges: true, ..options("XY") }, line);
        (found.row(0).line.to_owned(), found.row(0).ranges.to_vec(), found.row(0).truncated)
    };
    assert_eq!(cut(6, "é😀XYXY"), ("é😀XYXY".to_owned(), vec![[3, 5], [5, 7]], false));
    assert_eq!(cut(8, "aXYbXYcdefXY"), ("aXYbX...".to_owned(), vec![[1, 3], [4, 5]], true));
    assert_eq!(cut(8, "abcdefgh😀XYi"), ("...h😀XYi".to_owned(), vec![[6, 8]], true));
    assert_eq!(cut(2, "abcXYdef"), ("XY".to_owned(), vec![[0, 2]], true));
    let huge = format!("{0}XY{0}", "é".repeat(1 << 20));
    assert_eq!(cut(12, &huge), ("...ééXYéé...".to_owned(), vec![[5, 7]], true));
}

#[test]
fn a_huge_line_is_searched_like_any_other() {
    let text = format!("a\n{}needle\nneedle", " ".repeat(HUGE_TEXT_BYTES));
    for options in [options("needle$"), multiline("needle$")] {
        let options = GrepOptions { max_columns: Some(10), context_before: 1, ..options };
        assert_eq!(lines(&options, &text), ["1-a", "2:... needle", "3:needle"]);
    }
}

#[test]
fn the_full_engine_takes_over_when_most_candidates_are_false() {
    let text = ("item: a false candidate\n".repeat(999) + "item: 7\n").repeat(100);
    let expected: Vec<_> = (1..=100).map(|count| format!("{}:item: 7", count * 1000)).collect();
    assert_eq!(lines(&options(r"item:\s+\d"), text), expected);
}

#[test]
fn literals_that_share_their_rarest_bytes_are_told_apart() {
    let text = "a_jazz\nan_jazz\nthe_jazz 1\nthe_jazz x\n_jazz\nTHE_JAZZ 2";
    assert_eq!(lines(&options(r"the_jazz \d|a_jazz|one_jazz"), text), ["1:a_jazz", "3:the_jazz 1"]);
    assert_eq!(lines(&options(r"(?i:the_jazz \d)|AN_JAZZ"), text), ["3:the_jazz 1", "6:THE_JAZZ 2"]);
    let long = "long ".repeat(40);
    assert_eq!(lines(&options(&format!("{long}a|other")), format!("{long}b\n{long}a")), [format!("2:{long}a")]);
}

#[test]
fn other_modes_keep_no_rows() {
    let counted = |mode| search(&GrepOptions { mode, ..options("a") }, "aa\nb\na");
    assert_eq!((counted(GrepMode::Count).count(), counted(GrepMode::Count).bytes()), (2, 0));
    assert_eq!(counted(GrepMode::FilesWithMatches).count(), 1);
}

#[test]
fn a_late_legacy_byte_starts_the_file_over() {
    let start = "cafe\r\n".repeat(30_000);
    let bytes = [start.as_bytes(), b"caf\xe9"].concat();
    for (mode, count) in [(GrepMode::Content, 30_001), (GrepMode::FilesWithMatches, 1)] {
        let mut seen = String::new();
        let outcome = observed(&GrepOptions { mode, ..options("caf[eé]") }, Cursor::new(&bytes), &mut |piece| {
            seen = [if piece.is_first { "" } else { &seen }, piece.text].concat();
        });
        let Outcome::Searched(found) = outcome else { panic!("{outcome:?}") };
        assert_eq!((found.count(), found.encoding()), (count, Some("windows-1252")));
        assert!(seen == format!("{start}café"));
    }
}

#[test]
fn binary_files_are_searched_only_on_request() {
    let bytes = b"\xff\0TOKEN\n";
    assert!(matches!(outcome(&options("TOKEN"), Cursor::new(bytes)), Outcome::Skipped(SkipReason::Binary)));
    assert_eq!(lines(&GrepOptions { binary: true, ..options("^..TOKEN") }, bytes), ["1:\u{fffd}\0TOKEN"]);
}

#[test]
fn endless_backtracking_skips_the_file() {
    let outcome = outcome(&options(r"^(a|aa)+\1(?!a)b"), Cursor::new("a".repeat(60) + "cb"));
    assert!(matches!(outcome, Outcome::Skipped(SkipReason::TooComplex)));
}

/// A file of `a`s that does something after each read.
struct Endless<F>(F);

impl<F: FnMut() -> io::Result<()>> Read for Endless<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        buffer.fill(b'a');
        self.0().map(|()| buffer.len())
    }
}

impl<F> Seek for Endless<F> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(0)
    }
}

#[test]
fn an_endless_line_is_too_large_and_a_failed_read_is_unreadable() {
    assert!(matches!(outcome(&options("b"), Endless(|| Ok(()))), Outcome::Skipped(SkipReason::TooLarge)));
    let broken = Endless(|| Err(io::ErrorKind::Other.into()));
    assert!(matches!(outcome(&options("b"), broken), Outcome::Skipped(SkipReason::Unreadable)));
}

#[test]
fn a_cancelled_search_reads_no_further() {
    let (options, cancel, mut reads) = (options("b"), Cancel::default(), 0);
    let pattern = Pattern::new(&options).unwrap();
    let file = Endless(|| {
        reads += 1;
        cancel.cancel();
        Ok(())
    });
    let result = FileSearcher::new(&pattern, &options, None, &cancel).search(file, 0, false, 1, &mut |_| {});
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!(reads, 1);
}
