/* Each name in a bound means one thing at its place. */
#include <stddef.h>
extern volatile int sink;
#define T (sink = 1)
#define COUNT(n) for (long i = 0; i < (n); i++) T
#ifdef OTHER
extern int shared_alias;
void set_through_alias(void) { shared_alias = 1000; }
#else

// run shadowed: 1000 with n=0, end=1000, outer=0; entry
void shadowed(int n, int k) {
    int outer = 0;
    while (k-- > 0) { int end = n; { int n = 0; for (; n < end - outer; n++) T; } }
}

int size;
static int get_size(void) { return size; }
// run hidden_global: 0; entry; names global.size
void hidden_global(int k) { while (k-- > 0) { int size = 0; for (; size < get_size(); size++) T; } }

static void tick(void) { static int rounds; COUNT(rounds); rounds++; }
int rounds;
// run static_of_callee: 0; names tick.rounds
void static_of_callee(void) { tick(); }

struct range { long from, to; };
// run halves: 1000 with r.from=0, r.to=1000, n=0
// run halves: 0; names r.to - r.from
void halves(struct range r, int n) { for (long i = r.from; i < r.to; i++) T; }
// run after_halves: 0; names n
void after_halves(struct range r, int n) { COUNT(n); }

struct value { int type; size_t refcount; };
struct array { struct value header; size_t capacity, entries; };
struct object { char tag[16]; struct value header; size_t keys; };
#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))
// run after_cast: 0; names ((struct array *)v)->entries
void after_cast(struct value *v) { for (size_t i = 0; i < container_of(v, struct array, header)->entries; i++) T; }
// run in_container: 0; names container_of(v, struct object, header)->keys
void in_container(struct value *v) { struct object *o = container_of(v, struct object, header); for (size_t i = 0; i < o->keys; i++) T; }
// run passed_on: 0; names ((struct array *)item)->entries
void passed_on(struct value *item) { after_cast(item); }

struct variant { union { long number; char *text; } u; };
// run union_member: 0; names strlen(v->u.text)
void union_member(struct variant *v) { for (char *p = v->u.text; *p; p++) T; }

int shared;
extern int shared_alias __attribute__((alias("shared")));
void set_through_alias(void);
// run variable_alias: 1000
void variable_alias(void) { shared = 1; set_through_alias(); COUNT(shared); }
#endif

struct on_two_lists { int key; struct { struct on_two_lists *prev; } old, young; };
// run second_list: 0; names length_young_prev(p)
void second_list(struct on_two_lists *p) { while (p) p = p->young.prev; }

struct hashed { struct hashed *next; struct { struct hashed *next; } chain; };
struct bucket { int count; struct hashed first; };
// run nested_link_of_embedded_node: 0; names chain_next(
void nested_link_of_embedded_node(struct bucket *b) { for (struct hashed *p = &b->first; p; p = p->chain.next) ; }

// run hidden_by_static: 1000 with i=1000, n=1; entry
void hidden_by_static(int *v, int m) {
    for (int k = 0; k < m; k++) {
        int i = v[k], n = i;
        { static int n = 1; while (i > 0) i--; v[k] = n; }
    }
}

// run unset_on_one_way: 1000 with n=1000, m=0, c=0; entry
void unset_on_one_way(int n, int c, int r) { int m; if (c) m = n; while (r-- > 0) for (int i = 0; i < n; i++) {} }

int later_limit;
int next_limit(void);

// run declared_below: 1000 with later_limit=0, m=1000; entry
void declared_below(void) {
    int m, i = 0;
    goto start;
again:
    while (i < m) i++;
    return;
start:
    m = next_limit();
    int later_limit = m;
    goto again;
}

// run only_holder_is_unset: 1001 with m=1001, x=0, c=0; entry
int only_holder_is_unset(int c, int n) {
    int x;
    if (c) x = n;
    int m = n + 1;
    n = 0;
    for (int i = 0; i < m; i++) {}
    return c ? x : 0;
}

struct length_first { int len, x; };
struct length_second { int x, len, y; };
// run one_of_two_structs: 0; names ((struct length_first *)v)->len
void one_of_two_structs(void *v, int is_second) {
    if (is_second) { struct length_second *second = v; second->y = 0; return; }
    struct length_first *first = v;
    for (int i = 0; i < first->len; i++) {}
}

char *strtok(char *, const char *);
// run kept_rest: 0; names strlen(strtok(NULL, ""))
char *kept_rest(void) { return strtok(0, " "); }
