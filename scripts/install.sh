#!/usr/bin/env bash
# Installs a built command, with all that goes with it: scripts/install.sh COMMAND PREFIX
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if [[ $# -ne 2 ]]; then
  echo "usage: scripts/install.sh COMMAND PREFIX" >&2
  exit 2
fi
tightpack=$1 prefix=$2
version=$("$tightpack" --version)

mkdir -p "$prefix"/{bin,include,lib/cmake/tightpack,share/tightpack/python,share/{doc,modulefiles}/tightpack} \
  "$prefix"/share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}

install -m 755 "$tightpack" "$prefix/bin/tightpack"
links=(tightpack-cc tightpack-c++)
for library in "$(dirname "$("$tightpack" plugin-path)")"/libtightpack_clang_*.so; do
  [[ ! $library =~ _([0-9]+)(-assertions)?\.so$ ]] || links+=({,tightpack-}"clang-scan-deps-${BASH_REMATCH[1]}.1")
done
for link in "${links[@]}"; do
  ln -sf tightpack "$prefix/bin/$link"
done
cp "$root"/runtime-c/*.h "$prefix/include"
cp "$root"/python/*.py "$prefix/share/tightpack/python"
cp "$root"/cmake/*.cmake "$prefix/lib/cmake/tightpack"
cp "$root/packaging/modulefile" "$prefix/share/modulefiles/tightpack/${version#tightpack }"
"$tightpack" completions bash >"$prefix/share/bash-completion/completions/tightpack"
"$tightpack" completions zsh >"$prefix/share/zsh/site-functions/_tightpack"
"$tightpack" completions fish >"$prefix/share/fish/vendor_completions.d/tightpack.fish"

# The crates lie where the cargo example expects them. The examples may have been built in place.
tar --create --directory="$root" --exclude=target --exclude=build --exclude='*.o' --exclude=particles --exclude=Cargo.lock \
  README.md LICENSE-{APACHE,MIT} docs examples Cargo.toml {annotate,annotate/macros,layout}/{Cargo.toml,src} |
  tar --extract --no-same-owner --directory="$prefix/share/doc/tightpack"
