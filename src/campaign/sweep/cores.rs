//! Keeps a process and its descendants on some cores. Only Linux can, so elsewhere they are free.

use std::process::Command;

/// The numbers of those that this process may use.
#[cfg(target_os = "linux")]
pub fn allowed() -> Vec<usize> {
    // SAFETY: zeros are an empty set, and the call is told its size.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of_val(&set), &mut set);
        (0..libc::CPU_SETSIZE as usize).filter(|core| libc::CPU_ISSET(*core, &set)).collect()
    }
}

#[cfg(not(target_os = "linux"))]
pub fn allowed() -> Vec<usize> {
    (0..std::thread::available_parallelism().map_or(1, usize::from)).collect()
}

/// With no `cores`, it is left free.
#[cfg(target_os = "linux")]
pub fn confine(command: &mut Command, cores: &[usize]) {
    if cores.is_empty() {
        return;
    }
    // SAFETY: the cores come from `allowed`, so they fit the set, and the child makes one plain system call.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        cores.iter().for_each(|core| libc::CPU_SET(*core, &mut set));
        let keep = move || match libc::sched_setaffinity(0, size_of_val(&set), &set) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        };
        std::os::unix::process::CommandExt::pre_exec(command, keep);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn confine(_: &mut Command, _: &[usize]) {}
