/* Lists that change, chains of indices, iterators, probes, and scans from the middle. */
#include <stdlib.h>
struct node { struct node *next; int key; };
struct list { struct node *head; };
static int size_of(const struct node *p) { int size = 0; for (; p; p = p->next) size++; return size; }

// expect build_and_walk: O(n)
int build_and_walk(int n) {
    struct node *head = NULL;
    while (n-- > 0) { struct node *new = malloc(sizeof *new); new->next = head; head = new; }
    return size_of(head);
}

static struct node *cons(struct node *rest) { struct node *new = malloc(sizeof *new); new->next = rest; return new; }
// expect build_by_helper: O(n)
int build_by_helper(int n) { struct node *head = NULL; while (n-- > 0) head = cons(head); return size_of(head); }

static void append(struct list *l, struct node *last) {
    struct node **end = &l->head;
    while (*end) end = &(*end)->next;
    *end = last;
}
// expect append_many: O(n^2)
void append_many(struct list *l, int n) { while (n-- > 0) append(l, calloc(1, sizeof(struct node))); }
struct named { struct named *next; const char *name; };
static struct named *make_named(const char *name) { struct named *new = malloc(sizeof *new); new->name = name; new->next = NULL; return new; }
// expect append_names: O(n^2)
void append_names(struct named *head, const char **names, int n) {
    for (int i = 0; i < n; i++) {
        struct named *last = head;
        while (last->next) last = last->next;
        last->next = make_named(names[i]);
    }
}
// expect append_twice: none
int append_twice(struct list *l) { struct node *new = calloc(1, sizeof *new); append(l, new); append(l, new); return size_of(l->head); }

// expect remove_all: O(n)
void remove_all(struct list *l, int key) {
    for (struct node **at = &l->head; *at;)
        if ((*at)->key == key) *at = (*at)->next;
        else at = &(*at)->next;
}
// expect remove_and_walk: O(n)
int remove_and_walk(struct list *l) { remove_all(l, 3); return size_of(l->head); }

static void pop(struct list *l) { struct node *first = l->head; l->head = first->next; free(first); }
// expect drain: O(n)
void drain(struct list *l) { while (l->head) pop(l); }

// expect double_each: O(n)
void double_each(struct node *p) {
    while (p) { struct node *new = malloc(sizeof *new); new->next = p->next; p->next = new; p = new->next; }
}
// expect double_for_ever: none
void double_for_ever(struct node *p) {
    while (p) { struct node *new = malloc(sizeof *new); new->next = p->next; p->next = new; p = new; }
}

// expect keep_positive: O(n)
struct node *keep_positive(struct node *p) {
    struct node *head = NULL, **tail = &head;
    for (; p; p = p->next)
        if (p->key > 0) { *tail = p; tail = &p->next; }
    *tail = NULL;
    return head;
}

static struct node *reverse(struct node *p) {
    struct node *done = NULL;
    while (p) { struct node *rest = p->next; p->next = done; done = p; p = rest; }
    return done;
}
// expect reverse_and_walk: O(n)
int reverse_and_walk(struct node *p) { return size_of(reverse(p)); }

// expect join_and_walk: O(n) assuming no-alias
int join_and_walk(struct node *a, struct node *b) { struct node *p = a; while (p->next) p = p->next; p->next = b; return size_of(a); }
// expect join_own_tail: none
int join_own_tail(struct node *a, struct node *b) { if (a->next != b) return 0; b->next = a; return size_of(a); }
// expect close_and_walk: none
int close_and_walk(struct node *a) { struct node *p = a; while (p->next) p = p->next; p->next = a; return size_of(a); }

struct tree { struct tree *left, *right; int key; };
static void insert(struct tree **at, int key) {
    while (*at) at = key < (*at)->key ? &(*at)->left : &(*at)->right;
    struct tree *new = calloc(1, sizeof *new);
    new->key = key;
    *at = new;
}
// expect insert_many: O(n^2)
void insert_many(struct tree **root, const int *keys, int n) { for (int i = 0; i < n; i++) insert(root, keys[i]); }

// expect find_root: O(n) assuming acyclic
int find_root(const int *parent, int i) { while (parent[i] >= 0) i = parent[i]; return i; }
struct entry { int key, next; };
// expect find_entry: O(n) assuming acyclic
int find_entry(const struct entry *all, int i, int key) { while (i != -1 && all[i].key != key) i = all[i].next; return i; }
static int gives_up(int state) { return rand() == state; }
// expect run_by_helper: none
int run_by_helper(const int *next, int state) { while (!gives_up(state)) state = next[state]; return state; }
// expect run_machine: none
int run_machine(const int *next, int state) { while (rand()) state = next[state]; return state; }

struct map { unsigned size, *flags; void **values; };
static int next_value(unsigned *at, void **value, const struct map *m) {
    for (; *at < m->size; ++*at)
        if (m->flags[*at]) { *value = m->values[(*at)++]; return 0; }
    return -1;
}
// expect free_values: O(n)
void free_values(struct map *m) { unsigned at = 0; void *value; while (next_value(&at, &value, m) == 0) free(value); }
// expect await_value: none
void await_value(struct map *m) { unsigned at = 0; void *value; while (next_value(&at, &value, m) != 0) {} }

// expect probe_by_int: O(n) assuming acyclic
int probe_by_int(const int *slots, int size, int i) { while (slots[i]) i = (i + 1) % size; return i; }
// expect probe_by_squares: O(n) assuming acyclic
unsigned probe_by_squares(const unsigned *used, unsigned mask, unsigned i) {
    for (unsigned step = 0; used[i >> 5] >> (i & 31) & 1;) i = (i + ++step) & mask;
    return i;
}

// expect skip_zeros: O(n)
int skip_zeros(const char *hex) { int i = 2; while (hex[i] == '0') i++; return i; }

struct table { unsigned capacity; int *keys; };
// expect probe_by_size_in_memory: O(n)
int probe_by_size_in_memory(struct table *t, unsigned i) { while (t->keys[i]) i = (i + 1) & (t->capacity - 1); return i; }
// expect probe_from_hash: O(n)
size_t probe_from_hash(const int *keys, size_t n, size_t hash) { for (size_t i = 0;; i++) if (!keys[(hash + i) & (n - 1)]) return i; }
// expect probe_by_changing_size: none
int probe_by_changing_size(const unsigned *keys, unsigned i) { while (keys[i]) i = (i + 1) % keys[i]; return i; }

// The second twin may be `p` itself, whose link is written.
struct twins { struct node first, second; };
// expect head_beside_successor: O(n) assuming no-alias
void head_beside_successor(struct node *p, struct node *q) {
    struct twins *both = (struct twins *)p->next;
    p->next = q;
    for (struct node *c = &both->second; c; c = c->next) {}
}

// expect probe_until_back: O(n) assuming acyclic
int probe_until_back(const char *used, unsigned i, unsigned mask) {
    for (unsigned first = i &= mask, step = 0; used[i];) {
        i = (i + ++step) & mask;
        if (i == first) return -1;
    }
    return i;
}
