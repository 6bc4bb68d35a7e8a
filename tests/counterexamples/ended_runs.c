// A run that ends in a call meets no condition of the code after that call.
#include <setjmp.h>
#include <stdlib.h>

struct triple { int a, b, c; };
jmp_buf failure;
static void work(long n) { for (long i = 0; i < n; i++) {} }

static void require(unsigned have, unsigned need) { for (unsigned i = have; i < need; i++) {} if (have < need) exit(1); }
// run wrap_after_exit: 1000 with have=0, need=1000
void wrap_after_exit(unsigned have, unsigned need) { require(have, need); unsigned rest = have - need; for (unsigned i = 0; i < rest; i++) {} }

static void demand(size_t have, size_t need) { for (size_t i = have; i < need; i++) {} if (have < need) longjmp(failure, 1); }
static void repeat(size_t n) { for (size_t i = 0; i < n; i++) {} }
// run wrap_in_argument: 1000 with have=0, need=1000
void wrap_in_argument(size_t have, size_t need) { demand(have, need); repeat(have - need); }

static void complain(int m, int is_fatal) { for (int i = 0; i < m; i++) {} if (is_fatal) __builtin_trap(); }
// run remainder_after_trap: 1000 with m=1000, odd=1
void remainder_after_trap(char *from, int odd, int m) { char *to = from + (odd ? 4 : 12); if (odd) complain(m, odd); work((struct triple *)to - (struct triple *)from); }

// run remainder_in_other_arm: 1000 with whole=0, m=1000, k=1; entry
void remainder_in_other_arm(int *from, int whole, long m, int k) {
    for (int j = 0; j < k; j++, m++)
        if (m < (whole ? (struct triple *)(from + 1) - (struct triple *)from : 5000))
            for (long i = 0; i < m; i++) {}
}

// run overflow_after_trap: 1000 with a=-11, m=1000
void overflow_after_trap(int a, int m) { if (a < -10) complain(m, m > 0); if (a * 1000000000 > 7u) for (int j = 0; j < 5; j++) {} }

// run overflow_in_other_arm: 1000 with limit=1000, i=0, m=1000; entry
void overflow_in_other_arm(int *v, int n, int m) {
    for (int k = 0; k < n; k++) {
        int a = v[k], i = 0, limit = a >= 0 ? a * 1000000000 / 3u : m;
        if (a < -10) while (i < limit) i++;
    }
}

// run overflow_behind_test: 1000 with a=-2000, d=2, n=1, m=1000
void overflow_behind_test(_BitInt(16) a, unsigned _BitInt(16) d, int n, long m) {
    if (a >= -1000 || d <= 1) return;
    for (int i = 0; i < n; i++)
        if (a > -100) for (unsigned _BitInt(16) j = 0; j < a * (_BitInt(16))100 / d; j++) {}
    work(m);
}

// run equality_after_trap: 1000 with a=2147483647, b=1, m=1000
void equality_after_trap(int a, int b, int m) { if (a > 0 && b > 2147483647 - a) complain(m, m > 0); if (a + b == 2147483647) for (int j = 0; j < 5; j++) {} }
// run switch_after_trap: 1000 with a=2147483647, b=1, m=1000
void switch_after_trap(int a, int b, int m) { if (a > 0 && b > 2147483647 - a) complain(m, m > 0); switch (a + b) { case 2147483647: for (int j = 0; j < 5; j++) {} } }

// run address_behind_test: 1000 with p=0, d=2, n=0, m=1000
void address_behind_test(char *p, unsigned long d, int n, int m) {
    if (d <= 1) return;
    for (int i = 0; i < n; i++)
        if (p) for (unsigned long j = 0; j < (unsigned long)(p - 1) / d; j++) {}
    if (!p) work(m);
}
