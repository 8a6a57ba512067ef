//! Names come from files that anyone may have written. These functions keep them text in each
//! format, with control characters spelt out.

use std::fmt::{self, Display, Formatter, Write};

use super::wording::printable;

/// Displays as text of HTML or XML, in an element or a quoted attribute.
pub struct Markup<'a>(pub &'a str);

impl Display for Markup<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML has no way at all to write these two.
            '\u{fffe}' | '\u{ffff}' => write!(f, "{}", c.escape_default()),
            _ => f.write_char(c),
        })
    }
}

/// Displays as HTML, with what stands between backticks set as code.
pub struct Prose<'a>(pub &'a str);

impl Display for Prose<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut rest = self.0;
        while let [words, code, after] = rest.splitn(3, '`').collect::<Vec<_>>()[..] {
            write!(f, "{}<code>{}</code>", Markup(words), Markup(code))?;
            rest = after;
        }
        Markup(rest).fmt(f)
    }
}

/// A quoted string of DOT. Graphviz reads entities and backslash codes inside one.
pub fn dot_label(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escaped = |line: &str| {
        printable(line).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let lines: Vec<_> = lines.into_iter().map(|line| escaped(line.as_ref())).collect();
    format!("\"{}\"", lines.join(r"\n"))
}

/// JSON that cannot end the `script` element that holds it.
pub fn script_json(json: &str) -> String {
    json.replace('<', r"\u003c")
}

/// One word of VCD, which knows only printable ASCII, no quoting, and keywords that begin with `$`.
/// Square brackets would select bits.
pub fn vcd_word(name: &str) -> String {
    let plain = |c: char| c.is_ascii_graphic() && !matches!(c, '$' | '\\' | '[' | ']');
    let word: String = name.chars().map(|c| if plain(c) { c } else { '_' }).collect();
    if word.is_empty() { "_".into() } else { word }
}

/// A cell that no spreadsheet takes for a formula.
#[cfg(any(feature = "cli", test))]
pub fn csv_cell(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(Markup("</a b=\"&\">\x1b").to_string(), r"&lt;/a b=&quot;&amp;&quot;&gt;\u{1b}");
        assert_eq!(dot_label(["a\"\\N", "&lt;\n"]), r#""a\"\\N\n&amp;lt;\\n""#);
        assert_eq!(Prose("`<a>` and `b").to_string(), "<code>&lt;a&gt;</code> and `b");
        assert_eq!(script_json("\"</script>\""), r#""\u003c/script>""#);
        assert_eq!(vcd_word("a $end\nb[1]"), "a__end_b_1_");
        assert_eq!(["=a", " @a", "\t-1", "a=b"].map(csv_cell), ["'=a", "' @a", r"\t-1", "a=b"]);
    }
}
