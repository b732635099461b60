//! How much memory the machine has, or the container that this process runs in.

use std::fs;
use std::path::Path;

/// `None` where the system does not tell.
pub fn total() -> Option<u64> {
    total_under(Path::new("/"))
}

fn total_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let machine = read(Path::new("proc/meminfo")).lines().find_map(|line| {
        line.strip_prefix("MemTotal:").and_then(|size| ctxcomp::parse_size(size).ok())
    });
    let mut limits = Vec::from_iter(machine);
    // Each line is `number:controllers:group`, and version 2 names no controllers.
    for line in read(Path::new("proc/self/cgroup")).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // Any group above may set the limit, and a container sees its own as the topmost.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(read(&Path::new(mount).join(group).join(file)).trim().parse::<u64>());
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total_with(groups: &str, limits: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        };
        write("proc/meminfo", "MemTotal:   8 kB");
        write("proc/self/cgroup", groups);
        limits.iter().for_each(|(path, text)| write(&format!("sys/fs/cgroup/{path}"), text));
        total_under(root.path())
    }

    #[test]
    fn the_lowest_limit_of_either_cgroup_version_counts() {
        let (v1, top) = ("5:cpu:/other\n4:memory:/docker/ab", "memory/memory.limit_in_bytes");
        assert_eq!(total_with(v1, &[(top, "512")]), Some(512));
        assert_eq!(total_with(v1, &[(top, "9223372036854771712")]), Some(8192));
        assert_eq!(total_with(v1, &[("memory/docker/ab/memory.limit_in_bytes", "64")]), Some(64));
        assert_eq!(total_with("0::/", &[("memory.max", "256")]), Some(256));
        let nested = [("a/b/memory.max", "max"), ("a/memory.max", "128")];
        assert_eq!(total_with("0::/a/b", &nested), Some(128));
    }
}
