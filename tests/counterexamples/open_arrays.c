// Arrays in globals that go on beyond the end of their type.
#ifdef OTHER
_Thread_local int replaced[100];
#else
struct open { int a[2]; };
union { struct open open; int big[100]; } slots[4];
_Alignas(8) char pool[4096];
__attribute__((weak)) _Thread_local int replaced[2];
struct { int count, closed[8], after; } table;

// run in_later_union: 99 with count(slots[1].open.a)=99
void in_later_union(void) { for (int i = 0; slots[1].open.a[i]; i++) {} }

// run in_pool: 100
void in_pool(void) { for (int i = 0; ((struct open *)(pool + 8))->a[i]; i++) {} }

// run weak_thread_local: 99 with count(replaced)=99
void weak_thread_local(void) { for (int i = 0; replaced[i]; i++) {} }

// run inner_member: 7; names 8
void inner_member(void) { for (int i = 0; table.closed[i]; i++) {} }
#endif
