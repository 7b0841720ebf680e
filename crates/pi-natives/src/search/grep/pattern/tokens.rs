//! A lexer that accepts any text, for the rewrites and checks that come before a pattern is parsed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Any other character, operators included.
    Char(char),
    /// A backslash and all that belongs to it: `\.`, `\p{Lu}`, `\x41`, `\Qtext\E`.
    Escape,
    /// `(`, with the flags, name or look-around sign that follows it; or all of a comment, `(?#text)`.
    Open,
    Close,
    /// `{2}`, `{2,}`, `{,5}` or `{2,5}`.
    Count,
    /// `[`, `[^`, `]` or `[:alpha:]`.
    Bracket,
}

/// Whether a token is inside a bracketed class. The opening bracket is not, and the closing one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    Outside,
    InClass,
    InNegatedClass,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub context: Context,
    pub text: &'a str,
}

impl Token<'_> {
    /// Whether this is the character `operator`, where it has its special meaning.
    pub fn is_operator(&self, operator: char) -> bool {
        self.kind == Kind::Char(operator) && self.context == Context::Outside
    }

    /// The one character that this token spells, if it does.
    pub fn character(&self) -> Option<char> {
        match (self.kind, self.text.as_bytes()) {
            (Kind::Char(character), _) => Some(character),
            (Kind::Escape, br"\r") => Some('\r'),
            (Kind::Escape, br"\n") => Some('\n'),
            (Kind::Escape, [_, b'x' | b'u' | b'U', ..]) => {
                u32::from_str_radix(self.text[2..].trim_matches(['{', '}']), 16).ok().and_then(char::from_u32)
            }
            _ => None,
        }
    }

    /// Whether this token matches one given character.
    pub fn is_literal(&self) -> bool {
        let is_escaped_sign = matches!(self.text.as_bytes(), [b'\\', sign] if sign.is_ascii_punctuation());
        is_escaped_sign || (self.character().is_some() && !".*+?|^$".chars().any(|sign| self.is_operator(sign)))
    }

    /// Whether only a backtracking engine knows this token.
    pub fn needs_backtracking(&self) -> bool {
        match (self.kind, self.text.as_bytes()) {
            (Kind::Escape, [_, b'1'..=b'9' | b'k' | b'K', ..]) => self.context == Context::Outside,
            (Kind::Open, _) => ["(?=", "(?!", "(?<=", "(?<!", "(?>", "(?P="].iter().any(|it| self.text.starts_with(it)),
            _ => false,
        }
    }
}

/// Splits all of `pattern`: joining the texts of the tokens gives it back.
pub(super) fn tokenize(pattern: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut classes = Vec::new();
    let mut rest = pattern;
    while let Some(first) = rest.chars().next() {
        let context = classes.last().copied().unwrap_or(Context::Outside);
        let outside = context == Context::Outside;
        let starts_class = || tokens.last().is_some_and(|last| last.kind == Kind::Bracket && !last.text.ends_with(']'));
        let (kind, length) = match first {
            '\\' => (Kind::Escape, escape_length(rest)),
            '[' if !outside && named_class_length(rest) > 0 => (Kind::Bracket, named_class_length(rest)),
            '[' => {
                let negates = rest.starts_with("[^");
                let is_negated = negates != (context == Context::InNegatedClass);
                classes.push(if is_negated { Context::InNegatedClass } else { Context::InClass });
                (Kind::Bracket, 1 + usize::from(negates))
            }
            ']' if !outside && !starts_class() => {
                classes.pop();
                (Kind::Bracket, 1)
            }
            '(' if outside => (Kind::Open, open_length(rest)),
            ')' if outside => (Kind::Close, 1),
            '{' if outside => count_length(rest).map_or((Kind::Char('{'), 1), |length| (Kind::Count, length)),
            _ => (Kind::Char(first), first.len_utf8()),
        };
        let (text, after) = rest.split_at(length);
        tokens.push(Token { kind, context, text });
        rest = after;
    }
    tokens
}

/// The length of `open`, a run of allowed characters and `close`, if `text` starts with that.
fn enclosed(text: &str, open: &str, close: &str, allowed: impl Fn(char) -> bool) -> Option<usize> {
    let rest = text.strip_prefix(open)?.trim_start_matches(allowed).strip_prefix(close)?;
    Some(text.len() - rest.len())
}

fn is_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '.')
}

fn named_class_length(text: &str) -> usize {
    enclosed(text, "[:", ":]", |c| c.is_ascii_lowercase() || c == '^').unwrap_or(0)
}

fn escape_length(text: &str) -> usize {
    let Some(letter) = text[1..].chars().next() else { return 1 };
    let rest = &text[1 + letter.len_utf8()..];
    let hex_digits = |most| rest.bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
    let braced = || enclosed(rest, "{", "}", |c| is_name(c) || " =:!^&".contains(c));
    let argument = match letter {
        'p' | 'P' => braced().unwrap_or_else(|| usize::from(rest.starts_with(|c: char| c.is_ascii_alphabetic()))),
        'x' => braced().unwrap_or_else(|| hex_digits(2)),
        'u' => braced().unwrap_or_else(|| hex_digits(4)),
        'U' => braced().unwrap_or_else(|| hex_digits(8)),
        'Q' => rest.find(r"\E").map_or(rest.len(), |end| end + 2),
        'c' => usize::from(rest.starts_with(|c: char| c.is_ascii_alphabetic())),
        '0' => rest.bytes().take(2).take_while(|digit| (b'0'..=b'7').contains(digit)).count(),
        'o' => braced().unwrap_or(0),
        'k' | 'g' => enclosed(rest, "<", ">", is_name).unwrap_or(0),
        'b' => ["{start}", "{end}", "{start-half}", "{end-half}"]
            .iter()
            .find(|name| rest.starts_with(*name))
            .map_or(0, |name| name.len()),
        _ => 0,
    };
    text.len() - rest.len() + argument
}

fn open_length(text: &str) -> usize {
    let Some(rest) = text.strip_prefix("(?") else { return 1 };
    let sign = ["=", "!", "<=", "<!", ">"].iter().find(|sign| rest.starts_with(*sign)).map(|sign| sign.len());
    let name = || enclosed(rest, "<", ">", is_name).or_else(|| enclosed(rest, "P<", ">", is_name));
    let flags = || {
        let after = rest.strip_prefix("P=").unwrap_or(rest).trim_start_matches(is_name);
        rest.len() - after.strip_prefix(':').unwrap_or(after).len()
    };
    let comment = || enclosed(rest, "#", ")", |c| c != ')');
    2 + sign.or_else(name).or_else(comment).unwrap_or_else(flags)
}

fn count_length(text: &str) -> Option<usize> {
    let length = enclosed(text, "{", "}", |c| c.is_ascii_digit() || c == ',' || c.is_whitespace())?;
    let inner = &text[1..length - 1];
    let (least, most) = inner.split_once(',').unwrap_or((inner, ""));
    let is_number = |part: &str| part.trim().parse::<u32>().is_ok();
    let is_count =
        if least.is_empty() { is_number(most) } else { is_number(least) && (most.is_empty() || is_number(most)) };
    is_count.then_some(length)
}
