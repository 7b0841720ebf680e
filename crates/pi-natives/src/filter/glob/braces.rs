//! Brace expansion. A pattern is a graph without cycles, so its expansions are counted before any is made.

use std::ops;

use super::fold::{fold, only};
use super::syntax::Token;
use crate::util::error::{Error, Result};

const MAX_EXPANSIONS: usize = 10_000;
const MAX_EXPANDED_CHARS: usize = 2_000_000;

/// The size of all the patterns of one call, once expanded.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub fn spend(&mut self, chars: usize) -> Result<()> {
        self.0 = self.0.saturating_add(chars);
        if self.0 > MAX_EXPANDED_CHARS {
            return Err(Error::LimitExceeded(
                "The globs expand to more than the limit of 2,000,000 characters. Use fewer or shorter ones".to_owned(),
            ));
        }
        Ok(())
    }
}

enum Step {
    Token(Token),
    /// A part of the pattern's text, to the letter.
    Text(ops::Range<usize>),
    /// Go on from each of these steps in turn.
    Choose(Vec<usize>),
    Jump(usize),
}

struct Group {
    /// Where its `{` is in the text.
    offset: usize,
    /// Its `Choose` step.
    step: usize,
    choices: Vec<usize>,
}

pub(super) struct Program<'a> {
    text: &'a str,
    ignore_case: bool,
    steps: Vec<Step>,
    open: Vec<Group>,
    /// Each choice after a group's first adds at least one expansion.
    fewest_expansions: usize,
}

impl<'a> Program<'a> {
    pub fn new(text: &'a str, ignore_case: bool) -> Self {
        Self { text, ignore_case, steps: Vec::with_capacity(text.len()), open: Vec::new(), fewest_expansions: 1 }
    }

    pub fn push(&mut self, token: Token) {
        self.steps.push(Step::Token(token));
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn open(&mut self, offset: usize) {
        self.open.push(Group { offset, step: self.steps.len(), choices: vec![self.steps.len() + 1] });
        self.steps.push(Step::Choose(Vec::new()));
    }

    pub fn next_choice(&mut self) {
        if let Some(group) = self.open.last_mut() {
            self.steps.push(Step::Jump(0));
            group.choices.push(self.steps.len());
            self.fewest_expansions += 1;
        }
    }

    /// Closes the innermost group, whose text ends at `end`.
    pub fn close(&mut self, end: usize) {
        // Braces that offer no choice may well be part of a name: `{draft} notes.md`.
        if let Some(offset) = self.open.last().filter(|group| group.choices.len() == 1).map(|group| group.offset) {
            self.next_choice();
            self.steps.push(Step::Text(offset..end));
        }
        self.join_choices();
    }

    pub fn push_range(&mut self, range: &Range) -> Result<()> {
        self.open(0);
        for (index, item) in range.items().enumerate() {
            if index > 0 {
                self.next_choice();
            }
            check_expansions(self.fewest_expansions)?;
            for c in item.chars() {
                self.push(Token::Char(fold(c, self.ignore_case)));
            }
        }
        self.join_choices();
        Ok(())
    }

    fn join_choices(&mut self) {
        if let Some(group) = self.open.pop() {
            for choice in &group.choices[1..] {
                self.steps[choice - 1] = Step::Jump(self.steps.len());
            }
            self.steps[group.step] = Step::Choose(group.choices);
        }
    }

    /// Calls `each` with every expansion.
    pub fn expand(mut self, budget: &mut Budget, mut each: impl FnMut(&[Token]) -> Result<()>) -> Result<()> {
        self.shorten_jumps();
        let (count, size) = self.measure();
        check_expansions(count)?;
        budget.spend(size.max(count))?;

        let mut tokens = Vec::new();
        let mut pending = vec![(0, 0)];
        'expansions: while let Some((mut at, kept)) = pending.pop() {
            tokens.truncate(kept);
            while let Some(step) = self.steps.get(at) {
                at += 1;
                match step {
                    Step::Token(token) => tokens.push(token.clone()),
                    Step::Text(span) => tokens.extend(self.text[span.clone()].chars().map(|c| match c {
                        '/' => Token::Separator,
                        _ => Token::Char(fold(c, self.ignore_case)),
                    })),
                    Step::Jump(target) => at = *target,
                    Step::Choose(choices) => {
                        pending.extend(choices.iter().rev().map(|&choice| (choice, tokens.len())));
                        continue 'expansions;
                    }
                }
            }
            each(&tokens)?;
        }
        Ok(())
    }

    /// Lets a choice leave many nested groups in one step.
    fn shorten_jumps(&mut self) {
        for at in (0..self.steps.len()).rev() {
            if let Step::Jump(target) = self.steps[at]
                && let Some(&Step::Jump(further)) = self.steps.get(target)
            {
                self.steps[at] = Step::Jump(further);
            }
        }
    }

    /// The number of expansions and their total size, worked out from the last step back.
    fn measure(&self) -> (usize, usize) {
        let mut from = vec![(1_usize, 0_usize); self.steps.len() + 1];
        for (at, step) in self.steps.iter().enumerate().rev() {
            let (count, size) = from[at + 1];
            let longer_by = |chars: usize| (count, size.saturating_add(count.saturating_mul(chars)));
            from[at] = match step {
                Step::Token(Token::Class(class)) => longer_by(class.text.len()),
                Step::Token(_) => longer_by(1),
                Step::Text(span) => longer_by(span.len()),
                Step::Jump(target) => from[*target],
                Step::Choose(choices) => choices.iter().fold((0, 0), |(count, size), &choice| {
                    (from[choice].0.saturating_add(count), from[choice].1.saturating_add(size))
                }),
            };
        }
        from[0]
    }
}

fn check_expansions(count: usize) -> Result<()> {
    if count > MAX_EXPANSIONS {
        return Err(Error::LimitExceeded(
            "A glob has more than the limit of 10,000 brace expansions. Use `*` or a group such as `[0-9]`".to_owned(),
        ));
    }
    Ok(())
}

/// `{1..3}`, `{08..12}`, `{a..e}` or `{0..100..10}`, as in a shell.
pub(super) struct Range {
    /// Of its text, in bytes.
    pub length: usize,
    first: i64,
    last: i64,
    stride: u64,
    /// The digits to pad numbers to. `None`: the items are letters.
    width: Option<usize>,
}

/// The range at the start of `text`, if there is one. The error is for what was plainly meant as a range.
pub(super) fn range(text: &str) -> Result<Option<Range>, String> {
    let end = text[1..].find(|c: char| !c.is_alphanumeric() && c != '.' && c != '-').map_or(text.len(), |end| end + 1);
    let length = match text[end..].chars().next() {
        Some('}') => end + 1,
        Some(_) => return Ok(None),
        None => end,
    };
    let parts: Vec<_> = text[1..end].split("..").collect();
    let ([first, last] | [first, last, _]) = parts[..] else { return Ok(None) };
    let is_number = |part: &str| {
        let digits = part.strip_prefix('-').unwrap_or(part);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let letter = |part: &str| only(part.chars()).filter(|c| c.is_alphabetic());
    if !parts.iter().all(|part| is_number(part) || letter(part).is_some()) {
        return Ok(None);
    }
    let unusable = || format!("`{}` is no range. Write one like `{{1..9}}` or `{{a..f}}`, or a list", &text[..length]);
    let number = |part: &str| part.parse::<i64>().ok().filter(|_| part.len() <= 20).ok_or_else(unusable);
    let stride = parts.get(2).map_or(Ok(1), |part| number(part))?.unsigned_abs().max(1);
    if let (Some(first), Some(last)) = (letter(first), letter(last)) {
        return Ok(Some(Range { length, first: first as i64, last: last as i64, stride, width: None }));
    }
    let padded = [first, last].iter().any(|part| part.len() > 1 && part.trim_start_matches('-').starts_with('0'));
    let width = Some(if padded { first.len().max(last.len()) } else { 0 });
    Ok(Some(Range { length, first: number(first)?, last: number(last)?, stride, width }))
}

impl Range {
    fn items(&self) -> impl Iterator<Item = String> {
        let stride = i128::from(self.stride) * if self.last < self.first { -1 } else { 1 };
        (0..=self.first.abs_diff(self.last) / self.stride).filter_map(move |index| {
            let value = i128::from(self.first) + i128::from(index) * stride;
            match self.width {
                Some(width) => Some(format!("{value:0width$}")),
                None => char::from_u32(value as u32).map(String::from),
            }
        })
    }
}
