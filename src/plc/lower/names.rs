//! Hands out names that differ, even if letter case is ignored.

use hashbrown::HashMap;

/// For each name in use, the last number that was tried after it.
#[derive(Default)]
pub struct Names(HashMap<String, usize>);

impl Names {
    /// The wanted name, with a number after it if it is taken.
    pub fn unique(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name.to_ascii_lowercase()) {
            let tried = self.0.entry(wanted.to_ascii_lowercase()).or_insert(1);
            *tried += 1;
            name = format!("{wanted}_{tried}");
        }
        self.0.insert(name.to_ascii_lowercase(), 1);
        name
    }
}
