// What the parts of the runner share.
#include <stdio.h>

#include "probe.h"
#include "trial.h"

enum { MAX_OBJECT_SIZE = 1 << 24 };

// Whether this run's inputs may overlap, and whether it called nondet.
extern int is_aliased, has_chosen;

void reset_inputs(unsigned long seed);
int small_integer(void);
void *make_pointer(char kind);

// A run is stopped at `max_cost`. `wraps` counts the values of 32 bits or more that have wrapped.
extern long max_cost, wraps;

void reset_watches(void);
// Ends the calls that a longjmp to this buffer leaves, while their counters still exist.
void unwind_to(const void *buffer);
void unwind_all(void);
// Prints the members of a JSON object.
void report_watches(FILE *out);
static inline const char *truth(int value) { return value ? "true" : "false"; }

void probe_charge(unsigned long steps);
void probe_call(int kind), probe_return(void);
void probe_bytes(unsigned long count);
_Noreturn void counted_abort(void);
// Discards the run.
_Noreturn void undefined(void);
// Ends the runner.
_Noreturn void give_up(const char *reason);
