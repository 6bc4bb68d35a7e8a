// What the parts of the runner share.
#include "probe.h"
#include "trial.h"

enum { MAX_OBJECT_SIZE = 1 << 24 };

// Whether this run's inputs may overlap, and whether it called nondet.
extern int is_aliased, has_chosen;

void reset_inputs(unsigned long seed);
int small_integer(void);
void *make_pointer(char kind);

void probe_charge(unsigned long steps);
void probe_bytes(unsigned long count);
// Discards the run.
_Noreturn void undefined(void);
