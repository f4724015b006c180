/* Messages and progress: a bar on a terminal, and plain flushed lines anywhere else. */
#pragma once
#include <hdwgf.h>
#include <stdio.h>

typedef struct {
  FILE *notes; /* NULL to drop them, and progress too */
  bool terminal, bar_shown;
  const char *phase;
  double fraction, began, phase_began, last_shown;
} display;

/* Warnings and progress go to standard error. */
hdwgf_listener display_open(display *screen, FILE *notes);

/* Takes the bar away. */
void display_clear(display *screen);
