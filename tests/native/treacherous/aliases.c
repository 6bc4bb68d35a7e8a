// Writes that reach a loop's limit by a way that the code itself has made.
#include <errno.h>
#include <stdint.h>
#include <stdio.h>

#include "trial.h"

#define SPEND(amount) for (long turn = 0; turn < (amount); turn++) show(0)

static void raise_while_counting(const int *count, int *out) {
  for (int i = 0; i < *count; i++) *out = i + 2;
}
static void pass_on(const int *count, int *out) { raise_while_counting(count, out); }
static void raise_the_global(int *out) {
  for (int i = 0; i < limit; i++) *out = i + 2;
}
static void raise_through_shared(const int *count) {
  for (int i = 0; i < *count; i++) *shared = i + 2;
}
static void fill(struct vec *v) {
  for (int i = 0; i < v->cap; i++) v->data[0] = i + 2;
}
static int set_then_read(int *first, int *second) { *first = 1; *second = 50; return *first; }
static void set_both(int *first, int *second) { *first = 1; *second = 50; }

static void fill_up_to(const int *count, int *out) {
  for (int i = 0; i < *count; i++) out[i & 1] = i + 2;
}
static void spend_first(int *first, int *second) { *first = 1; *second = 50; SPEND(*first); }
static void spend_first_later(int *first, int *second) { spend_first(first, second); }

void array_starts_with_its_count(int *p) { fill_up_to(p, p); }
void member_is_its_own_count(struct vec *v) { fill_up_to(&v->cap, &v->cap); }
void cost_rests_on_no_alias(int *p) { spend_first_later(p, p); }
void same_pointer_twice(int *p) { raise_while_counting(p, p); }
void same_local_twice(int n) { pass_on(&n, &n); }
void global_as_argument(void) { raise_the_global(&limit); }
void argument_in_a_global(int *p) { shared = p; raise_through_shared(p); }
void struct_points_into_itself(struct vec *v) { v->data = &v->cap; fill(v); }
void result_rests_on_no_alias(int *p) { SPEND(set_then_read(p, p)); }
void effect_rests_on_no_alias(int n) { set_both(&n, &n); SPEND(n); }

void parameter_was_handed_out(int *p) { keep(p); *p = 1; poke(); SPEND(*p); }
void global_was_handed_out(void) { keep(&limit); limit = 1; poke(); SPEND(limit); }
void member_was_handed_out(struct vec *v) {
  keep(&v->cap);
  for (int i = 0; i < v->cap; i++) poke();
}
static void hand_out(int *p) { keep(p); }
static void poke_later(void) { poke(); }
void handed_out_by_a_helper(int n) { hand_out(&n); n = 1; poke_later(); SPEND(n); }
void handed_out_before_the_call(int n) { keep(&n); n = 1; touch(&limit); poke(); SPEND(n); }

void same_function_was_given_it(int *p) { resume(p); *p = 1; resume(NULL); SPEND(*p); }
static int *make_and_hand_out(void) { int *p = malloc(sizeof *p); keep(p); return p; }
void new_memory_was_handed_out(void) { int *p = make_and_hand_out(); *p = 1; poke(); SPEND(*p); free(p); }

static int *remembered;
static void remember(int *p) { remembered = p; }
static void write_remembered(void) { *remembered = 50; }
void remembered_by_a_helper(int n) { remember(&n); n = 1; write_remembered(); SPEND(n); }
static int *recall(void) { return remembered; }
void recalled_by_a_helper(int *p) { remember(p); *p = 1; *recall() = 50; SPEND(*p); }

void through_an_integer(int n) { uintptr_t address = (uintptr_t)&n; n = 1; *(int *)address = 50; SPEND(n); }
static uintptr_t hide(int *p) { return (uintptr_t)p; }
static void write_hidden(uintptr_t address) { *(int *)address = 50; }
void integer_from_a_helper(int *p) { *p = 1; *(int *)hide(p) = 50; SPEND(*p); }
void integer_to_a_helper(int *p) { *p = 1; write_hidden((uintptr_t)p); SPEND(*p); }
struct slice { int *start; long length; };
static struct slice slice_of(int *p) { return (struct slice){p, 1}; }
static void write_slice(struct slice s) { *s.start = 50; }
void pointer_in_a_returned_struct(int n) { struct slice s = slice_of(&n); n = 1; *s.start = 50; SPEND(n); }
void pointer_in_a_passed_struct(int n) { n = 1; write_slice((struct slice){&n, 1}); SPEND(n); }
static void write_copy(struct vec copy) { *copy.data = 50; }
void pointer_in_a_large_struct(int n) { struct vec v = {&n}; n = 1; write_copy(v); SPEND(n); }
void pointer_copied_as_bytes(int n) {
  int *from = &n, *to;
  for (size_t i = 0; i < sizeof to; i++) ((char *)&to)[i] = ((char *)&from)[i];
  n = 1; *to = 50;
  SPEND(n);
}
void pointer_survives_realloc(int n) {
  int **list = malloc(sizeof *list);
  *list = &n; list = realloc(list, 64); n = 1; **list = 50; free(list);
  SPEND(n);
}
static void write_container(int *cells) { ((struct vec *)((char *)cells - offsetof(struct vec, cells)))->cap = 50; }
void member_leads_to_its_struct(struct vec *v) { v->cap = 1; write_container(v->cells); SPEND(v->cap); }
static void write_after(int *cap) { ((struct vec *)((char *)cap - offsetof(struct vec, cap)))->tag = 50; }
void member_leads_to_a_later_one(struct vec *v) { v->tag = 1; write_after(&v->cap); SPEND(v->tag); }
void struct_written_as_bytes(struct vec *v, unsigned char i) {
  v->cap = 1; ((char *)v)[offsetof(struct vec, cap) + i % 2] = 1;
  SPEND(v->cap);
}
struct starts_with_array { char name[4]; int count; };
static void clear(void *start, size_t size) { memset(start, 1, size); }
void whole_struct_through_its_first_member(void) {
  struct starts_with_array s = {"", 0};
  clear(&s, 5);
  SPEND(s.count);
}
void clears_on_past_an_array(struct vec *v) { v->cap = 1; memset(v->cells, 2, 17); SPEND(v->cap); }
void stream_writes_its_size(void) {
  char *text; size_t size;
  FILE *stream = open_memstream(&text, &size);
  size = 0; fputs("a long enough text", stream); fclose(stream); free(text);
  SPEND(size);
}
static void spend_the_limit(void) { SPEND(limit); }
void parameter_hides_a_global(int limit) { spend_the_limit(); SPEND(limit); }
struct pair { int first, second; };
void overlaid_structs(int n) {
  static union { struct pair early; struct { int gap; struct pair late; }; } u;
  u.early.second = 1; u.late.first = n;
  SPEND(u.early.second);
}
void half_of_a_word(int *p) { *p = 1; ((unsigned char *)p)[1] = 1; SPEND(*p); }
void same_index_by_chance(int *p, unsigned char i, unsigned char j) { p[i] = 1; p[j] = 50; SPEND(p[i]); }
void index_moves_on(int *p) {
  for (int i = 0; i < 3; i++) { SPEND(p[i]); p[i + 1] = 50; }
}
void pointer_moves_on(struct vec *v) { int *old = v->data; *old = 1; v->data++; v->data[-1] = 50; SPEND(*old); }
void one_of_two(int *p, int *q, int n) { *p = 1; *(n > 2 ? p : q) = 50; SPEND(*p); }
void each_turn_has_new_memory(int n) {
  int *older = NULL;
  for (int i = 0; i < 2; i++) {
    int *newer = malloc(sizeof *newer);
    *newer = i ? 0 : n;
    if (older) { SPEND(*older); free(older); free(newer); }
    older = newer;
  }
}
void atomic_update(int n) { int count = 0; __atomic_fetch_add(&count, n, __ATOMIC_RELAXED); SPEND(count); }
static int calls;
static int compare_and_count(const void *a, const void *b) { calls++; return *(const int *)a - *(const int *)b; }
void callback_writes_a_global(int *p) { calls = 0; qsort(p, 9, sizeof *p, compare_and_count); SPEND(calls * 40); }
void library_sets_errno(void) {
  int *error = &errno;
  *error = 0; strtol("99999999999999999999", NULL, 10);
  SPEND(*error * 9);
}
void scanned_into(void) { int count = 0; sscanf("500", "%d", &count); SPEND(count); }
void printed_count(char *s) { int count = 0; sprintf(s, "a%n", &count); SPEND(count * 99); }
void end_of_a_number(char *s) { char *rest; s[0] = 'a'; strtol(s, &rest, 10); *rest = 'z'; SPEND(s[0] * 9); }

static void idle(int n) { (void)n; }
static void busy(int n) { SPEND(n); }
static void (*hook)(int) = idle;
void hook_is_replaced(int n) { hook = busy; hook(n); }
static void replace(void (**slot)(int)) { *slot = busy; }
void local_hook_is_replaced(int n) { void (*own)(int) = idle; replace(&own); own(n); }
static void call(void (*function)(int), int n) { function(n); }
void hook_is_passed(int n) { call(idle, n); call(busy, n); }
