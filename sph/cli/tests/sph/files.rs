//! Initial conditions in other people's spellings, bad files, restarts, and writes that fail.

use std::{
    fs,
    os::unix::process::ExitStatusExt,
    path::Path,
    process::{Command, Stdio},
};

use hdf5_metno::{File, H5Type, types::FixedAscii};
use sph_files::{Gas, Snapshot};

use crate::support::{Folder, assert_near, program, turbulence};

const COUNT: usize = 64;

fn set_attribute<T: H5Type>(file: &File, name: &str, values: &[T]) {
    let header = file.group("Header").unwrap();
    if header.attr(name).is_ok() {
        header.delete_attr(name).unwrap();
    }
    header.new_attr::<T>().shape(values.len()).create(name).unwrap().write_raw(values).unwrap();
}

fn add_group(file: &File, group: &str, attribute: &str, value: f64) {
    let group = file.create_group(group).unwrap();
    group.new_attr::<f64>().create(attribute).unwrap().write_scalar(&value).unwrap();
}

fn set_dataset<T: H5Type>(file: &File, name: &str, values: &[T]) {
    let gas = file.group("PartType0").unwrap();
    if gas.link_exists(name) {
        gas.unlink(name).unwrap();
    }
    let shape = if values.len() == 3 * COUNT { vec![COUNT, 3] } else { vec![values.len()] };
    gas.new_dataset::<T>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
}

/// Initial conditions as SWIFT's examples write them: singular names, 32-bit floats and few attributes.
fn initial_conditions(path: &Path, change: impl FnOnce(&File)) {
    let (file, gas) = (File::create(path).unwrap(), turbulence(3, 4, true).gas);
    let header = file.create_group("Header").unwrap();
    header.new_attr::<f32>().create("BoxSize").unwrap().write_scalar(&1.0f32).unwrap();
    set_attribute(&file, "NumPart_Total", &[COUNT as i64, 0, 0, 0, 0, 0]);
    set_attribute(&file, "NumPart_Total_HighWord", &[0; 6]);
    set_attribute(&file, "Flag_Entropy_ICs", &[0]);
    file.create_group("PartType0").unwrap();
    set_dataset(&file, "Coordinates", &gas.iter().flat_map(|gas| gas.x).collect::<Vec<_>>());
    set_dataset(&file, "Velocities", &[0.25f32; 3 * COUNT]);
    set_dataset(&file, "Masses", &[0.5f32; COUNT]);
    set_dataset(&file, "SmoothingLength", &[0.125f32; COUNT]);
    set_dataset(&file, "InternalEnergy", &[2.0f32; COUNT]);
    set_dataset(&file, "ParticleIDs", &(100..).take(COUNT).collect::<Vec<u32>>());
    change(&file);
}

#[test]
fn runs_from_initial_conditions_of_swift() {
    let folder = Folder::new("swift");
    initial_conditions(&folder.0.join("start.hdf5"), |_| {});
    let start = folder.read("start.hdf5");
    assert!(start.domain.dimension == 3 && start.domain.periodic && start.domain.size == [1.0; 3]);
    let last = start.gas[COUNT - 1];
    assert_eq!((last.id, last.v, last.m, last.h, last.u), (163, [0.25; 3], 0.5, 0.125, 2.0));
    let end = folder.run("m23", "start.hdf5 --t-end 0.01");
    assert!(end.time == 0.01 && end.gas.len() == COUNT && end.gas.iter().all(|gas| gas.rho > 0.0));
}

/// Coordinates in the plane of two axes.
fn lattice(axes: [usize; 2]) -> Vec<f64> {
    let place = |index: usize| {
        let mut x = [0.5; 3];
        [x[axes[0]], x[axes[1]]] = [index % 8, index / 8].map(|step| (step as f64 + 0.5) / 8.0);
        x
    };
    (0..COUNT).flat_map(place).collect()
}

#[test]
fn a_plane_without_dimension_smoothing_lengths_or_box_runs_in_2d() {
    let folder = Folder::new("plane");
    for (sides, flags) in [(Some([1.0, 1.0]), ""), (None, " --box-size 1")] {
        initial_conditions(&folder.0.join("start.hdf5"), |file| {
            set_dataset(file, "Coordinates", &lattice([0, 1]));
            file.unlink("PartType0/SmoothingLength").unwrap();
            file.group("Header").unwrap().delete_attr("BoxSize").unwrap();
            sides.inspect(|sides| set_attribute(file, "BoxSize", sides));
        });
        let said = folder.succeed("m23", &format!("run start.hdf5 --t-end 0 --out . --no-pictures{flags}"));
        assert!(said.starts_with("dimension: 2, from the coordinates"), "{said}");
        folder.read("final.hdf5").gas.iter().for_each(|gas| assert_near(gas.rho, 32.0, 0.1));
    }
    assert!(!folder.run("m23", "start.hdf5 --t-end 0 --boundary open").domain.periodic);
    folder.fail("m23", "run start.hdf5 --t-end 0 --dimension 1", &["vary along a further axis"]);
}

#[test]
fn a_run_says_where_its_boundary_and_its_adiabatic_index_come_from() {
    let folder = Folder::new("settings");
    initial_conditions(&folder.0.join("start.hdf5"), |file| {
        add_group(file, "HydroScheme", "Adiabatic index", 1.4);
        let parameters = file.create_group("Parameters").unwrap();
        let periodic = parameters.new_attr::<FixedAscii<2>>().create("InitialConditions:periodic").unwrap();
        periodic.write_scalar(&FixedAscii::<2>::from_ascii("0").unwrap()).unwrap();
    });
    for (flags, boundary, gamma, source) in [
        ("", "open, from /Parameters", 1.4, "/HydroScheme"),
        (" --gamma 2 --boundary periodic", "periodic, from --boundary", 2.0, "--gamma"),
    ] {
        let said = folder.succeed("f64", &format!("run start.hdf5 --t-end 0 --out . --no-pictures{flags}"));
        assert!(
            said.contains(boundary) && said.contains(&format!("index: {gamma}, from {source}")),
            "{said}"
        );
        let (end, file) = (folder.read("final.hdf5"), File::open(folder.0.join("final.hdf5")).unwrap());
        let pressures = file.dataset("PartType0/Pressures").unwrap().read_raw::<f64>().unwrap();
        assert_eq!((end.gamma, pressures[0]), (gamma, (gamma - 1.0) * 2.0 * end.gas[0].rho));
    }
}

#[test]
fn entropies_become_energies() {
    let folder = Folder::new("entropies");
    initial_conditions(&folder.0.join("start.hdf5"), |file| set_attribute(file, "Flag_Entropy_ICs", &[1]));
    for gas in folder.run("f64", "start.hdf5 --t-end 0 --gamma 1.4 --ranks 2").gas {
        assert_near(gas.pressure(1.4) / gas.rho.powf(1.4), 2.0, 1e-9);
    }
}

#[test]
fn a_snapshot_may_have_several_parts() {
    let (folder, whole) = (Folder::new("parts"), turbulence(2, 8, true));
    let write = |index: usize, gas: &[Gas]| {
        let path = folder.0.join(format!("run.v2.{index}.hdf5"));
        Snapshot { gas: gas.into(), ..whole.clone() }.write(&path).unwrap();
        let file = File::open_rw(&path).unwrap();
        set_attribute(&file, "NumFilesPerSnapshot", &[3]);
        set_attribute(&file, "NumPart_Total", &[COUNT]);
    };
    write(0, &whole.gas[20..]);
    write(1, &[]);
    folder.fail("m23", "run run.v2.0.hdf5 --t-end 0", &["the part 'run.v2.2.hdf5'"]);
    write(2, &whole.gas[..19]);
    folder.fail("m23", "run run.v2.0.hdf5 --t-end 0", &["63 particles"]);
    write(2, &whole.gas[1..21]);
    folder.fail("m23", "run run.v2.0.hdf5 --t-end 0", &["id 21 is in two parts"]);
    write(2, &whole.gas[..20]);
    assert_eq!(folder.read("run.v2.1.hdf5"), whole);
}

#[test]
fn masses_may_come_from_the_table() {
    let folder = Folder::new("mass table");
    initial_conditions(&folder.0.join("start.hdf5"), |file| {
        file.unlink("PartType0/Masses").unwrap();
        set_attribute(file, "MassTable", &[3.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    });
    assert!(folder.read("start.hdf5").gas.iter().all(|gas| gas.m == 3.0));
}

#[test]
fn units_are_carried_over() {
    let (folder, length) = (Folder::new("units"), "Unit length in cgs (U_L)");
    initial_conditions(&folder.0.join("start.hdf5"), |file| add_group(file, "Units", length, 3.086e21));
    assert_eq!(folder.run("m23", "start.hdf5 --t-end 0").units.0, [1.0, 3.086e21, 1.0, 1.0, 1.0]);
    let file = File::open(folder.0.join("final.hdf5")).unwrap();
    for group in ["Units", "InternalCodeUnits"] {
        assert_eq!(file.group(group).unwrap().attr(length).unwrap().read_raw::<f64>().unwrap(), [3.086e21]);
    }
}

#[test]
fn bad_files_get_a_message_that_names_the_fault() {
    let folder = Folder::new("bad");
    let refuse = |words: &[&str], change: &dyn Fn(&File)| {
        initial_conditions(&folder.0.join("bad.hdf5"), change);
        folder.fail("m23", "run bad.hdf5 --t-end 1", &[&["'bad.hdf5'"], words].concat());
    };
    let spoilt = |length: usize, index: usize, value| {
        (0..length).map(|at| if at == index { value } else { 1.0 }).collect::<Vec<f64>>()
    };

    for name in ["Coordinates", "Velocities", "Masses", "InternalEnergy", "ParticleIDs"] {
        refuse(&[name, "missing"], &|file| file.unlink(&format!("PartType0/{name}")).unwrap());
    }
    refuse(&["/PartType0 is missing"], &|file| file.unlink("PartType0").unwrap());
    refuse(&["Velocities, row 7 (particle 107)", "NaN"], &|file| {
        set_dataset(file, "Velocities", &spoilt(3 * COUNT, 22, f64::NAN));
    });
    refuse(&["Masses, row 3", "negative"], &|file| set_dataset(file, "Masses", &spoilt(COUNT, 3, -1.0)));
    refuse(&["SmoothingLength", "zero"], &|file| {
        set_dataset(file, "SmoothingLength", &spoilt(COUNT, 0, 0.0))
    });
    refuse(&["InternalEnergy", "shape [63]"], &|file| set_dataset(file, "InternalEnergy", &[1.0; COUNT - 1]));
    let ids = |row: i64, id| (0..COUNT as i64).map(|at| if at == row { id } else { at }).collect::<Vec<_>>();
    refuse(&["ParticleIDs, row 5", "is -2"], &|file| set_dataset(file, "ParticleIDs", &ids(5, -2)));
    refuse(&["ParticleIDs, row 9", "also in row 4"], &|file| set_dataset(file, "ParticleIDs", &ids(9, 4)));
    refuse(&["ParticleIDs, row 1", "is 2.5"], &|file| {
        set_dataset(file, "ParticleIDs", &spoilt(COUNT, 1, 2.5))
    });
    refuse(&["BoxSize"], &|file| set_attribute(file, "BoxSize", &[1.0, 0.0, 1.0]));
    refuse(&["Dimension is 4"], &|file| set_attribute(file, "Dimension", &[4]));
    refuse(&["Adiabatic index is 0.9", "more than 1"], &|file| {
        add_group(file, "HydroScheme", "Adiabatic index", 0.9)
    });
    refuse(&["/Units/Unit mass", "zero"], &|file| add_group(file, "Units", "Unit mass in cgs (U_M)", 0.0));
    refuse(&["Redshift is 49", "cosmological"], &|file| set_attribute(file, "Redshift", &[49.0]));
    refuse(&["cosmological"], &|file| add_group(file, "Cosmology", "Cosmological run", 1.0));
    refuse(&["--box-size", "--boundary open"], &|file| set_attribute(file, "BoxSize", &[0.0]));
    refuse(&["NAME.0.hdf5"], &|file| set_attribute(file, "NumFilesPerSnapshot", &[2]));
    refuse(&["in a plane", "--dimension"], &|file| set_dataset(file, "Coordinates", &lattice([1, 2])));
    refuse(&["not gas"], &|file| set_attribute(file, "NumPart_Total", &[COUNT, 5, 0, 0, 0, 0]));

    fs::write(folder.0.join("bad.hdf5"), "text").unwrap();
    folder.fail("m23", "run bad.hdf5 --t-end 1", &["not an HDF5 file"]);
}

/// The file is from h5py, with `compression="lzf"`.
#[test]
fn unknown_compression_is_named() {
    let folder = Folder::new("lzf");
    fs::write(folder.0.join("lzf.hdf5"), include_bytes!("../data/lzf.hdf5")).unwrap();
    folder.fail("m23", "run lzf.hdf5 --t-end 0", &["ParticleIDs is compressed with LZF", "gzip"]);
}

#[test]
fn snapshots_keep_every_bit_and_the_usual_names() {
    let start = Snapshot { time: 0.3, precision: Some("f64".into()), ..turbulence(2, 8, false) };
    let folder = Folder::with("round trip", &start);
    assert_eq!(folder.read("start.hdf5"), start);

    let file = File::open(folder.0.join("start.hdf5")).unwrap();
    let names = file.group("PartType0").unwrap().member_names().unwrap().join(" ");
    assert_eq!(
        names,
        "Coordinates Densities InternalEnergies Masses ParticleIDs Pressures SmoothingLengths Velocities"
    );
    assert_eq!(file.dataset("PartType0/Coordinates").unwrap().shape(), [64, 3]);
}

#[test]
fn restart_goes_on_where_a_snapshot_stops() {
    let folder = Folder::new("restart");
    let whole = folder.run("m23", "sedov --resolution 24 --t-end 0.06 --snapshot-every 0.02");
    assert_eq!(folder.names().len(), 5);
    assert_eq!(folder.read("snapshot_0003.hdf5"), whole);
    let resumed = folder.run("m23", "snapshot_0002.hdf5 --t-end 0.06");
    assert_eq!((resumed.time, &resumed.problem), (0.06, &whole.problem));
    for (resumed, whole) in resumed.gas.iter().zip(&whole.gas) {
        assert_near(resumed.rho, whole.rho, 2e-3);
    }
    folder.fail("m23", "run final.hdf5 --t-end 0.01", &["already at t = 0.06"]);
    folder.fail("m23", "run final.hdf5", &["needs --t-end"]);
    folder.fail("m23", "run final.hdf5 --t-end 1 --resolution 8", &["--resolution does not apply"]);
    folder.fail("m23", "run noh --out final.hdf5", &["cannot write to the folder 'final.hdf5'"]);
}

#[test]
fn restart_never_replaces_its_input() {
    let folder = Folder::new("own input");
    folder.run("f64", "sedov --resolution 12 --t-end 0.02 --snapshot-every 0.02");
    let input = folder.read("snapshot_0001.hdf5");
    folder.run("m23", "snapshot_0001.hdf5 --t-end 0.04 --snapshot-every 0.02");
    assert_eq!(folder.read("snapshot_0002.hdf5").time, 0.04);
    for arguments in ["./snapshot_0001.hdf5 --snapshot-every 0.03", "final.hdf5"] {
        folder.fail("m23", &format!("run {arguments} --t-end 0.05 --out ."), &["overwrite its input"]);
    }
    assert_eq!(folder.read("snapshot_0001.hdf5"), input);
    assert_eq!(folder.read("final.hdf5").time, 0.04);
}

#[test]
fn bodies_of_orbit_are_not_run_as_gas() {
    let folder = Folder::new("orbit as gas");
    folder.run("m23", "orbit --t-end 0.01");
    folder.fail("m23", "run final.hdf5 --t-end 0.02", &["not gas", "run orbit"]);
}

#[test]
fn failed_write_leaves_the_old_file_and_no_other() {
    let start = turbulence(2, 8, true);
    let folder = Folder::with("failed write", &start);
    // This name is too long for its attribute, which comes after the header.
    let unwritable = Snapshot { problem: Some("x".repeat(100)), time: 1.0, ..start.clone() };
    assert!(unwritable.write(&folder.0.join("start.hdf5")).is_err());
    assert_eq!(folder.names(), ["start.hdf5"]);
    assert_eq!(folder.read("start.hdf5"), start);
}

#[test]
fn interrupted_write_leaves_no_partial_file() {
    let folder = Folder::new("interrupt");
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", "--ignore-signal=HUP"]).arg(program("m23"));
    command.args("run noh --t-end 1e-4 --snapshot-every 1e-6 --threads 1 --out .".split(' '));
    let mut run = command.current_dir(&folder.0).stdout(Stdio::null()).spawn().unwrap();
    let is_writing = || folder.names().iter().any(|name| name.ends_with(".partial") && name.contains("hdf5"));
    // As under `nohup`, the hang-up must not end the run.
    for signal in ["HUP", "INT"] {
        while !is_writing() {
            assert_eq!(run.try_wait().unwrap(), None);
        }
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", run.id())]).status().unwrap();
    }
    assert_eq!(run.wait().unwrap().signal(), Some(2));
    assert!(!is_writing(), "{:?}", folder.names());
}

/// The file is from `run noh --resolution 8 --t-end 0.05`. Users keep such files, so it must never be replaced.
#[test]
fn stored_snapshot_opens_whole() {
    let folder = Folder::new("golden");
    fs::write(folder.0.join("stored.hdf5"), include_bytes!("../golden/noh.hdf5")).unwrap();
    let stored = folder.read("stored.hdf5");
    assert_eq!((stored.time, stored.domain.dimension, stored.domain.periodic), (0.05, 2, false));
    assert_eq!((stored.problem.as_deref(), stored.precision.as_deref()), (Some("noh"), Some("m23")));

    let file = File::open(folder.0.join("stored.hdf5")).unwrap();
    let raw = |name: &str| file.dataset(&format!("PartType0/{name}")).unwrap().read_raw::<f64>().unwrap();
    let read = |member: fn(&Gas) -> Vec<f64>| stored.gas.iter().flat_map(member).collect::<Vec<_>>();
    assert_eq!(read(|gas| gas.x.into()), raw("Coordinates"));
    assert_eq!(read(|gas| gas.v.into()), raw("Velocities"));
    assert_eq!(read(|gas| vec![gas.m]), [1.0 / 64.0; 64]);
    assert_eq!(read(|gas| vec![gas.h]), raw("SmoothingLengths"));
    assert_eq!(read(|gas| vec![gas.u]), raw("InternalEnergies"));
    assert_eq!(read(|gas| vec![gas.rho]), raw("Densities"));
    assert_eq!(read(|gas| vec![gas.id as f64]), raw("ParticleIDs"));
    assert_eq!(folder.run("m23", "stored.hdf5 --t-end 0.06").gas.len(), 64);
}
