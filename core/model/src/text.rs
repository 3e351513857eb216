//! Turns the bytes of a file into text, however an editor or a spreadsheet saved them.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many bytes a [`Reader`] decodes at a time.
const PIECE_BYTES: usize = 1 << 20;

/// The bytes are not text in any encoding that we read.
#[derive(Debug, thiserror::Error)]
pub enum NotText {
    /// A zip archive or an OLE document, which is what spreadsheets save by default.
    #[error("this is a spreadsheet or an archive, not text")]
    Spreadsheet,
    /// Anything else.
    #[error("this is not text in UTF-8, UTF-16 or Windows-1252")]
    Binary,
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    Pieces::default().decode(bytes, true)
}

/// Whether a file that begins so is a zip archive or an OLE document.
pub fn is_spreadsheet(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xD0\xCF\x11\xE0")
}

/// Reads as [`decode`] does, but a piece at a time, for a file too large to hold.
pub struct Reader<R> {
    source: R,
    pieces: Pieces,
    piece: String,
    /// How much of the piece has been read.
    at: usize,
    has_ended: bool,
}

impl<R: Read> Reader<R> {
    /// Nothing is read yet.
    pub fn new(source: R) -> Self {
        Self { source, pieces: Pieces::default(), piece: String::new(), at: 0, has_ended: false }
    }

    /// The whole lines of the first mebibyte or so. Call it before anything is read.
    pub fn first_lines(&mut self) -> io::Result<&str> {
        self.fill()?;
        let end = self.piece.rfind('\n').filter(|_| !self.has_ended);
        Ok(&self.piece[..end.map_or(self.piece.len(), |end| end + 1)])
    }

    fn fill(&mut self) -> io::Result<()> {
        while self.at == self.piece.len() && !self.has_ended {
            let mut bytes = Vec::new();
            let length = self.source.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes)?;
            self.has_ended = length < PIECE_BYTES;
            self.piece = self.pieces.decode(&bytes, self.has_ended).map_err(io::Error::other)?;
            self.at = 0;
        }
        Ok(())
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill()?;
        let length = (&self.piece.as_bytes()[self.at..]).read(buffer)?;
        self.at += length;
        Ok(length)
    }
}

/// Decodes the pieces of one file, in order.
#[derive(Default)]
struct Pieces {
    has_begun: bool,
    /// For a file whose first bytes give its encoding. In any other, each piece is UTF-8 if it
    /// can be, and otherwise Windows-1252.
    decoder: Option<Decoder>,
    /// The start of a UTF-8 character that the last piece cut.
    cut_character: Vec<u8>,
    /// The end of the last piece, if its meaning depends on what follows.
    held: String,
}

impl Pieces {
    fn decode(&mut self, bytes: &[u8], is_last: bool) -> Result<String, NotText> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if is_first {
            if is_spreadsheet(bytes) {
                return Err(NotText::Spreadsheet);
            }
            self.decoder = evident_encoding(bytes).map(Encoding::new_decoder);
        }
        let text = std::mem::take(&mut self.held) + &self.characters(bytes, is_last)?;
        if text.contains('\0') {
            return Err(NotText::Binary);
        }
        let mut text = if is_first { text.trim_start_matches('\u{feff}') } else { &text };
        // Old Windows tools end a file with Ctrl-Z, and a CRLF written in text mode gains a CR.
        if is_last {
            text = text.trim_end_matches('\u{1a}');
        } else {
            let settled = text.trim_end_matches(['\r', '\u{1a}']).len();
            let (now, later) = text.split_at(settled.max(text.len().saturating_sub(2)));
            (text, self.held) = (now, later.to_owned());
        }
        Ok(if text.contains('\r') {
            text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        })
    }

    fn characters(&mut self, bytes: &[u8], is_last: bool) -> Result<String, NotText> {
        if let Some(decoder) = &mut self.decoder {
            let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
            let mut text = String::with_capacity(room.ok_or(NotText::Binary)?);
            let (result, _) =
                decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
            return (result == DecoderResult::InputEmpty).then_some(text).ok_or(NotText::Binary);
        }
        let mut bytes = [&std::mem::take(&mut self.cut_character), bytes].concat();
        if let Err(error) = str::from_utf8(&bytes)
            && error.error_len().is_none()
            && !is_last
        {
            self.cut_character = bytes.split_off(error.valid_up_to());
        }
        Ok(String::from_utf8(bytes).unwrap_or_else(|error| {
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }))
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

/// The encoding that a byte-order mark gives, or the zeros of UTF-16.
fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let zero = || bytes.iter().take(1024).position(|&byte| byte == 0);
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    marked.or_else(|| Some(if zero()? % 2 == 1 { UTF_16LE } else { UTF_16BE }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "Café\n1\n".into(),
            "\u{feff}Café\r\n1\r\n".into(),
            b"Caf\xe9\r1\r".to_vec(),
            utf16("\u{feff}Café\r\n1\r\n", u16::to_le_bytes),
            utf16("\u{feff}Café\n1\n", u16::to_be_bytes),
            utf16("Café\n1\n", u16::to_le_bytes),
            utf16("Café\n1\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Café\n1\n");
        }
    }

    #[test]
    fn the_text_is_the_same_wherever_a_piece_ends() {
        let ending = "é€\r\r\n😀\r\n\r1\u{1a}";
        for short in 0..=ending.len() {
            let filler = "x".repeat(PIECE_BYTES - short);
            let utf16 = filler[PIECE_BYTES / 2..].encode_utf16().chain(ending.encode_utf16());
            let utf16: Vec<u8> = utf16.flat_map(u16::to_le_bytes).collect();
            for bytes in [(filler.clone() + ending).into_bytes(), utf16] {
                let text = io::read_to_string(Reader::new(&bytes[..])).unwrap();
                assert_eq!(text.trim_start_matches('x'), "é€\n😀\n\n1");
            }
        }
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
