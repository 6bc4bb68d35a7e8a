//! Keeps Clang from outliving us.

use std::process::Command;

/// Has the kernel kill the child when the thread that starts it ends, however that happens.
#[cfg(target_os = "linux")]
pub fn end_with_us(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    let parent = std::process::id();
    // SAFETY: between `fork` and `exec` the closure makes two system calls and allocates nothing.
    unsafe {
        command.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            match libc::getppid() as u32 == parent {
                true => Ok(()),
                false => Err(std::io::ErrorKind::Interrupted.into()),
            }
        });
    }
}

/// Elsewhere, Ctrl-C reaches the child through the terminal's process group.
#[cfg(not(target_os = "linux"))]
pub fn end_with_us(_command: &mut Command) {}
