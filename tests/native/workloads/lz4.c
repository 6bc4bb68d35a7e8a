#include "lz4.h"
#include "lz4frame.h"
#include "lz4hc.h"
#include "samples.h"
#include "xxhash.h"

static void unpack(int packed_size, int size) {
  char *from = (char *)packed, *to = (char *)unpacked;
  require(LZ4_decompress_safe(from, to, packed_size, CAPACITY) == size && !memcmp(plain, to, size));
  LZ4_decompress_safe_partial(from, to, packed_size, size / 2, CAPACITY);
  LZ4_decompress_fast(from, to, size);
  packed[rand() % packed_size] ^= 1 << rand() % 8;
  LZ4_decompress_safe(from, to, packed_size, CAPACITY);
}

void workload(int seed) {
  int size = sample(seed), part = size;
  char *from = (char *)plain, *to = (char *)packed;
  unpack(LZ4_compress_fast(from, to, size, sizeof packed, 1 + rand() % 9), size);
  unpack(LZ4_compress_HC(from, to, size, sizeof packed, 1 + rand() % 12), size);
  LZ4_compress_destSize(from, to, &part, 1 + size / 3);

  LZ4_stream_t *stream = LZ4_createStream();
  LZ4_loadDict(stream, from, size / 2);
  LZ4_compress_fast_continue(stream, from + size / 2, to, size / 2, sizeof packed, 1);
  LZ4_saveDict(stream, (char *)unpacked, size / 4);
  LZ4_freeStream(stream);

  LZ4F_preferences_t options = {.frameInfo.contentChecksumFlag = 1, .compressionLevel = rand() % 6};
  size_t length = LZ4F_compressFrame(to, sizeof packed, from, size, &options), room = CAPACITY;
  LZ4F_dctx *context;
  LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
  require(!LZ4F_decompress(context, unpacked, &room, to, &length, NULL) && room == (size_t)size);
  LZ4F_freeDecompressionContext(context);
  XXH64(plain, size, 0);
}
