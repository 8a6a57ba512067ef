//! Hands out ids that differ from each other and, where that is asked for, are valid in XML.

use std::borrow::Cow;

use hashbrown::HashMap;

#[derive(Default)]
pub struct Identifiers {
    /// For each id in use, the last number that was tried after it.
    taken: HashMap<String, usize>,
    ignores_case: bool,
}

impl Identifiers {
    /// For the names of a program, which must differ in more than letter case.
    pub fn ignoring_case() -> Self {
        Self { ignores_case: true, ..Self::default() }
    }

    pub fn is_free(&self, id: &str) -> bool {
        !self.taken.contains_key(&*self.key(id))
    }

    /// Takes the id as it is, if it is valid and free.
    pub fn claim(&mut self, id: &str) -> bool {
        id.starts_with(can_begin) && id.chars().all(can_follow) && self.take(id)
    }

    /// Takes the id, even if it is not valid. False if it was taken before.
    pub fn take(&mut self, id: &str) -> bool {
        self.is_free(id) && self.taken.insert(self.key(id).into(), 1).is_none()
    }

    /// A free and valid id that is as near to `wanted` as can be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words: Vec<_> = wanted.split(|c| !can_follow(c)).filter(|w| !w.is_empty()).collect();
        let mut stem = words.join("_");
        if !stem.starts_with(can_begin) {
            stem.insert(0, '_');
        }
        self.unique(&stem)
    }

    /// The wanted id, valid or not, with a number after it if it is taken.
    pub fn unique(&mut self, wanted: &str) -> String {
        let mut id = wanted.to_owned();
        while !self.take(&id) {
            let tried = self.taken.entry(self.key(wanted).into()).or_insert(1);
            *tried += 1;
            id = format!("{wanted}_{tried}");
        }
        id
    }

    fn key<'a>(&self, id: &'a str) -> Cow<'a, str> {
        if self.ignores_case { id.to_ascii_lowercase().into() } else { id.into() }
    }
}

fn can_begin(c: char) -> bool {
    let in_xml =
        matches!(c, 'A'..='z' | 'À'..='\u{2ff}' | '\u{380}'..='\u{1fff}' | '\u{3040}'..='\u{d7ff}');
    c == '_' || (in_xml && c.is_alphabetic())
}

fn can_follow(c: char) -> bool {
    can_begin(c) || matches!(c, '0'..='9' | '-' | '.')
}
