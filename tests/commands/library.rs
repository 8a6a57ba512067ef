//! The public library.

use std::time::Duration;

use petrichroma::{ErrorKind, Limits, Net};

use super::{MUTEX, unbounded};

#[test]
fn a_file_of_properties_is_decided_and_explained() -> Result<(), petrichroma::Error> {
    let net = Net::load(MUTEX)?;
    let properties = net.properties(include_str!("../../nets/mutex.ctl"))?;
    let mut space = net.explore(&Limits::default().threads(1).time(Duration::from_secs(600)))?;
    assert_eq!((space.states()?.to_u128(), space.observed_states()?), (Some(32), None));
    assert_eq!(space.count(&net.formula("init")?)?.to_u128(), Some(1));
    assert_eq!(properties[1].name(), "no_starvation");
    assert!(!space.holds(&properties[1])?);
    let lasso = space.explain(&properties[1])?.unwrap();
    assert!(lasso.loop_start().is_some());
    assert!(lasso.to_string().contains("\n    -- the loop begins here\n"), "{lasso}");
    assert!(space.explain(&properties[2])?.is_none());
    Ok(())
}

#[test]
fn failures_have_kinds() -> Result<(), petrichroma::Error> {
    let other = Net::parse(&unbounded())?;
    assert_eq!(other.explore(&Limits::default()).unwrap_err().kind(), ErrorKind::Unbounded);
    assert_eq!(other.formula("AG").unwrap_err().kind(), ErrorKind::Input);
    let mut space = Net::load(MUTEX)?.explore(&Limits::default())?;
    assert_eq!(space.holds(&other.formula("init")?).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}
