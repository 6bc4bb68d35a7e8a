// Data of many sizes for the workloads: noise, text, and long repeats.
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 300000 };

static unsigned char plain[CAPACITY], packed[2 * CAPACITY], unpacked[CAPACITY];

static int sample(int seed) {
  srand(seed);
  int size = rand() % (1 << rand() % 19), variety = 1 << rand() % 9, repeats = rand() % 100;
  for (int i = 0, distance = 0; i < size; i++) {
    if (rand() % 40 == 0) distance = i && rand() % 100 < repeats ? 1 + rand() % i : 0;
    plain[i] = distance ? plain[i - distance] : rand() % variety;
  }
  return size;
}

// A round trip that fails would show that the probes have changed the library.
static void require(int condition) { if (!condition) abort(); }
