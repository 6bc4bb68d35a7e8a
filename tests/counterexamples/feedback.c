// A sum minus a multiple of its counter is negative, although both are unsigned.

// run from_five: 11210 with k=5, m=100
void from_five(int k, unsigned m) { while (k-- > 0) { unsigned y = 0; for (unsigned i = 5; i < m; i++) y += 3; m = y; } }

// run from_one: 1000 with k=1, m=1001, x=1
void from_one(int k, unsigned long m, unsigned long x) { while (k-- > 0) { unsigned long y = 0; for (unsigned long i = 1; i < m; i++) y += x; m = y; } }

// run in_parameter: 1000 with k=1, m=1001, y=0
void in_parameter(int k, unsigned m, unsigned y) { while (k-- > 0) { for (unsigned i = 1; i < m; i++) y += 2; m = y; } }
