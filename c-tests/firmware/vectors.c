/* The start of a Cortex-M's memory: the first stack, the entry, and the handlers of two faults. */
#include <stdlib.h>

void _start(void);

static void reset(void) {
#ifdef __ARM_FP
    /* CPACR: the floating-point unit is off until this allows it. */
    *(volatile unsigned *)0xe000ed88 |= 0xfu << 20;
    __asm__ volatile("dsb; isb");
#endif
    _start();
}

__attribute__((section(".vectors"), used)) void (*const vectors[])(void) = {(void (*)(void))0x20400000, reset, abort,
                                                                            abort};
