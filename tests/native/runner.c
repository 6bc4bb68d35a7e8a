// Calls the functions of an instrumented shared object, and reports what each run cost.
//
// usage: runner OBJECT MAX_COST
// Each input line is `FUNCTION SEED ARGUMENT...`, where an argument is an integer or the letter of
// a kind of pointer. Each output line is a JSON object. Compile this file together with inputs.c,
// watches.c, measures.c and library.c.
#include <dlfcn.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

#include "runner.h"

enum { MAX_ARGUMENTS = 12 };
enum ending { RETURNED, UNDEFINED, CAPPED };

static int is_evaluating;
static jmp_buf stop, evaluation;

_Noreturn void give_up(const char *reason) {
  fprintf(stderr, "%s\n", reason);
  exit(2);
}

void *probe_begin(void) { is_evaluating = 1; return evaluation; }
probe_number probe_end(probe_number value) { is_evaluating = 0; return value; }

// Ends the run, and holds what it has cost so far against every claim.
_Noreturn void counted_abort(void) {
  unwind_all();
  _longjmp(stop, CAPPED);
}

_Noreturn void undefined(void) { _longjmp(is_evaluating ? evaluation : stop, UNDEFINED); }
static void on_signal(int number) { (void)number; undefined(); }

// Clang's checks for undefined behaviour trap. Those for wrap-around, which is defined, come here.
struct checked_type { unsigned short kind, log_width_and_sign; };
struct check_site { const char *file; unsigned line, column; const struct checked_type *types[2]; };

// What wraps in the evaluation of a bound excuses nothing.
static void on_wrap(void) { wraps += !is_evaluating; }

static void on_overflow(const struct check_site *site) {
  if (site->types[0]->log_width_and_sign & 1) undefined();
  on_wrap();
}
void __ubsan_handle_add_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_sub_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_mul_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_negate_overflow(const struct check_site *site) { on_overflow(site); }
void __ubsan_handle_shift_out_of_bounds(void) { on_wrap(); }
void __ubsan_handle_implicit_conversion(const struct check_site *site) {
  // No assumption covers a type of fewer than 32 bits.
  if (site->types[1]->log_width_and_sign >> 1 >= 5) on_wrap();
}

static void report(FILE *out, enum ending ending) {
  static const char *const endings[] = {"returned", "undefined", "capped"};
  fprintf(out, "{\"ending\":\"%s\",\"is_aliased\":%s,\"has_chosen\":%s,", endings[ending],
          truth(is_aliased), truth(has_chosen));
  report_watches(out);
  fputs("}\n", out);
}

static enum ending run(void *object, char *line) {
  // The usual ABIs pass every integer and pointer as they pass a long.
  void (*function)(long, long, long, long, long, long, long, long, long, long, long, long) =
      dlsym(object, strtok(line, " \n"));
  if (!function) give_up(dlerror());
  reset_inputs(strtoul(strtok(NULL, " \n"), NULL, 10));
  void (*reset_statics)(int) = dlsym(object, "reset_statics");
  reset_watches();
  if (reset_statics) reset_statics(small_integer());
  static long a[MAX_ARGUMENTS];
  char *word;
  for (int i = 0; i < MAX_ARGUMENTS && (word = strtok(NULL, " \n")); i++)
    a[i] = isalpha(*word) ? (long)make_pointer(*word) : (long)strtoul(word, NULL, 10);

  reset_watches();
  is_evaluating = 0;
  enum ending ending = _setjmp(stop);
  if (ending == RETURNED)
    function(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]);
  return ending;
}

int main(int count, char **arguments) {
  void *object = count == 3 ? dlopen(arguments[1], RTLD_NOW) : NULL;
  if (!object) give_up(count == 3 ? dlerror() : "usage: runner OBJECT MAX_COST");
  max_cost = atol(arguments[2]);

  static char stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
  for (int *number = (int[]){SIGILL, SIGTRAP, SIGFPE, SIGSEGV, SIGBUS, SIGABRT, 0}; *number; number++)
    sigaction(*number, &action, NULL);

  // What the program prints must not get into the report.
  FILE *out = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  for (char line[1024]; fgets(line, sizeof line, stdin);) report(out, run(object, line));
}
