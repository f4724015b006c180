#include "signals.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

volatile sig_atomic_t stop_requested;

static char last_words[1100];
static volatile sig_atomic_t last_status;

static void request_stop(int number) {
  (void)number;
  stop_requested = 1;
}

static void give_up(int number) {
  (void)number;
  _exit(write(STDERR_FILENO, last_words, strlen(last_words)) < 0 ? HDWGF_FAILED : last_status);
}

static void handle(int number, void (*handler)(int)) {
  sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

/* A closed log or a file size limit should give an error from the write, not end the process. */
void catch_signals(void) {
  handle(SIGUSR1, request_stop);
  handle(SIGTERM, request_stop);
  handle(SIGPIPE, SIG_IGN);
  handle(SIGXFSZ, SIG_IGN);
}

void exit_if_stuck(hdwgf_status status, const char *message, unsigned seconds) {
  *last_words = '\0';
  if (message) (void)snprintf(last_words, sizeof last_words, "hdwgf: %s\n", message);
  last_status = status;
  handle(SIGALRM, give_up);
  alarm(seconds);
}

void cancel_exit(void) { alarm(0); }
