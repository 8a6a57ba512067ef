//! How much memory the process may take. Linux tells that; elsewhere there is no default limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub const MB: u64 = 1 << 20;

/// The share of the machine or container that a run takes unless told otherwise.
const USUAL_PERCENT: u64 = 85;
/// The addresses that the stacks and heaps of threads reserve, and hardly fill.
const RESERVED_ADDRESSES: u64 = 512 * MB;
/// Of the rest, since a table that doubles reserves far more than it has filled.
const ADDRESS_SPACE_PERCENT: u64 = 40;

/// The limit in bytes. A limit on the address space lowers even one that was `asked` for, since
/// running into it aborts the process.
pub fn limit(asked: Option<u64>) -> Option<u64> {
    let usual = || Some(least(machine(), container())? / 100 * USUAL_PERCENT);
    let addresses = address_space().map(|bytes| {
        (bytes.saturating_sub(RESERVED_ADDRESSES) / 100 * ADDRESS_SPACE_PERCENT).max(bytes / 16)
    });
    least(asked.or_else(usual), addresses)
}

fn machine() -> Option<u64> {
    let info = read("/proc/meminfo")?;
    Some(figure(&info, "MemAvailable:").or_else(|| figure(&info, "MemTotal:"))? * 1024)
}

fn container() -> Option<u64> {
    group_limit(&read("/proc/self/cgroup")?, Path::new("/sys/fs/cgroup"))
}

/// The tightest limit of the process's control groups and their ancestors, in either version.
fn group_limit(memberships: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| figure(&read(root.join(group).join(file))?, "")).min()
    };
    memberships.lines().filter_map(limit_of).min()
}

fn address_space() -> Option<u64> {
    let limits = read("/proc/self/limits")?;
    least(figure(&limits, "Max address space"), figure(&limits, "Max data size"))
}

/// The system's files claim to be empty, so room is made first to read them in one call.
fn read(path: impl AsRef<Path>) -> Option<String> {
    let mut text = String::with_capacity(4096);
    File::open(path).ok()?.read_to_string(&mut text).ok()?;
    Some(text)
}

/// The number after `label` at the start of a line.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn least(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    a.into_iter().chain(b).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_on_the_way_to_the_root_counts() {
        let mount = tempfile::tempdir().unwrap();
        let put = |path: &str, text: &str| {
            let path = mount.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        put("a/b/memory.max", "max\n");
        put("a/memory.max", "5000\n");
        put("memory.max", "9000\n");
        put("memory/memory.limit_in_bytes", "700\n");
        assert_eq!(group_limit("0::/a/b\n", mount.path()), Some(5000));
        assert_eq!(group_limit("0::/\n", mount.path()), Some(9000));
        assert_eq!(group_limit("5:cpu:/a\n4:memory:/not/mounted\n", mount.path()), Some(700));
        assert_eq!(group_limit("5:cpu:/a\n", mount.path()), None);
    }
}
