//! Random gas, folders, and runs of the builds.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use sph_files::{Domain, GAMMA, Gas, Snapshot};

/// Numbers in `0..1` that are the same in every run.
pub fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = fastrand::Rng::with_seed(seed);
    move || generator.f64()
}

/// Warm gas in disorder: a shaken lattice, with unequal masses and a velocity that has a mean.
pub fn turbulence(dimension: usize, resolution: usize, periodic: bool) -> Snapshot {
    let (mut start, mut random) = (sph_analysis::Problem::Noh.start(dimension, resolution, GAMMA), random(1));
    for gas in &mut start.gas {
        for axis in 0..dimension {
            gas.x[axis] += 0.6 * (random() - 0.5) / resolution as f64;
            gas.v[axis] = 2.0 * random() - 0.3;
        }
        *gas = Gas { m: gas.m * (0.8 + 0.4 * random()), u: 0.5 + random(), ..*gas };
    }
    Snapshot { domain: Domain { periodic, ..start.domain }, problem: None, ..start }
}

pub fn program(build: &str) -> PathBuf {
    let builds = env::var_os("SPH_BUILDS").expect("run the tests with `scripts/sph.sh test`");
    Path::new(&builds).join(format!("sph-{build}"))
}

/// An empty folder in which commands run. It stays after a test, for a look at what went wrong.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("test {name}"));
        if path.exists() {
            fs::remove_dir_all(&path).unwrap();
        }
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    /// A folder with the file `start.hdf5`.
    pub fn with(name: &str, start: &Snapshot) -> Self {
        let folder = Self::new(name);
        start.write(&folder.0.join("start.hdf5")).unwrap();
        folder
    }

    fn start(&self, build: &str, arguments: &str, code: i32) -> (String, String) {
        let output = Command::new(program(build)).args(arguments.split(' ')).current_dir(&self.0).output();
        let output = output.unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(output.status.code(), Some(code), "{build} {arguments}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    /// What a command that succeeds prints.
    pub fn succeed(&self, build: &str, arguments: &str) -> String {
        self.start(build, arguments, 0).0
    }

    /// Expects a command to fail with one error, which has all the `words`.
    pub fn fail(&self, build: &str, arguments: &str, words: &[&str]) {
        let (_, error) = self.start(build, arguments, 1);
        assert_eq!(error.matches("error:").count(), 1, "{arguments}\n{error}");
        assert!(words.iter().all(|word| error.contains(word)), "{arguments}: {words:?} not in\n{error}");
    }

    /// The final snapshot of a run.
    pub fn run(&self, build: &str, arguments: &str) -> Snapshot {
        self.succeed(build, &format!("run {arguments} --out . --no-pictures"));
        self.read("final.hdf5")
    }

    pub fn read(&self, name: &str) -> Snapshot {
        Snapshot::read(&self.0.join(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let names = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Expects a PNG file that is too large to be a blank picture.
    pub fn expect_picture(&self, name: &str) {
        let bytes = fs::read(self.0.join(name)).unwrap();
        assert!(bytes.starts_with(b"\x89PNG") && bytes.len() > 10_000, "{name} has {} bytes", bytes.len());
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
