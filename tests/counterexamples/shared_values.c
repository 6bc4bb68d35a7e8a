/* Facts that hold of one value, place or path, and not of another that looks alike. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
static volatile long sink;
#define T (sink++)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define COLLATZ(x) while (x > 1) x = x & 1 ? 3 * x + 1 : x / 2
#define HELPER __attribute__((noinline)) static

#ifdef OTHER
struct context { int count, verbose; };
void work_in_context(void *v) { struct context *c = v; COUNT(c->count); }
void slow_variant(void) { COUNT(1000); }
int replaced;
#else
int slots[4];
HELPER void work(int at, int n) { COUNT(n); if (at >= 4) _Exit(0); }
// run exits_before_access: 5004 with n=1000
void exits_before_access(int n) { for (int at = 0;; at++) { work(at, n); slots[at] = 0; } }

static void job(int m, int quits) { COUNT(m); if (quits) abort(); }
// run last_probe_aborts: 3002 with mask=1, m=1000
void last_probe_aborts(const int *t, unsigned at, unsigned mask, int m) {
    while (t[at]) { job(m, t[at] == 2); at = (at + 1) & mask; }
}

// run tested_before: 111 with a=4294967295, b=1, x=27
void tested_before(unsigned a, unsigned b, unsigned x) {
    if (a + b < a) { COLLATZ(x); return; }
    for (unsigned i = a; i < a + b; i++) T;
}

int in_section __attribute__((section("counts")));
extern int its_alias __attribute__((weak, alias("in_section"))), __start_counts[];
int *first_count(void) { return __start_counts; }
// run alias_into_section: 1000
void alias_into_section(void) { in_section = 1; its_alias = 1000; COUNT(in_section); }

int replaced __attribute__((weak)) = 1000;
extern int original __attribute__((alias("replaced")));
// run alias_of_replaced: 1000
void alias_of_replaced(void) { replaced = 1; COUNT(original); }

// run reads_ahead: 1000 with strlen(s)=2, strlen(t)=2
void reads_ahead(char *restrict s, char *restrict t, int c) {
    s[2] = t[2] = 'x';
    char *p = c ? s : t;
    for (int i = 0; i < 1 && p[5]; i++) T;
    while (*p) p++;
}

struct small { long a, b, c; };
void fill(char *, int);
static inline __attribute__((always_inline)) struct small make(void) { struct small r; fill((char *)&r, 1); return r; }
// run around_inlined_result: 1999
void around_inlined_result(void) {
    union { struct small s; char text[2000]; } u = {make()};
    fill(u.text, 1999);
    for (char *q = u.text; *q; q++) T;
}

struct base { int len; };
struct derived { struct base base; int len; };
// run downcast: 0; names ((struct derived *)b)->len
void downcast(struct base *b) { struct derived *d = (struct derived *)b; COUNT(d->len); }

uint32_t high;
// run carries: 111 with a=4294967295, b=1, x=27
void carries(uint32_t a, uint32_t b, unsigned x) {
    uint64_t sum = (uint64_t)a + b;
    high = sum >> 32;
    if ((uint32_t)sum < a) COLLATZ(x);
}
// run guarded_distance: 111 with n=0, k=0, x=27
void guarded_distance(char *p, char *end, size_t k, int n, unsigned x) {
    for (int i = 0; i < n; i++)
        if (end > p)
            for (size_t j = 0; j < k % (size_t)(end - p); j++) T;
    if (end < p) COLLATZ(x);
}
// run guarded_arm: 50000000 with n=0, m=5; entry
void guarded_arm(unsigned n) {
    unsigned m = n ? (n - 1) / 2 : 5;
    for (unsigned long i = 1; i != n; i++)
        if (m > 7 && i > m) break;
}

HELPER int same(int x) { return x; }
#define FOUR(e) e e e e
HELPER int heavy(int x) { FOUR(FOUR(FOUR(same(x);))) return 0; }
HELPER int word(int at, int len, int (**test)(int)) { while (at < len && !(*test)(at)) at++; return at; }
// run amortised_callback: 6600000 with len=1000, m=100
void amortised_callback(int len, int m) {
    int (*test)(int) = heavy;
    for (int round = 0; round < m; round++)
        for (int at = 0; at < len; at++) at = word(at, len, &test);
}

static struct { int small, big; } settings;
void configure(int small, int big) { settings.small = small; settings.big = big; }
int small_setting(void) { return settings.small; }
// run split_static: 0; flags -O1; names settings.big
void split_static(void) { COUNT(settings.big); }

struct context { int verbose, count; };
int is_verbose(void *v) { return ((struct context *)v)->verbose; }
void work_in_context(void *);
// run disputed_struct: 0; names *v
void disputed_struct(void *v) { work_in_context(v); }

static void slow(void) { COUNT(1000); }
static void fast(void) {}
void (*hook)(void);
void choose_hook(int v) { hook = v ? slow : fast; }
// run chosen_hook: 1000
void chosen_hook(void) { hook(); }

void slow_variant(void);
static void (*resolve(void))(void) { return high ? slow_variant : fast; }
void variant(void) __attribute__((ifunc("resolve")));
// run resolved_elsewhere: 1000
void resolved_elsewhere(void) { variant(); }

struct result { int n; long rest[4]; };
// run result_as_argument: 1000; strict
struct result result_as_argument(struct result *p) { struct result r; r.n = 1; p->n = 1000; COUNT(r.n); return r; }

union word { int *p; unsigned long bits; };
HELPER void untag(union word *to, union word *from) { to->bits = from->bits & ~1ul; }
HELPER unsigned long bits_of(union word *from) { return from->bits; }
// run through_a_mask: 1000
void through_a_mask(void) { int n = 1; union word a = {&n}, b; untag(&b, &a); *b.p = 1000; COUNT(n); }
// run through_a_result: 1000
void through_a_result(void) { int n = 1; union word a = {&n}, b; b.bits = bits_of(&a); *b.p = 1000; COUNT(n); }
// run moved_atomically: 1000
void moved_atomically(void) {
    struct { int x, n; } s = {0, 1};
    char *p = (char *)&s;
    __atomic_fetch_add(&p, 4, 0);
    *(int *)p = 1000;
    COUNT(s.n);
}

struct table { int x, (*a)(int), (*b)(int), (*all[2])(int); };
void set_up(struct table *t) { t->a = t->b = t->all[1] = heavy; }
// run either_member: 64
void either_member(struct table *t, int c) { (c ? t->a : t->b)(0); }
// run element_of_member: 64
void element_of_member(struct table *t, int c) { t->all[c](0); }

int pthread_once(int *, void (*)(void));
// run called_once: 1000
void called_once(int *once) { pthread_once(once, slow); }

struct node { struct node *next, *mate; } pool[1000];
int used;
static void add(struct node *p) {
    if (p->next && used < 1000) { pool[used].next = p->next->next; p->next->next = &pool[used++]; }
}
void (*visit)(struct node *) = add;
// run callback_without_steps: 1000 with length(p)=2
void callback_without_steps(struct node *p) { for (struct node *rest; p; p = rest) { rest = p->next; visit(p); } }
// run not_a_link_backwards: 1000 with ring(head->next)=4
void not_a_link_backwards(struct node *head) {
    for (struct node *p = head->next; p != head; p = p->next) p->mate->next = p->next;
}
#endif

struct tagged { char tag[4], rest[1000]; };
// run member_and_whole: 1003 with strlen(a->tag)=4, strlen(a)=4, c=1, part=0
void member_and_whole(struct tagged *a, int c, int part) {
    a->rest[0] = 'x';
    struct tagged *r = c ? a : 0;
    if (part) for (int i = 0; r->tag[i]; i++) {}
    else for (int i = 0; ((char *)r)[i]; i++) {}
}
