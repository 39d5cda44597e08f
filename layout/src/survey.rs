//! What `tightpack advise`, the pass and the preloaded probe agree on.

use core::ffi::CStr;

/// Set for a compiler, it makes a build for the census of structs. It names the folder whose structs count.
pub const CENSUS: &str = "TIGHTPACK_CENSUS";
/// The file to which such a build appends a line of JSON for each struct, and the lines below.
pub const CATALOGUE: &str = "TIGHTPACK_CATALOGUE";
/// The program has threads. The probe writes this line too, when it sees a second one.
pub const THREADS: &str = "threads";
/// Starts the line for a function with which the program may count on a layout where no test shows it.
pub const CALLS: &str = "calls ";
/// Set to 1 in a tuning build, it lets the probe see which threads use a record.
pub const SHARING: &str = "TIGHTPACK_SHARING";
/// The file to which the probe appends lines that start with one of the words below. Kinds and masks are in hexadecimal.
pub const FINDINGS: &CStr = c"TIGHTPACK_FINDINGS";

/// `peak PROCESS BYTES KIND=BYTES...`: a process is at its peak so far.
pub const PEAK: &str = "peak";
/// `raw KIND CALL`: the bytes of such records have gone to that call, or have come from it.
pub const RAW: &str = "raw";
/// `shared FINGERPRINT MASK`: a thread has written these members while another used the record. Bit 63 stands for all later ones too.
pub const SHARED: &str = "shared";

/// The length of a transfer that is not counted in bytes.
pub const ANY_LENGTH: usize = usize::MAX;
