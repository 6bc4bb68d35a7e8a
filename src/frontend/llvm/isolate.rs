//! Runs a computation in a child process, under limits on its memory and its time.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::frontend::limits;

/// What `work` returns, or `None` if it died. The limits grow with the size of its input.
pub fn run(
    input_size: usize,
    work: impl FnOnce() -> Vec<u8> + Send,
) -> io::Result<Option<Vec<u8>>> {
    // The child inherits the stack of the thread that forks.
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(limits::READER_STACK_BYTES);
        let thread = builder.spawn_scoped(scope, || fork(input_size as u64, work))?;
        thread.join().unwrap_or(Ok(None))
    })
}

fn fork(input_size: u64, work: impl FnOnce() -> Vec<u8>) -> io::Result<Option<Vec<u8>>> {
    let (mut reader, mut writer) = io::pipe()?;
    // SAFETY: the child takes no lock that another thread may hold, but for the allocator's,
    // which the C library resets on a fork. In particular the parent never runs LLVM.
    let child = unsafe { libc::fork() };
    if child < 0 {
        return Err(io::Error::last_os_error());
    }
    if child == 0 {
        super::allocator::note_fork();
        drop(reader);
        confine(input_size);
        let answer = catch_unwind(AssertUnwindSafe(work));
        let sent = answer.is_ok_and(|answer| {
            writer
                .write_all(&answer.len().to_ne_bytes())
                .and_then(|()| writer.write_all(&answer))
                .is_ok()
        });
        // SAFETY: leaves without the exit handlers, which belong to the parent.
        unsafe { libc::_exit(i32::from(!sent)) }
    }
    drop(writer);
    // The length comes first because a sibling may hold the pipe open for longer than the child.
    let mut length = [0; size_of::<usize>()];
    let answer = reader.read_exact(&mut length).and_then(|()| {
        let mut answer = vec![0; usize::from_ne_bytes(length)];
        reader.read_exact(&mut answer).map(|()| answer)
    });
    // SAFETY: waits for our own child, and asks for no status.
    while unsafe { libc::waitpid(child, std::ptr::null_mut(), 0) } < 0
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
    Ok(answer.ok())
}

/// Sets the child's resource limits, has it end with its parent, and discards its output.
fn confine(input_size: u64) {
    let bytes = limits::READER_BASE_BYTES + limits::READER_BYTES_PER_INPUT_BYTE * input_size;
    let seconds = limits::READER_BASE_SECONDS + input_size / limits::READER_INPUT_BYTES_PER_SECOND;
    let statistics = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages = statistics.split(' ').next().and_then(|pages| pages.parse::<u64>().ok());
    // SAFETY: plain system calls on this process, with valid arguments.
    unsafe {
        let limit = |resource, value: u64| {
            libc::setrlimit(resource, &libc::rlimit { rlim_cur: value, rlim_max: value })
        };
        if let Some(pages) = pages {
            let in_use = pages * libc::sysconf(libc::_SC_PAGESIZE) as u64;
            limit(libc::RLIMIT_AS, in_use + bytes);
        }
        limit(libc::RLIMIT_CPU, seconds);
        limit(libc::RLIMIT_CORE, 0);
        // LLVM makes many small objects, and the heap would grow by a system call for each page.
        #[cfg(target_env = "gnu")]
        libc::mallopt(libc::M_TOP_PAD, 8 << 20);
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGSEGV, libc::SIGBUS] {
            libc::signal(signal, libc::SIG_DFL);
        }
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        if let Ok(nowhere) = File::options().write(true).open("/dev/null") {
            libc::dup2(nowhere.as_raw_fd(), libc::STDOUT_FILENO);
            libc::dup2(nowhere.as_raw_fd(), libc::STDERR_FILENO);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_crash_spares_the_parent() {
        assert_eq!(super::run(0, || vec![1, 2]).unwrap(), Some(vec![1, 2]));
        assert_eq!(super::run(0, || std::process::abort()).unwrap(), None);
    }
}
