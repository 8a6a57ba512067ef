//! Hands out ids that differ from each other and are valid in XML.

use hashbrown::HashMap;

/// For each id in use, the last number that was tried after it.
#[derive(Default)]
pub struct Identifiers(HashMap<String, usize>);

impl Identifiers {
    pub fn is_free(&self, id: &str) -> bool {
        !self.0.contains_key(id)
    }

    /// Takes the id as it is, if it is valid and free.
    pub fn claim(&mut self, id: &str) -> bool {
        id.starts_with(can_begin) && id.chars().all(can_follow) && self.take(id)
    }

    /// Takes the id, even if it is not valid. False if it was taken before.
    pub fn take(&mut self, id: &str) -> bool {
        self.is_free(id) && self.0.insert(id.into(), 1).is_none()
    }

    /// A free and valid id that is as near to `wanted` as can be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words: Vec<_> = wanted.split(|c| !can_follow(c)).filter(|w| !w.is_empty()).collect();
        let mut stem = words.join("_");
        if !stem.starts_with(can_begin) {
            stem.insert(0, '_');
        }
        let mut id = stem.clone();
        while !self.take(&id) {
            let tried = self.0.entry_ref(&stem).or_insert(1);
            *tried += 1;
            id = format!("{stem}_{tried}");
        }
        id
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
