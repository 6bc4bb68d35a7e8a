// Random inputs in memory, and the external functions of trial.h.
//
// Each object has a page of its own between two that cannot be touched, so a run that leaves an
// object ends in a signal.
#include <sys/mman.h>
#include <unistd.h>

#include "runner.h"

enum { MAX_OBJECTS = 32, MAX_NODES = 40 };

int limit, table[8], *shared;
unsigned quota;
volatile int sink;
int is_aliased, has_chosen;

static unsigned long state;
static int scale, zero_percent, object_count, *kept, *resumed;
static long page_size;
static char *pages;
// The latest object of each kind, by its letter, and the latest array of any kind.
static void *latest[128], *latest_array;
static int latest_length;

static int below(int end) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (state >> 33) % end;
}

int small_integer(void) { return below(5) ? below(scale + 1) : -below(scale + 1); }

static void *new_page(void) {
  if (object_count == MAX_OBJECTS) abort();
  return memset(pages + (2 * object_count++ + 1) * page_size, 0, page_size);
}

static int *make_integers(void) {
  int *all = new_page(), count = page_size / sizeof *all;
  for (int i = 0; i < count; i++) all[i] = small_integer();
  latest_length = below(scale + 1) * sizeof *all;
  return latest_array = all + count / 4;
}

// More text follows the terminator, for a program that steps over it or overwrites it.
static char *make_string(void) {
  static const char letters[] = "a ,b1x\t\351";
  char *all = new_page(), *string = all + page_size / 4;
  int variety = 1 + below(sizeof letters - 1);
  for (long i = 0; i < page_size - 1; i++) all[i] = below(200) ? letters[below(variety)] : 0;
  string[latest_length = below(scale + 1)] = 0;
  return latest_array = string;
}

static char **make_words(void) {
  char **words = new_page(), *text = make_string();
  int count = below(scale + 1);
  for (int i = 0; i < count + 20; i++) words[i] = i == count ? NULL : text + below(latest_length + 1);
  return words;
}

static struct node *make_list(void) {
  struct node *nodes = new_page();
  int count = below(scale < MAX_NODES ? scale + 1 : MAX_NODES);
  int is_cyclic = below(8) == 0, links_back = is_aliased && below(2);
  for (int i = 0; i < count; i++) {
    int other = links_back ? i - 1 : i + 1 + below(3);
    nodes[i].next = i + 1 < count ? &nodes[i + 1] : is_cyclic ? &nodes[below(count)] : NULL;
    nodes[i].other = 0 <= other && other < count ? &nodes[other] : NULL;
    nodes[i].key = small_integer();
  }
  return count ? nodes : NULL;
}

static struct queue *make_queue(void) {
  struct queue *queue = new_page();
  *queue = (struct queue){&queue->stub, {make_list(), NULL, 0}};
  return queue;
}

static struct tree *make_tree(void) {
  struct tree *nodes = new_page(), *root = NULL;
  for (int i = below(scale < MAX_NODES ? scale + 1 : MAX_NODES); i > 0; i--) {
    struct tree **link = &root;
    nodes[i].key = small_integer();
    while (*link) link = nodes[i].key < (*link)->key ? &(*link)->left : &(*link)->right;
    *link = &nodes[i];
  }
  return root;
}

static struct kin *make_family(void) {
  struct kin *nodes = new_page();
  int count = below(scale < MAX_NODES ? scale + 1 : MAX_NODES);
  for (int i = 1; i < count; i++) {
    struct kin *parent = &nodes[below(2) ? i - 1 : below(i)];
    nodes[i] = (struct kin){NULL, parent->child, parent, small_integer()};
    parent->child = &nodes[i];
  }
  return count ? nodes : NULL;
}

// Each column has its first zero in a row of its own.
static struct entry *make_table(void) {
  struct entry *all = new_page(), *table = all + 8;
  for (size_t i = 0; i + 1 < page_size / sizeof *all; i++)
    all[i] = (struct entry){below(scale + 1) ? "a" : NULL, below(scale + 1), below(scale + 1)};
  return table;
}

static struct vec *make_vec(void) {
  struct vec *pair = new_page();
  for (struct vec *v = pair; v < pair + 2; v++) {
    *v = (struct vec){make_pointer('i'), below(scale + 1), {0}, small_integer(), below(256), NULL};
    for (int i = 0; i < 4; i++) v->cells[i] = small_integer();
  }
  pair->peer = is_aliased && below(2) ? pair : pair + 1;
  return pair;
}

static struct reader *make_reader(void) {
  struct reader *reader = new_page();
  *reader = (struct reader){make_pointer('s'), below(3), small_integer()};
  return reader;
}

// It holds small integers, whose bytes are mostly zero.
static FILE *make_stream(void) {
  static FILE *stream;
  if (stream) fclose(stream);
  return stream = fmemopen(make_integers(), page_size / 2, "r");
}

// A pointer into some object that exists already, where C allows one of this kind.
static void *make_alias(char kind) {
  struct vec *v = latest['v'];
  struct reader *reader = latest['r'];
  int *integers[] = {latest['i'], v ? &v->cap : NULL, reader ? &reader->pos : NULL};
  int *integer = integers[below(3)];
  if (kind == 'i' || (kind == 's' && below(4) == 0)) return integer;
  return kind == 's' && latest['s'] ? (char *)latest['s'] + below(3) : latest[(int)kind];
}

static void *make_object(char kind) {
  switch (kind) {
    case 'i': return make_integers();
    case 's': return make_string();
    case 'w': return make_words();
    case 'n': return make_list();
    case 'q': return make_queue();
    case 't': return make_tree();
    case 'k': return make_family();
    case 'o': return make_table();
    case 'v': return make_vec();
    case 'r': return make_reader();
    case 'f': return make_stream();
    default: abort();
  }
}

void *make_pointer(char kind) {
  if (kind == 'e') return (char *)latest_array + latest_length;
  void *alias = is_aliased && below(2) ? make_alias(kind) : NULL;
  if (alias) latest_array = alias, latest_length = 0;
  return alias ? alias : (latest[(int)kind] = make_object(kind));
}

void reset_inputs(unsigned long seed) {
  if (!pages) {
    page_size = sysconf(_SC_PAGESIZE);
    pages = mmap(NULL, (2 * MAX_OBJECTS + 1) * page_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int i = 0; i < MAX_OBJECTS; i++)
      if (mprotect(pages + (2 * i + 1) * page_size, page_size, PROT_READ | PROT_WRITE)) abort();
  }
  state = seed;
  scale = (int[]){1, 3, 8, 20, 60}[below(5)];
  zero_percent = (int[]){0, 5, 50, 95}[below(4)];
  is_aliased = below(4) == 0;
  has_chosen = object_count = 0;
  kept = resumed = NULL;
  probe_rest_of_strtok = "";
  memset(latest, 0, sizeof latest);
  limit = small_integer();
  quota = below(scale + 1);
  for (int i = 0; i < 8; i++) table[i] = small_integer();
  // Programs use only *shared, so it may point to an object as small as `limit`.
  shared = is_aliased && below(2) ? &limit : make_pointer('i');
}

int nondet(void) {
  has_chosen = 1;
  return below(100) < zero_percent ? 0 : small_integer() * (below(20) ? 1 : 1000);
}

void touch(int *place) { *place = nondet(); }
void touch_first(int **places) { touch(*places); }
void call_back(void (*function)(void *), void *argument) { function(argument); }
// Takes the place of a weak definition in the program.
void replaced(int *place) { touch(place); }
void keep(int *place) { kept = place; }

void poke(void) {
  if (!kept) return;
  // Nothing in the program connects this function with the address, so `no-alias` covers it.
  is_aliased = 1;
  touch(kept);
}

void resume(int *place) {
  if (place) resumed = place;
  if (resumed) touch(resumed);
}

void show(int value) {
  (void)value;
  if (is_aliased) limit++, quota++, ++*shared;
}
