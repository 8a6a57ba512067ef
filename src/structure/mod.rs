//! What is known of a net without running it.

mod unfold;
