/* For procedures that CASL calls with RTL or XCALL. See docs/plant-file.md. */
#ifndef TACTUS_H
#define TACTUS_H

#include <stdint.h>

/* TACTUS_OTHER is a tag or a text. A register that keeps this type is left as it was. */
enum { TACTUS_INT, TACTUS_NUM, TACTUS_BITS, TACTUS_OTHER };

typedef struct {
    int32_t type;
    double value;
} tactus_value;

/* x[0] to x[3] are X1 to X4, and may be changed. Any result but 0 faults the job and changes no register. */
typedef int tactus_procedure(tactus_value x[4]);

#endif
