//! Passing over lines quickly when a pattern has no literal text to look for.
//!
//! An automaton takes several cycles a byte, because each step waits for the last. But most such patterns need a
//! fixed run of classes somewhere: `[A-Z]{3,}-\d+` needs three capitals, a hyphen and a digit. The shift-or algorithm
//! finds such a run in about one cycle a byte. It knows only ASCII, and lets every line with another byte through.

use regex_syntax::hir::literal::{Extractor, Literal, rank};
use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// The bytes taken in one step. The state keeps that many bits above the run, so that no hit is shifted out unseen.
const STEP: usize = 8;
const MAX_RUN: usize = u64::BITS as usize - STEP;
const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; STEP]);

/// A bit for each ASCII character.
type Set = u128;
const LINE_FEED: Set = 1 << b'\n';

/// What a match is made of, in order. `None` stands for any text.
type Shape = Vec<Option<Set>>;

pub(crate) struct Sieve {
    /// For each byte, bit `i` is set if it cannot stand at place `i` of the run.
    misfits: Box<[u64; 256]>,
    length: usize,
}

impl Sieve {
    /// `None` if `hir`, matched against single lines, has no run, or has text that the regex engine finds faster.
    pub(super) fn new(hir: &Hir) -> Option<Self> {
        let parts = if let HirKind::Concat(parts) = hir.kind() { parts.as_slice() } else { std::slice::from_ref(hir) };
        if hir.properties().is_alternation_literal() || has_good_literals(parts) {
            return None;
        }
        let is_look = |part: Option<&Hir>, look| part.is_some_and(|part| *part.kind() == HirKind::Look(look));
        let mut shape = shape(hir);
        if is_look(parts.last(), Look::EndLF) {
            shape.push(Some(LINE_FEED));
        }
        // A run must end on the line that it is found for, so this LF cannot be all of one.
        if is_look(parts.first(), Look::StartLF) && shape.first().is_some_and(Option::is_some) {
            shape.insert(0, Some(LINE_FEED));
        }
        let rarity =
            |run: &&[Option<Set>]| run.iter().flatten().map(|set| 8 - (set.count_ones() + 1).ilog2()).sum::<u32>();
        let run = shape.split(Option::is_none).flat_map(|run| run.chunks(MAX_RUN)).max_by_key(rarity)?;

        let mut misfits = Box::new([0; 256]);
        for (place, set) in run.iter().flatten().enumerate() {
            for (byte, bits) in misfits[..128].iter_mut().enumerate() {
                *bits |= u64::from(set >> byte & 1 == 0) << place;
            }
        }
        Some(Self { misfits, length: run.len() })
    }

    /// An offset in the first of `lines` that may match, or at its LF. The last line is always let through.
    pub fn find(&self, lines: &[u8]) -> usize {
        let misfit = |byte: u8| self.misfits[usize::from(byte)];
        let hits = u64::from(u8::MAX) << (self.length - 1);
        // Bit `i` is clear if the last bytes fit the first `i + 1` places.
        let mut state = !1 | misfit(b'\n');
        let mut offset = 0;
        for bytes in lines.as_chunks::<STEP>().0 {
            let step = (0..STEP).fold(0, |step, index| step | misfit(bytes[index]) << (STEP - 1 - index));
            let next = state << STEP | step;
            if !next & hits != 0 || u64::from_ne_bytes(*bytes) & HIGH_BITS != 0 {
                break;
            }
            (state, offset) = (next, offset + STEP);
        }
        let stops = |byte: &u8| {
            state = state << 1 | misfit(*byte);
            state >> (self.length - 1) & 1 == 0 || !byte.is_ascii()
        };
        lines[offset..].iter().position(stops).map_or(lines.len().saturating_sub(1), |index| offset + index)
    }
}

/// Whether every match holds one of a few strings that are long or rare enough for a vectorised search.
fn has_good_literals(parts: &[Hir]) -> bool {
    const PARTS_TRIED: usize = 32;
    const COMMON_RANK: u8 = 200;
    let is_rare =
        |literal: &Literal| literal.len() > 1 || literal.as_bytes().iter().any(|byte| rank(*byte) < COMMON_RANK);
    let mut extractor = Extractor::new();
    extractor.limit_literal_len(3);
    (0..parts.len().min(PARTS_TRIED)).any(|start| {
        let mut prefixes = extractor.extract(&parts[start]);
        for part in parts[start + 1..].iter().take(2) {
            prefixes.cross_forward(&mut extractor.extract(part));
            prefixes.keep_first_bytes(3);
        }
        prefixes.literals().is_some_and(|literals| match literals.len() {
            0..=3 => literals.iter().all(is_rare),
            4..=64 => literals.iter().all(|literal| literal.len() == 3),
            _ => false,
        })
    })
}

fn shape(hir: &Hir) -> Shape {
    let mut whole: Shape = match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Vec::new(),
        HirKind::Literal(literal) => {
            literal.0.iter().map(|byte| Some(set_of(u32::from(*byte)..=u32::from(*byte)))).collect()
        }
        HirKind::Class(class) => vec![Some(class_set(class))],
        HirKind::Capture(capture) => shape(&capture.sub),
        HirKind::Concat(parts) => parts.iter().flat_map(shape).collect(),
        HirKind::Repetition(repetition) => {
            let least = shape(&repetition.sub).repeat(MAX_RUN.min(repetition.min as usize));
            let is_fixed = repetition.max == Some(repetition.min) && repetition.min as usize <= MAX_RUN;
            if is_fixed { least } else { [&least[..], &[None], &least].concat() }
        }
        HirKind::Alternation(choices) => choices.iter().map(shape).reduce(|a, b| either(&a, &b)).unwrap_or_default(),
    };
    // Repetitions within repetitions would multiply without end.
    if whole.len() > 4 * MAX_RUN {
        whole.splice(MAX_RUN..whole.len() - MAX_RUN, [None]);
    }
    whole
}

/// A shape that covers both: what they start with, and what they end with.
fn either(a: &Shape, b: &Shape) -> Shape {
    let unite = |(a, b): (&Option<Set>, &Option<Set>)| a.zip(*b).map(|(a, b)| Some(a | b));
    let start: Shape = a.iter().zip(b).map_while(unite).collect();
    if start.len() == a.len() && start.len() == b.len() {
        return start;
    }
    let end: Shape = a.iter().rev().zip(b.iter().rev()).map_while(unite).collect();
    start.into_iter().chain([None]).chain(end.into_iter().rev()).collect()
}

fn class_set(class: &Class) -> Set {
    let unite = |all, set| all | set;
    !LINE_FEED
        & match class {
            Class::Unicode(class) => class.iter().map(|it| set_of(it.start().into()..=it.end().into())).fold(0, unite),
            Class::Bytes(class) => class.iter().map(|it| set_of(it.start().into()..=it.end().into())).fold(0, unite),
        }
}

fn set_of(characters: std::ops::RangeInclusive<u32>) -> Set {
    characters.take_while(|code| *code < Set::BITS).fold(0, |set, code| set | 1 << code)
}
