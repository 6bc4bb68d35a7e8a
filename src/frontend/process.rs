//! Keeps foreign code from deciding how the process ends: LLVM may abort on a damaged module,
//! and Clang must not outlive us.

use std::cell::Cell;
use std::ffi::c_int;
use std::process::Command;

const CRASHES: [c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP];
const ERROR_STATUS: c_int = 2;

thread_local! {
    /// What to say if this thread crashes now. It has no destructor, so a handler may read it.
    static LAST_WORDS: Cell<Option<*const str>> = const { Cell::new(None) };
}

/// From now on, a crash ends the process with a message and status 2. For programs only: a
/// library must leave signals to its host.
pub fn report_crashes() {
    // SAFETY: the handlers call only `write` and `_exit`, which are safe in a signal handler.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_crash as extern "C" fn(c_int) as usize;
        action.sa_flags = libc::SA_ONSTACK;
        for signal in CRASHES {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
        libc::atexit(on_exit);
    }
}

/// Runs `work`; if that crashes or calls `exit`, [`report_crashes`] prints `last_words`.
pub fn with_last_words<T>(last_words: &str, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<*const str>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LAST_WORDS.set(self.0);
        }
    }
    let _restore = Restore(LAST_WORDS.replace(Some(last_words)));
    work()
}

extern "C" fn on_crash(_signal: c_int) {
    on_exit();
    end("error: boundc ran out of memory or crashed; a crash is a bug in boundc\n");
}

extern "C" fn on_exit() {
    if let Some(last_words) = LAST_WORDS.get() {
        // SAFETY: the pointer is set only while `with_last_words` borrows the text.
        end(unsafe { &*last_words });
    }
}

fn end(message: &str) -> ! {
    // SAFETY: the pointer and the length come from one slice.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(ERROR_STATUS)
    }
}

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
