// Counts the steps of a run, and holds them against the claims of the calls that are under way.
#include <math.h>
#include <stdio.h>

#include "runner.h"

enum { MAX_CLAIMS = 1 << 15, MAX_WATCHES = 1 << 20, MAX_DEPTH = 1 << 20, MAX_TARGETS = 1 << 12 };
// A kind of call is 1 for one through a pointer, 2 for one that is assumed to be external, or 0.
enum { KIND_SETS = 4 };

long probe_cost, max_cost, wraps;

// For each set of kinds, the steps inside such calls, which a bound may assume to be none.
static struct hidden { long steps[KIND_SETS]; } hidden;

// How things stood when each call began, and its own back edges.
static struct call { int kind; long cost, wraps, edges; struct hidden hidden; long name; } calls[MAX_DEPTH];
static int depth;

static struct watch {
  int claim, depth;
  const long *counter;
  long start;
  probe_number limit;
  struct hidden hidden;
  const struct probe_formula *formula;
  probe_number *leaves;
} watches[MAX_WATCHES], first_watches[MAX_CLAIMS];
static int watch_count, first_watch_count;

static struct target { const void *buffer; int depth; } targets[MAX_TARGETS];
static int target_count;

static struct excess { int claim, is_nested, has_wrapped; long count; probe_number limit; struct hidden hidden; }
    excesses[MAX_CLAIMS];
static int excess_count;
static char was_checked[MAX_CLAIMS];
// One bit for each combination of circumstances in which the claim has been exceeded.
static unsigned long circumstances[MAX_CLAIMS];

// Thirds and the like are rounded.
static int is_within(long count, probe_number limit) { return count <= limit + 1e-6L; }

static void check(int claim, long count, probe_number limit, struct hidden inside) {
  if (claim >= MAX_CLAIMS) give_up("too many claims");
  if (!(limit < INFINITY)) return;
  was_checked[claim] = 1;
  if (is_within(count, limit)) return;
  struct excess excess = {claim, depth > 0, wraps > calls[depth].wraps, count, limit, inside};
  // An excess that has an excuse must not hide a later one that has none.
  int bit = 2 * excess.is_nested + excess.has_wrapped;
  for (int kinds = 1; kinds < KIND_SETS; kinds++) bit = 2 * bit + is_within(count - inside.steps[kinds], limit);
  if (circumstances[claim] >> bit & 1) return;
  circumstances[claim] |= 1ul << bit;
  if (excess_count == MAX_CLAIMS) give_up("too many excesses");
  excesses[excess_count++] = excess;
}

void probe_check(int claim, long count, probe_number limit) { check(claim, count, limit, (struct hidden){}); }

int probe_enter(void) { return watch_count; }
long *probe_own_edges(void) { return &calls[depth].edges; }

void probe_watch(int claim, const long *counter, probe_number limit) {
  struct watch watch = {claim, depth, counter, *counter, limit, hidden, NULL, NULL};
  if (watch_count < MAX_WATCHES) watches[watch_count++] = watch;
  if (depth == 0 && limit < INFINITY) first_watches[first_watch_count++] = watch;
}

void probe_watch_constant(int claim, int is_cost, long limit) {
  probe_watch(claim, is_cost ? &probe_cost : probe_own_edges(), limit);
}

void probe_watch_formula(int claim, const struct probe_formula *formula, probe_number *leaves) {
  if (watch_count < MAX_WATCHES)
    watches[watch_count++] = (struct watch){claim, depth, &probe_cost, probe_cost, 0, hidden, formula, leaves};
}

// Notes a call that the current function has made. One through a pointer, with no name, may be of any.
void probe_callee(long name, long steps) {
  for (struct watch *watch = watches + watch_count; watch-- > watches && watch->depth == depth;)
    for (int i = 0; watch->formula && i < watch->formula->count; i++)
      if (watch->formula->roles[i] == name || (!name && watch->formula->roles[i] > PROBE_ACTIVATIONS))
        watch->leaves[i] = fmaxl(watch->leaves[i], steps);
}

void probe_name(long name) { calls[depth].name = name; }

// The unknowns of a recursion cover the activations inside it. Where the depth has a bound, no
// unknown shows the recursion, so only a call by the function itself counts.
static void pass_outwards(const struct watch *inner) {
  const struct probe_formula *formula = inner->formula;
  int least_depth = inner->depth - 1, at = watch_count - 1;
  for (int i = 0; i < formula->count; i++)
    if (formula->roles[i] == PROBE_ACTIVATIONS) least_depth = 0;
  while (at >= 0 && watches[at].depth >= least_depth && watches[at].claim != inner->claim) at--;
  for (int i = 0; at >= 0 && watches[at].claim == inner->claim && i < formula->count; i++) {
    probe_number *outer = &watches[at].leaves[i];
    if (formula->roles[i] == PROBE_ACTIVATIONS) *outer += inner->leaves[i];
    else if (formula->roles[i] != PROBE_GIVEN) *outer = fmaxl(*outer, inner->leaves[i]);
  }
}

static void close_watch(void) {
  struct watch *watch = &watches[--watch_count];
  if (watch->formula) {
    watch->limit = watch->formula->value(watch->leaves);
    for (int i = 0; i < watch->formula->count; i++)
      if (!isfinite(watch->leaves[i])) watch->limit = INFINITY;
    pass_outwards(watch);
  }
  struct hidden inside = {};
  for (int kinds = 1; kinds < KIND_SETS && watch->counter == &probe_cost; kinds++)
    inside.steps[kinds] = hidden.steps[kinds] - watch->hidden.steps[kinds];
  check(watch->claim, *watch->counter - watch->start, watch->limit, inside);
}

void probe_leave(int *mark) { while (watch_count > *mark) close_watch(); }

void probe_charge(unsigned long steps) {
  probe_cost += steps < (unsigned long)max_cost ? (long)steps : max_cost;
  if (probe_cost < max_cost) return;
  // A formula is for the calls that end.
  for (int i = 0; i < watch_count; i++)
    if (watches[i].formula) watches[i].leaves[0] = INFINITY;
  counted_abort();
}

void probe_bytes(unsigned long count) {
  if (count > MAX_OBJECT_SIZE) undefined();
  probe_charge(count);
}

void probe_edge(long is_back) {
  calls[depth].edges += is_back;
  probe_charge(is_back);
}

void probe_call(int kind) {
  probe_charge(1);
  if (depth + 1 == MAX_DEPTH) undefined();
  calls[++depth] = (struct call){kind, probe_cost, wraps, 0, hidden, 0};
}

void probe_return(void) {
  while (watch_count > 0 && watches[watch_count - 1].depth >= depth) close_watch();
  struct call *call = &calls[depth--];
  probe_callee(call->name, probe_cost - call->cost);
  for (int kinds = 1; kinds < KIND_SETS; kinds++)
    if (call->kind & kinds) hidden.steps[kinds] = call->hidden.steps[kinds] + probe_cost - call->cost;
}

// Comes before each setjmp.
void probe_target(const void *buffer) {
  int kept = 0;
  for (int i = 0; i < target_count; i++)
    if (targets[i].buffer != buffer && targets[i].depth <= depth) targets[kept++] = targets[i];
  if (kept == MAX_TARGETS) give_up("too many calls of setjmp");
  targets[kept] = (struct target){buffer, depth};
  target_count = kept + 1;
}

void unwind_to(const void *buffer) {
  int index = target_count - 1;
  while (index >= 0 && targets[index].buffer != buffer) index--;
  if (index < 0 || targets[index].depth >= depth) undefined();
  while (depth > targets[index].depth) probe_return();
}

void unwind_all(void) {
  while (depth > 0) probe_return();
  probe_leave(&(int){0});
}

void reset_watches(void) {
  while (excess_count > 0) circumstances[excesses[--excess_count].claim] = 0;
  probe_cost = wraps = depth = watch_count = first_watch_count = target_count = 0;
  hidden = (struct hidden){};
  calls[0] = (struct call){};
}

static void report_hidden(FILE *out, struct hidden inside) {
  fprintf(out, "\"hidden\":[0,%ld,%ld,%ld]", inside.steps[1], inside.steps[2], inside.steps[3]);
}

void report_watches(FILE *out) {
  fprintf(out, "\"cost\":%ld,\"own_edges\":%ld,\"has_wrapped\":%s,", probe_cost, calls[0].edges, truth(wraps > 0));
  report_hidden(out, hidden);
  fprintf(out, ",\"limits\":[");
  for (int i = 0; i < first_watch_count; i++)
    fprintf(out, "%s[%d,%.6Lf]", i ? "," : "", first_watches[i].claim,
            fmaxl(fminl(first_watches[i].limit, 1e18L), -1e18L));
  fprintf(out, "],\"excesses\":[");
  for (struct excess *e = excesses; e < excesses + excess_count; e++) {
    fprintf(out, "%s{\"claim\":%d,\"is_nested\":%s,\"has_wrapped\":%s,\"count\":%ld,\"limit\":%.6Lf,",
            e > excesses ? "," : "", e->claim, truth(e->is_nested), truth(e->has_wrapped), e->count,
            fmaxl(e->limit, -1e18L));
    report_hidden(out, e->hidden);
    fputc('}', out);
  }
  fprintf(out, "],\"checked\":[");
  for (char *at = was_checked, *comma = ""; (at = memchr(at, 1, was_checked + MAX_CLAIMS - at)); comma = ",") {
    fprintf(out, "%s%td", comma, at - was_checked);
    *at = 0;
  }
  fputc(']', out);
}
