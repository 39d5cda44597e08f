//! Writes a record's line of JSON for `tightpack layout` and `tightpack tune`, during constant evaluation.

/// A piece of the line.
pub enum Part<'a> {
    /// JSON as it is.
    Json(&'a str),
    /// The inside of a string.
    Text(&'a str),
    /// A number.
    Number(usize),
    /// Bytes, as the inside of a string of hexadecimal digits.
    Hex(&'a [u8]),
}

struct Writer<'a>(&'a mut [u8], usize);

impl Writer<'_> {
    const fn byte(&mut self, byte: u8) {
        if self.1 < self.0.len() {
            self.0[self.1] = byte;
        }
        self.1 += 1;
    }

    const fn hex(&mut self, byte: u8) {
        self.byte(b"0123456789abcdef"[byte as usize / 16]);
        self.byte(b"0123456789abcdef"[byte as usize % 16]);
    }

    const fn number(&mut self, number: usize) {
        if number >= 10 {
            self.number(number / 10);
        }
        self.byte(b'0' + (number % 10) as u8);
    }

    const fn part(&mut self, part: &Part<'_>) {
        let mut bytes = match *part {
            Part::Json(text) | Part::Text(text) => text.as_bytes(),
            Part::Hex(bytes) => bytes,
            Part::Number(number) => return self.number(number),
        };
        while let [byte, rest @ ..] = bytes {
            match (part, *byte) {
                (Part::Hex(_), _) => self.hex(*byte),
                (Part::Text(_), ..b' ' | b'"' | b'\\') => {
                    self.part(&Part::Json("\\u00"));
                    self.hex(*byte);
                }
                _ => self.byte(*byte),
            }
            bytes = rest;
        }
    }
}

/// Writes as much of the line as `out` holds, and returns its whole length.
pub const fn write(mut parts: &[Part<'_>], out: &mut [u8]) -> usize {
    let mut writer = Writer(out, 0);
    while let [part, rest @ ..] = parts {
        writer.part(part);
        parts = rest;
    }
    writer.1
}

/// The line, where `LENGTH` is what [`write`] returns.
pub const fn line<const LENGTH: usize>(parts: &[Part<'_>]) -> [u8; LENGTH] {
    let mut bytes = [0; LENGTH];
    write(parts, &mut bytes);
    bytes
}
