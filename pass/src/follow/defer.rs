//! Under `-flto`, leaves an obstacle for the link step if another file could lift it.
//!
//! ```c
//! void shift(double *x);
//! void step(struct P *p) { shift(&p->x); }       // wants the callee `shift`, and is deferred
//! double *mass(struct P *p) { return &p->m; }    // wants the callers of `mass`, and is deferred unless this file has one
//! ```
//!
//! The code of a deferred module is wrong. It refers to a symbol that nothing defines, so no linker takes it.

use tightpack_layout::lto::Wants;

use super::{
    bodies::Bodies,
    events::{Effect, Event},
    trace::{Fact, Pointee, Set, Trace},
};
use crate::{
    diagnostics::{Fault, Site},
    llvm::{Linkage, Module, Value},
    lto::{self, Phase},
    program::Program,
};

#[derive(Default)]
pub struct Deferral {
    callees: Set<String>,
    /// The first site that waits.
    site: Option<Site>,
    /// The external functions that their file never calls, each with the site of its first view.
    uncalled: Vec<(Value, Site)>,
}

/// The name by which the linker knows a function.
fn symbol(function: Value) -> String {
    function.name().trim_start_matches('\u{1}').into()
}

/// The callee that stops a pointer only because its body is out of sight.
fn missing_callee(trace: &Trace<'_>, event: &Event) -> Option<Value> {
    let (frame, used) = event.edge;
    if !matches!(event.effect, Effect::Obstacle(Fault::Passed(_))) || trace.bodies.row(used.user).is_some() {
        return None;
    }
    let pointed_to = || match trace.facts(frame, used.user.called().value())[..] {
        [Fact { pointee: Pointee::Function(function), .. }] => Some(function),
        _ => None,
    };
    let is_ours = |name: String| !name.starts_with("llvm.") && !tightpack_library::symbols::is_openmp(&name);
    used.user.callee().or_else(pointed_to).filter(|it| !it.has_known_body() && is_ours(it.name()))
}

/// Whether an external function may be a getter although its own file never calls it.
pub fn may_go_uncalled(module: Module) -> bool {
    lto::phase(module).is_some_and(|phase| phase != Phase::Library)
}

impl Deferral {
    /// Must see the module before any call is inlined.
    pub fn new(program: &Program) -> Deferral {
        if !lto::may_defer(program.module) {
            return Deferral::default();
        }
        let is_program = program.module.function("main").is_some_and(Value::has_known_body);
        let is_uncalled =
            |it: &Value| !is_program && it.linkage() == Linkage::LLVMExternalLinkage && it.is_unused();
        let with_site = |function: Value| {
            let (_, view) = function.instructions().flat_map(|it| program.views(it)).next()?;
            Some((function, view.site))
        };
        let functions = program.functions_with_views();
        Deferral {
            uncalled: functions.into_iter().filter(is_uncalled).filter_map(with_site).collect(),
            ..Self::default()
        }
    }

    /// Notes the callees that these obstacles want, and gives those that are not to be reported now.
    pub fn take<'a>(
        &mut self,
        trace: &Trace<'_>,
        obstacles: impl Iterator<Item = &'a Event>,
    ) -> Vec<&'a Event> {
        let module = trace.program.module;
        let waits = |event: &&Event| {
            let callee = missing_callee(trace, event);
            self.callees.extend(callee.map(symbol));
            callee.is_some() || lto::phase(module) == Some(Phase::Search)
        };
        let waiting: Vec<_> = if lto::may_defer(module) { obstacles.filter(waits).collect() } else { vec![] };
        self.site = self.site.take().or_else(|| Some(Site::clone(&waiting.first()?.member.trail.site)));
        waiting
    }

    /// Leaves the module's wants in it. The getters must still be there.
    pub fn finish(&self, bodies: &Bodies, module: Module) {
        if !lto::may_defer(module) {
            return;
        }
        let getters = module.functions().filter(|&it| bodies.hands_out(it) && !it.is_discardable());
        let uncalled = self.uncalled.iter().find(|it| bodies.hands_out(it.0));
        let site = self.site.as_ref().or(uncalled.map(|it| &it.1));
        let callees = self.callees.iter().cloned().collect();
        let wants = Wants { is_deferred: site.is_some(), callees, getters: getters.map(symbol).collect() };
        if wants != Wants::default() {
            lto::add_note(module, lto::WANTS, &wants.write());
        }
        site.inspect(|site| forbid_linking(module, site));
    }
}

fn forbid_linking(module: Module, site: &Site) {
    // Some characters mean something to an assembler or a linker, even in a quoted name.
    let site = site.to_string().replace(|c: char| !c.is_ascii_alphanumeric() && !"_:/ .+-".contains(c), "_");
    let symbol = format!(
        "@\"tightpack: {site}: a pointer to a packed member leaves its file, so link with tightpack cc -flto or tightpack c++ -flto\""
    );
    module.link_text(&format!(
        "{symbol} = external hidden global i8
         @tightpack.deferred = internal constant ptr {symbol}
         @llvm.used = appending global [1 x ptr] [ptr @tightpack.deferred], section \"llvm.metadata\""
    ));
}
