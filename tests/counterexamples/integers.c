/* Integers, names and linking. T marks a turn of a loop. */
#include <stddef.h>
#include <stdlib.h>
extern volatile int sink;
#define T (sink = 1)
#ifdef OTHER
void irq0(int n) { for (int i = 0; i < n; i++) T; }
static void real_hook(int n) { for (int i = 0; i < n; i++) T; }
void hook(int) __attribute__((alias("real_hook")));
static int quota;
void set_other_quota(int value) { quota = value; }
void use_quota(void) { int n = quota; for (int i = 0; i < n; i++) T; }
#else

// The optimiser hoists `sub nuw`; where it is poison it is unused, and the run goes on.
// run hoisted_nuw: 999 with a=0, b=1000; flags -O1
void hoisted_nuw(unsigned a, unsigned b) {
    unsigned m = 0;
    if (a > b) m = (a - b) / 2;
    for (unsigned i = 0; i < m; i++) T;
    for (unsigned i = a; i < b; i++) T;
}

// The first debug record of a parameter is gone, and the next one names another value.
// run renamed_parameter: 999 with lo=1000, hi=0; flags -O1
void renamed_parameter(int lo, int hi) {
    hi = lo;
    lo = 0;
    for (int i = lo; i < hi; i++) T;
}

// run sign_bit: 1000 with k=31, n=1000
void sign_bit(int k, int n) {
    int bit = 1u << k;
    if (bit < 0)
        for (int i = 0; i < n; i++) T;
}

// The cast leaves no instruction.
// run negative_distance: 1000 with p=5000, from=1000, to=0
// run negative_distance: 999 with p=5000, from=1000, to=0; flags -O2 -fno-unroll-loops -fno-inline
void negative_distance(char *p, size_t from, size_t to) {
    size_t d = to - from;
    for (char *q = p + (ptrdiff_t)d; q < p; q++) T;
}

// An interrupt vector: the other file overrides irq0.
void default_handler(int n) { (void)n; }
void irq0(int) __attribute__((weak, alias("default_handler")));
void irq1(int) __attribute__((weak, alias("default_handler")));
static void (*const vectors[2])(int) = {irq0, irq1};
// run weak_alias_table: 1000 with k=0, n=1000
void weak_alias_table(int k, int n) { vectors[k & 1](n); }

__attribute__((weak)) void hook(int n) { (void)n; }
// run alias_overrides_weak: 1000 with n=1000
void alias_overrides_weak(int n) { hook(n); }

static void between(void *lo, void *hi) {
    long n = (long)hi - (long)lo;
    for (long i = 0; i < n; i++) T;
}
// run integers_in_pointers: 1000
void integers_in_pointers(void) { between((void *)-500L, (void *)500L); }

void slow(int n) { for (int i = 0; i < n; i++) T; }
static void faster(int n) { (void)n; __asm__ volatile(""); }
static const union { unsigned long bits; void (*call)(int); } cells[2] = {{.call = faster}, {.bits = (unsigned long)slow}};
// run address_as_integer: 1000 with k=1, n=1000
void address_as_integer(int k, int n) { cells[k & 1].call(n); }

// Nothing wraps, but the constant is read as negative.
// run large_addend: 3000000000 with n=0
void large_addend(unsigned n) {
    unsigned m = n + 3000000000u;
    for (unsigned i = 0; i < m; i++) T;
}

// The unsigned sum does not pass its top; the assumption uses the top of int.
// run wrong_top: 1000 with u=3000000000, n=0
void wrong_top(unsigned u, unsigned n) {
    int m = u + 1;
    if (m < 0)
        for (unsigned i = n; i != 2000; i += 2) T;
}

// The bound names the other file's static as if it were this one.
static int quota;
void set_own_quota(int value) { quota = value; }
void use_quota(void);
// run namesake_static: 1000 with quota=0, other.quota=1000
void namesake_static(void) { use_quota(); }

// No run keeps the assumption that n - 1 does not pass below zero.
static void all_but_one(unsigned n) { for (unsigned i = 0; i < n - 1; i++) T; }
// run constant_breaks_assumption: 4294967295
void constant_breaks_assumption(void) { all_but_one(0); }

// run rand_negative: 0; ends
void rand_negative(void) { while (rand() < 0) {} }

// run guarded_overflow: 1000 with a=-128, b=-1, c=1, n=1000
void guarded_overflow(_BitInt(8) a, _BitInt(8) b, _BitInt(8) c, int n) {
    if (a != -128 || b != -1 || c < 0) return;
    for (int i = 0; i < n; i++) if (b != -1 && (a / b | c) == (_BitInt(8))i) return;
}
#endif

// run probes_from_below_zero: 30 with at=-15
int probes_from_below_zero(const int *slots, int at) { while (slots[at]) at = (at + 1) % 16; return at; }
