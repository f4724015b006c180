/* What the launcher says in the environment, whichever MPI it belongs to. */
#pragma once

typedef struct {
  const char *name;
  int rank, ranks; /* 0 and 1 without a launcher */
} launcher;

launcher find_launcher(void);
