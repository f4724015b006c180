/* The command line. */
#pragma once
#include <hdwgf.h>

typedef enum { COMMAND_HELP, COMMAND_VERSION, COMMAND_SOLVE, COMMAND_CHECK } command;

typedef struct {
  command command;
  const char *case_path, *result_path;
  int setting_count, petsc_count;
  char **settings; /* each KEY=VALUE */
  char **petsc;    /* an argv of its own */
  int ranks, ranks_per_node;
  bool unbound, quiet;
  hdwgf_options options;
  char default_result[256], error[512];
} arguments;

extern const char usage[];

/* False, with `error` set, for bad usage. Free the arguments either way. */
bool parse_arguments(int argc, char **argv, arguments *parsed);
void free_arguments(arguments *parsed);
