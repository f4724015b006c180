#include "io/input_file.h"

#include "base/parallel.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PATH_SIZE = 4096, CHUNK = 1 << 16, REPLACEMENT = 0xFFFD };

char *hdw_pool_print(hdw_pool *pool, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = hdw_allocate(pool, size, 1);
  va_start(arguments, format);
  if (text) (void)vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

hdwgf_status hdw_readers_agree(hdw_readers *readers, hdwgf_status status) {
  if (readers->comm == MPI_COMM_NULL || readers->failed) return status;
  const hdwgf_status agreed = hdw_agree(readers->comm, status);
  readers->failed = agreed != HDWGF_OK;
  return readers->failed ? agreed : status;
}

/* In chunks, since a pipe has no size. */
static hdwgf_status read_stream(FILE *file, const char *path, size_t limit, hdw_pool *pool, hdw_bytes *bytes) {
  struct stat about;
  const size_t expected = fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode) ? (size_t)about.st_size : 0;
  while (expected <= limit && bytes->size <= limit) {
    HDW_RESERVE(pool, bytes->data, (bytes->size > expected ? bytes->size : expected) + CHUNK + 1);
    bytes->size += fread(bytes->data + bytes->size, 1, CHUNK, file);
    if (ferror(file)) return HDW_FAIL(HDWGF_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    if (feof(file) && bytes->size <= limit) return HDWGF_OK;
  }
  return HDW_FAIL(HDWGF_BAD_INPUT, "%s is larger than the limit of %zu MiB", path, limit >> 20);
}

static hdwgf_status read_alone(const char *path, size_t limit, hdw_pool *pool, hdw_bytes *bytes, char *absolute) {
  FILE *file = fopen(path, "rb");
  if (!file) return HDW_FAIL(HDWGF_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
  const hdwgf_status status = read_stream(file, path, limit, pool, bytes);
  (void)fclose(file);
  char *real = realpath(path, NULL);
  (void)snprintf(absolute, PATH_SIZE, "%s", real ? real : path);
  free(real);
  return status;
}

hdwgf_status hdw_read_bytes(hdw_readers *readers, const char *path, size_t limit, hdw_pool *pool, hdw_bytes *bytes) {
  const bool alone = readers->comm == MPI_COMM_NULL, reads = alone || hdw_rank(readers->comm) == 0;
  struct {
    size_t size;
    char path[PATH_SIZE];
  } header = {0};
  *bytes = (hdw_bytes){0};
  HDW_TRY(hdw_readers_agree(readers, reads ? read_alone(path, limit, pool, bytes, header.path) : HDWGF_OK));
  if (!alone) {
    header.size = bytes->size;
    MPI_Bcast(&header, sizeof header, MPI_BYTE, 0, readers->comm);
    bytes->size = header.size;
    if (!reads) bytes->data = hdw_allocate(pool, bytes->size + 1, 1);
    HDW_TRY(hdw_readers_agree(readers, bytes->data ? HDWGF_OK : HDWGF_FAILED));
    MPI_Bcast(bytes->data, (int)bytes->size, MPI_BYTE, 0, readers->comm);
  }
  HDW_PRINT(pool, bytes->path, "%s", header.path);
  return HDWGF_OK;
}

typedef struct {
  const unsigned char *at, *end;
  int width; /* bytes in a code unit */
  bool big_endian;
} decoder;

/* The first character is a byte-order mark or ASCII, so the zero bytes give the encoding away. */
static decoder detect_encoding(const unsigned char *b, size_t size) {
  decoder d = {b, b + size, 1, false};
  if (size >= 4 && !b[0] && !b[1]) return (decoder){b, b + size, 4, true};
  if (size >= 4 && !b[2] && !b[3]) return (decoder){b, b + size, 4, false};
  if (size >= 2 && (!b[0] || (b[0] == 0xFE && b[1] == 0xFF))) return (decoder){b, b + size, 2, true};
  if (size >= 2 && (!b[1] || (b[0] == 0xFF && b[1] == 0xFE))) d.width = 2;
  return d;
}

static uint32_t next_unit(decoder *d) {
  if (d->end - d->at < d->width) {
    d->at = d->end;
    return REPLACEMENT;
  }
  uint32_t unit = 0;
  for (int i = 0; i < d->width; i++) unit |= (uint32_t)*d->at++ << 8 * (d->big_endian ? d->width - 1 - i : i);
  return unit;
}

static uint32_t next_character(decoder *d) {
  uint32_t c = next_unit(d), least = 0;
  decoder ahead = *d;
  if (d->width == 2 && c >> 10 == 0xD800 >> 10) {
    const uint32_t low = next_unit(&ahead);
    if (low >> 10 != 0xDC00 >> 10) return REPLACEMENT;
    c = 0x10000 + ((c & 0x3FF) << 10 | (low & 0x3FF));
  } else if (d->width == 1 && c >= 0x80) {
    if (c < 0xC2 || c > 0xF4) return REPLACEMENT;
    const int more = 1 + (c >= 0xE0) + (c >= 0xF0);
    least = (const uint32_t[]){0x80, 0x800, 0x10000}[more - 1];
    c &= 0x3FU >> more;
    for (int i = 0; i < more; i++) {
      const uint32_t unit = next_unit(&ahead);
      if (unit >> 6 != 2) return REPLACEMENT;
      c = c << 6 | (unit & 0x3F);
    }
  }
  if (c < least || c > 0x10FFFF || c >> 11 == 0xD800 >> 11) return REPLACEMENT;
  *d = ahead;
  return c;
}

static char *put_character(char *out, uint32_t c) {
  const int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  *out++ = (char)((more ? 0xFF80U >> more : 0) | c >> 6 * more);
  for (int i = more - 1; i >= 0; i--) *out++ = (char)(0x80 | (c >> 6 * i & 0x3F));
  return out;
}

/* What word processors and web pages put in place of ASCII. */
static uint32_t plain(uint32_t c) {
  if (c == 0xA0 || c == 0x2009 || c == 0x202F) return ' ';
  if (c == 0x2212) return '-';
  if (c >= 0x80 && c < 0xA0) return REPLACEMENT;
  return c == '\r' ? '\n' : c;
}

hdwgf_status hdw_decode_text(const char *name, const char *data, size_t size, hdw_pool *pool, char **text) {
  HDW_NEW(pool, *text, 3 * size + 1);
  decoder d = detect_encoding((const unsigned char *)data, size);
  char *out = *text;
  int line = 1;
  for (uint32_t previous = 0; d.at < d.end;) {
    const uint32_t c = next_character(&d);
    const bool skipped = c == 0xFEFF || c == 0x200B || (c == '\n' && previous == '\r') || (c == 0x1A && d.at == d.end);
    previous = c;
    if (skipped) continue;
    if ((c < ' ' && c != '\n' && c != '\r' && c != '\t') || c == 0x7F)
      return HDW_FAIL(HDWGF_BAD_INPUT, "%s:%d: control character 0x%02X: this is not a plain text file", name, line, c);
    line += plain(c) == '\n';
    out = put_character(out, plain(c));
  }
  return HDWGF_OK;
}

bool hdw_is_utf8(const char *text) {
  decoder d = {(const unsigned char *)text, (const unsigned char *)text + strlen(text), 1, false};
  while (d.at < d.end)
    if (next_character(&d) == REPLACEMENT) return false;
  return true;
}
