// Functions of the C library that keep a position, call a comparison, or take variable arguments.
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

// expect fields: O(n)
int fields(char *line) { int k = 0; for (char *f = strtok(line, ","); f; f = strtok(NULL, ",")) k++; return k; }

// expect measured_fields: O(n)
size_t measured_fields(char *line) { size_t k = 0; char *rest, *f = strtok_r(line, " \t", &rest); while (f != NULL) { k += strlen(f); f = strtok_r(NULL, " \t", &rest); } return k; }

// expect one_call_for_all: O(n)
int one_call_for_all(char *line) { int k = 0; char *rest; for (char *p = line; strtok_r(p, ":", &rest); p = NULL) k++; return k; }

// expect printed_fields: O(n)
void printed_fields(char *line) { char *f; while ((f = strsep(&line, ";"))) puts(f); }

// expect until_no_rest: O(n)
int until_no_rest(char *line) { int k = 0; while (line) { strsep(&line, ";"); k++; } return k; }

// expect nested_fields: <= O(n^2)
int nested_fields(char *text) { int k = 0; char *a, *b; for (char *l = strtok_r(text, "\n", &a); l; l = strtok_r(0, "\n", &a)) for (char *w = strtok_r(l, " ", &b); w; w = strtok_r(0, " ", &b)) k++; return k; }

// expect first_field_again: none
int first_field_again(char *line) { int k = 0; while (strtok(line, ",")) k++; return k; }

static void restart(void) { static char text[] = "a b"; strcpy(text, "a b"); strtok(text, " "); }
// expect restarted_by_helper: none
void restarted_by_helper(char *line) { for (char *f = strtok(line, " "); f; f = strtok(NULL, " ")) restart(); }

// expect lengthened_rest: none
void lengthened_rest(char *line) { char *f; while ((f = strsep(&line, " "))) if (line) strcat(line, " x"); }

// expect rest_put_back: none
void rest_put_back(char *line) { char *rest = line; while (strsep(&rest, ",")) rest = line; }

static int by_text(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }
// expect sorted_words: O(n^3)
void sorted_words(char **words, size_t n) { qsort(words, n, sizeof *words, by_text); }

struct person { int age; const char *name; };
static int by_name(const void *a, const void *b) { const struct person *p = a, *q = b; return p->age != q->age ? p->age - q->age : strcasecmp(p->name, q->name); }
// expect sorted_people: O(n^3)
void sorted_people(struct person *all, size_t n) { qsort(all, n, sizeof *all, by_name); }

static int has_name(const void *key, const void *p) { return strcmp(key, ((const struct person *)p)->name); }
// expect found_person: O(n log n)
void *found_person(const char *name, struct person *all, size_t n) { return bsearch(name, all, n, sizeof *all, has_name); }

// expect sorted_new_words: none
void sorted_new_words(char **words, size_t n, FILE *in) { if (fscanf(in, "%ms", words) == 1) qsort(words, n, sizeof *words, by_text); }

static int by_longer_text(const void *a, const void *b) { strcat(*(char *const *)a, "x"); return by_text(a, b); }
// expect sorted_growing_words: none
void sorted_growing_words(char **words, size_t n) { qsort(words, n, sizeof *words, by_longer_text); }

static int by_sign(const void *a, const void *b, void *sign) { return *(int *)sign * (*(const int *)a - *(const int *)b); }
// expect sorted_either_way: O(n^2)
void sorted_either_way(int *a, size_t n, int sign) { qsort_r(a, n, sizeof *a, by_sign, &sign); }

static int counts_up(const void *a, const void *b, void *count) { return ++*(int *)count; }
// expect counted_comparisons: none
void counted_comparisons(int *a, size_t n) { int count = 0; qsort_r(a, n, sizeof *a, counts_up, &count); for (int i = 0; i < count; i++) {} }

// expect wide_copy: O(n)
void wide_copy(wchar_t *to, const wchar_t *from) { wcscpy(to, from); }

// expect wide_measure_in_test: O(n^2)
int wide_measure_in_test(const wchar_t *s) { int k = 0; for (size_t i = 0; i < wcslen(s); i++) k++; return k; }

// expect greeting: O(n)
char *greeting(const char *name) { char *text; return asprintf(&text, "hello %s", name) < 0 ? NULL : text; }

// expect arguments: O(n)
int arguments(const char *first, ...) { va_list rest; int k = 0; va_start(rest, first); while (va_arg(rest, int) >= 0) k++; va_end(rest); return k; }

// expect three_arguments: O(1)
int three_arguments(void) { return arguments("", 1, 2, -1); }

// expect copied_arguments: O(n)
double copied_arguments(int k, ...) { va_list rest, copy; double x, sum = 0; va_start(rest, k); va_copy(copy, rest); do sum += x = va_arg(copy, double); while (x > 0); va_end(copy); va_end(rest); return sum; }

// expect restarted_arguments: none
void restarted_arguments(int k, ...) { va_list rest; va_start(rest, k); while (va_arg(rest, int)) { va_end(rest); va_start(rest, k); } va_end(rest); }

// expect skipped_arguments: none
void skipped_arguments(int *stay, ...) { va_list rest; va_start(rest, stay); while (*stay || va_arg(rest, int)) {} va_end(rest); }

// expect foreign_arguments: none
void foreign_arguments(va_list given, ...) { va_list copy; va_copy(copy, given); while (va_arg(copy, int)) {} va_end(copy); }
