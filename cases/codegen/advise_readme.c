// The README's example of `tightpack advise` runs as it stands, and prints what the README shows.
// RUN: cp -r %S/../demo/orbits . && cp -r orbits before && sed -n '/^\$ tightpack advise/,/^```/p' %S/../../README.md > example
// RUN: cd orbits && sed -n '1s/^\$ //p' ../example | sh > ../report
// RUN: sed -e 1d -e '$d' -e '/^\.\.\./d' example > shown && test -s shown && not grep -vFxf report shown
// RUN: grep -E 'The search took ([0-9]|1[0-2]) trials for 4 floats' report && grep 'A checked build stops there' report

// The sources are as they were, and only the patch and the page are new.
// RUN: mv orbits/pack.patch orbits/pack.html . && diff -r before orbits
// RUN: not grep -E '(src|href)=|url\(|<script' pack.html && grep -c '<svg' pack.html

// The patched program builds without tightpack too. With it, a larger run than any observed is within the
// tolerance.
// RUN: cd orbits && patch -p1 < ../pack.patch && make CC=gcc && ./orbits 700000 > ../plain
// RUN: cd orbits && make -B CC='tightpack cc -ftightpack-check' && ./orbits 700000 > ../packed
// RUN: paste plain packed | tr -d , | awk '{ for (i = 2; i <= 8; i += 2) if (($i - $(i + 8)) ^ 2 > 1e-6 * $i ^ 2) exit 1 }'
// RUN: grep 'last 699999' packed && not cmp plain packed
