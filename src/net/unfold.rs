//! The place/transition net of a coloured net.

use super::Net;
use crate::budget::Budget;
use crate::error::{Error, Result};

impl Net {
    pub fn unfold(&self, _budget: &Budget) -> Result<Net> {
        Err(Error::internal("nets cannot be unfolded yet"))
    }
}
