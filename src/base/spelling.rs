//! Finds the name that a misspelt one was meant to be.

/// Longer names are not compared, since that takes quadratic time.
const MAX_COMPARED_BYTES: usize = 200;
const MAX_SLIPS: usize = 4;

/// The nearest known name, if any is near. Letter case and the order of `known` play no role.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    let reach = length.div_ceil(3).min(MAX_SLIPS).min(length.saturating_sub(1));
    let slips = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // What is typed of `tank-1` without quotes, or of `delay.Q` without its member.
        let rest = candidate.strip_prefix(&wanted);
        if rest.is_some_and(|rest| rest.starts_with(|c: char| !c.is_alphanumeric())) {
            return Some(1);
        }
        let comparable = candidate.len() <= MAX_COMPARED_BYTES
            && candidate.chars().count().abs_diff(length) <= reach;
        comparable.then(|| strsim::osa_distance(&wanted, &candidate)).filter(|&n| n <= reach)
    };
    let near = known.into_iter().filter_map(|candidate| Some((slips(candidate)?, candidate)));
    near.min().map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_name_is_suggested() {
        let known = ["start", "Stop", "delay.Q", "y", "pump2", "pump1"];
        let found = ["strat", "STOP", "delay", "pump3", "x", "valve"].map(|n| nearest(n, known));
        assert_eq!(
            found,
            [Some("start"), Some("Stop"), Some("delay.Q"), Some("pump1"), None, None]
        );
    }
}
