// The C library with counters. The program's calls of NAME go to counted_NAME.
//
// Each charges the fewest bytes that any implementation has to pass over.
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include "runner.h"

static void require_apart(const char *a, size_t a_size, const char *b, size_t b_size) {
  if (a < b + b_size && b < a + a_size) undefined();
}

static size_t charged(size_t bytes) { probe_bytes(bytes); return bytes; }

static size_t common_prefix(const char *a, const char *b, size_t most) {
  size_t length = 0;
  while (length < most && a[length] && a[length] == b[length]) length++;
  return length;
}

size_t counted_strlen(const char *s) { return charged(strlen(s)); }
size_t counted_strnlen(const char *s, size_t most) { return charged(strnlen(s, most)); }
size_t counted_strspn(const char *s, const char *set) { return charged(strspn(s, set)); }
size_t counted_strcspn(const char *s, const char *set) { return charged(strcspn(s, set)); }
char *counted_strrchr(const char *s, int c) { charged(strlen(s)); return strrchr(s, c); }
char *counted_strchr(const char *s, int c) { charged(strcspn(s, (char[]){c, 0})); return strchr(s, c); }
char *counted_strpbrk(const char *s, const char *set) { charged(strcspn(s, set)); return strpbrk(s, set); }

long counted_strtol(const char *s, char **end, int base) {
  char *stop;
  long number = strtol(s, &stop, base);
  charged(stop - s);
  if (end) *end = stop;
  return number;
}

// Only for formats of `%s` and `%d`.
int counted_vsnprintf(char *to, size_t size, const char *format, va_list values) {
  va_list rest;
  va_copy(rest, values);
  for (const char *at = format; (at = strchr(at, '%')); at++)
    charged(at[1] == 's' ? strlen(va_arg(rest, char *)) : (va_arg(rest, int), 1));
  va_end(rest);
  return vsnprintf(to, size, format, values);
}

char *counted_strstr(const char *s, const char *word) {
  char *found = strstr(s, word);
  charged(found ? (size_t)(found - s) : strlen(s));
  return found;
}

void *counted_memchr(const void *s, int c, size_t size) {
  char *found = memchr(s, c, size);
  charged(found ? (size_t)(found - (const char *)s) : size);
  return found;
}

int counted_strcmp(const char *a, const char *b) { charged(common_prefix(a, b, -1)); return strcmp(a, b); }

int counted_strncmp(const char *a, const char *b, size_t most) {
  charged(common_prefix(a, b, most));
  return strncmp(a, b, most);
}

char *counted_strcpy(char *to, const char *from) {
  size_t size = charged(strlen(from)) + 1;
  require_apart(to, size, from, size);
  return memcpy(to, from, size);
}

char *counted_strncpy(char *to, const char *from, size_t size) {
  require_apart(to, charged(size), from, strnlen(from, size) + 1);
  return strncpy(to, from, size);
}

char *counted_strcat(char *to, const char *from) {
  require_apart(to, strlen(to) + 1, from, strlen(from) + 1);
  counted_strcpy(to + charged(strlen(to)), from);
  return to;
}

char *counted_strncat(char *to, const char *from, size_t most) {
  size_t length = strnlen(from, most);
  require_apart(to, charged(strlen(to) + length) + 1, from, length + 1);
  return strncat(to, from, most);
}

char *counted_strsep(char **rest, const char *set) {
  if (*rest) charged(strcspn(*rest, set));
  return strsep(rest, set);
}

char *counted_strtok_r(char *s, const char *set, char **rest) {
  char *start = s ? s : *rest, *token = strtok_r(s, set, rest);
  charged(*rest - start);
  return token;
}

char *probe_rest_of_strtok;

char *counted_strtok(char *s, const char *set) { return counted_strtok_r(s, set, &probe_rest_of_strtok); }

int counted_memcmp(const char *a, const char *b, size_t size) {
  size_t same = 0;
  while (same < size && a[same] == b[same]) same++;
  charged(same);
  return memcmp(a, b, size);
}

size_t counted_fread(void *to, size_t size, size_t count, FILE *stream) {
  size_t done = fread(to, size, count, stream);
  charged(done * size);
  return done;
}

// Each comparison is a call. An insertion sort makes many, and the standard allows it.
void counted_qsort(char *all, size_t count, size_t size, int (*compare)(const void *, const void *)) {
  for (size_t sorted = 1; sorted < count; sorted++)
    for (char *at = all + sorted * size; at > all; at -= size) {
      probe_call(0);
      int order = compare(at - size, at);
      probe_return();
      if (order <= 0) break;
      for (char *byte = at, old; byte < at + size; byte++) old = *byte, *byte = *(byte - size), *(byte - size) = old;
    }
}

void *counted_bsearch(const void *key, char *all, size_t count, size_t size,
                      int (*compare)(const void *, const void *)) {
  while (count > 0) {
    char *middle = all + count / 2 * size;
    probe_call(0);
    int order = compare(key, middle);
    probe_return();
    if (order == 0) return middle;
    if (order > 0) all = middle + size;
    count = (count - (order > 0)) / 2;
  }
  return NULL;
}

void counted_exit(void) { counted_abort(); }
void counted_longjmp(jmp_buf buffer, int value) { unwind_to(buffer); _longjmp(buffer, value); }
void counted__longjmp(jmp_buf buffer, int value) { counted_longjmp(buffer, value); }

// What _FORTIFY_SOURCE makes of some calls. `room` is the size of the target.
static size_t within(size_t room, size_t size) { if (size > room) undefined(); return size; }

void counted___longjmp_chk(jmp_buf buffer, int value) { counted_longjmp(buffer, value); }

void *counted___memset_chk(void *to, int byte, size_t size, size_t room) {
  return memset(to, byte, charged(within(room, size)));
}

void *counted___memcpy_chk(void *to, const void *from, size_t size, size_t room) {
  return memcpy(to, from, charged(within(room, size)));
}

char *counted___strncpy_chk(char *to, const char *from, size_t size, size_t room) {
  return counted_strncpy(to, from, within(room, size));
}

char *counted___strcpy_chk(char *to, const char *from, size_t room) {
  within(room, strlen(from) + 1);
  return counted_strcpy(to, from);
}

size_t counted___fread_chk(void *to, size_t room, size_t size, size_t count, FILE *stream) {
  within(room, size * count);
  return counted_fread(to, size, count, stream);
}
