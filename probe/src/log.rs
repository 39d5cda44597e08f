//! Appends lines to the file of findings, without allocating.

use std::{fmt, io::Write};

use tightpack_layout::survey;

/// A longer line is cut off.
const MAX_LINE: usize = 8192;

/// Writes a line at once, because other threads and processes append at the same time.
pub fn line(text: fmt::Arguments<'_>) {
    let mut buffer = [b'\n'; MAX_LINE];
    let mut rest = &mut buffer[..MAX_LINE - 1];
    _ = rest.write_fmt(text);
    let length = MAX_LINE - rest.len();
    // SAFETY: the strings end in a zero, and the buffer has so many bytes. The program's `errno` stays as it was.
    unsafe {
        let (path, error) = (libc::getenv(survey::FINDINGS.as_ptr()), *libc::__errno_location());
        if !path.is_null() {
            let file = libc::open(path, libc::O_WRONLY | libc::O_APPEND | libc::O_CLOEXEC);
            libc::write(file, buffer.as_ptr().cast(), length);
            libc::close(file);
        }
        *libc::__errno_location() = error;
    }
}
