/* The macros of sys/queue.h, and other doubly linked lists. */
#include <stdlib.h>
#include <sys/queue.h>
struct job { int done; TAILQ_ENTRY(job) all; LIST_ENTRY(job) ready; STAILQ_ENTRY(job) waiting; };
TAILQ_HEAD(tail_queue, job);
LIST_HEAD(list, job);
STAILQ_HEAD(simple_queue, job);

// expect drain_tail_queue: O(n)
void drain_tail_queue(struct tail_queue *q) { for (struct job *j; (j = TAILQ_FIRST(q)); free(j)) TAILQ_REMOVE(q, j, all); }
// expect drain_until_empty: O(n)
void drain_until_empty(struct list *l) { while (!LIST_EMPTY(l)) { struct job *j = LIST_FIRST(l); LIST_REMOVE(j, ready); free(j); } }
// expect drain_simple_queue: O(n)
void drain_simple_queue(struct simple_queue *q) { while (!STAILQ_EMPTY(q)) STAILQ_REMOVE_HEAD(q, waiting); }
// expect backwards: none
int backwards(struct tail_queue *q) { int n = 0; struct job *j; TAILQ_FOREACH_REVERSE(j, q, tail_queue, all) n++; return n; }
// expect rotate: none
void rotate(struct tail_queue *q) { for (struct job *j; (j = TAILQ_FIRST(q));) { TAILQ_REMOVE(q, j, all); TAILQ_INSERT_TAIL(q, j, all); } }
// expect put_back: none
void put_back(struct list *l) { for (struct job *j; (j = LIST_FIRST(l));) { LIST_REMOVE(j, ready); LIST_INSERT_HEAD(l, j, ready); } }
// expect drain_only_finished: none
void drain_only_finished(struct list *l) { for (struct job *j; (j = LIST_FIRST(l));) if (j->done) LIST_REMOVE(j, ready); }
// expect drain_by_other_link: none
void drain_by_other_link(struct list *l, struct job *other) { while (LIST_FIRST(l)) LIST_REMOVE(other, ready); }

struct node { struct node *next, *prev; int key; };
struct ends { struct node *head, *tail; };
// expect filter_in_place: O(n)
void filter_in_place(struct ends *l) {
    for (struct node *p = l->head, *next; p; p = next) {
        next = p->next;
        if (p->key) continue;
        if (p->prev) p->prev->next = p->next; else l->head = p->next;
        if (p->next) p->next->prev = p->prev; else l->tail = p->prev;
    }
}
static void take_out(struct ends *l, struct node *p) {
    if (p->prev) p->prev->next = p->next; else l->head = p->next;
    if (p->next) p->next->prev = p->prev; else l->tail = p->prev;
}
// expect filter_by_helper: O(n)
void filter_by_helper(struct ends *l) { for (struct node *p = l->head, *next; p; p = next) { next = p->next; if (!p->key) take_out(l, p); } }
// expect without_mirror: none
void without_mirror(struct node *p) { for (struct node *next; p; p = next) { next = p->next; p->prev->next = p->next; } }
