/* Subtractions that an optimiser hoists, stale parameters, and wraps that the code forces or tests for. */
#include <stdlib.h>
extern volatile int sink;
#define T (sink = 1)
#define UCOUNT(n) for (unsigned i = 0; i < (n); i++) T

// run hoisted_decrement: 999 with n=0, c=1; flags -O1
void hoisted_decrement(unsigned n, int c, const volatile int *mode) {
    for (int j = 0; j < c; j++)
        if (*mode) { unsigned last = n - 1; UCOUNT(last); }
        else if (!n) UCOUNT(1000);
}
// run hoisted_difference: 999 with a=0, b=1000, c=1; flags -O1
void hoisted_difference(unsigned a, unsigned b, int c, const volatile int *down) {
    for (int j = 0; j < c; j++)
        if (*down) { unsigned d = a - b; UCOUNT(d); }
        else for (unsigned i = a; i < b; i++) T;
}

// run stale_parameter: 999 with n=0, k=1000, c=1; entry; flags -O1
void stale_parameter(int n, int c) { int k = n; if (c) n = 0; for (int i = 0; i < k; i++) T; }
// All of a is zero.
// run trimmed: 999 with n=0, len=1000; entry; flags -O1
void trimmed(int *a, int n) {
    int len = n;
    while (n > 0 && a[n - 1] == 0) n--;
    for (int i = 0; i < len; i++) T;
}

static void all_but_one(unsigned n) { UCOUNT(n - 1); }
static void between(unsigned a, unsigned b) { UCOUNT(a - b); }

// run halved: 4294967295 with n=8
void halved(unsigned n) { while (n) { n /= 2; UCOUNT(n - 1); } }
// run digits: 4294967295 with n=123
void digits(unsigned n) { do { n /= 10; all_but_one(n); } while (n); }
// run halved_constant: 4294967295
void halved_constant(void) { for (unsigned k = 8; k; k /= 2) all_but_one(k / 2); }

// run narrow_argument: 4294967000 with c=4
void narrow_argument(unsigned char c) { between(c, 300); }

// s has 1000 characters, and the hash of the first 20 is below 5381.
// run hashed: 1000
void hashed(const unsigned char *s) {
    unsigned h = 5381;
    for (int k = 0; k < 20; k++) h = h * 33 + s[k];
    if (h < 5381) while (*(const volatile unsigned char *)s) { T; s++; }
}

// The second loop never ends.
// run tests_for_wrap: 1000000000000 with a=4294967295
void tests_for_wrap(unsigned a) { if (a + 1 == 0) UCOUNT(1000); for (unsigned i = 0; i <= a; i++) T; }

extern int off;
// run extern_offset: 1000 with lim=0, unsigned(off)=4294966296, signed(off)=-1000
void extern_offset(unsigned lim) { unsigned d = lim - off; UCOUNT(d); }

// run absolute: 0; ends
void absolute(int x) { while (x < 0) x = abs(x); }
// run shifted_out: 0; ends
void shifted_out(int x) { while (x < 0 && (x << 1) == 0) {} }

double sqrt(double);
static void below_root(int n) { int root = sqrt(n); for (unsigned i = 0; i < (unsigned)root - 1; i++) {} }
// run root_of_zero: 4294967295
void root_of_zero(void) { below_root(0); }

extern unsigned char step;
// run signed_in_magnitude: 256 with pos=-200, step=200, signed(step)=-56; strict
void signed_in_magnitude(int pos) {
    int d = (signed char)step + pos;
    if (d < 0) d = -d;
    while (d-- > 0) {}
}

int has_wrapped;
// run narrowed_after_test: 1000000000000 with pos=10, len=18446744073709551615, end=100
void narrowed_after_test(unsigned pos, unsigned long len, unsigned end) {
    while (pos < end) { unsigned long next = len + pos; has_wrapped = next < len; pos = next; pos++; }
}

static unsigned less_difference(unsigned a, unsigned b, unsigned c) { return c - (a - b); }
// run subtrahend_wraps: 1000 with a=0, b=4294967280, c=20, k=2000
void subtrahend_wraps(unsigned a, unsigned b, unsigned c, int k) {
    unsigned r = less_difference(a, b, c);
    if ((int)r >= 0 && a < b && r < c) for (int i = 0; i != k; i += 2) {}
}
