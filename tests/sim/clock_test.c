/* The test clock itself, on which every other test with a time limit relies. */
#include "tests/support/sim.h"

#include <signal.h>

TestSuite(test_clock, .fini = test_cleanup);

static double real_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Sleeps for 40 ms of the test clock, and returns the real seconds that this took. */
static double real_s_of_a_sleep(void)
{
    double began_s = real_s();
    gint64 began_us = g_get_monotonic_time();
    g_usleep(40000);
    cr_expect_geq(g_get_monotonic_time() - began_us, 40000);
    return real_s() - began_s;
}

Test(test_clock, it_nearly_stands_still_while_a_program_is_held_up_and_is_never_fast)
{
    g_unsetenv("LCM_REAL_CLOCK");
    const Sim *sim = sim_start("--panel FLM2");
    cr_expect_geq(real_s_of_a_sleep(), 0.04);

    /* process_signal() would tell the clock that the stop is on purpose. */
    kill(process_id(sim->process), SIGSTOP);
    /* By its end the clock has used up the advance that it had been granted. */
    real_s_of_a_sleep();
    double held_up_s = real_s_of_a_sleep();
    kill(process_id(sim->process), SIGCONT);
    cr_expect_gt(held_up_s, 0.4);
}
