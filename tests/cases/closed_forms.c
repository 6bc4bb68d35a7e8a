// Loops that need closed forms. The variables are read as integers without overflow.

// (a, b) rotates with eigenvalues i and -i, so both stay linear in size.
// expect rotate_then_drain: O(n)
void rotate_then_drain(int a, int b, int n) {
  while (n > 0) { int t = a; a = 3 * t + 2 * b; b = -5 * t - 3 * b; n--; }
  while (a > 0) a--;
}

// expect squares_then_drain: O(n^3)
void squares_then_drain(int n, int sum) {
  while (n > 0) { sum += n * n; n--; }
  while (sum > 0) sum--;
}

// The program of Fig. 1 in Lommen and Giesl (FroCoS 2023), and below it the variant that drains x4.
// expect restarted_rotation: O(n^2)
void restarted_rotation(int x1, int x2, int x3, int x4, int x5) {
  if (x3 <= 0 || x5 <= 0) return;
  for (;;) {
    while (x3 > 0) { int t = x1; x1 = 3 * t + 2 * x2; x2 = -5 * t - 3 * x2; x4 += x3 * x3; x3--; }
    while (x1 > 0) x1--;
    if (x5 <= 1) return;
    x1 = 2 * x5; x2 = 3 * x5; x4 = x3; x3 = x5; x5--;
  }
}

// expect restarted_squares: O(n^4)
void restarted_squares(int x1, int x2, int x3, int x4, int x5) {
  if (x3 <= 0 || x5 <= 0) return;
  for (;;) {
    while (x3 > 0) { int t = x1; x1 = 3 * t + 2 * x2; x2 = -5 * t - 3 * x2; x4 += x3 * x3; x3--; }
    while (x4 > 0) x4--;
    if (x5 <= 1) return;
    x1 = 2 * x5; x2 = 3 * x5; x4 = x3; x3 = x5; x5--;
  }
}

// A rotation of period 3 that is pushed by a non-linear term: solvable, not homogeneous.
// expect pushed_rotation: O(n^2)
void pushed_rotation(int a, int b, int c, int n) {
  while (n > 0) { int t = a; a = -b + c * c; b = t - b; n--; }
  while (a > 0) a--;
}

// Irrational eigenvalues.
// expect fibonacci_then_drain: O(EXP)
void fibonacci_then_drain(int n) {
  int a = 0, b = 1;
  while (n-- > 0) { int t = a + b; a = b; b = t; }
  while (a > 0) a--;
}

// The guard itself rotates: period 2 after chaining, no ranking function needed.
// expect rotating_guard: O(1)
void rotating_guard(int a, int b) { while (a > 0) { int t = a; a = -b; b = t; } }

// Eigenvalues of modulus sqrt(2) in the guard, against a faster rival.
// expect spiral_is_overtaken: O(log n)
void spiral_is_overtaken(int a, int b, int c) {
  while (c > 0 && c < a * a + b * b) { int t = a; a = t - b; b = t + b; c *= 3; }
}

// expect overtake: O(log n)
void overtake(int a, int b) { while (0 < a && a < b) { a *= 5; b *= 2; } }

// expect square_overtakes: <= O(n)
void square_overtakes(int x, int y) { while (x * x < y) { x++; y++; } }

// expect cubic_drift: <= O(n)
void cubic_drift(int x, int y) { while (x > 0) { x -= y * y * y; y++; } }

// Never ends from (1, 0).
// expect circle: none
void circle(int a, int b) { while (a * a + b * b > 0) { int t = a; a = -b; b = t; } }
