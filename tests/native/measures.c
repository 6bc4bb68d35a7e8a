// The functions that a bound may use. Infinity stands for a value that does not exist.
#include <math.h>
#include <unistd.h>

#include "runner.h"

// More links than this mean a ring.
enum { MAX_LINKS = 1000 };

probe_number probe_max(probe_number a, probe_number b) { return isnan(a) || a > b ? a : b; }
probe_number probe_min(probe_number a, probe_number b) { return isnan(a) || a < b ? a : b; }
probe_number probe_abs(probe_number x) { return fabsl(x); }
probe_number probe_pow(probe_number base, probe_number exponent) { return powl(base, ceill(exponent)); }
// Not by log2l, which rounds away the last bit of a 64-bit number.
probe_number probe_log2(probe_number x) {
  if (x <= 1 || !isfinite(x)) return x <= 1 ? 0 : x;
  int exponent;
  return frexpl(x, &exponent) == 0.5L ? exponent - 1 : exponent;
}
probe_number probe_sqrt(probe_number x) { return x <= 0 ? 0 : ceill(sqrtl(x)); }

probe_number probe_count(const void *elements, long size) {
  static const char zero[16];
  if (size == 1) return strlen(elements);
  long count = 0;
  while (memcmp((const char *)elements + count * size, zero, size)) count++;
  return count;
}

probe_number probe_rows(const void *cell, long size, long stride) {
  static const char zero[16];
  long count = 0;
  while (memcmp((const char *)cell + count * stride, zero, size)) count++;
  return count;
}

probe_number probe_length(const void *node, long link) {
  for (int length = 0; length < MAX_LINKS; length++) {
    if (!node) return length;
    node = *(void *const *)((const char *)node + link);
  }
  return INFINITY;
}

// Both kinds of node start with two links. Each round keeps the nodes one link further down.
probe_number probe_depth(const void *node) {
  const void *level[MAX_LINKS] = {node}, *next[MAX_LINKS];
  int width = node != NULL, depth = 0;
  for (; width > 0 && depth < MAX_LINKS / 10; depth++) {
    int found = 0;
    for (int i = 0; i < 2 * width; i++) {
      const void *child = ((void *const *)level[i / 2])[i % 2];
      int place = 0;
      while (place < found && next[place] != child) place++;
      if (child && place == found && found < MAX_LINKS) next[found++] = child;
    }
    memcpy(level, next, (width = found) * sizeof *next);
  }
  return width > 0 ? INFINITY : depth;
}

// Each node counts once for every way to it. Runs are short, so a large count may be cut off.
static long count_nodes(void *const *node, long room) {
  long count = node != NULL;
  for (int link = 0; node && link < 2 && count < room; link++) count += count_nodes(node[link], room - count);
  return count;
}

probe_number probe_nodes(const void *node) {
  long count = count_nodes(node, MAX_LINKS);
  return count < MAX_LINKS ? count : INFINITY;
}

// By the three links of a `struct kin`.
probe_number probe_reach(const void *node) {
  const void *seen[MAX_LINKS] = {node};
  int count = node != NULL;
  for (int i = 0; i < 3 * count; i++) {
    const void *next = ((void *const *)seen[i / 3])[i % 3];
    int place = 0;
    while (place < count && seen[place] != next) place++;
    if (next && place == count && count < MAX_LINKS) seen[count++] = next;
  }
  return count < MAX_LINKS ? count : INFINITY;
}

// Infinite unless the link leads back to the first node, as a bound in it assumes.
probe_number probe_ring(const void *first, long link) {
  const void *node = first;
  for (int length = 1; node && length < MAX_LINKS; length++)
    if ((node = *(void *const *)((const char *)node + link)) == first) return length;
  return INFINITY;
}

probe_number probe_remaining(void *stream) {
  long at = ftell(stream);
  fseek(stream, 0, SEEK_END);
  long end = ftell(stream);
  fseek(stream, at, SEEK_SET);
  return end - at;
}

// The words after the null pointer count too, since a stride may step over it.
static probe_number over_words(char *const *words, int is_sum) {
  probe_number result = 0;
  for (int i = 0; words[i] || words[i + 1]; i++)
    if (words[i]) result = is_sum ? result + strlen(words[i]) : fmaxl(result, strlen(words[i]));
  return result;
}

probe_number probe_sum_of_words(char *const *words) { return over_words(words, 1); }
probe_number probe_maximum_of_words(char *const *words) { return over_words(words, 0); }

// Over the whole page, which is the array's object.
probe_number probe_maximum_of_integers(const int *array) {
  unsigned long size = sysconf(_SC_PAGESIZE);
  const int *all = (const int *)((unsigned long)array / size * size);
  probe_number most = 0;
  for (unsigned long i = 0; i < size / sizeof *all; i++) most = fmaxl(most, fabsl((probe_number)all[i]));
  return most;
}

probe_number probe_zeros(const int *array) {
  unsigned long size = sysconf(_SC_PAGESIZE);
  const int *all = (const int *)((unsigned long)array / size * size);
  long count = 0;
  for (unsigned long i = 0; i < size / sizeof *all; i++) count += !all[i];
  return count;
}

// From any element of the page. Infinite if a walk goes round several elements, as a bound assumes it does not.
probe_number probe_chain(const int *array) {
  unsigned long size = sysconf(_SC_PAGESIZE);
  long first = (const int *)((unsigned long)array / size * size) - array, end = first + size / sizeof *array, most = 0;
  // A local array may straddle two pages. Its callers' frames lie above it, so a page's length can be read.
  int is_local = (unsigned long)array - (unsigned long)&most < 1ul << 23;
  if (is_local) first = 0, end = size / sizeof *array;
  for (long start = first; start < end; start++) {
    long count = 1;
    for (long i = start; first <= array[i] && array[i] < end && array[i] != i; i = array[i])
      if (++count > MAX_LINKS) return INFINITY;
    if (count > most) most = count;
  }
  return most;
}
