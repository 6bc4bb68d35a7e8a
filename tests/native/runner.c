// Calls the functions of an instrumented shared object, and reports what each run cost.
//
// usage: runner OBJECT MAX_COST
// Each input line is `FUNCTION SEED ARGUMENT...`, where an argument is an integer or the letter of
// a kind of pointer. Each output line is a JSON object. Compile this file together with inputs.c,
// measures.c and library.c.
#include <dlfcn.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>

#include "runner.h"

enum { MAX_ARGUMENTS = 12, MAX_CLAIMS = 1 << 14, MAX_WATCHES = 1 << 20 };
enum ending { RETURNED, UNDEFINED, CAPPED };

long probe_cost, probe_own_edges;
static long max_cost, depth;
static int has_wrapped, is_evaluating;
static jmp_buf stop, evaluation;

static struct watch { int claim, is_nested; const long *counter; long start; probe_number limit; }
    watches[MAX_WATCHES], first_watches[MAX_CLAIMS];
static int watch_count, first_watch_count;

static struct excess { int claim, is_nested; long count; probe_number limit; } excesses[MAX_CLAIMS];
static int excess_count;
static char was_checked[MAX_CLAIMS];

static void check(int claim, int is_nested, long count, probe_number limit) {
  if (!(limit < INFINITY)) return;
  was_checked[claim] = 1;
  // Thirds and the like are rounded.
  if (count <= limit + 1e-6L) return;
  for (int i = 0; i < excess_count; i++)
    if (excesses[i].claim == claim && excesses[i].is_nested == is_nested) return;
  if (excess_count < MAX_CLAIMS)
    excesses[excess_count++] = (struct excess){claim, is_nested, count, limit};
}

void probe_check(int claim, long count, probe_number limit) { check(claim, depth > 0, count, limit); }

int probe_enter(void) { return watch_count; }

void probe_watch(int claim, const long *counter, probe_number limit) {
  struct watch watch = {claim, depth > 0, counter, *counter, limit};
  if (watch_count < MAX_WATCHES) watches[watch_count++] = watch;
  if (depth == 0 && limit < INFINITY) first_watches[first_watch_count++] = watch;
}

void probe_leave(int *mark) {
  while (watch_count > *mark) {
    struct watch *watch = &watches[--watch_count];
    check(watch->claim, watch->is_nested, *watch->counter - watch->start, watch->limit);
  }
}

void *probe_begin(void) { is_evaluating = 1; return evaluation; }
probe_number probe_end(probe_number value) { is_evaluating = 0; return value; }

// Ends the run, and holds what it has cost so far against every claim.
_Noreturn void counted_abort(void) {
  probe_leave(&(int){0});
  _longjmp(stop, CAPPED);
}

void probe_charge(unsigned long steps) {
  probe_cost += steps < (unsigned long)max_cost ? (long)steps : max_cost;
  if (probe_cost >= max_cost) counted_abort();
}

void probe_bytes(unsigned long count) {
  if (count > MAX_OBJECT_SIZE) undefined();
  probe_charge(count);
}

void probe_edge(long is_back) {
  if (depth == 0) probe_own_edges += is_back;
  probe_charge(is_back);
}

void probe_call(void) { probe_charge(1); depth++; }
void probe_return(void) { depth--; }

_Noreturn void undefined(void) { _longjmp(is_evaluating ? evaluation : stop, UNDEFINED); }
static void on_signal(int number) { (void)number; undefined(); }

// Clang's checks for undefined behaviour trap. Those for wrap-around, which is defined, come here.
struct checked_type { unsigned short kind, log_width_and_sign; };
struct check_site { const char *file; unsigned line, column; const struct checked_type *types[2]; };

static void on_overflow(const struct check_site *site) {
  if (site->types[0]->log_width_and_sign & 1) undefined();
  has_wrapped = 1;
}
void __ubsan_handle_add_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_sub_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_mul_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_negate_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_shift_out_of_bounds(void) { has_wrapped = 1; }
void __ubsan_handle_implicit_conversion(const struct check_site *site) {
  // No assumption covers a type of fewer than 32 bits.
  has_wrapped |= site->types[1]->log_width_and_sign >> 1 >= 5;
}

static void report(enum ending ending) {
  static const char *const endings[] = {"returned", "undefined", "capped"};
  static const char *const truth[] = {"false", "true"};
  printf("{\"ending\":\"%s\",\"cost\":%ld,\"own_edges\":%ld,", endings[ending],
         probe_cost, probe_own_edges);
  printf("\"has_wrapped\":%s,\"is_aliased\":%s,\"has_chosen\":%s,\"limits\":[",
         truth[has_wrapped], truth[is_aliased], truth[has_chosen]);
  for (int i = 0; i < first_watch_count; i++)
    printf("%s[%d,%.6Lf]", i ? "," : "", first_watches[i].claim, fminl(first_watches[i].limit, 1e18L));
  printf("],\"excesses\":[");
  for (struct excess *e = excesses; e < excesses + excess_count; e++)
    printf("%s{\"claim\":%d,\"is_nested\":%s,\"count\":%ld,\"limit\":%.6Lf}", e > excesses ? "," : "",
           e->claim, truth[e->is_nested], e->count, fmaxl(e->limit, -1e18L));
  printf("],\"checked\":[");
  for (char *at = was_checked, *comma = ""; (at = memchr(at, 1, was_checked + MAX_CLAIMS - at)); comma = ",") {
    printf("%s%td", comma, at - was_checked);
    *at = 0;
  }
  puts("]}");
}

static void run(void *object, char *line) {
  // The usual ABIs pass every integer and pointer as they pass a long.
  void (*function)(long, long, long, long, long, long, long, long, long, long, long, long) =
      dlsym(object, strtok(line, " \n"));
  if (!function) { fprintf(stderr, "%s\n", dlerror()); exit(2); }
  reset_inputs(strtoul(strtok(NULL, " \n"), NULL, 10));
  void (*reset_statics)(int) = dlsym(object, "reset_statics");
  probe_cost = 0;
  if (reset_statics) reset_statics(small_integer());
  static long a[MAX_ARGUMENTS];
  char *word;
  for (int i = 0; i < MAX_ARGUMENTS && (word = strtok(NULL, " \n")); i++)
    a[i] = isalpha(*word) ? (long)make_pointer(*word) : (long)strtoul(word, NULL, 10);

  probe_cost = probe_own_edges = depth = 0;
  has_wrapped = is_evaluating = watch_count = first_watch_count = excess_count = 0;
  enum ending ending = _setjmp(stop);
  if (ending == RETURNED)
    function(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]);
  report(ending);
}

int main(int count, char **arguments) {
  void *object = count == 3 ? dlopen(arguments[1], RTLD_NOW) : NULL;
  if (!object) { fprintf(stderr, "%s\n", count == 3 ? dlerror() : "usage: runner OBJECT MAX_COST"); return 2; }
  max_cost = atol(arguments[2]);

  static char stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
  for (int *number = (int[]){SIGILL, SIGTRAP, SIGFPE, SIGSEGV, SIGBUS, 0}; *number; number++)
    sigaction(*number, &action, NULL);

  for (char line[1024]; fgets(line, sizeof line, stdin);) run(object, line);
}
