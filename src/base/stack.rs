//! Room for recursions whose depth the input decides.

/// What one level may take before the next asks again.
const RED_ZONE_BYTES: usize = 128 << 10;
const SEGMENT_BYTES: usize = 4 << 20;

/// Runs one level of a recursion, on a new stack if this one is nearly full.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    with_room(RED_ZONE_BYTES, level)
}

/// Runs `work` with at least so many bytes of stack. A recursion too hot to ask at each level asks
/// once, for all that it can need.
pub fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes, bytes + SEGMENT_BYTES, work)
}
