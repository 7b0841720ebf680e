//! Brace expansion, within limits that are checked before any memory is taken.
//!
//! `globset` has braces too, but no ranges, and each expansion must be known to anchor it and to prune the walk.

use std::mem;

use super::fold::only;
use super::token::Token;
use crate::util::error::{Error, Result};

const MAX_EXPANSIONS: usize = 10_000;
const MAX_EXPANDED_CHARS: usize = 2_000_000;

type Expansions = Vec<Vec<Token>>;

/// The size of all the globs of one call, once expanded.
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

/// A `{` that is not closed yet.
struct Group {
    /// Where the `{` is in the glob.
    offset: usize,
    /// The expansions of what comes before it.
    before: Expansions,
    /// The expansions of its finished choices.
    choices: Expansions,
}

/// Takes the tokens and braces of one glob from left to right, and builds its expansions.
pub(super) struct Expander<'a> {
    /// The expansions of the innermost choice so far, or of the whole glob if no group is open.
    current: Expansions,
    groups: Vec<Group>,
    /// How many more expansions the whole glob will have, at least, for what the open groups hold.
    waiting: usize,
    budget: &'a mut Budget,
}

impl<'a> Expander<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Self { current: vec![Vec::new()], groups: Vec::new(), waiting: 0, budget }
    }

    pub fn push(&mut self, token: &Token) -> Result<()> {
        self.budget.spend(self.current.len() * token.size())?;
        for tokens in &mut self.current {
            tokens.push(token.clone());
        }
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        !self.groups.is_empty()
    }

    pub fn open(&mut self, offset: usize) -> Result<()> {
        let before = mem::replace(&mut self.current, vec![Vec::new()]);
        self.waiting += before.len() - 1;
        self.groups.push(Group { offset, before, choices: Vec::new() });
        check_count(self.waiting.max(self.groups.len()))
    }

    pub fn next_choice(&mut self) -> Result<()> {
        if let Some(group) = self.groups.last_mut() {
            self.waiting += self.current.len();
            group.choices.append(&mut self.current);
            self.current.push(Vec::new());
        }
        check_count(self.waiting)
    }

    /// Closes the innermost group. Braces without a comma may well be part of a name, as in `{draft} notes.md`, so such
    /// a group also matches its own text, which `text_from` gives for the offset of its `{`.
    pub fn close(&mut self, text_from: impl Fn(usize) -> Vec<Token>) -> Result<()> {
        let Some(Group { offset, before, mut choices }) = self.groups.pop() else { return Ok(()) };
        self.waiting -= before.len() - 1 + choices.len();
        let has_comma = !choices.is_empty();
        choices.append(&mut mem::replace(&mut self.current, before));
        // `push_any_of` pays for the choices again.
        self.budget.0 -= size(&choices);
        choices.extend((!has_comma).then(|| text_from(offset)));
        self.push_any_of(choices)
    }

    /// Continues each expansion with each of `choices`.
    pub fn push_any_of(&mut self, choices: Expansions) -> Result<()> {
        check_count(self.current.len() * choices.len())?;
        self.budget.spend(size(&self.current) * (choices.len() - 1) + size(&choices) * self.current.len())?;
        if self.current == [[]] {
            self.current = choices;
            return Ok(());
        }
        let joined = self.current.iter().flat_map(|start| choices.iter().map(|choice| [&start[..], choice].concat()));
        self.current = joined.collect();
        Ok(())
    }

    pub fn finish(self) -> Expansions {
        self.current
    }
}

fn size(expansions: &Expansions) -> usize {
    expansions.iter().flatten().map(Token::size).sum()
}

fn check_count(expansions: usize) -> Result<()> {
    if expansions > MAX_EXPANSIONS {
        return Err(Error::LimitExceeded(
            "A glob has more than the limit of 10,000 brace expansions. Use `*` or a group such as `[0-9]`".to_owned(),
        ));
    }
    Ok(())
}

/// The items of the range that `text` starts with, as in a shell (`{1..3}`, `{08..12}`, `{a..e}`, `{0..100..10}`), and
/// its length. The items stop just past the limit on expansions. The error is for what was plainly meant as a range.
pub(super) fn range(text: &str) -> Result<Option<(Vec<String>, usize)>, String> {
    let end = text[1..].find(|c: char| !c.is_alphanumeric() && c != '.' && c != '-').map_or(text.len(), |end| end + 1);
    let length = match text[end..].chars().next() {
        Some('}') => end + 1,
        Some(_) => return Ok(None),
        None => end,
    };
    let parts: Vec<_> = text[1..end].split("..").collect();
    let ([from, to] | [from, to, _]) = parts[..] else { return Ok(None) };
    let is_number = |part: &str| {
        let digits = part.strip_prefix('-').unwrap_or(part);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let letter = |part: &str| only(part.chars()).filter(|c| c.is_alphabetic()).map(|c| i128::from(c as u32));
    if !parts.iter().all(|part| is_number(part) || letter(part).is_some()) {
        return Ok(None);
    }
    let unusable = || format!("`{}` is no range. Write one like `{{1..9}}` or `{{a..f}}`, or a list", &text[..length]);
    let number =
        |part: &str| part.parse::<i64>().ok().filter(|_| part.len() <= 20).map(i128::from).ok_or_else(unusable);
    let letters = letter(from).zip(letter(to));
    let (first, last) = if let Some(letters) = letters { letters } else { (number(from)?, number(to)?) };
    let step = parts.get(2).map_or(Ok(1), |part| number(part))?.abs().max(1) * if last < first { -1 } else { 1 };
    let is_padded = [from, to].iter().any(|part| part.len() > 1 && part.trim_start_matches('-').starts_with('0'));
    let width = if is_padded { from.len().max(to.len()) } else { 0 };
    let items = (0..=(last - first) / step).map(|index| first + index * step).filter_map(|value| match letters {
        Some(_) => char::from_u32(value as u32).map(String::from),
        None => Some(format!("{value:0width$}")),
    });
    Ok(Some((items.take(MAX_EXPANSIONS + 1).collect(), length)))
}
