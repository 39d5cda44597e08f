#!/bin/sh
# Cargo takes RUSTDOC as one program, with no arguments and no wrapper.
exec "${TIGHTPACK_DRIVER:?}" rustdoc "$@"
