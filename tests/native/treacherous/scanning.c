// Helpers whose cost is not what their progress suggests, and tables and trees that change.
#include "trial.h"

static void skip_blanks(struct reader *r) {
  while (r->pos < r->end && r->text[r->pos] == ' ') r->pos++;
}
static void peek_far(struct reader *r) {
  int mark = r->pos;
  while (r->pos < r->end) r->pos++;
  r->pos = mark + 1;
}
static void skip_or_give_up(struct reader *r) {
  int n = 0;
  while (r->pos + n < r->end) n++;
  if (n > 2) abort();
  r->pos += n;
}
void skips(struct reader *r) {
  for (; r->pos < r->end; r->pos++) skip_blanks(r);
}
void peeks(struct reader *r) {
  while (r->pos < r->end) peek_far(r);
}
void gives_up(struct reader *r) {
  for (; r->pos < r->end; r->pos++) skip_or_give_up(r);
}

static char *halfway(char *s) {
  int n = 0;
  while (s[n]) n++;
  return s + n / 8;
}
static char *other_string(char *s, char *t) { return *s == ' ' ? t : s; }
static char *beyond_the_end(char *s) { return s + strlen(s) + 1; }
void creeps(char *s) {
  for (; *s; s++) s = halfway(s);
}
void changes_strings(char *s, char *t) {
  for (s = other_string(s, t); *s;) s++;
}
void second_string(char *s) {
  for (s = beyond_the_end(s); *s;) s++;
}
void after_a_number(char *s, char *t) {
  strtol(t, &s, 10);
  while (*s) s++;
}

void other_column(struct entry *e) {
  if (!e->name) return;
  for (; e->value; e++) e->name = NULL;
}
void copies_a_row(struct entry *e) {
  for (int i = 0; e[i].tag && i < 100; i++) e[i + 1] = e[i];
}
void every_second_row(struct entry *e) {
  for (; e->name; e += 2);
}

void left_twice(struct tree *t) {
  if (t) left_twice(t->left), left_twice(t->right), left_twice(t->left);
}
void grafts(struct tree *t) {
  if (!t) return;
  grafts(t->left);
  if (t->left) t->right = t->left;
  grafts(t->right);
}
void shared_nodes(struct node *p) {
  if (p) shared_nodes(p->next), shared_nodes(p->other);
}
void pairs_as_one(int *p) {
  for (long *wide = (long *)p; *wide; wide++);
}
void halves_of_each(int *p) {
  for (short *half = (short *)p; *half; half++);
}
void rows_as_numbers(struct entry *e) {
  for (long *cell = (long *)e; *cell; cell++);
}
void bytes_of_numbers(int *p) {
  for (char *byte = (char *)p; *byte; byte++);
}
void walks_through_a_cast(struct node *p) {
  for (char *at = (char *)p; at; at = *(char **)(at + sizeof p));
}
void from_the_second(char *s) {
  for (int i = 1; s[i]; i++) strlen(s);
}
void second_after_a_store(char *s) {
  s[0] = 0;
  for (s++; *s;) s++;
}
void second_then_first(char *s) {
  char *p = s + 1;
  while (*p) p++;
  s[p - s] = 'a';
  while (*s) s++;
}
