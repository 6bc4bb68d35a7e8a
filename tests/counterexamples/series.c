// Inner loops whose lengths or strides repeat, so that they form no series.

// run same_length_twice: 2550
void same_length_twice(void) { for (int i = 0; i < 100; i++) for (int j = 0; j < i / 2; j++) {} }

// run whole_triangle: 5150
void whole_triangle(void) { for (int i = 1; i <= 100; i++) for (int j = 0; j < i; j++) {} }

// run triangle_thrice: 15153
void triangle_thrice(void) { for (int k = 0; k < 3; k++) for (int i = 0; i < 100; i++) for (int j = 0; j < i; j++) {} }

// run triangle_from_below: 85 with n=10
void triangle_from_below(int n) { for (int i = 0; i < n; i++) for (int j = -3; j < i; j++) {} }
