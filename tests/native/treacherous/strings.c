// Scans that pass a terminator, move one, or never meet one.
#include <stdio.h>

#include "trial.h"

#define SPEND(amount) for (long turn = 0; turn < (amount); turn++) show(0)

static void scan(const char *s) { while (*s) s++; }
static size_t measure(const char *s) { return strlen(s); }

void second_string(char *s) { s += strlen(s) + 1; show(strlen(s)); }
void second_string_by_hand(char *s) {
  while (*s++);
  while (*s++);
}
void skips_a_prefix(char *s) { show(strlen(s + 5)); }
void skips_a_prefix_in_a_helper(char *s) { scan(s + 5); }
void length_after_a_prefix(char *s) { SPEND(measure(s + 5)); }
void goes_on_after_a_prefix(char *s, int n) {
  if (strlen(s) < 2 && strlen(s + 5) < 900) SPEND(n);
}
void compares_after_a_prefix(char *s) { show(strcmp(s + 3, s + 3)); }
void steps_by_two(char *s) {
  while (*s) s += 2;
}
void escape_skips_the_terminator(char *s) {
  for (; *s; s++) if (*s == 'a') s++;
}
void walks_backwards(char *s) {
  while (*s) s--;
}
void starts_before(char *s) { scan(s - 9); }
void waits_for_a_comma(char *s) {
  while (*s != ',') s++;
}
void control_characters(char *s) {
  while (iscntrl((unsigned char)*s) || *s == 'a') s++;
}
void low_characters(char *s) {
  while (*s <= 'a') s++;
}
void finds_the_terminator(char *s) {
  while (strchr("a ", *s)) s++;
}
void searches_for_the_terminator(char *s, int c) {
  while ((s = strchr(s, c))) s++;
}
void searches_for_nothing(char *s, char *t) {
  while ((s = strstr(s, t))) s++;
}
void pushes_the_terminator(char *s) {
  for (int i = 0; s[i] && i < 2000; i++) { s[i + 1] = 'a'; s[i + 2] = 0; }
}
void overwrites_the_terminator(char *s) { s[strlen(s)] = 'a'; scan(s); }
void restores_a_character(char *s) { char old = s[2]; s[2] = 0; s[2] = old; scan(s); }
void terminates_elsewhere(char *s, int n) { s[n] = 0; scan(s); }
void terminator_is_overwritten_later(char *s) { s[1] = 0; memset(s, 'a', 40); scan(s); }
void copies_onto_itself(char *s) {
  for (char *to = s + 1; *s && to < s + 9;) *to++ = *s++;
}
static void copy(char *to, const char *from) { while ((*to++ = *from++) && to < from + 9 && nondet()); }
void helper_copies_onto_itself(char *s) { copy(s + 1, s); }
void appends_twice(char *s, char *t) { strcat(s, t); strcat(s, t); scan(s); }
void appends_to_the_middle(char *s, char *t) { strcpy(s + strlen(s), t); scan(s); }
void copy_lacks_a_terminator(char *s, char *t) { strncpy(s, "aaaaaaaaaaaaaaaaaaaa", 20); scan(s); }
void copy_then_look_behind(char *s) { strcpy(s, "a"); scan(s + 2); }
void printed_text(char *s, int n) { sprintf(s, "%50d", n); scan(s); }
void constant_with_a_zero_inside(unsigned char n) { scan("a\0aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa" + n % 4); }
void table_of_names(unsigned char n) {
  static const char names[2][32] = {"a", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"};
  scan(names[n & 1]);
}
void array_of_pointers_to_names(unsigned char n) {
  static const char *const names[] = {"a", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"};
  scan(names[n & 1]);
}
void span_of_zero(char *s) {
  while (*s) s += strspn(s, "a");
}
void memory_has_no_terminator(char *s) { char *found = memchr(s, ',', 500); if (found) scan(found); }
void other_string_decides(char *s, char *t) {
  for (int i = 0; s[i] == t[i] && i < 900; i++);
}
void every_word(char **words) {
  for (; *words; words++) scan(*words);
}
void words_after_the_end(char **words) {
  while (*words++);
  for (int i = 0; words[i] && i < 15; i++);
}
void word_is_appended(char **words) {
  for (int i = 0; words[i] && i < 200; i++) words[i + 1] = words[i];
}
void wider_elements(int *p) {
  scan((char *)p);
  while (*p) p++;
}
void reader_is_past_the_end(struct reader *r) {
  while (r->text[r->pos]) r->pos++;
}
void up_to_the_end(char *s, char *end) {
  for (; s != end; s += 2);
}
void length_below_zero(char *s, char *t) { memmove(t, s, (strlen(s) - 1) & 255); }
void length_in_elements(int *p, int *end) { memset(p, 0, (end - p) * sizeof *p); }

void list_is_closed(struct node *p) {
  if (p && p->next) p->next->next = p;
  for (; p; p = p->next);
}
static void walk(struct node *p) { for (; p; p = p->next); }
static void link_to(struct node *p, struct node *q) { p->next = q; }
void helper_closes_the_list(struct node *p) { if (p) link_to(p, p); walk(p); }
void lists_are_joined(struct node *p, struct node *q) {
  struct node *last = p;
  while (last && last->next) last = last->next;
  if (last) last->next = q;
  walk(p);
}
void closed_ahead_of_the_walk(struct node *p) {
  for (; p && p->next; p = p->next) p->next->next = p;
}
void closed_behind_the_walk(struct node *p) {
  if (!p || !p->next) return;
  p = p->next;
  struct node *before = p->other;
  p->next = p;
  walk(before);
}
void predecessor_is_closed(struct node *p, struct node *q) {
  if (!p) return;
  struct node *other = p->other;
  p->next = q;
  walk(other);
}
void node_is_requeued(struct node *p) {
  while (p) {
    struct node *rest = p->next;
    if (rest) rest->next = p;
    p = rest;
  }
}
void there_and_back(struct node *p) {
  while (p) p = p->key > 1 ? p->other : p->next;
}
void starts_again(struct node *first) {
  for (struct node *p = first; p;) p = nondet() ? first : p->next;
}
void ring_on_the_stack(void) { struct node a, b = {&a}; a.next = &b; walk(&a); }
void copies_a_node(struct node *p) {
  for (; p && p->next; p = p->next) *p->next = *p;
}
void first_node_is_relinked(struct node *p, struct node *q) {
  for (; p; p = p->next) if (q) q->next = p;
  while (q && q->next) q = q->next;
}
void first_node_gets_a_longer_tail(struct node *p, struct node *q) {
  if (q) q->next = p;
  while (q && q->next) q = q->next;
}
