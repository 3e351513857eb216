//! Turns the bytes of a file into text, however an editor or a spreadsheet saved them.

use std::{
    fmt::Display,
    io::{self, Read},
};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::DeserializeOwned;
use strum::IntoEnumIterator;

/// How many bytes a [`reader`] sees before it chooses the encoding.
const START_BYTES: usize = 1 << 20;

/// The bytes are not text in any encoding that we read.
#[derive(Debug, thiserror::Error)]
pub enum NotText {
    /// A zip archive or an OLE document, which is what spreadsheets save by default.
    #[error("this is a spreadsheet or an archive, not text")]
    Spreadsheet,
    /// Anything else, such as UTF-16 with no byte-order mark.
    #[error("this is not text in a known encoding; save it as UTF-8")]
    Binary,
}

/// Decodes a whole file, and makes every line end `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    let (text, _, is_malformed) = encoding_of(bytes, true)?.decode(bytes);
    if is_malformed {
        return Err(NotText::Binary);
    }
    io::read_to_string(LineEnds::new(text.as_bytes())).map_err(|_| NotText::Binary)
}

/// Decodes a file too large to hold, in the encoding of its first mebibyte. A byte that does not
/// fit that encoding becomes U+FFFD, so that the word which has it matches nothing.
pub fn reader(mut source: impl Read) -> io::Result<impl Read> {
    let mut start = Vec::new();
    source.by_ref().take(START_BYTES as u64).read_to_end(&mut start)?;
    let encoding = encoding_of(&start, start.len() < START_BYTES).map_err(io::Error::other)?;
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(encoding)).bom_override(true);
    Ok(LineEnds::new(decoder.build(io::Cursor::new(start).chain(source))))
}

/// Whether a file that begins so is a zip archive or an OLE document.
pub fn is_spreadsheet(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The detector's choice. A decoder lets a byte-order mark override it.
fn encoding_of(start: &[u8], is_whole: bool) -> Result<&'static Encoding, NotText> {
    if is_spreadsheet(start) {
        return Err(NotText::Spreadsheet);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(start, is_whole);
    let encoding = detector.guess(None, Utf8Detection::Allow);
    if encoding.decode(start).0.contains('\0') { Err(NotText::Binary) } else { Ok(encoding) }
}

/// Text in which CRLF, CR, and the Ctrl-Z that old Windows tools end a file with, are all `\n`.
struct LineEnds<R> {
    text: R,
    is_after_cr: bool,
}

impl<R> LineEnds<R> {
    fn new(text: R) -> Self {
        Self { text, is_after_cr: false }
    }
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.text.read(buffer)?, 0);
            for at in 0..length {
                let byte = buffer[at];
                buffer[kept] = if matches!(byte, b'\r' | 0x1a) { b'\n' } else { byte };
                kept += usize::from(!(self.is_after_cr && byte == b'\n'));
                self.is_after_cr = byte == b'\r';
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The most names that a message lists.
pub const NAMES_SHOWN: usize = 8;

/// Lists names for a message: the first few, and whether there are others.
pub fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = Vec::from_iter(names.by_ref().take(NAMES_SHOWN)).join(", ");
    if names.next().is_some() { format!("{shown}, and others") } else { shown }
}

/// The variant that `text` names, in any case. The error lists the names, for a message.
pub fn variant<T: IntoEnumIterator + Display>(text: &str) -> Result<T, String> {
    let found = T::iter().find(|it| it.to_string().eq_ignore_ascii_case(text.trim()));
    found.ok_or_else(|| Vec::from_iter(T::iter().map(|it| it.to_string())).join(", "))
}

/// Whether `word` is, in any case, one of the `words`, which have spaces between them.
pub fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// Reads TOML with `parse`. Text pasted from a web page or a chat has no-break spaces or a Markdown
/// fence, which TOML forbids. So it is tried without them if it cannot be read as it is.
pub fn read_toml<T, E>(text: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<T, E> {
    parse(text).or_else(|_| {
        // A comment of the same length leaves an error's position as it was.
        let text = &format!("\n{text}").replace("\n```", "\n#``")[1..];
        parse(text).or_else(|error| parse(&text.replace('\u{a0}', " ")).map_err(|_| error))
    })
}

/// Reads TOML as `T`. An error names `source` and the line, with any `hint` that the line's text gives.
pub fn parse_toml<T: DeserializeOwned>(
    source: &str,
    text: &str,
    hint: fn(&str) -> Option<&'static str>,
) -> Result<T, String> {
    read_toml(text, |text| toml::from_str(text)).map_err(|error| {
        let cause = (error.message().replacen(" field `", " key `", 1).replace('\n', ", "))
            .replace("expected u32", "expected a whole number, without quotes")
            .replace("expected u64", "expected a whole number, without quotes")
            .replace("expected i64", "expected a whole number, without quotes")
            .replace("expected usize", "expected a whole number, without quotes")
            .replace("expected a boolean", "expected true or false, without quotes")
            .replace("expected a sequence", "expected a list in square brackets, such as [\"G\"]")
            .replace("expected f64", "expected a number, without quotes");
        match error.span().filter(|span| span.end > 0) {
            Some(span) => {
                let line = line_at(text, span.start);
                let hint = text.lines().nth(line - 1).and_then(hint).unwrap_or_default();
                format!("{source}, line {line}: {cause}{hint}")
            }
            None => format!("{source}: {cause}"),
        }
    })
}

/// The number of the line that has this byte, counting from 1.
pub fn line_at(text: &str, byte: usize) -> usize {
    1 + text.bytes().take(byte).filter(|&it| it == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    fn streamed(bytes: &[u8]) -> String {
        io::read_to_string(reader(bytes).unwrap()).unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for bytes in [
            "Café\n1\n".into(),
            "\u{feff}Café\r\n1\r\n".into(),
            b"Caf\xe9\r1\x1a".to_vec(),
            utf16("\u{feff}Café\r\n1\r\n", u16::to_le_bytes),
            utf16("\u{feff}Café\n1\n", u16::to_be_bytes),
        ] {
            assert_eq!([decode(&bytes).unwrap(), streamed(&bytes)], ["Café\n1\n"; 2]);
        }
        let russian = "Время, этаж вызова, этаж назначения";
        assert_eq!(decode(&encoding_rs::WINDOWS_1251.encode(russian).0).unwrap(), russian);
    }

    #[test]
    fn bytes_that_fit_no_encoding_are_refused() {
        for bytes in [utf16("Café", u16::to_le_bytes), b"\xef\xbb\xbfCaf\xe9 1".to_vec()] {
            assert!(decode(&bytes).unwrap_err().to_string().contains("save it as UTF-8"));
        }
    }

    #[test]
    fn the_text_is_the_same_wherever_the_start_ends() {
        let ending = "é€\r\n😀\r\n\r1";
        for short in 0..=ending.len() {
            let bytes = "x".repeat(START_BYTES - short) + ending;
            assert_eq!(streamed(bytes.as_bytes()).trim_start_matches('x'), "é€\n😀\n\n1");
        }
    }

    #[test]
    fn the_encoding_is_chosen_once() {
        let bytes = [&b"x".repeat(START_BYTES)[..], b"Caf\xe9 1"].concat();
        assert_eq!(streamed(&bytes).trim_start_matches('x'), "Caf\u{fffd} 1");
    }

    #[test]
    fn a_long_list_of_names_says_that_there_are_others() {
        assert_eq!(some_of("a b c d e f g h".split(' ')), "a, b, c, d, e, f, g, h");
        assert_eq!(some_of("a b c d e f g h i".split(' ')), "a, b, c, d, e, f, g, h, and others");
    }

    #[test]
    fn a_workbook_is_named_as_one() {
        assert!(decode(b"PK\x03\x04rest").unwrap_err().to_string().contains("a spreadsheet"));
    }
}
