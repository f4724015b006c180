#include "io/array_list.h"

#include <stdarg.h>
#include <stdio.h>

void hdw_array_list_add(hdw_array_list *list, hdw_array array) {
  hdw_array *items = hdw_reserve(&list->pool, list->items, (size_t)list->count + 1, sizeof *items);
  list->failed |= !items;
  if (!items) return;
  list->items = items;
  items[list->count++] = array;
}

const char *hdw_array_list_text(hdw_array_list *list, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = hdw_allocate(&list->pool, size, 1);
  list->failed |= !text;
  if (!text) return "";
  va_start(arguments, format);
  (void)vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}
