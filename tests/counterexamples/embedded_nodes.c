// Pointers that look like a list's nodes, or like new ones, and are not.
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *same(struct node *n) { return n; }
static struct node *prepend(struct node *rest) { struct node *n = malloc(sizeof *n), *r = same(n); n->next = rest; return r; }
// run new_node_comes_back: 1001 with length(l)=1000
void new_node_comes_back(struct node *l) { for (struct node *p = prepend(l); p; p = p->next) {} }

struct hook { struct hook *prev, *next; };
struct item { long key; struct hook hook; };
// run owner_is_no_node: 1000 with length_at8(y)=1, length_at8(z)=1, length(more)=1000, c=1
void owner_is_no_node(struct item *y, struct item *z, struct hook *more, int c) {
    y->hook.prev = more;
    for (struct hook *p = (c ? y : z)->hook.prev; p; p = p->next) {}
}

struct pair { struct node first, second; };
// run neighbour_of_passed_node: 1002 with length(p)=2, length(more)=1000
void neighbour_of_passed_node(struct node *p, struct node *more) {
    int n = 0;
    for (struct node *prev = 0; p; prev = p, p = p->next, n++)
        if (n == 1) ((struct pair *)prev)->second.next = more;
}

// run step_chosen_by_constant: 1 with length(*link)=2
void step_chosen_by_constant(struct node **link) {
    int by_pairs = 1;
    while (*link)
        if (by_pairs) link = &(*link)->next->next;
        else link = &(*link)->next;
}

#undef stdin
static void read_both(FILE *stdin) { while (getc(stdin) != EOF) {} while (getchar() != EOF) {} }
// run stream_named_stdin: 1000 with remaining(in)=0, remaining(stdin)=1000
void stream_named_stdin(FILE *in) { read_both(in); }

struct queue { struct node *head, *tail; };
// run local_at_the_end: 1002 with length(p)=2, length(more)=1000; entry; strict
void local_at_the_end(struct queue *q, struct node *more) {
    struct node end = {0};
    q->tail->next = &end;
    for (struct node *before = &end, *p = q->head; p; before = p, p = p->next)
        if (before == &end) before->next = more;
}

struct either { union { struct either *next; struct { long bits; } raw; }; };
// run number_over_link: 1004 with length(p)=2, more=0
void number_over_link(struct either *p, long more) {
    struct either *done = 0;
    for (struct either *next; p; done = p, p = next) { next = p->next; p->next = done; if (done) done->raw.bits = more; }
    for (; done; done = done->next) {}
}
