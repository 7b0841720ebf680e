use std::io::{self, Cursor, Read, Seek, SeekFrom};

use encoding_rs::{UTF_8, WINDOWS_1251};

use super::reader::CHUNK_BYTES;
use super::*;
use crate::util::cancel::Cancel;

fn read_from(
    file: impl Read + Seek,
    size: usize,
    fallback: Option<&'static Encoding>,
) -> Result<(String, &'static str), ReadError> {
    let (mut text, mut ended) = (String::new(), false);
    let decoded = TextReader::new(fallback, &Cancel::default()).read(file, size as u64, false, |piece| {
        if piece.is_first {
            text.clear();
        }
        text.push_str(piece.text);
        ended = piece.is_last;
        Ok::<_, ReadError>(())
    })?;
    assert!(ended);
    Ok((text, encoding_name(decoded.encoding)))
}

fn read(bytes: &[u8]) -> (String, &'static str) {
    read_from(Cursor::new(bytes), bytes.len(), None).unwrap()
}

fn encode(text: &str, name: &str) -> Vec<u8> {
    match name {
        "utf-16le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf-16be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => parse_encoding(name).unwrap().encode(text).0.into_owned(),
    }
}

#[test]
fn a_bom_decides_and_is_dropped() {
    for name in ["utf-8", "utf-16le", "utf-16be"] {
        for text in ["", "café 😀\r\n", "中文"] {
            let bytes = encode(&format!("\u{feff}{text}"), name);
            let found = read_from(Cursor::new(&bytes), bytes.len(), Some(WINDOWS_1251)).unwrap();
            assert_eq!(found, (text.to_owned(), name));
        }
    }
}

#[test]
fn utf16_is_recognised_without_a_bom() {
    let cut_in_a_pair = format!("{}😀", "a".repeat(HEAD_BYTES / 2 - 1));
    let texts = ["café", "a = 1\r\n", "Привет, мир\nкак дела\n", "你好，世界。\n第二行文字\n", &cut_in_a_pair];
    for name in ["utf-16le", "utf-16be"] {
        for text in texts {
            assert_eq!(read(&encode(text, name)), (text.to_owned(), name));
        }
    }
}

#[test]
fn an_early_nul_is_binary_and_a_late_one_is_not() {
    let at = |offset| [vec![b'a'; offset], vec![0]].concat();
    let binaries: [&[u8]; 9] = [
        b"\0",
        b"TOKEN\0x",
        b"TOKEN\0x\n",
        b"needle\n\0and more \0text\n\n",
        b"one\0two\0three\0",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"\x01\0\x02\0\x03\0",
        b"\xff\xfea\0\0\0",
        &at(HEAD_BYTES - 1),
    ];
    for bytes in binaries {
        assert!(matches!(read_from(Cursor::new(bytes), bytes.len(), None), Err(ReadError::Binary)), "{bytes:?}");
    }
    assert_eq!(read(&at(HEAD_BYTES)).0.len(), HEAD_BYTES + 1);
}

#[test]
fn legacy_text_is_read_in_its_code_page() {
    let cases = [
        ("windows-1252", "café"),
        ("windows-1252", "naïve"),
        ("windows-1252", "a naïve café résumé\n"),
        ("windows-1252", "price: £5\n"),
        ("windows-1252", "price: 5 €\n"),
        ("windows-1252", "// © 2020 Acme\n"),
        ("windows-1252", "it’s “quoted” – really…\n"),
        ("windows-1252", "25°C ± 2, 10 µs, 3 m²\n"),
        ("windows-1252", "Größe über Müller\n"),
        ("windows-1252", "señor, ¿qué año?\n"),
        ("windows-1252", "Søren Ærø, São João, crème brûlée\n"),
        ("windows-1252", "CAFÉ ÉTÉ\n"),
        ("windows-1252", "name = \"Zoë\"\n"),
        ("windows-1252", "a\u{a0}b\n"),
        ("windows-1250", "Příliš žluťoučký kůň úpěl ďábelské ódy\n"),
        ("windows-1250", "Zażółć gęślą jaźń, proszę pana\n"),
        ("windows-1251", "// Привет, мир\n"),
        ("koi8-u", "// Привет, мир, как дела\n"),
        ("windows-1253", "Καλημέρα κόσμε, τι κάνεις\n"),
        ("windows-1254", "Günaydın, nasılsınız? Teşekkür ederim, çok sağ olun\n"),
        ("shift_jis", "// 日本語のコメントです\n"),
        ("euc-jp", "// 日本語のコメントです\n"),
        ("gbk", "// 这是一个中文注释\n"),
        ("big5", "// 這是一個中文註解\n"),
        ("euc-kr", "// 한국어 주석입니다\n"),
    ];
    let misread: Vec<_> = cases
        .iter()
        .map(|(name, text)| ((text.to_string(), *name), read(&encode(text, name))))
        .filter(|(written, found)| written != found)
        .collect();
    assert_eq!(misread, []);
}

#[test]
fn utf8_with_a_few_strays_stays_utf8() {
    assert_eq!(read(b"caf\xc3\xa9 \xff\xfe"), ("café \u{fffd}\u{fffd}".to_owned(), "utf-8"));
    assert_eq!(read(&["ü".repeat(9).as_bytes(), b"\xe9 ".repeat(9).as_slice()].concat()).1, "utf-8");
    assert_eq!(read(&["ü ".as_bytes(), b"caf\xe9 ".repeat(9).as_slice()].concat()).1, "windows-1252");
}

#[test]
fn the_fallback_applies_only_to_what_is_not_utf8() {
    let with = |bytes: &[u8], name| read_from(Cursor::new(bytes), bytes.len(), parse_encoding(name).ok()).unwrap();
    assert_eq!(with("café".as_bytes(), "cp1251"), ("café".to_owned(), "utf-8"));
    assert_eq!(with(b"caf\xe9", "cp1251"), ("cafй".to_owned(), "windows-1251"));
    assert_eq!(with(b"caf\xe9", "utf8"), ("caf\u{fffd}".to_owned(), "utf-8"));
    assert_eq!(with(&encode("乡乢\n", "utf-16le"), "utf16le"), ("乡乢\n".to_owned(), "utf-16le"));
}

#[test]
fn a_character_may_lie_across_two_chunks() {
    let cases = [
        ("utf-8", "é€😀 and more"),
        ("utf-16le", "é€😀 and more"),
        ("shift_jis", "日本語のコメントです。"),
        ("windows-1252", "café crème"),
    ];
    for (name, tail) in cases {
        let ascii_per_chunk = CHUNK_BYTES / encode(" ", name).len();
        for padding in ascii_per_chunk - 12..ascii_per_chunk + 2 {
            let text = " ".repeat(padding) + tail;
            assert!(read(&encode(&text, name)) == (text, name), "{name} after {padding}");
        }
    }
}

/// Gives at most `step` bytes at a time.
struct Slow<'a> {
    bytes: Cursor<&'a [u8]>,
    step: usize,
    reads: usize,
}

impl Read for Slow<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads += 1;
        let length = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..length])
    }
}

impl Seek for Slow<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

#[test]
fn the_size_saves_a_read_but_is_not_trusted() {
    let text = "één regel\n".repeat(10);
    let reads = |step, size| {
        let mut file = Slow { bytes: Cursor::new(text.as_bytes()), step, reads: 0 };
        assert_eq!(read_from(&mut file, size, None).unwrap().0, text);
        file.reads
    };
    assert_eq!(reads(usize::MAX, text.len()), 1);
    assert_eq!(reads(1, text.len()), text.len());
    for wrong_size in [0, 5, 1 << 30] {
        assert_eq!(reads(usize::MAX, wrong_size), 2);
    }
}

#[test]
fn labels_include_nodes_names() {
    let names = [
        ("utf8", "utf-8"),
        ("UTF-8", "utf-8"),
        ("latin1", "windows-1252"),
        ("latin-1", "windows-1252"),
        ("ascii", "windows-1252"),
        ("utf16le", "utf-16le"),
        ("ucs2", "utf-16le"),
        ("ucs-2", "utf-16le"),
        ("Shift_JIS", "shift_jis"),
        ("cp932", "shift_jis"),
        ("latin2", "iso-8859-2"),
    ];
    for (label, name) in names {
        assert_eq!(encoding_name(parse_encoding(label).unwrap()), name);
    }
    assert_eq!(parse_encoding("utf-8").unwrap(), UTF_8);
    for label in ["", "base64", "replacement", "klingon"] {
        assert!(parse_encoding(label).unwrap_err().to_string().starts_with("encoding must be"));
    }
}

#[test]
fn a_lone_cr_ends_lines_only_where_it_is_the_rule() {
    assert_eq!(LineEnds::of("a\rb\rc\n"), LineEnds::Cr);
    assert_eq!(LineEnds::of("10%\r100%\ndone\n"), LineEnds::Lf);
    assert_eq!(LineEnds::of("a\r\nb\rc\r\n"), LineEnds::Lf);
    assert_eq!(LineEnds::of(&("a".repeat(HEAD_BYTES - 1) + "\r\n")), LineEnds::Lf);
}
