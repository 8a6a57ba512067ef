//! Types as ML writes them, for messages. A long one is cut short.

use std::fmt::Write;

use super::super::syntax::is_tuple;
use super::{Class, FUNCTION, Node, Type, Types};

const SHOWN_BYTES: usize = 120;

impl Types {
    pub fn show(&self, of: Type) -> String {
        let mut text = String::new();
        self.write(of, false, &mut Vec::new(), &mut text);
        if text.len() > SHOWN_BYTES { text + "..." } else { text }
    }

    fn write(&self, of: Type, operand: bool, seen: &mut Vec<Type>, text: &mut String) {
        // Each level adds to `seen`, so this bounds the depth too.
        if text.len() > SHOWN_BYTES || seen.len() > SHOWN_BYTES {
            return;
        }
        let of = self.resolve(of);
        let (mut parts, mut labels) = (self.parts(of), Vec::new());
        let brackets = if operand { ["(", ")"] } else { ["", ""] };
        let (separator, [opener, closer], name) = match &self.nodes[of.0] {
            Node::Applied(FUNCTION, _) => (" -> ", brackets, ""),
            Node::Applied(name, _) if parts.len() > 1 => (", ", ["(", ") "], &*self.names[name.0]),
            Node::Applied(name, _) => ("", ["", &" "[..parts.len()]], &*self.names[name.0]),
            Node::Record { open: false, .. } if parts.is_empty() => ("", ["", ""], "unit"),
            Node::Record { fields, open: false } if is_tuple(fields.iter().map(|it| &it.0)) => {
                (" * ", brackets, "")
            }
            Node::Record { fields, open } => {
                labels.extend(fields.iter().map(|field| format!("{}: ", field.0)));
                (", ", ["{", if *open { ", ...}" } else { "}" }], "")
            }
            Node::Variable { class: Class::NUMBER | Class::ORDERED, .. } => ("", ["", ""], "int"),
            Node::Variable { .. } | Node::Link(_) => {
                if !seen.contains(&of) {
                    seen.push(of);
                }
                let before = seen.iter().take_while(|&&it| it != of);
                let rank =
                    before.filter(|it| matches!(self.nodes[it.0], Node::Variable { .. })).count();
                let _ = write!(text, "'{}", char::from(b'a' + (rank % 26) as u8));
                return;
            }
        };
        seen.push(of);
        text.push_str(opener);
        for (at, part) in parts.drain(..).enumerate() {
            text.push_str(if at > 0 { separator } else { "" });
            text.push_str(labels.get(at).map_or("", |label| label));
            self.write(part, labels.is_empty(), seen, text);
        }
        text.extend([closer, name]);
    }
}
