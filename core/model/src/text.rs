//! Turns the bytes of a file into text, however an editor or a spreadsheet saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The bytes are not text in any encoding that we read.
#[derive(Debug, thiserror::Error)]
pub enum NotText {
    /// A zip archive or an OLE document, which is what spreadsheets save by default.
    #[error("this is a spreadsheet or an archive, not text; save it as CSV")]
    Spreadsheet,
    /// Anything else.
    #[error("this is not text in UTF-8, UTF-16 or Windows-1252")]
    Binary,
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(NotText::Spreadsheet);
    }
    let (text, _, malformed) = guess_encoding(bytes).decode(bytes);
    if malformed || text.contains('\0') {
        return Err(NotText::Binary);
    }
    // Old Windows tools end a file with Ctrl-Z, and a CRLF written in text mode gains a second CR.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Reads TOML with `parse`. Text pasted from a web page has no-break spaces, which TOML forbids
/// between its words, so they are tried as plain ones if the text cannot be read as it is.
pub fn read_toml<T, E>(text: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<T, E> {
    parse(text).or_else(|error| parse(&text.replace('\u{a0}', " ")).map_err(|_| error))
}

/// A byte-order mark overrides this guess.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes.iter().take(1024).position(|&byte| byte == 0) {
        Some(zero) if zero % 2 == 1 => UTF_16LE,
        Some(_) => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    }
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
    fn a_workbook_is_named_as_one() {
        assert!(decode(b"PK\x03\x04rest").unwrap_err().to_string().contains("save it as CSV"));
    }
}
