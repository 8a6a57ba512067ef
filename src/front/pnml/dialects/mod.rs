//! What the editors mean beyond the standard, or against it. Each has one [`Dialect`].
//!
//! A file is recognised by what it holds, since its net type is often untrue. One that passed
//! through several editors gets the amendments of them all.

mod common;
mod epnk;
mod minor;
pub mod own;
mod petridotnet;
mod pipe;
mod prom;
mod tapaal;
mod wolfgang;
mod woped;

use hashbrown::{HashMap, HashSet};

use super::draft::Draft;
use crate::base::xml::{Result, Tree};
use crate::net::Colour;

struct Dialect {
    editor: &'static str,
    recognises: fn(&Clues) -> bool,
    /// The labels and `toolspecific` tools that `adapt` reads, or knows to change no marking.
    understands: &'static [&'static str],
    adapt: fn(&mut Draft) -> Result<()>,
}

/// The first one recognised names the editor.
const DIALECTS: [Dialect; 18] = [
    own::DIALECT,
    minor::GREATSPN,
    tapaal::DIALECT,
    petridotnet::DIALECT,
    wolfgang::DIALECT,
    pipe::DIALECT,
    woped::DIALECT,
    minor::YASPER,
    minor::TINA,
    prom::DIALECT,
    minor::SNAKES,
    epnk::DIALECT,
    minor::JARP,
    minor::VIPTOOL,
    minor::ORYX,
    minor::PETRINET_IO,
    minor::BROWSER_EDITOR,
    minor::SNOOPY,
];

const TIME_IGNORED: &str =
    "time is ignored, which can add markings that the timed net never reaches";
const RATES_IGNORED: &str = "rates, times and probabilities are ignored; they change no marking";

/// What a file shows of its origin.
struct Clues<'d, 'a> {
    draft: &'d Draft<'a>,
    net_type: &'a str,
    tools: HashSet<&'a str>,
    labels: HashSet<&'a str>,
}

impl<'d, 'a> Clues<'d, 'a> {
    fn new(draft: &'d Draft<'a>) -> Self {
        let (mut tools, mut labels) = (HashSet::new(), HashSet::new());
        for block in &draft.blocks {
            tools.insert(block.attr("tool").unwrap_or_default());
        }
        for label in &draft.foreign {
            labels.insert(label.tag());
        }
        Self { draft, net_type: draft.nets[0].attr("type").unwrap_or_default(), tools, labels }
    }

    fn has_label(&self, tags: &[&str]) -> bool {
        tags.iter().any(|tag| self.labels.contains(tag))
    }

    /// Whether a comment at the top of the file holds these words.
    fn has_comment(&self, words: &str) -> bool {
        let root = self.draft.root;
        let top = root.document().root().children().chain(root.children());
        top.filter(|node| node.is_comment()).any(|c| c.text().is_some_and(|c| c.contains(words)))
    }
}

/// Amends the draft by the dialects that it is written in, and names its editor.
pub fn adapt(draft: &mut Draft) -> Result<Option<&'static str>> {
    let clues = Clues::new(draft);
    let spoken: Vec<_> = DIALECTS.iter().filter(|dialect| (dialect.recognises)(&clues)).collect();
    if spoken.iter().all(|dialect| dialect.editor != tapaal::DIALECT.editor) {
        common::refuse_amounts_in_attributes(draft)?;
    }
    common::read_arc_types(draft)?;
    for dialect in &spoken {
        (dialect.adapt)(draft)?;
    }
    common::refuse_hidden_arc_types(draft)?;
    let understood: Vec<_> = spoken.iter().flat_map(|d| d.understands).copied().collect();
    common::settle_the_rest(draft, &understood)?;
    Ok(spoken.first().map(|dialect| dialect.editor))
}

/// Numbers the classes of tokens as they turn up. The first is that of a plain number.
struct TokenClasses {
    names: Vec<String>,
    colours: HashMap<String, Colour>,
}

impl TokenClasses {
    fn new(plain: &str) -> Self {
        Self { names: vec![plain.into()], colours: HashMap::from([(plain.into(), 0)]) }
    }

    fn colour(&mut self, name: &str) -> Colour {
        *self.colours.entry_ref(name).or_insert_with(|| {
            self.names.push(name.into());
            self.names.len() as Colour - 1
        })
    }

    /// A file may show the marks of two editors, and each numbers its classes from 0.
    fn declare(self, draft: &mut Draft) -> Result<()> {
        if draft.token_classes.len() <= 1 {
            draft.token_classes = self.names;
        } else if self.names.len() > 1 {
            return draft.nets[0].refuse("tokens are coloured in the ways of two editors");
        }
        Ok(())
    }
}
