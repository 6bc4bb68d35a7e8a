// A function's static, and a static of the file that has that function's name.
int other(void), depth_in_file(void);

#ifdef OTHER
static int depth;
void deepen(void) { depth++; }
int depth_in_file(void) { return depth; }
#else
int other(void) { static int depth; return depth++; }
// run between_depths: 1000; names other_c.depth
void between_depths(void) { for (int i = other(), end = depth_in_file(); i < end; i++) {} }
#endif
