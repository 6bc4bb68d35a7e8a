#include <stdio.h>

#include "bzlib.h"
#include "samples.h"

static int compress_in_pieces(int size) {
  bz_stream stream = {.next_in = (char *)plain, .next_out = (char *)packed, .avail_out = sizeof packed};
  // A low work factor leads to the fallback sort.
  require(BZ2_bzCompressInit(&stream, 1 + rand() % 2, 0, 1 + rand() % 60) == BZ_OK);
  while (stream.total_in_lo32 < (unsigned)size) {
    stream.avail_in = 1 + rand() % (size - stream.total_in_lo32);
    require(BZ2_bzCompress(&stream, rand() % 4 ? BZ_RUN : BZ_FLUSH) == BZ_RUN_OK);
  }
  require(BZ2_bzCompress(&stream, BZ_FINISH) == BZ_STREAM_END);
  BZ2_bzCompressEnd(&stream);
  return stream.total_out_lo32;
}

static int decompress_in_pieces(int size) {
  bz_stream stream = {.next_in = (char *)packed, .next_out = (char *)unpacked};
  int status = BZ2_bzDecompressInit(&stream, 0, rand() % 2);
  while (status == BZ_OK && stream.total_in_lo32 < (unsigned)size && stream.total_out_lo32 < CAPACITY) {
    stream.avail_in = 1 + rand() % (size - stream.total_in_lo32);
    stream.avail_out = 1 + rand() % (CAPACITY - stream.total_out_lo32);
    status = BZ2_bzDecompress(&stream);
  }
  BZ2_bzDecompressEnd(&stream);
  return stream.total_out_lo32;
}

static void through_a_file(int size) {
  BZFILE *file = BZ2_bzopen("sample.bz2", "wb1");
  require(file && BZ2_bzwrite(file, plain, size) == size);
  BZ2_bzclose(file);
  file = BZ2_bzopen("sample.bz2", "rs");
  require(file && BZ2_bzread(file, unpacked, CAPACITY) == size && !memcmp(plain, unpacked, size));
  BZ2_bzclose(file);
}

void workload(int seed) {
  int size = sample(seed), packed_size = compress_in_pieces(size);
  require(decompress_in_pieces(packed_size) == size && !memcmp(plain, unpacked, size));
  packed[rand() % packed_size] ^= 1 << rand() % 8;
  decompress_in_pieces(packed_size);

  unsigned length = sizeof packed, original = sizeof unpacked;
  require(!BZ2_bzBuffToBuffCompress((char *)packed, &length, (char *)plain, size / 2, 1, 0, 0));
  require(!BZ2_bzBuffToBuffDecompress((char *)unpacked, &original, (char *)packed, length, 0, 0));
  through_a_file(size / 4);
}
