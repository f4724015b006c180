/* The bytes of an input file, and their decoding as text. */
#pragma once
#include "base/pool.h"

#include <mpi.h>
#include <stdbool.h>

/* The ranks that read together. */
typedef struct {
  MPI_Comm comm; /* MPI_COMM_NULL for one process alone */
  bool failed;   /* every rank knows of a failure, and none will make another collective call */
} hdw_readers;

typedef struct {
  char *data; /* a NUL follows the last byte */
  size_t size;
  const char *path; /* absolute */
} hdw_bytes;

/* U+FFFD, which stands for each byte of a legacy code page after decoding. */
#define HDW_UNDECODED "\xEF\xBF\xBD"

/* Collective: hdw_agree, which a rank may reach early after a failure of its own. */
hdwgf_status hdw_readers_agree(hdw_readers *readers, hdwgf_status status);

/* Collective. Rank 0 reads the file, of at most `limit` < 2^31 bytes, and broadcasts it. */
hdwgf_status hdw_read_bytes(hdw_readers *readers, const char *path, size_t limit, hdw_pool *pool, hdw_bytes *bytes);

/* From UTF-8, UTF-16 or UTF-32 to UTF-8, with no byte-order mark, LF line ends, and plain spaces and minus signs. */
hdwgf_status hdw_decode_text(const char *name, const char *data, size_t size, hdw_pool *pool, char **text);

bool hdw_is_utf8(const char *text);

/* NULL, with the message set, when memory runs out. */
__attribute__((format(printf, 2, 3))) char *hdw_pool_print(hdw_pool *pool, const char *format, ...);

#define HDW_PRINT(pool, pointer, ...) HDW_TRY(((pointer) = hdw_pool_print(pool, __VA_ARGS__)) ? HDWGF_OK : HDWGF_FAILED)
