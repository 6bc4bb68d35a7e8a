// Arithmetic and control flow that invite a bound which is too small.
#include "trial.h"

#define SPEND(amount) for (long turn = 0; turn < (amount); turn++) show(0)

void counts_down_past_zero(unsigned n) {
  for (unsigned i = n; i < 1000; i -= 3) n = 0;
  for (unsigned i = n + 4; i != 0; i -= 3) show(0);
}
void narrow_counter(unsigned char n) {
  for (unsigned char i = 0; i <= n; i++) show(0);
}
void short_counter(short first, int n) {
  for (short i = first; i < n; i++) show(0);
}
void mixed_comparison(int n, unsigned m) {
  for (int i = n; i > m && i != -200; i--) show(0);
}
void truncated_limit(int n) { SPEND((unsigned char)(n - 1)); }
void sign_of_a_byte(unsigned char n) { SPEND(-(signed char)n); }
void negative_remainder(int n) { SPEND(5 - n % 7); }
void negative_divisor(int n, int d) { SPEND(n / d); SPEND(n % d); }
void rounds_to_zero(int n) { SPEND(n / 4 * 4 - n); }
void shift_rounds_down(int n) { SPEND(n - (n >> 2) * 4); }
void mask_of_negative(int n, int m) { SPEND((n & m) - n); }
void or_exceeds_both(unsigned char n, unsigned char m) { SPEND(n | m); SPEND(n ^ m); }
void top_bits(int n) { SPEND((unsigned)n >> 24); }
void wrapped_product(unsigned n) { SPEND((n * 2654435761u) >> 26); }
void wrapped_then_divided(unsigned n) { SPEND((n - 5) / 100000000); }
void zero_has_all_leading_zeros(unsigned n) { SPEND(n ? __builtin_clz(n) : 32); }
void absolute_value_as_unsigned(int n) { SPEND((n < 0 ? -(unsigned)n : (unsigned)n) >> 26); }
void guarded_sum(int n, int m) {
  int sum = n < 1000 && n > -1000 ? n + m / 2 : 0;
  SPEND(sum == 0 ? 50 : 1);
}
void signed_and_unsigned_sum(int n) {
  if (n < 100) show(n + 100);
  SPEND((int)((unsigned)n + 100) < 0 ? 30 : 0);
}
void wide_constant(size_t n) {
  for (size_t i = n; i > 18446744073709551516ul; i--) show(0);
}
void very_wide(long n) { SPEND((long)(((__int128)n << 64) >> 63)); }
void bit_field(int n) {
  struct { unsigned low : 3, count : 5; } bits = {0, 0};
  for (; bits.count < n; bits.count++) show(0);
}
void through_a_double(int n) { SPEND((long)(n * 1.5)); }
void flag_is_one(_Bool flag, int n) { SPEND(flag * n); SPEND(-flag & 40); }
void falls_through(int kind, int n) {
  switch (kind) {
    case -1: n += 5;
    case 0: n *= 2;
    case 2 ... 4: n++; break;
    default: n = 0;
  }
  SPEND(n);
}
void enters_in_the_middle(int n) {
  int rounds = (n + 3) / 4;
  switch (n % 4) {
    case 0: again: show(0);
    case 3: show(0);
    case 2: show(0);
    case 1: if (--rounds > 0) goto again;
  }
}
void computed_jump(int n) {
  static void *const places[] = {&&again, &&done};
again:
  goto *places[n-- <= 0];
done:;
}
void swaps_each_turn(int a, int b, int n) {
  for (int i = 0; i < n; i++) { int old = a; a = b; b = old + 1; }
  SPEND(a);
}
void value_of_the_last_turn(int n) {
  int last = 40, i = 0;
  for (; i < n; i++) last = i;
  SPEND(last);
}
void assembly_changes_it(int n) {
  int count = 0;
  __asm__("" : "=r"(count) : "0"(n));
  SPEND(count);
}
static int sum_of(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  int *place = __builtin_va_arg(list, int *);
  __builtin_va_end(list);
  return *place += count;
}
void written_through_varargs(int n) {
  int count = 0;
  sum_of(n, &count);
  SPEND(count);
}
static void spend_on_exit(int *n) { SPEND(*n); }
void cleans_up(int n) { int copy __attribute__((cleanup(spend_on_exit))) = n; copy *= 2; }
static int largest(int a, int b) { return a > b ? a : b; }
static unsigned char low_byte(int n) { return n; }
static int as_signed(int n) { return n; }
void results_of_calls(int n, unsigned m) { SPEND(largest(n, 7)); SPEND(low_byte(n)); SPEND(-as_signed(m)); }
static void spend_unsigned(unsigned n) { for (unsigned i = 0; i < n; i++) show(0); }
void negative_argument(int n) { spend_unsigned(n); }
void argument_below_zero(unsigned n) {
  for (unsigned i = n; i < n + 1 && i + 3 > n; i--) spend_unsigned(i);
}
static int stops_for_large(int n) { if (n > 5) for (;;); return n; }
void callee_may_not_return(int n) { SPEND(stops_for_large(n)); }
void limit_is_replaced_in_a_loop(int a, int b, int *p) {
  int row[4] = {30, b}, count = b, j = 0;
  *p = a;
  for (int i = 0; i < 1; i++) count = row[j & 3];
  SPEND(count);
}
void lowest_bits_are_cleared(long n) {
  for (int i = -n; i > 0; i &= i - 1) show(0);
}
void range_test(int n) {
  if (n < 5 || n > 15) for (unsigned i = 0; i < 50; i++) show(0);
  for (unsigned i = n; (n < 5 || n > 15) && i != 1u << 30; i++) show(0);
}
void narrow_counter_in_a_wide_register(int n) {
  signed char i = 3;
again:
  if (i < n) { i += 1; goto again; }
}

// The debug information has no type for a global that is only declared.
void up_to_a_negative_limit(void) {
  for (unsigned i = 0; i < limit; i++);
}
void from_a_large_quota(int n) {
  for (int i = quota; i < n; i++);
}
