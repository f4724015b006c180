/* How this process waits in MPI. Linking waiting.c into a program is enough to make oversubscribed ranks yield. */
#pragma once

/* The time spent so far in MPI's blocking calls, those made by PETSc and HDF5 included. */
double seconds_waited(void);
