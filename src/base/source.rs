//! Reads files as people save them. Every reader starts from a [`Source`], and so sees Unicode
//! text with no byte order mark and `\n` as the only line end.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::base::error::{Error, Result};

/// The largest file, before and after gzip is undone.
const MAX_FILE_MB: u64 = 1000;
/// An error quotes this many characters on either side of its place.
const QUOTED_CHARS: usize = 60;
/// The encoding is told from this many bytes at the start.
const SNIFFED_BYTES: usize = 512;

/// A text, and the name that messages give it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), text }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self> {
        static STDIN_READ: AtomicBool = AtomicBool::new(false);
        let (name, bytes) = if path == Path::new("-") {
            if STDIN_READ.swap(true, Relaxed) {
                return Err(Error::input("`-` is standard input, and can stand for one file only"));
            }
            ("standard input".into(), read_within(io::stdin().lock(), 0, MAX_FILE_MB))
        } else {
            let read = |file: File| read_within(&file, file.metadata()?.len(), MAX_FILE_MB);
            (path.display().to_string(), File::open(path).and_then(read))
        };
        match bytes {
            Ok(bytes) => Self::from_bytes(&name, bytes),
            Err(cause) => Err(Error::input(format!("{name}: cannot read the file: {cause}"))),
        }
    }

    /// Undoes gzip and decodes the text.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        match expand(bytes).and_then(decode) {
            Ok(text) => Ok(Self::new(name, text)),
            Err(cause) => Err(Error::input(format!("{name}: {cause}"))),
        }
    }

    /// `name:line:column: message`, then the line with a caret under the byte at `offset`.
    pub fn error_at(&self, offset: usize, message: impl Display) -> Error {
        let on_boundary = |&at: &usize| self.text.is_char_boundary(at);
        let offset = (0..=offset.min(self.text.len())).rev().find(on_boundary).unwrap_or(0);
        let (before, after) = self.text.split_at(offset);
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let hidden = (column - 1).saturating_sub(QUOTED_CHARS);
        let left: String = before.chars().skip(hidden).map(shown).collect();
        let left = format!("{}{}", if hidden > 0 { "..." } else { "" }, left.trim_start());
        let mut rest = after.chars().take_while(|&c| c != '\n').map(shown);
        let right: String = rest.by_ref().take(QUOTED_CHARS).collect();
        let more = if rest.next().is_some() { "..." } else { "" };
        let indent = " ".repeat(left.chars().count());
        let name = &self.name;
        Error::input(format!(
            "{name}:{line}:{column}: {message}\n  {left}{right}{more}\n  {indent}^"
        ))
    }
}

fn read_within(input: impl Read, expected: u64, megabytes: u64) -> io::Result<Vec<u8>> {
    let limit = megabytes * 1_000_000;
    let mut bytes = Vec::new();
    if expected <= limit {
        bytes.try_reserve_exact(expected as usize)?;
        if input.take(limit + 1).read_to_end(&mut bytes)? as u64 <= limit {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(format!("its size exceeds the limit of {megabytes} MB")))
}

fn expand(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes);
    }
    read_within(MultiGzDecoder::new(&bytes[..]), 0, MAX_FILE_MB)
        .map_err(|cause| format!("cannot expand the gzip file: {cause}"))
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err("the file is a zip archive or a workbook; unpack it, or save it as text".into());
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("the file's encoding is UTF-32; save it as UTF-8".into());
    }
    let mut text = match marked_encoding(&bytes)? {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .map(Cow::into_owned)
            .ok_or(format!("the file is not valid in its encoding, {}", encoding.name()))?,
        // Western text is next to never valid UTF-8 by accident.
        None => String::from_utf8(bytes).unwrap_or_else(|other| {
            WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0.into_owned()
        }),
    };
    // DOS tools end a file with Ctrl-Z, and some editors pad it.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if text.contains('\0') {
        return Err("the file holds NUL bytes, so it is binary or in an unknown encoding".into());
    }
    Ok(text)
}

/// The encoding that the start of the file shows. A declaration of UTF-8, UTF-16 or a Western
/// code page shows nothing, since text editors keep it while they change the encoding.
fn marked_encoding(bytes: &[u8]) -> Result<Option<&'static Encoding>, String> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Ok(Some(encoding));
    }
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    for (encoding, high) in [(UTF_16LE, 1), (UTF_16BE, 0)] {
        let latin = start.chunks_exact(2).filter(|unit| unit[high] == 0 && unit[1 - high] != 0);
        if latin.count() * 4 > start.len() {
            return Ok(Some(encoding));
        }
    }
    let start = String::from_utf8_lossy(start);
    let Some(label) = declared_encoding(&start) else { return Ok(None) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(known) if [UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252].contains(&known) => Ok(None),
        None if str::from_utf8(bytes).is_err() => {
            Err(format!("the file declares the unknown encoding `{label}`; save it as UTF-8"))
        }
        other => Ok(other),
    }
}

fn declared_encoding(start: &str) -> Option<&str> {
    let declaration = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const TEXT: &str = "<?xml version='1.0' encoding='UTF-8'?>\n<a>Tür €</a>\n";

    fn decoded(bytes: impl Into<Vec<u8>>) -> String {
        Source::from_bytes("f", bytes.into()).map_or_else(|error| error.to_string(), |s| s.text)
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for text in [TEXT.into(), format!("\u{feff}{TEXT}"), TEXT.replace('\n', "\r\n")] {
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decoded(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), TEXT);
            }
            assert_eq!(decoded(gzip(text.as_bytes())), TEXT);
            assert_eq!(decoded(text), TEXT);
        }
        assert_eq!(decoded(WINDOWS_1252.encode(TEXT).0), TEXT);
        assert_eq!(decoded(TEXT.replace('\n', "\r") + "\x1a"), TEXT);
    }

    #[test]
    fn a_declared_code_page_is_used() {
        let text = "<?xml version=\"1.0\" encoding=\"ISO-8859-2\"?><a>gőz</a>";
        assert_eq!(decoded(encoding_rs::ISO_8859_2.encode(text).0), text);
    }

    #[test]
    fn what_is_no_text_is_refused_with_its_cause() {
        assert!(decoded(*b"PK\x03\x04").contains("zip"));
        assert!(decoded(*b"\x7fELF\0\0\0\0\0\0\x01\x01").contains("binary"));
        assert!(decoded(*b"\xff\xfea\0b").contains("UTF-16LE"));
        assert!(decoded(*b"<?xml encoding='own'?>\xff").contains("`own`"));
        assert!(decoded(&gzip(TEXT.as_bytes())[..20]).contains("gzip"));
        let endless = read_within(io::repeat(b' '), 0, 1).unwrap_err();
        assert!(endless.to_string().contains("limit of 1 MB"));
    }

    #[test]
    fn an_error_points_at_its_place() {
        let source = Source::new("f", "one\n\tzwölf drei\n");
        assert_eq!(source.error_at(12, "why").to_string(), "f:2:8: why\n  zwölf drei\n        ^");
        let long = Source::new("f", "x".repeat(1000)).error_at(500, "why").to_string();
        assert!(long.starts_with("f:1:501: why") && long.len() < 300);
    }
}
