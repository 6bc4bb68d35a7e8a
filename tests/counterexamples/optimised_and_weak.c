/* Operands that wrap, what an optimiser invents or drops, weak data, and resolvers. */
#include <stddef.h>
#include <ucontext.h>
extern volatile int sink;
#define T (sink = 1)
#define COUNT(n) for (long i = 0; i < (n); i++) T
#define UCOUNT(n) for (unsigned i = 0; i < (n); i++) T
typedef void (*action)(int);
#ifdef OTHER
static void other_slow(int n) { COUNT(n); }
const action real_table[2] = {other_slow, other_slow};
extern const action table_alias[2] __attribute__((alias("real_table")));
void clear(int *p) { *p = 0; }
#define TEN "0123456789"
const char version[] = TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN;
#else

// run minus_sum: 1000 with len=1000, off=4294967295, hdr=1
// run minus_sum: 999 with len=1000, off=4294967295, hdr=1; flags -O1
void minus_sum(unsigned len, unsigned off, unsigned hdr) { UCOUNT(len - (off + hdr)); }
// run minus_product: 1000 with cap=1000, n=1073741824
void minus_product(unsigned cap, unsigned n) { UCOUNT(cap - 4 * n); }
// run minus_narrowed: 1000 with len=1000, k=4294967296
void minus_narrowed(unsigned len, size_t k) { UCOUNT(len - (unsigned)k); }

void clear(int *p);
// run stale_after_call: 999 with n=1000, k=1, m=0; entry; flags -O1
void stale_after_call(int n, int k) {
    int m = n;
    clear(&m);
    for (int j = 0; j < k; j++)
        for (int i = 0; i < n; i++) T;
}
// a[3] is 0.
// run stale_after_branch: 999 with n=1000, k=6, m=0; entry; flags -O1
void stale_after_branch(int n, int k, int *a) {
    int m = n;
    if (k > 5) m = a[3];
    for (int j = 0; j < k; j++)
        for (int i = 0; i < n; i++) T;
}

int grid[8][4];
// run two_dimensions: 0; names grid[1][2]
void two_dimensions(void) { int n = grid[1][2]; COUNT(n); }
struct board { int m[3][4]; };
// run first_row: 0; names s->m[0][k]
void first_row(struct board *s, int k) { int n = s->m[0][k]; COUNT(n); }

struct ticks { int count; };
// run whole_struct: 0; entry; names t.count
void whole_struct(struct ticks t) { COUNT(t.count); }

static void slow(int n) { COUNT(n); }
static void fast(int n) { (void)n; T; }
__attribute__((weak)) action weak_hook = slow;
// run weak_pointer: 1000 with n=1000
void weak_pointer(int n) { weak_hook(n); }
__attribute__((weak)) const action weak_vectors[2] = {fast, slow};
// run weak_table: 1000 with k=1, n=1000
void weak_table(int k, int n) { weak_vectors[k & 1](n); }
extern const action table_alias[2];
// run aliased_table: 1000 with k=1, n=1000
void aliased_table(int k, int n) { table_alias[k & 1](n); }

static const action versions[2] = {fast, slow};
int level = 1;
static action from_table(void) { return versions[level & 1]; }
void by_table(int) __attribute__((ifunc("from_table")));
// run resolver_table: 1000 with n=1000
void resolver_table(int n) { by_table(n); }
static action best(void) { return slow; }
static action from_helper(void) { return level ? best() : fast; }
void by_helper(int) __attribute__((ifunc("from_helper")));
// run resolver_helper: 1000 with n=1000
void resolver_helper(int n) { by_helper(n); }

__attribute__((weak)) const char version[] = "dev";
// run weak_length: 100 with strlen(version)=100
void weak_length(void) { for (int i = 0; version[i]; i++) T; }

static ucontext_t saved;
ucontext_t helper;
static volatile int tries;
// `helper` resumes `saved`.
// run resumed_swap: 1000
void resumed_swap(void) { swapcontext(&saved, &helper); T; if (++tries < 1000) setcontext(&saved); }
static int (*save)(ucontext_t *) = getcontext;
// run saved_through_pointer: 1000
void saved_through_pointer(void) { save(&saved); T; if (++tries < 1000) setcontext(&saved); }

// run unrolled_distance: 999 with p=5000, e=13000; flags -O2
void unrolled_distance(char *p, char *e) { size_t n = e - p; for (size_t i = 0; i < n; i++) T; }
// run unrolled_half: 999 with lo=0, hi=16000; flags -O2
void unrolled_half(size_t lo, size_t hi) { size_t m = (lo + hi) / 2; for (size_t i = 0; i < m - lo; i++) T; }

// run complemented: 999 with a=5, b=8005; flags -O2
void complemented(unsigned a, unsigned b) { UCOUNT(b - a); }
// run reassociated: 999 with a=5, b=8004; flags -O2
void reassociated(unsigned a, unsigned b) { UCOUNT(b - a + 1); }
#endif
