// Calls of the C library, helpers that change memory, and loops that end with their data.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *next, *prev; int key; };
struct cursor { const char *text; int at, end; };
struct table { int bits; int slots[64]; };

// expect join: O(n^2)
void join(char *out, int n) { out[0] = 0; for (int i = 0; i < n; i++) strcat(out, ", "); }

// expect parse_each: O(n^2)
int parse_each(const char *s) { int sum = 0, x; for (; *s; s++) if (sscanf(s, "%d", &x) == 1) sum += x; return sum; }

// expect print_each: O(n^2)
void print_each(const char *s, int n) { for (int i = 0; i < n; i++) printf("%d: %s\n", i, s); }

// expect is_keyword: O(1)
int is_keyword(char **words, int i) { return strcmp(words[i], "while") == 0; }

// expect count_commas: <= O(n^2)
int count_commas(const char *s) { int k = 0; while ((s = strchr(s, ','))) { s++; k++; } return k; }

// expect skip_digits: O(n)
const char *skip_digits(const char *s) { if (*s == '-') s++; while (isdigit((unsigned char)*s)) s++; return s; }

// The null character is a control character too.
// expect skip_controls: none
const char *skip_controls(const char *s) { while (iscntrl((unsigned char)*s)) s++; return s; }

// expect shout: O(n)
void shout(char *s) { for (; *s; s++) *s = toupper((unsigned char)*s); }

// expect pushes_terminator: none
void pushes_terminator(char *s) { for (; *s; s++) s[1] = 'x'; }

// expect count_arguments: O(n)
int count_arguments(char **argv) { int k = 0; while (argv[k]) k++; return k; }

// expect reverse_list: O(n) assuming acyclic
struct node *reverse_list(struct node *p) {
  struct node *done = 0;
  while (p) { struct node *next = p->next; p->next = done; done = p; p = next; }
  return done;
}

// expect find_link: O(n) assuming acyclic
struct node **find_link(struct node **link, int key) { while (*link && (*link)->key != key) link = &(*link)->next; return link; }

// expect distance_to: O(n) assuming acyclic
int distance_to(const struct node *p, const struct node *end) { int k = 0; for (; p != end; p = p->next) k++; return k; }

// A ring never reaches null, but it comes back to its head.
// expect ring_size: O(n) assuming acyclic
int ring_size(const struct node *head) { int k = 0; for (const struct node *p = head->next; p != head; p = p->next) k++; return k; }

// The stores show that each of the two links leads back along the other.
void link_after(struct node *p, struct node *q) { p->next = q; q->prev = p; }
// expect back_and_forth: none
void back_and_forth(const struct node *p) { while (p) p = p->key ? p->next : p->prev; }

static const struct node *nth(const struct node *p, int n) { while (n-- > 0) p = p->next; return p; }
// expect by_index: O(n^2)
int by_index(const struct node *p, int n) { int s = 0; for (int i = 0; i < n; i++) s += nth(p, i)->key; return s; }

static void skip(struct cursor *c, int by) { if (by < 1) by = 1; c->at += by; }
// expect skip_all: O(n)
void skip_all(struct cursor *c, int by) { while (c->at < c->end) skip(c, by); }

static void retreat(struct cursor *c) { c->at--; }
// expect goes_backwards: none
void goes_backwards(struct cursor *c) { while (c->at < c->end) { c->at++; retreat(c); } }

static void checked(int n) { if (n < 0) abort(); }
// expect after_check: O(n)
int after_check(int n) { checked(n); int s = 0; for (int i = 0; i < n; i++) s ^= i; return s; }

// expect first_used: <= O(n)
int first_used(const struct table *t) { static const int used[8] = {0, 0, 0, 1}; int i = t->bits; while (!used[i]) i++; return i; }

// expect all_subsets: O(EXP)
int all_subsets(int n) { int s = 0; for (int set = 0; set < 1 << n; set++) s ^= set; return s; }
