//! A prefilter for patterns that have no rare literal.
//!
//! An automaton takes several cycles a byte, because each step waits for the last. But most such patterns need a
//! fixed run of classes somewhere: `[A-Z]{3,}-\d+` needs three capitals, a hyphen and a digit. The shift-or algorithm
//! finds such a run in about one cycle a byte. It knows only ASCII, so every line with another byte is a candidate.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// The bytes taken in one step. The state keeps that many bits above the run, so that no hit is shifted out unseen.
const STEP: usize = 8;
const MAX_RUN: usize = u64::BITS as usize - STEP;
const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; STEP]);

/// A bit for each ASCII character.
type Set = u128;
const LINE_FEED: Set = 1 << b'\n';

/// The characters that a match can have at each position. `None` stands for any amount of any text.
type Shape = Vec<Option<Set>>;

pub(crate) struct ShiftOr {
    /// For each byte, bit `i` is set if it cannot stand at position `i` of the run.
    masks: Box<[u64; 256]>,
    length: usize,
}

impl ShiftOr {
    /// `None` if `hir`, matched against single lines, needs no run of classes.
    pub(super) fn new(hir: &Hir) -> Option<Self> {
        let parts = if let HirKind::Concat(parts) = hir.kind() { parts.as_slice() } else { std::slice::from_ref(hir) };
        let is_look = |part: Option<&Hir>, look| part.is_some_and(|part| *part.kind() == HirKind::Look(look));
        let mut shape = shape(hir);
        if is_look(parts.last(), Look::EndLF) {
            shape.push(Some(LINE_FEED));
        }
        // A hit is reported where the run ends, which must be on the matching line. So the LF needs a class after it.
        if is_look(parts.first(), Look::StartLF) && shape.first().is_some_and(Option::is_some) {
            shape.insert(0, Some(LINE_FEED));
        }
        let rarity =
            |run: &&[Option<Set>]| run.iter().flatten().map(|set| 8 - (set.count_ones() + 1).ilog2()).sum::<u32>();
        let run = shape.split(Option::is_none).flat_map(|run| run.chunks(MAX_RUN)).max_by_key(rarity)?;

        let mut masks = Box::new([0; 256]);
        for (position, set) in run.iter().flatten().enumerate() {
            for (byte, bits) in masks[..128].iter_mut().enumerate() {
                *bits |= u64::from(set >> byte & 1 == 0) << position;
            }
        }
        Some(Self { masks, length: run.len() })
    }

    /// An offset in the first of `lines` that may match, or at its LF. A last line without an LF always may.
    pub(super) fn find(&self, lines: &[u8]) -> Option<usize> {
        let mask = |byte: u8| self.masks[usize::from(byte)];
        let hits = u64::from(u8::MAX) << (self.length - 1);
        // Bit `i` is clear if the last bytes fit the first `i + 1` positions.
        let mut state = !1 | mask(b'\n');
        let mut offset = 0;
        for bytes in lines.as_chunks::<STEP>().0 {
            let step = (0..STEP).fold(0, |step, index| step | mask(bytes[index]) << (STEP - 1 - index));
            let next = state << STEP | step;
            if !next & hits != 0 || u64::from_ne_bytes(*bytes) & HIGH_BITS != 0 {
                break;
            }
            (state, offset) = (next, offset + STEP);
        }
        let stops = |byte: &u8| {
            state = state << 1 | mask(*byte);
            state >> (self.length - 1) & 1 == 0 || !byte.is_ascii()
        };
        let unfinished = || lines.len().checked_sub(1).filter(|last| lines[*last] != b'\n');
        lines[offset..].iter().position(stops).map(|index| offset + index).or_else(unfinished)
    }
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
    // Without this cap, the length would grow exponentially with nested repetitions.
    if whole.len() > 4 * MAX_RUN {
        whole.splice(MAX_RUN..whole.len() - MAX_RUN, [None]);
    }
    whole
}

/// A shape that covers both `a` and `b`. It merges their first positions and their last ones.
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
