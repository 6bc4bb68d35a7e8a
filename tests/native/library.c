// The C library with counters. The program's calls of NAME go to counted_NAME.
//
// Each charges the fewest bytes that any implementation has to pass over.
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
  long number = strtol(s, end, base);
  charged(*end - s);
  return number;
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
