//! The syntax of git's config files.

/// The entries of a file, in order. Git gives up at a bad line; here it is passed over.
pub(super) struct Entries<'a> {
    rest: &'a [u8],
    /// The start of the keys that follow, with its dot.
    section: Vec<u8>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// `section.name` or `section.Subsection.name`: all but the subsection is in lower case.
    pub key: Vec<u8>,
    /// `None` for a name without `=`, which means true.
    pub value: Option<Vec<u8>>,
}

impl Iterator for Entries<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            if self.eat(b'[') {
                self.section = self.header().unwrap_or_default();
                if !self.section.is_empty() {
                    continue;
                }
            } else if self.rest.first()?.is_ascii_alphabetic()
                && let Some(entry) = self.entry()
            {
                return Some(entry);
            }
            self.skip_to_line_end();
        }
    }
}

impl<'a> Entries<'a> {
    /// No key that matters is longer, and a section is copied into each of its keys.
    const MAX_SECTION_BYTES: usize = 8 << 10;

    pub fn new(content: &'a [u8]) -> Self {
        Self { rest: super::without_bom(content), section: Vec::new() }
    }

    fn header(&mut self) -> Option<Vec<u8>> {
        let mut section = self.take(|byte| is_name(byte) || byte == b'.').to_ascii_lowercase();
        section.push(b'.');
        self.take(is_blank);
        if self.eat(b'"') {
            while !self.eat(b'"') {
                self.eat(b'\\');
                section.push(self.next_in_line()?);
            }
            section.push(b'.');
        }
        (self.eat(b']') && section.len() <= Self::MAX_SECTION_BYTES).then_some(section)
    }

    fn entry(&mut self) -> Option<Entry> {
        let name = self.take(is_name).to_ascii_lowercase();
        self.take(is_blank);
        let value = match self.next_in_line() {
            Some(b'=') => Some(self.value()?),
            Some(_) => return None,
            None => None,
        };
        Some(Entry { key: [&self.section[..], &name].concat(), value })
    }

    fn value(&mut self) -> Option<Vec<u8>> {
        let mut value = Vec::new();
        // The length without the blanks at the end that no quotes protect.
        let mut kept = 0;
        let mut quoted = false;
        while let Some(byte) = self.next_in_line() {
            match byte {
                b'#' | b';' if !quoted => self.skip_to_line_end(),
                _ if is_blank(byte) && !quoted => value.extend((!value.is_empty()).then_some(byte)),
                _ => {
                    match byte {
                        b'"' => quoted = !quoted,
                        b'\\' => self.escape(&mut value)?,
                        _ => value.push(byte),
                    }
                    kept = value.len();
                }
            }
        }
        value.truncate(kept);
        (!quoted).then_some(value)
    }

    fn escape(&mut self, value: &mut Vec<u8>) -> Option<()> {
        match self.next_in_line() {
            Some(b'n') => value.push(b'\n'),
            Some(b't') => value.push(b'\t'),
            Some(b'b') => value.push(8),
            Some(byte @ (b'"' | b'\\')) => value.push(byte),
            Some(_) => return None,
            // The value goes on in the next line.
            None => {
                self.eat(b'\r');
                self.eat(b'\n');
            }
        }
        Some(())
    }

    fn next_in_line(&mut self) -> Option<u8> {
        match self.rest {
            [] | [b'\n', ..] | [b'\r', b'\n', ..] => None,
            [byte, rest @ ..] => {
                self.rest = rest;
                Some(*byte)
            }
        }
    }

    fn skip_to_line_end(&mut self) {
        self.take(|byte| byte != b'\n');
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| wanted(byte)).count());
        self.rest = rest;
        taken
    }
}

fn is_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'-'
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r')
}

pub(super) fn is_true(value: Option<&[u8]>) -> bool {
    value.is_none_or(|value| {
        [&b"true"[..], b"yes", b"on"].iter().any(|word| value.eq_ignore_ascii_case(word))
            || str::from_utf8(value).is_ok_and(|text| text.parse::<i64>().is_ok_and(|number| number != 0))
    })
}
