#include "samples.h"
#include "zlib.h"

static int deflate_in_pieces(int size) {
  z_stream stream = {.next_in = plain, .next_out = packed, .avail_out = sizeof packed}, copy;
  require(!deflateInit2(&stream, rand() % 10, Z_DEFLATED, 9 + rand() % 7 + rand() % 2 * 16,
                        1 + rand() % 9, rand() % 5));
  while (stream.total_in < (uLong)size) {
    stream.avail_in = 1 + rand() % (size - stream.total_in);
    deflate(&stream, rand() % 4);
    if (rand() % 8 == 0) deflateParams(&stream, rand() % 10, rand() % 5);
  }
  require(!deflateCopy(&copy, &stream) && deflate(&stream, Z_FINISH) == Z_STREAM_END);
  deflateEnd(&copy);
  deflateEnd(&stream);
  return stream.total_out;
}

static int inflate_in_pieces(int size) {
  z_stream stream = {.next_in = packed, .next_out = unpacked};
  int status = inflateInit2(&stream, 32 + 15);
  while (status == Z_OK && stream.total_in < (uLong)size) {
    stream.avail_in = 1 + rand() % (size - stream.total_in);
    stream.avail_out = 1 + rand() % (CAPACITY - stream.total_out);
    status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_DATA_ERROR) status = inflateSync(&stream);
  }
  inflateEnd(&stream);
  return stream.total_out;
}

void workload(int seed) {
  int size = sample(seed), packed_size = deflate_in_pieces(size);
  require(inflate_in_pieces(packed_size) == size && !memcmp(plain, unpacked, size));
  packed[rand() % packed_size] ^= 1 << rand() % 8;
  inflate_in_pieces(packed_size);

  uLongf length = sizeof packed, original = sizeof unpacked;
  require(!compress2(packed, &length, plain, size, rand() % 10));
  require(!uncompress(unpacked, &original, packed, length) && original == (uLong)size);
  crc32_combine(crc32(0, plain + rand() % 8, size), 1, size);
  adler32_combine(adler32(1, plain, size), 1, size);

  z_stream primed = {0};
  require(!deflateInit(&primed, 6) && !deflateSetDictionary(&primed, plain, size));
  deflatePrime(&primed, rand() % 17, 5);
  deflateEnd(&primed);
}
