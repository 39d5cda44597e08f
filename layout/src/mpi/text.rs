//! Comparing and joining text during constant evaluation, where core offers neither.

const CAPACITY: usize = 512;

/// Text of bounded length. What does not fit is cut off.
#[derive(Clone, Copy, Debug)]
pub struct Message {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Message {
    /// Joins the parts.
    pub const fn of(mut parts: &[&str]) -> Self {
        let mut message = Message { bytes: [0; CAPACITY], length: 0 };
        while let [part, rest @ ..] = parts {
            message.push(part);
            parts = rest;
        }
        message
    }

    pub(super) const fn push(&mut self, text: &str) {
        let mut end = min(text.len(), CAPACITY - self.length);
        while core::str::from_utf8(text.as_bytes().split_at(end).0).is_err() {
            end -= 1;
        }
        let mut at = 0;
        while at < end {
            self.bytes[self.length + at] = text.as_bytes()[at];
            at += 1;
        }
        self.length += end;
    }

    /// The text.
    pub const fn as_str(&self) -> &str {
        whole(self.bytes.split_at(self.length).0)
    }
}

/// The text of bytes that are whole characters.
pub const fn whole(bytes: &[u8]) -> &str {
    match core::str::from_utf8(bytes) {
        Ok(text) => text,
        Err(_) => unreachable!(),
    }
}

pub const fn equal(a: &str, b: &str) -> bool {
    let (mut a, mut b) = (a.as_bytes(), b.as_bytes());
    if a.len() != b.len() {
        return false;
    }
    while let ([x, more_a @ ..], [y, more_b @ ..]) = (a, b) {
        if *x != *y {
            return false;
        }
        (a, b) = (more_a, more_b);
    }
    a.is_empty()
}

const fn min(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

/// The number of edits between the starts of two names, ignoring case.
pub const fn distance(a: &str, b: &str) -> usize {
    const LONGEST: usize = 64;
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let (rows, columns) = (min(a.len(), LONGEST), min(b.len(), LONGEST));
    let mut row = [0; LONGEST + 1];
    let mut i = 0;
    while i <= rows {
        let (mut diagonal, mut j) = (row[0], 1);
        row[0] = i;
        while j <= columns {
            let above = row[j];
            row[j] = match i {
                0 => j,
                _ if a[i - 1].eq_ignore_ascii_case(&b[j - 1]) => diagonal,
                _ => 1 + min(diagonal, min(above, row[j - 1])),
            };
            (diagonal, j) = (above, j + 1);
        }
        i += 1;
    }
    row[columns]
}
