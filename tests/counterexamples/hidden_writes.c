/* Writes that casts, assembly, atomics and long address computations hide. */
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
static volatile long sink;
#define T (sink++)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define HELPER __attribute__((noinline)) static
typedef void (*action)(int);

#define EACH(F) F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7) F(8) F(9) F(10) F(11) F(12) F(13)
#define PARAMETER(k) void *p##k,
#define MIX(k) (uintptr_t)p##k ^
static int table[4];
// All pointers are null.
// run hashed_pointers: 999; flags -O1
void hashed_pointers(EACH(PARAMETER) void *last) {
    table[0] = 1; table[(EACH(MIX) (uintptr_t)last) >> 4 & 3] = 1000;
    COUNT(table[0]);
}

struct packet { unsigned char tag[4]; int n; };
union view { struct packet packet; unsigned char raw[8]; };
// p is the member of a `union view`.
// run first_as_union: 1025 with k=5
void first_as_union(struct packet *p, int k) { p->n = 1; ((union view *)&p->tag)->raw[k] = 4; COUNT(p->n); }
// run first_as_bytes: 1025 with k=5
void first_as_bytes(struct packet *p, int k) { p->n = 1; (*(unsigned char (*)[8])&p->tag)[k] = 4; COUNT(p->n); }

#ifdef __x86_64__
__attribute__((naked)) static void set_naked(int *p) { __asm__("movl $1000, (%rdi); ret"); }
#else
void set_naked(int *p);
#endif
// run naked_write: 1000
void naked_write(void) { int n = 1; set_naked(&n); COUNT(n); }

void note(const char *);
struct text { int len; char buf[16]; int tail; };
HELPER void set_len(char *s) { note(s); ((struct text *)(s - offsetof(struct text, buf)))->len = 1000; }
HELPER void set_tail(char *s) { note(s); ((struct text *)(s - offsetof(struct text, buf)))->tail = 1000; }
// run covered_step_on: 1000
void covered_step_on(struct text *t) { t->tail = 1; set_tail(t->buf); COUNT(t->tail); }
// note does nothing.
// run covered_step_back: 1000
void covered_step_back(struct text *t) { t->len = 1; set_len(t->buf); COUNT(t->len); }

static void slow(int n) { COUNT(n); }
static void quick(int n) {}
static _Atomic(action) hook = quick;
void install(void) { atomic_store(&hook, slow); }
static _Atomic(action) swapped = quick;
void swap(void) { atomic_exchange(&swapped, slow); }
// swap has run.
// run exchanged_hook: 1000
void exchanged_hook(void) { atomic_load(&swapped)(1000); }
// install has run.
// run atomic_hook: 1000
// run atomic_hook: 999; flags -O1
void atomic_hook(void) { atomic_load(&hook)(1000); }

// p points to the second element of an array, and sink is 0 at the test.
// run extended_flag: 999 with c=1, d=0; flags -O1
void extended_flag(int *p, int c, int d) {
    _Bool back;
    p[-1] = 1;
    if (c == 1) { sink = 0; back = 1; } else if (d == 1) { sink; back = 1; } else { sink; sink; back = 0; }
    if (sink < 5) { p[back ? -1 : 0] = 1000; sink = back ? 0 : 3; }
    COUNT(p[-1]);
}

// run negated_size: 1000 with k=1
void negated_size(int *p, size_t k) { p[-1] = 1; p[-k] = 1000; COUNT(p[-1]); }
