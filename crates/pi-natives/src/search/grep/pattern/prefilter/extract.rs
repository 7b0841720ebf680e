//! Extracts from a regex a small set of rare literals, of which every match contains one.
//!
//! `regex_syntax` extracts only prefixes and suffixes, and spells out every mix of upper and lower case. Here each
//! branch gives its rarest literal wherever that stands, and case is left to the searcher.

use regex_syntax::hir::literal::rank;
use regex_syntax::hir::{Class, Hir, HirKind};

/// The most literals that Teddy, the vectorised search for several, handles well.
const MAX_LITERALS: usize = 64;
/// Choices that follow each other, as in `gr[ae]y_colou?r`, are multiplied out into at most this many literals.
const MAX_PRODUCT: usize = 8;
/// A class with more members than this gives no literals.
const MAX_CLASS: usize = 4;
/// The two characters beyond ASCII that match an ASCII letter when case is ignored: the Kelvin sign and the long s.
pub(super) const FOLD_TO_ASCII: [&str; 2] = ["\u{212a}", "\u{17f}"];

#[derive(Clone)]
pub(super) struct Literal {
    pub bytes: Vec<u8>,
    /// Whether every occurrence of these bytes is a match, so that no regex need confirm it.
    pub is_match: bool,
}

pub(super) struct RequiredLiterals {
    /// None is empty.
    pub literals: Vec<Literal>,
    /// Whether the literals are in lower case, and must be searched for in text whose ASCII letters are too.
    pub ignore_case: bool,
}

impl RequiredLiterals {
    pub fn of(hir: &Hir) -> Option<Self> {
        let ignore_case = has_caseless_letter(hir);
        let literals = extract(hir, ignore_case)?.literals;
        literals.iter().all(|literal| !literal.bytes.is_empty()).then_some(Self { literals, ignore_case })
    }

    /// Whether a search for the literals is likely to stop only at matches, or at a small share of all lines.
    pub fn are_selective(&self) -> bool {
        const COMMON_RANK: u8 = 200;
        self.literals.iter().all(|it| it.is_match || it.bytes.len() > 1 || rank(it.bytes[0]) < COMMON_RANK)
    }
}

/// A rough measure of how seldom `bytes` occur in source code, in tenths of a bit.
pub(super) fn rarity(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| 25 + u32::from(u8::MAX - rank(byte)).min(75)).sum()
}

/// The literals of a part of a regex. Every match of the part contains one of them.
struct Extracted {
    literals: Vec<Literal>,
    /// Whether every match is all of a literal, so that the literals can be joined with those of the next part.
    is_whole: bool,
}

impl Extracted {
    fn one(bytes: Vec<u8>, is_match: bool) -> Self {
        Self { literals: vec![Literal { bytes, is_match }], is_whole: true }
    }

    /// The same literals, for a regex that matches more text around this part.
    fn into_inner_part(mut self) -> Self {
        self.literals.iter_mut().for_each(|literal| literal.is_match = false);
        Self { is_whole: false, ..self }
    }

    /// The estimated occurrences of any of the literals, for each byte of text.
    fn frequency(&self) -> f32 {
        self.literals.iter().map(|literal| (rarity(&literal.bytes) as f32 / -10.0).exp2()).sum()
    }

    fn can_append(&self, next: &Self) -> bool {
        let (own, other) = (self.literals.len(), next.literals.len());
        next.is_whole && own * other <= MAX_PRODUCT.max(own).max(other)
    }

    fn append(&mut self, next: &Self) {
        let count = self.literals.len();
        for _ in 1..next.literals.len() {
            self.literals.extend_from_within(..count);
        }
        for (heads, tail) in self.literals.chunks_mut(count).zip(&next.literals) {
            for head in heads {
                head.bytes.extend(&tail.bytes);
                head.is_match &= tail.is_match;
            }
        }
    }
}

/// `None` if a match need not contain any of a few literals. The parser has bounded the depth of the recursion.
fn extract(hir: &Hir, ignore_case: bool) -> Option<Extracted> {
    match hir.kind() {
        HirKind::Empty => Some(Extracted::one(Vec::new(), true)),
        HirKind::Look(_) => Some(Extracted::one(Vec::new(), false)),
        HirKind::Literal(literal) => Some(extract_literal(&literal.0, ignore_case)),
        HirKind::Class(class) => extract_class(class, ignore_case),
        HirKind::Capture(capture) => extract(&capture.sub, ignore_case),
        HirKind::Repetition(repetition) => match (repetition.min, repetition.max) {
            (0, Some(1)) => unite([&*repetition.sub, &Hir::empty()].into_iter().map(|hir| extract(hir, ignore_case))),
            (0, _) => None,
            _ => extract(&repetition.sub, ignore_case).map(Extracted::into_inner_part),
        },
        HirKind::Concat(parts) => Some(extract_concat(parts, ignore_case)),
        HirKind::Alternation(branches) => unite(branches.iter().map(|branch| extract(branch, ignore_case))),
    }
}

fn extract_literal(bytes: &[u8], ignore_case: bool) -> Extracted {
    if ignore_case {
        // The search will also find these letters in the wrong case.
        Extracted::one(bytes.to_ascii_lowercase(), !bytes.iter().any(u8::is_ascii_alphabetic))
    } else {
        Extracted::one(bytes.to_vec(), true)
    }
}

fn extract_class(class: &Class, ignore_case: bool) -> Option<Extracted> {
    if let Some(letter) = caseless_letter(class) {
        return Some(Extracted::one(vec![letter], true));
    }
    let Class::Unicode(class) = class else { return None };
    let members: Vec<char> = class.iter().flat_map(|range| range.start()..=range.end()).take(MAX_CLASS + 1).collect();
    // An LF in the text is no match of `[,\n]` when lines are searched one at a time.
    if members.len() > MAX_CLASS || members.contains(&'\n') {
        return None;
    }
    unite(members.iter().map(|member| Some(extract_literal(member.encode_utf8(&mut [0; 4]).as_bytes(), ignore_case))))
}

/// Joins each run of parts that match only literals, and keeps the rarest of the runs and the other parts.
fn extract_concat(parts: &[Hir], ignore_case: bool) -> Extracted {
    let empty = || Extracted::one(Vec::new(), true);
    let (mut run, mut others) = (empty(), Vec::new());
    for part in parts {
        match extract(part, ignore_case) {
            Some(next) if run.can_append(&next) => run.append(&next),
            Some(next) if next.is_whole => others.push(std::mem::replace(&mut run, next)),
            next => others.extend(next.into_iter().chain([std::mem::replace(&mut run, empty())])),
        }
    }
    if others.is_empty() {
        return run;
    }
    others.into_iter().fold(run, |a, b| if b.frequency() < a.frequency() { b } else { a }).into_inner_part()
}

fn unite(branches: impl Iterator<Item = Option<Extracted>>) -> Option<Extracted> {
    let mut all = Extracted { literals: Vec::new(), is_whole: true };
    for branch in branches {
        let branch = branch.filter(|branch| all.literals.len() + branch.literals.len() <= MAX_LITERALS)?;
        all.is_whole &= branch.is_whole;
        all.literals.extend(branch.literals);
    }
    (!all.literals.is_empty()).then_some(all)
}

fn has_caseless_letter(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Class(class) => caseless_letter(class).is_some(),
        other => other.subs().iter().any(has_caseless_letter),
    }
}

/// The ASCII letter, in lower case, if `class` is that letter in any case. The parser writes `(?i)a` as `[Aa]`.
fn caseless_letter(class: &Class) -> Option<u8> {
    let Class::Unicode(class) = class else { return None };
    let mut members = class.iter().flat_map(|range| range.start()..=range.end());
    let (upper, lower) = (members.next()?, members.next()?);
    let is_pair = upper.is_ascii_uppercase() && lower == upper.to_ascii_lowercase();
    (is_pair && members.all(|other| FOLD_TO_ASCII.iter().any(|it| it.starts_with(other)))).then_some(lower as u8)
}
