//! Places in LLVM's pipelines, and closures that run there as passes. No panic crosses them.

use std::{
    ffi::c_void,
    panic::{self, AssertUnwindSafe},
};

use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};

use super::{Analyses, Loop, Module, Optimiser, Value};

// C++ only holds the pointer to a `Body`.
#[expect(improper_ctypes)]
unsafe extern "C" {
    fn tightpack_add_module_pass(passes: &Passes, body: *mut Body) -> bool;
    fn tightpack_add_function_pass(passes: &Passes, body: *mut Body) -> bool;
    fn tightpack_add_loop_pass(passes: &Passes, body: *mut Body) -> bool;
}

/// The extension points of LLVM's `PassBuilder`, in the order of the enum in `shim/pipeline.h`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Point {
    PipelineStart,
    /// Takes passes on loops only.
    LateLoopOptimizations,
    /// Takes no pass on modules, and neither does the next.
    VectorizerStart,
    VectorizerEnd,
    OptimizerLast,
}

/// A point in one particular pipeline.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Position {
    pub point: Point,
    /// Whether the level is `-O2` or `-O3`.
    pub is_for_speed: bool,
    /// Whether the linker will optimise the module again. Only known from `VectorizerStart` on.
    pub is_before_thin_lto: bool,
    pub is_before_full_lto: bool,
}

/// A pass manager that is being filled: the struct of that name in `shim/pipeline.h`.
#[repr(C)]
pub struct Passes([*mut c_void; 3]);

/// What a pass does. Those on modules and functions say whether they changed anything.
enum Body {
    Module(Box<dyn Fn(Module) -> bool>),
    Function(Position, Box<dyn Fn(&mut Optimiser) -> bool>),
    Loop(Box<dyn Fn(Loop<'_>)>),
}

impl Position {
    /// The point in a pipeline that no link-time optimisation follows.
    pub fn new(point: Point, is_for_speed: bool) -> Position {
        Position { point, is_for_speed, is_before_thin_lto: false, is_before_full_lto: false }
    }

    /// Whether the linker will not optimise the module again.
    pub fn is_final(self) -> bool {
        !self.is_before_thin_lto && !self.is_before_full_lto
    }
}

impl Passes {
    fn add(&self, body: Body) {
        let add = match body {
            Body::Module(_) => tightpack_add_module_pass,
            Body::Function(..) => tightpack_add_function_pass,
            Body::Loop(_) => tightpack_add_loop_pass,
        };
        let fits = unsafe { add(self, Box::into_raw(Box::new(body))) };
        assert!(fits, "this point of the pipeline takes no pass on so large a unit");
    }

    /// Adds a pass that LLVM never skips.
    pub fn on_modules(&self, run: impl Fn(Module) -> bool + 'static) {
        self.add(Body::Module(Box::new(run)));
    }

    /// Adds a pass that skips `optnone` functions.
    pub fn on_functions(&self, position: Position, run: impl Fn(&mut Optimiser) -> bool + 'static) {
        self.add(Body::Function(position, Box::new(run)));
    }

    /// Adds a pass that may change nothing but a loop's hints.
    pub fn on_loops(&self, run: impl Fn(Loop<'_>) + 'static) {
        self.add(Body::Loop(Box::new(run)));
    }
}

fn guarded<T>(module: Module, run: impl FnOnce() -> T) -> T {
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| {
        // The module is half rewritten, and would crash the passes that follow.
        module.error("tightpack: internal error; please report it, with the message above");
        std::process::exit(1)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_run_on_module(body: &Body, module: LLVMModuleRef) -> bool {
    let Body::Module(run) = body else { unreachable!("it was added as a pass on modules") };
    guarded(Module(module), || run(Module(module)))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_run_on_function(body: &Body, function: LLVMValueRef, manager: *mut c_void) -> bool {
    let Body::Function(position, run) = body else { unreachable!("it was added as a pass on functions") };
    let function = Value(function);
    if position.is_for_speed && function.opts_out_of_speed() {
        return false;
    }
    guarded(function.module(), || {
        run(&mut Optimiser { function, position: position.completed(function), manager })
    })
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_run_on_loop(body: &Body, analyses: &Analyses, raw: *mut c_void) {
    let Body::Loop(run) = body else { unreachable!("it was added as a pass on loops") };
    let the_loop = Loop { raw, analyses };
    let function = the_loop.header().function();
    if !function.opts_out_of_speed() {
        guarded(function.module(), || run(the_loop));
    }
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_drop_body(body: Box<Body>) {
    drop(body);
}
