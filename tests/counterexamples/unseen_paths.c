/* Addresses in integers and variable arguments, signals, and code that expects a ring.
   A ring has no length, for which the runs give 0. */
#define _GNU_SOURCE
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static volatile long sink;
#define T (sink++)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define HELPER __attribute__((noinline)) static
typedef struct node { struct node *next; long value; } node;
typedef void (*action)(int);
struct header { int n; };
struct box { int *p; };
static void slow(int n) { COUNT(n); }

static const unsigned char classes[2][256] = {{0}, {[208] = 1, [49] = 1}};
// s has 1000 zeros and then 'x'.
// run shifted_class: 999 with strlen(s)=0; flags -O1
void shifted_class(const unsigned char *s) { for (; classes[1][(unsigned char)(*s - '0')] & 1; s++) T; }

struct words { int n, a[8]; };
// run wide_overlay: 1000 with k=0
void wide_overlay(int k) {
    union { struct words x; struct { int pad; struct words y; } s; } u;
    u.s.y.n = 1; u.x.a[k] = 1000;
    COUNT(u.s.y.n);
}

static sigjmp_buf again; static volatile int tries;
// A handler of SIGILL or SIGTRAP calls siglongjmp(again, 1).
// run caught_trap: 999; strict
void caught_trap(void) { sigsetjmp(again, 1); T; if (++tries < 1000) __builtin_trap(); }
// run caught_debugtrap: 999; strict
void caught_debugtrap(void) { sigsetjmp(again, 1); T; if (++tries < 1000) __builtin_debugtrap(); }

static int written;
static ssize_t count_bytes(void *cookie, const char *bytes, size_t size) { written += 1000; return size; }
FILE *counting_stream(void) { FILE *f = fopencookie(0, "w", (cookie_io_functions_t){.write = count_bytes}); setbuf(f, 0); return f; }
// f comes from counting_stream.
// run cookie_stream: 1000; strict
void cookie_stream(FILE *f) { written = 0; fputc('x', f); COUNT(written); }

static int member_of_set __attribute__((section("my_set"), used));
extern int __start_my_set[];
// run linker_set: 1000
void linker_set(void) { member_of_set = 1; __start_my_set[0] = 1000; COUNT(member_of_set); }

struct link { struct link *next; };
struct queue { struct link *head, stub; };
// q->head = &q->stub, and 1000 nodes follow o->stub.
// run merged_stores: 1000 with length(q->head)=1; flags -O2 -fno-unroll-loops
void merged_stores(struct queue *q, struct queue *restrict o) {
    struct link *p = q->head;
    q->head = o->head; q->stub.next = o->stub.next;
    for (; p; p = p->next) T;
}
// a->next is the last node of its list and the second of a pool that is aligned to 256 bytes.
// run low_byte: 1000 with length(a)=2
void low_byte(node *a) { *(char *)&a->next = 0; for (; a; a = a->next) T; }

HELPER int *untag(uintptr_t bits) { return (int *)(bits & ~1ul); }
// run untagged: 1000
void untagged(void) { int n = 1; *untag((uintptr_t)&n | 1) = 1000; COUNT(n); }
union value { long i; int *p; };
HELPER int *as_pointer(union value v) { return v.p; }
// run union_by_value: 1000
void union_by_value(void) { int n; union value v; v.p = &n; int *p = as_pointer(v); n = 1; *p = 1000; COUNT(n); }
struct handle { uintptr_t bits; };
HELPER void set_bits(struct handle *h, uintptr_t bits) { h->bits = bits; }
// run integer_setter: 1000
void integer_setter(void) { int n; struct handle h; set_bits(&h, (uintptr_t)&n); n = 1; *(int *)h.bits = 1000; COUNT(n); }
HELPER void store_then_count(int *n, uintptr_t address) { *(int *)address = 1000; COUNT(*n); }
// run integer_alias: 1000
void integer_alias(void) { int n = 1; store_then_count(&n, (uintptr_t)&n); }
HELPER void call_integer(uintptr_t f) { ((action)f)(1000); }
// run integer_callback: 1000
void integer_callback(void) { call_integer((uintptr_t)slow); }

HELPER uintptr_t get_bits(struct handle *h) { return h->bits; }
// run integer_getter: 1000
void integer_getter(void) { int n; struct handle h = {(uintptr_t)&n}; n = 1; *(int *)get_bits(&h) = 1000; COUNT(n); }
HELPER void copy_handle(struct handle *to, struct handle *from) { to->bits = from->bits; }
// run copied_member: 1000
void copied_member(void) { int n; struct handle a = {(uintptr_t)&n}, b; copy_handle(&b, &a); n = 1; *(int *)b.bits = 1000; COUNT(n); }
HELPER void swap_bytes(char *a, char *b) { for (int i = 0; i < 8; i++) { a[i] ^= b[i]; b[i] ^= a[i]; a[i] ^= b[i]; } }
// run xor_swap: 1000
void xor_swap(void) { int n, *p = &n, *q = 0; swap_bytes((char *)&q, (char *)&p); n = 1; *q = 1000; COUNT(n); }

HELPER void keep_next(struct box *b, ...) { va_list a; va_start(a, b); b->p = va_arg(a, int *); va_end(a); }
// run vararg_kept: 1000
void vararg_kept(void) { int n; struct box b; keep_next(&b, &n); n = 1; *b.p = 1000; COUNT(n); }
HELPER void count_next(int *b, ...) { va_list a; va_start(a, b); int *p = va_arg(a, int *); va_end(a); *p = 1; *b = 1000; COUNT(*p); }
// run vararg_read: 1000
void vararg_read(void) { int n; count_next(&n, &n); }
HELPER void call_next(int n, ...) { va_list a; va_start(a, n); va_arg(a, action)(n); va_end(a); }
// run vararg_callback: 1000
void vararg_callback(void) { call_next(1000, slow); }

HELPER void count_errno(int *b) { errno = 1; *b = 1000; COUNT(errno); }
// run errno_argument: 999; flags -O1
void errno_argument(void) { count_errno(&errno); }

struct key { action f; int n; };
static int by_hook(const void *key, const void *element) { ((struct key *)key)->f(1000); return 0; }
// run key_callback: 1000
void key_callback(void) { struct key k = {0}; k.f = slow; int v[1] = {0}; bsearch(&k, v, 1, sizeof *v, by_hook); }
struct header global_key;
static int by_count(const void *key, const void *element) { global_key.n = 1; ((struct header *)key)->n = 1000; COUNT(global_key.n); return 0; }
// run key_alias: 1000
void key_alias(void) { int v[1] = {0}; bsearch(&global_key, v, 1, sizeof *v, by_count); }

void call_it(action f) { f(1000); }
void apply(void (*g)(action), action f) { g(f); }
// run trampoline: 1000
void trampoline(void) { apply(call_it, slow); }

int shared; static int *get_shared(void) { return &shared; } int *(*getter)(void);
// run named_getter: 1000
void named_getter(void) { getter = get_shared; int *p = getter(); shared = 1; *p = 1000; COUNT(shared); }
static int *watched; static void bump(void) { *watched = 1000; } void (*hook)(void);
// run watched_parameter: 1000
void watched_parameter(int *p) { watched = p; hook = bump; *p = 1; hook(); COUNT(*p); }

struct derived { int n, more; };
void keep(void *), *fetch(void);
// fetch returns what keep was given.
// run base_of_derived: 1000
void base_of_derived(void) { struct derived d; keep(&d); struct header *b = fetch(); d.n = 1; b->n = 1000; COUNT(d.n); }

// run tested_alias: 1000
void tested_alias(int *p, int *q) { if (p == q) { *p = 1; *q = 1000; COUNT(*p); } }

struct ring { node *head, *at; };
// run ring_in_memory: 999 with length(r->head)=0
void ring_in_memory(struct ring *r) { r->at = r->head; do { T; r->at = r->at->next; } while (r->at != r->head); }
// run recursive_root: 999 with length(p)=0
node *recursive_root(node *p) { if (!p || p->next == p) return p; T; return recursive_root(p->next); }

static node nil = {&nil};
// run until_nil: 1000 with length(p)=0, ring(p)=1001
void until_nil(node *p) { for (; p != &nil; p = p->next) T; }
static node carousel = {&carousel};
// run static_ring: 1000 with length(&carousel)=0
void static_ring(void) { for (node *p = &carousel; p; p = p->next) if (T >= 1000) break; }
