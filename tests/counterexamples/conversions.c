/* Casts, indices, namesakes, and wraps that the code forces. */
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
extern volatile int sink;
#define T (sink = 1)
#define COUNT(n) for (long i = 0; i < (n); i++) T
#define UCOUNT(n) for (unsigned i = 0; i < (n); i++) T
#ifdef OTHER
static int quota;
void set_other_quota(int value) { quota = value; }
int other_quota(void) { return quota; }
#else

int flat[64];
// run other_stride: 1000 with k=1, flat[k]=0, flat[2*k]=1000
void other_stride(int k) { int (*rows)[2] = (int (*)[2])flat; int n = rows[k][0]; COUNT(n); }
struct regs { int id; int arr[16]; };
// run byte_offset: 1000 with off=4, s->arr[off]=0, s->arr[1]=1000
void byte_offset(struct regs *s, size_t off) { int n = *(int *)((char *)s->arr + off); COUNT(n); }

// run index_through_casts: 1000 with c=-1, a[c]=0, a[65535]=1000
void index_through_casts(int *a, signed char c) { int n = a[(unsigned short)c]; COUNT(n); }

// run two_widths: 1024 with unsigned32(*p)=1024, unsigned8(*p)=0
void two_widths(void *p) { unsigned a = *(uint8_t *)p, b = *(uint32_t *)p; for (unsigned i = a; i < b; i++) T; }

int n;
// run static_hides_global: 1000 with global.n=0, static_hides_global.n=1000
void static_hides_global(int n) { { static int n = 1000; int a = n++; COUNT(a); } }
// run two_statics: 1000 with two_statics.n=0, two_statics_2.n=1000
void two_statics(void) { int a, b; { static int n; a = n++; } { static int n = 1000; b = n++; } for (int i = a; i < b; i++) T; }
struct { int quota; } other;
int other_quota(void);
// The struct's member is 0; the other file's static is 1000.
// run struct_like_file: 1000 with other.quota=0, other_.quota=1000
void struct_like_file(void) { other.quota += 0; int b = other_quota(); COUNT(b); }

// run promoted: 999 with lo=5000, hi=5008, llvm.arg0=0, llvm.arg1=1000; flags -O3 -fno-unroll-loops
static __attribute__((noinline)) void promoted(char **lo, char **hi) { char *e = *hi; for (char *p = *lo; p < e; p++) T; }
void calls_promoted(char **a, char **b) { promoted(a, b); promoted(b, a); }

// run large_then_minus: 3000000000 with u=0, v=0
void large_then_minus(unsigned u, unsigned v) { UCOUNT(u + 3000000000u - v); }
// `-u` wraps, but it is not the listed subtraction.
// run negated_then_minus: 1000 with u=4294966296, v=0
void negated_then_minus(unsigned u, unsigned v) { UCOUNT(-u - v); }
// m is 4294967295, so m - v is 1000.
// run converted_then_minus: 1000 with k=-1, v=4294966295
void converted_then_minus(int k, unsigned v) { unsigned m = k; UCOUNT(m - v); }

static void all_but_one(unsigned n) { UCOUNT(n - 1); }
// run skips_first: 4294967295
void skips_first(void) { for (unsigned k = 0; k < 10; k++) if (k >= 1) for (unsigned j = 0; j < k - 2; j++) T; }
// run zero_in_second_round: 4294967295
void zero_in_second_round(void) { for (unsigned k = 0; k < 10; k++) if (k > 0) all_but_one(k - 1); }
// run reset_to_zero: 4294967295
void reset_to_zero(void) { unsigned n = 5; for (int k = 0; k < 2; k++) { all_but_one(n); n = 0; } }

static void half_minus(unsigned n, unsigned m) { UCOUNT(n / 2 - m); }
// run quotient_forced: 4294967292
void quotient_forced(void) { half_minus(2, 5); }
static void low_bits(unsigned n) { UCOUNT((n & 7) - 1); }
// run mask_forced: 4294967295
void mask_forced(void) { low_bits(8); }
static void power_minus(unsigned k, unsigned j) { UCOUNT((1u << k) - j); }
// run power_forced: 4294967292
void power_forced(void) { power_minus(0, 5); }
// This never ends.
static void doubling(unsigned n) { for (unsigned i = 1; i < n; i *= 2) T; }
// run doubling_forced: 1000000
void doubling_forced(void) { doubling(UINT_MAX); }

// run recursion_forced: 4294967295 with n=1
void recursion_forced(unsigned n) { all_but_one(n); if (n > 0) recursion_forced(n - 1); }

static void all_but_last(const char *s) { size_t n = strlen(s); for (size_t i = 0; i < n - 1; i++) T; }
// run empty_string: 18446744073709551615
void empty_string(void) { all_but_last(""); }

int nondet(void);
// run beyond_rand_max: 0; ends
void beyond_rand_max(void) { long x = 0; while (rand() >= x) x += 1000000; }
// run beyond_int_max: 0; ends
// run beyond_int_max: 0; ends; flags -O1
void beyond_int_max(void) { int x = 0; while (nondet() > x) x++; }

// run debug_trap: 0; ends
void debug_trap(int x) { while (x > 0) __builtin_debugtrap(); }

__attribute__((target_clones("avx2", "default"))) void cloned(int n) { COUNT(n); }
// run calls_clones: 1000 with n=1000
void calls_clones(int n) { cloned(n); }


struct pair { int pos, end; };
// run packed_halves: 997 with unsigned(c.at0)=4294967296002, signed(c.at0)=4294967296002, c.at0=4294967296002; flags -O2 -fno-unroll-loops
void packed_halves(struct pair c) { for (; c.pos < c.end; c.pos++) T; }

// run cast_back: 57 with a=242, b=185, s=5000
void cast_back(char *s, size_t a, size_t b) { size_t d = b - a; for (char *q = s; q > s + (ptrdiff_t)d; q--) T; }
#endif

struct child { int n; struct child *parent; };
// run promoted_member: 999 with t->n=1, llvm.arg0->n=1000; flags -O3 -fno-unroll-loops
static __attribute__((noinline)) void promoted_member(struct child *t) { t = t->parent; int n = t ? t->n : 0; COUNT(n); }
void calls_promoted_member(struct child *t) { promoted_member(t); }

// run copied_void_pointer: 110 with *v=4294967196, signed(*v)=-100
void copied_void_pointer(void *v) { int *p = v; for (int i = *p; i < 10; i++) T; }
extern long big;
// run part_of_a_global: 5 with big=-4294967291, big.at0=5
void part_of_a_global(void) { int n; memcpy(&n, &big, sizeof n); COUNT(n); }

struct header { int len; };
struct packet { struct header base; int len; };
extern struct header *current;
// run cast_global: 1000; names ((struct packet *)current)->len
void cast_global(void) { struct packet *p = (struct packet *)current; COUNT(p->len); }
extern signed char letter;
// run untyped_index: 1000 with t[letter]=0
void untyped_index(int *t) { int n = t[(unsigned char)letter]; COUNT(n); }
extern long *wide;
// run part_of_a_target: 1000 with *wide=-4294966296, wide->at0=1000
void part_of_a_target(void) { int n = *(int *)wide; COUNT(n); }

struct counts { int n, each[]; };
// run flexible_member: 1000; names c->each[k]
void flexible_member(struct counts *c, int k) { int n = c->each[k]; COUNT(n); }

static const char *label(const char *s, const char *tag) { return s ? tag : tag + 1; }
// run measured_for_a_helper: 1000 with strlen(x)=2, strlen(y)=0, c=1
int measured_for_a_helper(char *x, char *y, int c) {
    x[2] = ' ';
    char *a = c ? x : y;
    return strncmp(label(a, "ab"), "b", 1) ? strlen(a) : 0;
}

// run minus_negative: 1000 with a=4294967295, b=-1
void minus_negative(unsigned a, int b) { unsigned r = a - b; while (b < 0 && r <= a && r != 1000) r = (r ^ 1) + (r & 1) * 2; }

#define COLLATZ for (unsigned long x = 27; x != 1; x = x % 2 ? 3 * x + 1 : x / 2) {}
// run top_of_unsigned_shift: 111 with b=200
void top_of_unsigned_shift(unsigned char b) { int v = (unsigned)b << 24; if (v < 0) COLLATZ }
// run top_of_unsigned_cast: 111 with w=4294967295, y=-1
void top_of_unsigned_cast(unsigned long w, int y) { if ((unsigned)w == y && y < 0) COLLATZ }
