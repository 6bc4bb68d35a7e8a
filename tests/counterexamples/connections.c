/* Pointers that travel by way of globals, copies, integers, callbacks and the C library. */
#define _GNU_SOURCE
#include <errno.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define T ((void)0)
#define COUNT(n) for (int i = 0; i < (n); i++) T
struct box { int *value; };

int total, *total_address = &total;
// run initialiser: 1000
void initialiser(void) { total = 1; *total_address = 1000; COUNT(total); }

static void copy_bytes(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
}
// run copied_by_bytes: 1000
void copied_by_bytes(void) { int n = 1; struct box a = {&n}, b; copy_bytes(&b, &a, sizeof a); *b.value = 1000; COUNT(n); }

struct handle { uintptr_t bits; };
static void set_handle(struct handle *h) { *(int *)h->bits = 1000; }
// run integer_member: 1000
void integer_member(void) { int n = 1; struct handle h = {(uintptr_t)&n}; set_handle(&h); COUNT(n); }

// run relative_pointer: 1000
void relative_pointer(char *base) {
    int n = 1; uintptr_t offset = (uintptr_t)&n - (uintptr_t)base;
    *(int *)((uintptr_t)base + offset) = 1000;
    COUNT(n);
}

// run exchanged: 1000
void exchanged(void) { int n = 1; _Atomic(int *) slot = &n; *atomic_exchange(&slot, 0) = 1000; COUNT(n); }

// run adds_zero: 1000 with strlen(s)=1000
void adds_zero(char *s) { __atomic_fetch_add(s, 0, __ATOMIC_RELAXED); for (int i = 0; s[i]; i++) T; }

void keep(int *), run_callbacks(void), on_event(void (*)(void));
int *fetch(void);
static void keep_it(int *p) { keep(p); }
// fetch returns what keep was given.
// run handed_back: 1000
void handed_back(void) { int n; keep_it(&n); int *p = fetch(); n = 1; *p = 1000; COUNT(n); }

static int *watched;
static void bump(void) { *watched = 1000; }
void install(void) { on_event(bump); }
// run installed_elsewhere: 1000
void installed_elsewhere(void) { int n = 1; watched = &n; run_callbacks(); COUNT(n); }

static void last_words(int *a, int *b, int fails) { if (fails) { *a = 1000; COUNT(*b); exit(1); } }
// run write_then_exit: 1000
void write_then_exit(void) { int n = 1; last_words(&n, &n, 1); }

static void either(int *restrict a, int *b, int c) { if (c) *a = 1000; else *b = 2; }
// run only_restrict_used: 1000
void only_restrict_used(void) { int n = 1; either(&n, &n, 1); COUNT(n); }

struct text { unsigned len; char buf[8]; };
static void set_at(char *s, long offset) { s[offset] = 100; }
// run negative_offset: 100
void negative_offset(struct text *t) { t->len = 0; set_at(t->buf, -4); for (unsigned i = 0; i < t->len; i++) T; }

struct tail { int n; union { char small[4]; int word; } u; };
// run union_at_the_end: 1000; strict
void union_at_the_end(struct tail *t, char stop) { for (int i = 0; t->u.small[i] != stop; i++) T; }

// run own_memory_stream: 1001 with strlen(b)=1
void own_memory_stream(char *b) {
    FILE *f = fmemopen(b, 2000, "a"); setbuf(f, 0); b[0] = 'x'; b[1] = 0;
    for (int i = 0; b[i]; i++) if (i < 1000) fprintf(f, "x");
}

// e is &errno.
// run given_errno: 34; strict
void given_errno(int *e) { *e = 0; strtol("99999999999999999999999", 0, 10); COUNT(*e); }

// The C library leaves `end` alone if the base is invalid.
// run invalid_base: 1000
void invalid_base(char *s) { s[0] = 0; char *end = s + 1000; strtol(s, &end, 1); for (char *p = s; p < end; p++) T; }

volatile int sink;
// run checked_fgets: 3998 with n=4000; flags -O1 -D_FORTIFY_SOURCE=2
void checked_fgets(FILE *f, int n) { char b[4096]; fgets(b, n, f); sink = b[0]; }

int checkpoint(void) __attribute__((returns_twice));
void rewind_to_checkpoint(void);
static volatile int passes;
// run own_setjmp: 1000
void own_setjmp(void) { checkpoint(); if (++passes < 1000) rewind_to_checkpoint(); }

struct options { int depth; };
int nondet(struct options *);
// run nondet_with_argument: 1000
void nondet_with_argument(void) { struct options o; o.depth = 1; nondet(&o); COUNT(o.depth); }
