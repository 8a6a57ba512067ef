//! The styles of text. They are always written, and dropped where colour is not wanted.

use std::fmt::{self, Formatter};
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const NOTE: Style = AnsiColor::Cyan.on_default();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

/// Displays what `write` writes, without its styles.
pub fn unstyled(
    f: &mut Formatter,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> fmt::Result {
    let mut styled = Vec::new();
    write(&mut styled).map_err(|_| fmt::Error)?;
    write!(f, "{}", anstream::adapter::strip_str(&String::from_utf8_lossy(&styled)))
}
