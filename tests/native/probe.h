// The probes that hold a running program against the claims that boundc made about it.
// Everything is named probe_*, so that the counters leave it out.

// A long double holds every 64-bit integer exactly.
typedef long double probe_number;

extern long probe_cost;
// The back edges of the current call, without its callees.
long *probe_own_edges(void);

int probe_enter(void);
void probe_leave(int *mark);
// From now until the function returns, *counter may grow by at most `limit`.
void probe_watch(int claim, const long *counter, probe_number limit);
void probe_check(int claim, long count, probe_number limit);

// What a leaf of a formula is: an input, a maximum that other probes measure, or the activations.
// Any other role is the digest of a function's name, and stands for the most steps of a call of it.
enum { PROBE_GIVEN, PROBE_MOST, PROBE_ACTIVATIONS };
struct probe_formula { probe_number (*value)(const probe_number *leaves); int count; const long *roles; };
// Holds the cost of the call against the formula, at the values that the leaves have in the end.
void probe_watch_formula(int claim, const struct probe_formula *, probe_number *leaves);

probe_number probe_max(probe_number, probe_number), probe_min(probe_number, probe_number);
probe_number probe_pow(probe_number, probe_number);
probe_number probe_abs(probe_number), probe_log2(probe_number), probe_sqrt(probe_number);
probe_number probe_count(const void *elements, long size);
probe_number probe_length(const void *node, long link);
probe_number probe_rows(const void *cell, long size, long stride);
probe_number probe_depth(const void *node), probe_nodes(const void *node), probe_reach(const void *node);
probe_number probe_ring(const void *node, long link), probe_remaining(void *stream);
probe_number probe_sum_of_words(char *const *words), probe_maximum_of_words(char *const *words);
probe_number probe_maximum_of_integers(const int *array), probe_zeros(const int *array), probe_chain(const int *array);
extern char *probe_rest_of_strtok;

// A signal between these two ends the evaluation of a bound, and not the run.
void *probe_begin(void);
probe_number probe_end(probe_number);
int probe_setjmp(void *) __asm__("_setjmp") __attribute__((returns_twice));

#define PROBE_INPUT(name) ((probe_number)(__int128)(name))
#define PROBE_SPARE_BITS(name) (64 - 8 * sizeof(name))
#define PROBE_UNSIGNED(name) PROBE_INPUT((unsigned long)(name) << PROBE_SPARE_BITS(name) >> PROBE_SPARE_BITS(name))
#define PROBE_SIGNED(name) PROBE_INPUT((long)((unsigned long)(name) << PROBE_SPARE_BITS(name)) >> PROBE_SPARE_BITS(name))
#define PROBE_LENGTH(node, link) probe_length(node, __builtin_offsetof(__typeof__(*(node)), link))
#define PROBE_RING(node, link) probe_ring(node, __builtin_offsetof(__typeof__(*(node)), link))
#define PROBE_ROWS(table, column) probe_rows(&(table)->column, sizeof (table)->column, sizeof *(table))
#define PROBE_CONTAINER_OF(part, type, member) ((type *)((char *)(part) - __builtin_offsetof(type, member)))
#define PROBE_FRAME int probe_mark __attribute__((cleanup(probe_leave))) = probe_enter();
