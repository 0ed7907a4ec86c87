/* The start of a Cortex-M's memory: the first stack, the entry, and the handlers of two faults. */
#include <stdlib.h>

void _start(void);

__attribute__((section(".vectors"), used)) void (*const vectors[])(void) = {(void (*)(void))0x20400000, _start, abort, abort};
