// Tables, helpers that scan strings, links, trees, and decoders that step by what they read.
#include <stdlib.h>
struct option { const char *name; int value; };
struct node { int key; struct node *next; };
struct tree { struct tree *left, *right; int key; };
struct input { const char *at, *end; };

// expect by_member: O(n)
int by_member(const struct option *o) { int s = 0; for (; o->name; o++) s ^= o->value; return s; }

// expect by_later_member: O(n)
int by_later_member(struct option *o) { int i = 0; for (; o[i].value; i++) o[i].name = 0; return i; }

static const struct option known[] = {{"a", 1}, {"b", 2}, {0, 0}};
// expect constant_table: O(1)
int constant_table(void) { int s = 0; for (const struct option *o = known; o->name; o++) s ^= o->value; return s; }

// expect fills_the_table: none
void fills_the_table(struct option *o) { for (; o->name; o++) o[1].name = "x"; }

static const char *skip_blanks(const char *s) { while (*s == ' ') s++; return s; }
static const char *skip_word(const char *s) { while (*s && *s != ' ') s++; return s; }
// expect after_blanks: O(n)
int after_blanks(const char *s) { int k = 0; for (s = skip_blanks(s); *s; s++) k++; return k; }

// expect fields: O(n)
int fields(const char *s) { int k = 0; while (*s) { s = skip_word(s); if (*s) s++; else break; k++; } return k; }

// expect only_blanks: none
void only_blanks(const char *s) { while (*s) s = skip_blanks(s); }

static int own_strlen(const char *s) { int n = 0; while (s[n]) n++; return n; }
// expect up_to_own_length: O(n)
int up_to_own_length(const char *s) { int k = 0; for (int i = own_strlen(s); i > 0; i--) k ^= i; return k; }

// expect after_number: O(n)
int after_number(const char *s) { char *end; strtol(s, &end, 10); while (*end == ' ') end++; return *end; }

// expect numbers_without_check: none
long numbers_without_check(char *s) { long sum = 0; while (*s) { char *end; sum ^= strtol(s, &end, 10); s = end; } return sum; }

static int accepts(const struct input *in, const char *at, int kind) {
  if (at >= in->end) return 0;
  switch (kind) { case 0: return *at == 'a'; case 1: return *at != ','; case 2: return 1; default: return *at == kind; }
}
// expect longest_run: O(n)
long longest_run(const struct input *in, int kind) { long i = 0; while (accepts(in, in->at + i, kind)) i++; return i; }

// expect unlink_node: O(n) assuming acyclic
void unlink_node(struct node **link, struct node *gone) { while (*link != gone) link = &(*link)->next; *link = gone->next; }

// expect count_nodes: O(n) assuming acyclic
int count_nodes(const struct tree *t) { return t ? 1 + count_nodes(t->left) + count_nodes(t->right) : 0; }

// expect tests_each_child: O(n) assuming acyclic
void tests_each_child(struct tree *t) { t->key = 0; if (t->left) tests_each_child(t->left); if (t->right) tests_each_child(t->right); }

// expect counts_at_each_node: O(n^2) assuming acyclic
void counts_at_each_node(struct tree *t) { if (t) { t->key = count_nodes(t); counts_at_each_node(t->left); counts_at_each_node(t->right); } }

// expect visits_twice: O(EXP)
int visits_twice(const struct tree *t) { return t ? visits_twice(t->left) ^ visits_twice(t->right) ^ visits_twice(t->left) : 0; }

// expect bisect_to_one: O(1)
int bisect_to_one(const int *a, int x) {
  int lo = 0, hi = 256;
  do { int mid = (lo + hi) >> 1; if (x >= a[mid]) lo = mid; else hi = mid; } while (hi - lo != 1);
  return lo;
}

// expect decode: O(n)
int decode(const unsigned char *in, const unsigned char *in_end, char *out, char *out_end) {
  for (;;) {
    unsigned token = *in++;
    size_t length = token >> 4;
    if (token == 1) return 1;
    if (token == 2) return 2;
    if (token == 3) return 3;
    if (token == 4) return 4;
    if (token == 5) return 5;
    if (token == 6) return 6;
    if (length == 15) {
      do { if (in >= in_end) return -1; length += *in; } while (*in++ == 255);
    }
    if (token & 1) {
      if ((in + length > in_end) | (out + length > out_end)) return -1;
      for (char *stop = out + length; out < stop;) *out++ = *in++;
    } else {
      if (in + 1 > in_end || out + length > out_end) return -1;
      for (char *stop = out + length; out < stop;) *out++ = *in;
    }
  }
}

static int accept(const char **s, char wanted) { if (**s != wanted) return 0; ++*s; return 1; }
// expect after_sign: O(n)
int after_sign(const char *s) { int k = accept(&s, '-'); while (*s) s++, k++; return k; }

// expect past_any_character: none
int past_any_character(const char *s, char c) { int k = accept(&s, c); while (*s) s++, k++; return k; }

struct reader { const char *text; int pos, end; };
static int peek(const struct reader *r) { return r->text[r->pos]; }
static void skip_spaces(struct reader *r) { while (r->pos < r->end && peek(r) == ' ') r->pos++; }
static void skip_digits(struct reader *r) { while (r->pos < r->end && peek(r) <= '9') r->pos++; }
static void next_token(struct reader *r) { skip_spaces(r); skip_digits(r); r->pos++; }
// expect tokens: O(n)
int tokens(struct reader *r) { int k = 0; while (r->pos < r->end) { next_token(r); k++; } return k; }

// expect looks_ahead_each_time: O(n^2)
int looks_ahead_each_time(const char *s) { int k = 0; for (; *s; s++) k += *skip_word(s); return k; }

// expect backtracks: O(n^2)
void backtracks(struct reader *r) { while (r->pos < r->end) { int mark = r->pos; skip_spaces(r); r->pos = mark + 1; } }

// The first empty row may be one that the loop steps over.
// expect every_second_row: none
int every_second_row(const struct option *o) { int s = 0; for (; o->name; o += 2) s ^= o->value; return s; }

// expect arguments: O(n)
int arguments(char **argv) { int k = 0; for (int i = 1; argv[i]; i++) k += argv[i][0] == '-'; return k; }

// expect inside_quotes: O(n)
const char *inside_quotes(const char *s) { for (s++; *s && *s != '"'; s++) {} return s; }
