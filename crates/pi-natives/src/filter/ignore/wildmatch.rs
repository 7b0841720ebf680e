//! Git's wildcards, on bytes. Unlike git's own matcher, this one never takes exponential time.

/// One element of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Atom {
    Byte(u8),
    /// A run of so many stars.
    Stars(usize),
    /// A `?` or a bracket group, and whether the byte that was asked about is in it.
    Set(bool),
}

/// Whether `pattern` matches all of `text`. Only a `**` that is a whole segment crosses a `/`.
pub(super) fn wildmatch(pattern: &[u8], text: &[u8], ignore_case: bool) -> bool {
    let fold = |byte: u8| if ignore_case { byte.to_ascii_lowercase() } else { byte };
    let next_segment = |from: usize| memchr::memchr(b'/', &text[from..]).map(|slash| from + slash + 1);
    // Where to go on in the pattern and the text after the latest `*` and `**/`. Earlier ones need no second try:
    // whatever more they could take, the latest can take as well.
    let (mut star, mut deep) = (None, None);
    let (mut p, mut t) = (0, 0);
    loop {
        let byte = text.get(t).copied().map(fold);
        if p < pattern.len() {
            let Some((atom, length)) = atom(&pattern[p..], byte.unwrap_or(0), ignore_case) else { return false };
            let matched = match atom {
                Atom::Stars(count) => {
                    let starts_segment = p == 0 || pattern[p - 1] == b'/';
                    p += count;
                    star = None;
                    match (count > 1 && starts_segment, &pattern[p..]) {
                        (true, []) => return true,
                        (true, [b'/', ..]) => {
                            p += 1;
                            deep = Some((p, t));
                        }
                        // With its slash escaped, `**/` stands for at least one folder.
                        (true, [b'\\', b'/', ..]) => {
                            let Some(next) = next_segment(t) else { return false };
                            (p, t) = (p + 2, next);
                            deep = Some((p, t));
                        }
                        _ => star = Some((p, t)),
                    }
                    continue;
                }
                // Git folds no escaped letter.
                Atom::Byte(expected) => byte == Some(if length == 1 { fold(expected) } else { expected }),
                Atom::Set(contains) => contains && byte.is_some_and(|byte| byte != b'/'),
            };
            if matched {
                (p, t) = (p + length, t + 1);
                continue;
            }
        } else if byte.is_none() {
            return true;
        }
        if let Some((after, taken)) = star.filter(|&(_, taken)| text.get(taken).is_some_and(|&byte| byte != b'/')) {
            (p, t) = (after, taken + 1);
            star = Some((p, t));
        } else if let Some(retry) = deep.and_then(|(after, taken)| Some((after, next_segment(taken)?))) {
            (p, t) = retry;
            (star, deep) = (None, Some(retry));
        } else {
            return false;
        }
    }
}

/// The first element of `pattern` and its length. `None`: it is malformed, and so the pattern matches nothing.
#[inline]
pub(super) fn atom(pattern: &[u8], byte: u8, ignore_case: bool) -> Option<(Atom, usize)> {
    Some(match pattern.first()? {
        b'*' => {
            let count = pattern.iter().take_while(|&&byte| byte == b'*').count();
            (Atom::Stars(count), count)
        }
        b'?' => (Atom::Set(true), 1),
        b'[' => return bracket_group(pattern, byte, ignore_case),
        b'\\' => (Atom::Byte(*pattern.get(1)?), 2),
        &plain => (Atom::Byte(plain), 1),
    })
}

fn bracket_group(pattern: &[u8], byte: u8, ignore_case: bool) -> Option<(Atom, usize)> {
    let other_case = if ignore_case { byte.to_ascii_uppercase() } else { byte };
    let member = |at: usize| match pattern.get(at)? {
        b'\\' => Some((*pattern.get(at + 1)?, at + 2)),
        &plain => Some((plain, at + 1)),
    };
    let negated = matches!(pattern.get(1), Some(b'!' | b'^'));
    let first = 1 + usize::from(negated);
    let (mut at, mut next_bracket) = (first, 0);
    let mut contains = false;
    while at == first || *pattern.get(at)? != b']' {
        if pattern[at..].starts_with(b"[:") {
            if next_bracket < at {
                next_bracket = at + memchr::memchr(b']', &pattern[at..])?;
            }
            if let Some(name) = pattern[at + 2..next_bracket].strip_suffix(b":") {
                contains |= named_class(name, byte)? || named_class(name, other_case)?;
                at = next_bracket + 1;
                continue;
            }
        }
        let (low, after) = member(at)?;
        contains |= byte == low;
        at = after;
        if matches!(pattern[at..], [b'-', end, ..] if end != b']') {
            let (high, after) = member(at + 1)?;
            contains |= (low..=high).contains(&byte) || (low..=high).contains(&other_case);
            at = after;
        }
    }
    Some((Atom::Set(contains != negated), at + 1))
}

fn named_class(name: &[u8], byte: u8) -> Option<bool> {
    Some(match name {
        b"alnum" => byte.is_ascii_alphanumeric(),
        b"alpha" => byte.is_ascii_alphabetic(),
        b"blank" => matches!(byte, b' ' | b'\t'),
        b"cntrl" => byte.is_ascii_control(),
        b"digit" => byte.is_ascii_digit(),
        b"graph" => byte.is_ascii_graphic(),
        b"lower" => byte.is_ascii_lowercase(),
        b"print" => byte.is_ascii_graphic() || byte == b' ',
        b"punct" => byte.is_ascii_punctuation(),
        b"space" => matches!(byte, b' ' | b'\t' | b'\n' | b'\r'),
        b"upper" => byte.is_ascii_uppercase(),
        b"xdigit" => byte.is_ascii_hexdigit(),
        _ => return None,
    })
}
