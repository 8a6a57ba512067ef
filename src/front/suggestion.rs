//! How all readers answer a misspelt name.

use crate::base::spelling::nearest;

/// The end of a message about an unknown name: the nearest known one, if any is near.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known).map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}
