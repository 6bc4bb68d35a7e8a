// Searches of the C library, helpers that read or pop, options, runs, walks that climb, and merges.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// expect slashes: O(n)
int slashes(const char *path) { int k = 0; for (const char *p = strchr(path, '/'); p; p = strchr(p + 1, '/')) k++; return k; }

// expect pairs: O(n)
int pairs(const char *s) { int k = 0; while ((s = strstr(s, "ab"))) { k++; s += 2; } return k; }

// expect lines: O(n)
int lines(const char *s, size_t n) { int k = 0; const char *end = s + n, *p; while ((p = memchr(s, '\n', end - s))) { k++; s = p + 1; } return k; }

// expect fields: O(n)
int fields(const char *s) { for (int k = 1;; k++) { size_t n = strcspn(s, ","); if (!s[n]) return k; s += n + 1; } }

// expect numbers: O(n)
long numbers(const char *s) { long sum = 0; for (char *end;; s = end) { sum += strtol(s, &end, 10); if (end == s) return sum; } }

// expect same_slash_again: none
int same_slash_again(const char *s) { int k = 0; while ((s = strchr(s, '/'))) k++; return k; }

// expect search_of_the_rest: O(n^2)
int search_of_the_rest(const char *s) { int k = 0; for (; *s; s++) k += !strchr(s, '/'); return k; }

// expect runs: O(n)
int runs(const char *s) { int k = 0; while (*s) { char c = *s; while (*s == c) s++; k++; } return k; }

// expect run_of_another: none
int run_of_another(const char *s, char c) { int k = 0; while (*s) { while (*s == c) s++; k++; } return k; }

// expect unescape: O(n)
void unescape(char *s) { char *out = s; for (; *s; s++) { if (*s == '\\' && s[1]) s++; *out++ = *s; } *out = 0; }

// expect writes_ahead: none
void writes_ahead(char *s) { for (char *out = s + 1; *s; s++) *out++ = *s; }

static int next(FILE *in) { return getc(in); }
// expect by_helper: O(n) assuming finite-input
int by_helper(FILE *in) { int k = 0; while (next(in) != EOF) k++; return k; }

static int next_or_space(FILE *in) { int c = getc(in); return c == EOF ? ' ' : c; }
// expect end_is_hidden: none
int end_is_hidden(FILE *in) { int k = 0; while (next_or_space(in) != EOF) k++; return k; }

// expect spaces: O(n) assuming finite-input
int spaces(FILE *in) { int c; do c = getc(in); while (isspace(c)); return c; }

// expect until_space: none
int until_space(FILE *in) { int c; do c = getc(in); while (!isspace(c)); return c; }

// expect comments: O(n) assuming finite-input
int comments(FILE *in) { int c, k = 0; while ((c = getc(in)) != EOF) if (c == '#') while ((c = getc(in)) != EOF && c != '\n') k++; return k; }

// expect options: O(n) assuming finite-input
int options(int argc, char **argv) { int k = 0; while (getopt(argc, argv, "ab:") != -1) k++; return k; }

// expect options_restarted: none
int options_restarted(int argc, char **argv) { int k = 0; while (getopt(argc, argv, "ab:") != -1) optind = 1; return k; }

struct item { struct item *next; };
static struct item *pop(struct item **head) { struct item *p = *head; if (p) *head = p->next; return p; }
// expect drain: O(n) assuming acyclic
void drain(struct item **head) { for (struct item *p; (p = pop(head));) free(p); }

// expect put_back: none
void put_back(struct item **head) { for (struct item *p; (p = pop(head));) *head = p; }

struct element { struct element *child, *sibling, *parent; int visits; };
// expect descendants: O(n) assuming acyclic
int descendants(struct element *p) { int k = 1; for (struct element *c = p->child; c; c = c->sibling) k += descendants(c); return k; }

// expect in_document_order: O(n) assuming acyclic
int in_document_order(struct element *p) { int k = 0; while (p) { k++; if (p->child) { p = p->child; continue; } while (p && !p->sibling) p = p->parent; if (p) p = p->sibling; } return k; }

// expect until_visited_enough: none
void until_visited_enough(struct element *p) { while (p) { if (p->visits-- > 0 && p->child) { p = p->child; continue; } while (p && !p->sibling) p = p->parent; if (p) p = p->parent; } }

struct record { struct record *next; int key; };
// expect merge: O(n) assuming no-alias
struct record *merge(struct record *a, struct record *b) { struct record *head = 0, **end = &head; while (a && b) { if (a->key < b->key) { *end = a; a = a->next; } else { *end = b; b = b->next; } end = &(*end)->next; } *end = a ? a : b; return head; }

// expect merge_with_itself: none
struct record *merge_with_itself(struct record *a) { return merge(a, a->next); }

// expect merge_into_first: none
void merge_into_first(struct record *a, struct record *b) { for (struct record *last = a; a && b; last = last->next) if (a->key < b->key) { last->next = a; a = a->next; } else { last->next = b; b = b->next; } }

// expect relinks_before_step: none
void relinks_before_step(struct record *a, struct record *b) { for (struct record first, *last = &first; a && b;) if (a->key < b->key) { a->next = last; last = a; a = a->next; } else { last->next = b; last = b; b = b->next; } }
