//! Compares what a command prints with what it printed unpacked: the words exactly, and the numbers to a tolerance.

use serde::{Deserialize, Serialize};

/// A number after one of these words measures the run, and is no result. A time or a rate may be one, unless it varies.
const LABELS: [&str; 8] =
    ["runtime", "elapsed", "wall", "throughput", "memory", "sizeof", "bytes", "seconds"];
/// Nor is one in front of these.
const UNITS: [&str; 15] =
    ["s", "sec", "secs", "seconds", "ms", "us", "ns", "b", "bytes", "kb", "mb", "gb", "kib", "mib", "gib"];
/// How many words in front of a number may be its label.
const LABEL_WORDS: usize = 4;

#[derive(Clone, Deserialize, Serialize)]
struct Line {
    text: String,
    /// The text around the numbers, without white space. Nothing if the line differs from run to run.
    words: Option<Vec<String>>,
    /// Nothing for a number that is not compared.
    numbers: Vec<Option<f64>>,
}

/// The output of an unpacked run.
#[derive(Clone, Deserialize, Serialize)]
pub struct Reference {
    lines: Vec<Line>,
    tolerance: f64,
    ignored: Vec<String>,
}

/// The length of the number at the start of a text.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let after = |from: usize, signs: &[char]| from + usize::from(text[from..].starts_with(signs));
    let start = after(0, &['-', '+']);
    let end = digits(after(digits(start), &['.']));
    if !text[start..end].contains(|it: char| it.is_ascii_digit()) {
        return 0;
    }
    let exponent = after(after(end, &['e', 'E', 'D']), &['-', '+']);
    if text[end..].starts_with(['e', 'E', 'D']) && digits(exponent) > exponent {
        digits(exponent)
    } else {
        end
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(|it: char| !it.is_alphabetic() && it != '/')
        .filter(|it| !it.is_empty())
        .map(str::to_lowercase)
        .collect()
}

impl Line {
    fn new(text: &str) -> Line {
        let (mut between, mut numbers, mut rest) = (vec![String::new()], Vec::new(), text);
        while let Some(next) = rest.chars().next() {
            let is_in_word =
                text[..text.len() - rest.len()].ends_with(|it: char| it.is_alphanumeric() || it == '_');
            let (number, after) = rest.split_at(if is_in_word { 0 } else { number_length(rest) });
            if let Some(value) = number.replace('D', "e").parse::<f64>().ok().filter(|it| it.is_finite()) {
                numbers.push(Some(value));
                between.push(String::new());
                rest = after;
            } else {
                between.last_mut().expect("there is one more than numbers").push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
        let has_unit =
            |after: &str| words(after).first().is_some_and(|it| UNITS.contains(&&**it) || it.ends_with("/s"));
        for (index, number) in numbers.iter_mut().enumerate() {
            let label =
                words(&between[index]).into_iter().skip(usize::from(index > 0 && has_unit(&between[index])));
            let is_labelled =
                label.rev().take(LABEL_WORDS).any(|it| LABELS.contains(&&*it) || it.ends_with("/s"));
            number.take_if(|_| is_labelled || has_unit(&between[index + 1]));
        }
        between.iter_mut().for_each(|it| it.retain(|it| !it.is_whitespace()));
        Line { text: text.into(), words: Some(between), numbers }
    }
}

fn is_close(expected: f64, found: Option<f64>, tolerance: f64) -> bool {
    found.is_none_or(|found| (found - expected).abs() <= tolerance * expected.abs().max(found.abs()))
}

impl Reference {
    pub fn new(output: &str, tolerance: f64, ignored: &[String]) -> Reference {
        let empty = Reference { lines: Vec::new(), tolerance, ignored: ignored.into() };
        Reference { lines: empty.lines(output), ..empty }
    }

    fn lines(&self, output: &str) -> Vec<Line> {
        output
            .lines()
            .filter(|line| !self.ignored.iter().any(|it| line.contains(it)))
            .map(Line::new)
            .collect()
    }

    /// Leaves out what differs in another unpacked run. Says whether that has the same number of lines.
    pub fn settle(&mut self, output: &str) -> bool {
        let others = self.lines(output);
        for (line, other) in self.lines.iter_mut().zip(&others) {
            line.words.take_if(|words| Some(&*words) != other.words.as_ref());
            for (number, &other) in line.numbers.iter_mut().zip(&other.numbers) {
                number.take_if(|it| !is_close(*it, other, self.tolerance / 10.0));
            }
        }
        others.len() == self.lines.len()
    }

    /// The lines that are not compared in full.
    pub fn passed_over(&self) -> impl Iterator<Item = &str> {
        self.lines
            .iter()
            .filter(|it| it.words.is_none() || it.numbers.contains(&None))
            .map(|it| it.text.trim())
    }

    /// The first difference, as the end of a sentence on the command.
    pub fn difference(&self, output: &str) -> Option<String> {
        let others = self.lines(output);
        let differs = |(line, other): &(&Line, &Line)| {
            let mut numbers = line.numbers.iter().zip(&other.numbers);
            line.words.is_some()
                && (line.words != other.words
                    || numbers.any(|(a, &b)| a.is_some_and(|a| !is_close(a, b, self.tolerance))))
        };
        let first = self.lines.iter().zip(&others).find(differs);
        let first =
            first.map(|(line, other)| format!("prints '{}', not '{}'", other.text.trim(), line.text.trim()));
        first.or((others.len() != self.lines.len())
            .then(|| format!("prints {} lines, not {}", others.len(), self.lines.len())))
    }
}

#[cfg(test)]
mod tests {
    use super::Reference;

    fn agree(expected: &str, found: &str) -> bool {
        Reference::new(expected, 1e-3, &["seed".into()]).difference(found).is_none()
    }

    #[test]
    fn compares_results_to_the_tolerance() {
        assert!(agree("E = -1.0000e+2, x1 .5\n", "E =  -100.05, x1 0.5004\r\n"));
        assert!(agree("mass 1.0D+00", "mass 1.0001"));
        for found in ["E = -100.2", "E = 100", "E = nan", "F = -100", "E = -100\nmore", ""] {
            assert!(!agree("E = -100", found), "{found}");
        }
    }

    #[test]
    fn passes_over_what_measures_the_run() {
        assert!(agree(
            "took 1.5s for 64 bytes; E 2\nseed 1\nRate (M/s): 7",
            "took 9.0s for 24 bytes; E 2\nRate (M/s): 1"
        ));
        assert!(!agree("64 bytes energy 2", "64 bytes energy 3"));
        assert!(!agree("heating rate 40", "heating rate 37"));
        let mut reference = Reference::new("pid 17 sum 1.0\non host a", 1e-3, &[]);
        assert!(reference.settle("pid 99 sum 1.00000001\non host b"));
        assert_eq!(reference.difference("pid 5 sum 1\non host c"), None);
        assert_eq!(Vec::from_iter(reference.passed_over()), ["pid 17 sum 1.0", "on host a"]);
        assert!(reference.difference("pid 5 sum 2\non host c").is_some());
    }
}
