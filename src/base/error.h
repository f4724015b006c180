/* Failures: a status passed up by HDW_TRY, and one message for each thread. */
#pragma once
#include "hdwgf_status.h"

enum { HDW_MESSAGE_SIZE = 1024 };

__attribute__((format(printf, 1, 2))) void hdw_set_message(const char *format, ...);

/* Records the message and has the value `status`. */
#define HDW_FAIL(status, ...) (hdw_set_message(__VA_ARGS__), (status))

#define HDW_TRY(call)                                                                                                  \
  do {                                                                                                                 \
    const hdwgf_status tried_ = (call);                                                                                \
    if (tried_ != HDWGF_OK) return tried_;                                                                             \
  } while (0)
