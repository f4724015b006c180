#include "io/gmsh_stream.h"

#include "io/expression.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void hdw_gmsh_fail(hdw_gmsh_stream *s, const char *format, ...) {
  if (s->failed) return;
  s->failed = true;
  char cause[HDW_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  long line = 1;
  for (const char *c = s->start; c < s->at; c++) line += *c == '\n';
  if (s->binary_file) hdw_set_message("%s: byte %td: %s", s->name, s->at - s->start, cause);
  if (!s->binary_file) hdw_set_message("%s:%ld: %s", s->name, line, cause);
}

static void skip_space(hdw_gmsh_stream *s) {
  while (isspace((unsigned char)*s->at)) s->at++;
}

static void take_bytes(hdw_gmsh_stream *s, void *value, int width) {
  if (s->end - s->at < width) hdw_gmsh_fail(s, "the file is cut short");
  if (s->failed) return;
  for (int i = 0; i < width; i++) ((char *)value)[s->swapped ? width - 1 - i : i] = *s->at++;
}

static bool end_token(hdw_gmsh_stream *s, const char *after, const char *expected) {
  if (after == s->at || !isspace((unsigned char)*after)) {
    const int length = (int)strcspn(s->at, " \t\r\n");
    if (after == s->end) hdw_gmsh_fail(s, "the file is cut short");
    hdw_gmsh_fail(s, "expected %s, but found '%.*s'", expected, length < 40 ? length : 40, s->at);
  }
  s->at = after;
  return !s->failed;
}

static int64_t integer(hdw_gmsh_stream *s, int width, int64_t least, int64_t most) {
  int64_t value = 0;
  int32_t narrow = 0;
  if (s->binary) {
    take_bytes(s, width == 4 ? (void *)&narrow : &value, width);
    value += narrow;
  } else if (!s->failed) {
    char *after = NULL;
    skip_space(s);
    value = strtoll(s->at, &after, 10);
    end_token(s, after, "a whole number");
  }
  if (value < least || value > most) hdw_gmsh_fail(s, "the number %lld is out of range", (long long)value);
  return s->failed ? 0 : value;
}

int hdw_gmsh_int(hdw_gmsh_stream *s) { return (int)integer(s, 4, -INT_MAX, INT_MAX); }

int64_t hdw_gmsh_size(hdw_gmsh_stream *s) { return integer(s, s->size_width, 0, INT64_MAX - 1); }

int64_t hdw_gmsh_count(hdw_gmsh_stream *s) {
  const int64_t count = hdw_gmsh_size(s);
  if (count > (s->end - s->at) / 2)
    hdw_gmsh_fail(s, "the file is cut short: it cannot hold %lld items", (long long)count);
  return s->failed ? 0 : count;
}

double hdw_gmsh_real(hdw_gmsh_stream *s) {
  double value = 0;
  if (s->binary) take_bytes(s, &value, sizeof value);
  if (s->binary || s->failed) return value;
  skip_space(s);
  const char *digits = s->at + (*s->at == '-' || *s->at == '+');
  const int length = hdw_scan_decimal(digits, &value);
  if (*s->at == '-') value = -value;
  return end_token(s, length ? digits + length : s->at, "a finite number") ? value : 0;
}

void hdw_gmsh_line(hdw_gmsh_stream *s, bool skip_empty, char line[HDW_GMSH_WORD]) {
  if (skip_empty) skip_space(s);
  s->at += strspn(s->at, " \t");
  const char *newline = memchr(s->at, '\n', (size_t)(s->end - s->at)), *last = newline ? newline : s->end;
  while (last > s->at && isspace((unsigned char)last[-1])) last--;
  (void)snprintf(line, HDW_GMSH_WORD, "%.*s", (int)(last - s->at), s->at);
  s->at = newline ? newline + 1 : s->end;
}

void hdw_gmsh_close(hdw_gmsh_stream *s, const char *section, bool was_read) {
  char mark[HDW_GMSH_WORD + 4];
  const int length = snprintf(mark, sizeof mark, "$End%s", section);
  skip_space(s);
  while (!was_read && s->at < s->end && strncmp(s->at, mark, (size_t)length) != 0) s->at++;
  if (s->at == s->end) hdw_gmsh_fail(s, "the file is cut short: %.40s is missing", mark);
  if (strncmp(s->at, mark, (size_t)length) != 0) hdw_gmsh_fail(s, "expected %.40s; a count before it is wrong", mark);
  if (!s->failed) s->at += length;
}

/* Gmsh's type numbers by order, from 1; the second of each pair is for serendipity elements. */
static const unsigned char boundary_types[3][2][HDW_MESH_MAX_ORDER] = {
    {{1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {0}},
    {{2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
    {{3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}}};
/* Tetrahedra, hexahedra, prisms and pyramids. */
static const unsigned char volume_types[4][2][HDW_MESH_MAX_ORDER] = {
    {{4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
    {{5, 12, 92, 93, 94, 95, 96, 97, 98}, {0, 17, 99, 100, 101, 102, 103, 104, 105}},
    {{6, 13, 90, 91, 106, 107, 108, 109, 110}, {0, 18, 111, 112, 113, 114, 115, 116, 117}},
    {{7, 14, 118, 119, 120, 121, 122, 123, 124}, {0, 19, 125, 126, 127, 128, 129, 130, 131}}};

static int volume_node_count(int family, bool serendipity, int p) {
  static const int corners[] = {4, 8, 6, 5}, edges[] = {6, 12, 9, 8};
  const int n = p + 1;
  const int complete[] = {n * (n + 1) * (n + 2) / 6, n * n * n, n * n * (n + 1) / 2, n * (n + 1) * (2 * n + 1) / 6};
  return serendipity ? corners[family] + edges[family] * (p - 1) : complete[family];
}

int hdw_gmsh_type(int type, int *dimension, hdw_element *element) {
  enum { POINT = 15 };
  *dimension = 0;
  if (type <= 0 || type == POINT) return type == POINT;
  for (int order = 1; order <= HDW_MESH_MAX_ORDER; order++)
    for (int k = 0; k < 8; k++) {
      const int family = k / 2, serendipity = k % 2;
      *dimension = 3;
      if (volume_types[family][serendipity][order - 1] == type) return volume_node_count(family, serendipity, order);
      if (family == 3 || boundary_types[family][serendipity][order - 1] != type) continue;
      *dimension = family == HDW_LINE ? 1 : 2;
      *element = (hdw_element){.family = (hdw_element_family)family, .order = order, .serendipity = serendipity};
      return hdw_element_node_count(element);
    }
  return 0;
}
