// A new node ends only the lists whose links were checked.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *next, *up; };
struct list { struct node *head; };
static int size_of(const struct node *p) { int size = 0; for (; p; p = p->next) size++; return size; }

struct item { char *name; struct node link; };
static struct node *link_of(struct item *item) { return &item->link; }
// run embedded_link: 1001 with length(rest)=1000
int embedded_link(struct node *rest) { struct item *new = calloc(1, sizeof *new); new->link.next = rest; return size_of(link_of(new)); }

static struct node *cons(struct node *rest) { struct node *new = malloc(sizeof *new); new->next = rest; return new; }
static int level(struct node *p) { int k = 0; for (; p; p = p->up) k++; return k; }
static struct node *one_per_level(struct node *p) { struct node *all = NULL; for (int k = level(p); k > 0; k--) all = cons(all); return all; }
static int pairs(struct node *p) { int n = 0; for (; p; p = p->next) n += size_of(p); return n; }
// run other_link: 501501 with length_up(parent)=1000
int other_link(struct node *parent) { struct node *new = calloc(1, sizeof *new); new->up = parent; return pairs(one_per_level(new)); }

union word { unsigned long bits; struct node node; };
static struct node *from_bits(unsigned long bits) { union word *new = malloc(sizeof *new); new->bits = bits; return &new->node; }
// run link_as_integer: 1001 with length(rest)=1000
int link_as_integer(struct node *rest) { return size_of(from_bits((unsigned long)rest)); }

static struct node *read_node(FILE *in) { struct node *new = malloc(sizeof *new); fread(new, sizeof *new, 1, in); return new; }
// run link_from_file: 1001
int link_from_file(FILE *in) { return size_of(read_node(in)); }

// A library function may store a pointer into new memory.
// run through_end: 100 with strlen(text)=1
int through_end(const char *text) {
    char *copy = strdup(text), *end;
    strtol(copy, &end, 10);
    *copy = 0;
    *end = 100;
    int n = 0;
    for (int i = 0; i < *copy; i++) n++;
    return n;
}
// run through_token: 100 with strlen(text)=3
int through_token(const char *text) {
    char *copy = strdup(text), *rest;
    strtok_r(copy, ",", &rest);
    copy[2] = 0;
    *rest = 100;
    int n = 0;
    for (int i = 0; i < copy[2]; i++) n++;
    return n;
}

// What holds a cursor's first value may lie ahead of the cursor, unless it holds it in the link.
// run holder_ahead: 1002 with length(last->up)=2, length(more)=1000
int holder_ahead(struct node *last, struct node *more) {
    int n = 0;
    struct node *before = last;
    for (struct node *p = last->up; p; before = p, p = p->next, n++)
        if (n == 0) before->next = more;
    return n;
}

// run head_as_node: 1000; names length_at0(
int head_as_node(struct node *h) { int n = 0; for (struct node *p = (struct node *)&h->up; p->next; p = p->next) n++; return n; }
struct link { struct link *next; };
static int after(struct link *q) { int n = 0; if (q) for (q = q->next; q; q = q->next) n++; return n; }
// run past_null: 1000 with m=1000, length(p)=1
void past_null(struct link *p, int m) {
    for (; p; p = p->next)
        for (int i = 0, k = after(p->next); i < k + m; i++) {}
}
