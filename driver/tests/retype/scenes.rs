//! What generated programs do with their struct `R`. Each scene defines a function `$(int n)`, with `n` five.
//!
//! `ARRAYS(X)` is `X(TYPE, NAME, LENGTH)` for each member that is an array.

pub const PRELUDE: &str = r"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define APART static __attribute__((noinline))
APART void set(R *p, int n) { SET(p, n); }
APART void show(const R *p) { SHOW(p); }
static void *allocate(size_t size) { void *p = malloc(size); if (!p) abort(); return p; }
void elsewhere(void *);
void (*callback)(R *);
R *fetch(void);
";

pub const SCENES: &[&str] = &[
    r"
static void $(int n) {
  R *a = malloc(n * sizeof *a);
  for (int i = 0; i < n; i++) SET(&a[i], i);
  for (R *p = a + n; p != a;) { --p; SHOW(p); }
  free(a);
}",
    r"
static void $(int n) {
  R *a = calloc(n, sizeof(R));
  set(&a[n - 2], 3);
  a = realloc(a, 2 * n * sizeof(R));
  memcpy(a + n, a, n * sizeof(R));
  memmove(a + 1, a, (n + 2) * sizeof(R));
  for (int i = 0; i < 2 * n; i++) show(&a[i]);
  free(a);
}",
    r"
static R $_table[40] = {FIRST, SECOND}, $_one = SECOND, $_zero;
static R *$_chosen[] = {&$_table[1], &$_one, $_table + 39, &$_zero};
static void $(int n) {
  SET(&$_table[3], n);
  SHOW(&$_table[0]);
  $_table[39] = $_table[n - 2];
  for (int i = 0; i < n - 1; i++) show($_chosen[i]);
}",
    r"
APART R $_make(int n) { R r = FIRST; if (n & 1) SET(&r, n); return r; }
APART R $_pass(R a, int n, R b) { show(&a); return n > 2 ? b : a; }
static void $(int n) {
  R r = $_pass($_make(n), n, $_make(n + 1));
  SHOW(&r);
}",
    r"
static void $(int n) {
  R *head = NULL, *spare = calloc(n, sizeof(R));
  for (int i = 0; i < n; i++) { R *r = allocate(sizeof *r); set(r, i); r->next = head; head = r; }
  for (R **link = &head; *link; link = &(*link)->next)
    if ((*link)->next) { R *gone = *link; *link = gone->next; spare[n - 1] = *gone; free(gone); }
  for (R *r = head; r; r = r->next) show(r);
  show(spare + n - 1);
}",
    r"
struct $_pool { size_t count, room; R *items; double *weights; char name[8]; };
APART void $_push(struct $_pool *pool, const R *r) {
  if (pool->count == pool->room) {
    pool->room = pool->room ? 2 * pool->room : 1;
    pool->items = realloc(pool->items, pool->room * sizeof(R));
  }
  pool->items[pool->count++] = *r;
}
static void $(int n) {
  struct $_pool *pool = calloc(1, sizeof *pool);
  pool->weights = allocate(n * sizeof(double));
  for (int i = 0; i < n; i++) { R r; set(&r, i); $_push(pool, &r); pool->weights[i] = i; }
  for (size_t i = 0; i < pool->count; i++) show(pool->items + i);
}",
    r#"
APART long $_index(const R *p, const R *start) { return p - start; }
APART R *$_middle(R *first, R *end) { return first + (end - first) / 2; }
static void $(int n) {
  R a[9];
  for (R *p = a; p < a + 9; p++) set(p, (int)$_index(p, a));
  R *middle = $_middle(a + 1, a + n + 2);
  printf("%ld %d %d\n", $_index(a, middle), middle > a + n, middle == a + 4);
  memset(a, 0, (char *)middle - (char *)a);
  show(middle - 1), show(middle);
}"#,
    r"
APART void $_swap(R *a, R *b) { R t = *a; *a = *b; *b = t; }
static void $(int n) {
  R a[n];
  for (int i = 0; i < n; i++) SET(a + i, i + 11);
  for (int i = 0; i < n / 2; i++) $_swap(&a[i], &a[n - 1 - i]);
  for (int i = 0; i < n; i++) show(i & 1 ? &a[i] : &a[n - 1 - i]);
}",
    r#"
struct $_cell { char tag; R own; long key; R more[3]; int last; };
static void $(int n) {
  struct $_cell *cells = calloc(n, sizeof *cells);
  for (int i = 0; i < n; i++) {
    cells[i].key = cells[i].last = cells[i].tag = i;
    SET(&cells[i].own, i);
    for (int k = 0; k < 3; k++) SET(&cells[i].more[k], i + k);
  }
  cells[0] = cells[n - 1];
  cells[1].more[1] = cells[2].own;
  for (int i = 0; i < n; i++) {
    printf("%d %ld %d\n", cells[i].tag, cells[i].key, cells[i].last);
    SHOW(&cells[i].more[1]);
  }
  free(cells);
}"#,
    r"
static R *$_current;
APART void $_grow(R **out, size_t bytes) { *out = malloc(bytes); memset(*out, 0, bytes); }
static void $(int n) {
  $_grow(&$_current, n * sizeof(R));
  $_current[1] = (R)SECOND;
  set(&$_current[n - 1], n);
  for (int i = 0; i < n; i++) SHOW(&$_current[i]);
}",
    r"
static void $(int n) {
  R grid[3][4], **rows = malloc(n * sizeof *rows);
  for (int i = 0; i < 12; i++) set(&grid[i / 4][i % 4], i);
  for (int i = 0; i < n; i++) rows[i] = grid[i % 3];
  for (int i = 0; i < n; i++) SHOW(&rows[i][i % 4]);
  free(rows);
}",
    r"
struct $_span { R *first; long count; };
APART struct $_span $_rest(struct $_span all) { return (struct $_span){all.first + 1, all.count - 1}; }
APART void $_walk(struct $_span all) { if (all.count) { $_walk($_rest(all)); show(all.first); } }
static void $(int n) {
  R *a = aligned_alloc(16, 16 * sizeof(R));
  for (int i = 0; i < n; i++) set(a + i, i);
  $_walk((struct $_span){a, n});
  free(a);
}",
    r#"
#define $_SHIFT(T, m, length) for (int d = n - 4; d < n - 5 + length; d++) p->m[d - 1] = q->m[d];
#define $_ONE(T, m, length) printf("%g ", (double)q[-1].m[n - 5 + length - 1]);
APART void $_shift(R *p, R *q, int n) { ARRAYS($_SHIFT) ARRAYS($_ONE) }
static void $(int n) {
  R a[6];
  for (int i = 0; i <= n; i++) set(a + i, i);
  for (int i = 0; i < n; i++) $_shift(a + i, a + i + 1, n), show(a + i);
}"#,
    r#"
#define $_HELPER(T) APART double $_sum_##T(const T *p, const T *end) { return p == end ? 0 : *p + (end - p); } \
  APART void $_turn_##T(T *p, int n) { for (T *q = p + n - 1; p < q; p++, q--) { T t = *p; *p = *q; *q = t; } }
$_HELPER(float) $_HELPER(double) $_HELPER(_Bool) $_HELPER(int8_t) $_HELPER(short) $_HELPER(int) $_HELPER(long)
#define $_USE(T, m, length) { T copy[length]; $_turn_##T(a[i].m, length); memcpy(copy, a[i].m, sizeof copy); \
  printf("%g %g ", $_sum_##T(a[i].m, a[i].m + length), $_sum_##T(copy + 1, copy + length)); }
static void $(int n) {
  R *a = malloc(n * sizeof(R));
  for (int i = 0; i < n; i++) { set(a + i, i); ARRAYS($_USE) show(a + i); }
}"#,
];

/// Statements that must be refused, each with words of the error.
pub const UNPROVABLE: [(&str, &str); 10] = [
    ("fwrite(all, sizeof(R), 4, stdout);", "external function 'fwrite'"),
    ("elsewhere(&all[2]);", "external function 'elsewhere'"),
    ("elsewhere(&all[2].m0);", "external function 'elsewhere'"),
    ("callback(all);", "indirect call"),
    ("show(fetch());", "external function 'fetch'"),
    ("for (unsigned i = 0; i < sizeof all; i++) putchar(((char *)all)[i]);", "raw bytes"),
    ("char bytes[sizeof(R)]; memcpy(bytes, all, sizeof bytes); puts(bytes);", "raw bytes"),
    ("printf(\"%lx\", (unsigned long)&all[1]);", "used as a number"),
    ("set(malloc(atoi(argv[1])), 1);", "'malloc' is not provably a whole number"),
    ("memset(all, 0xff, sizeof all);", "raw bytes"),
];
