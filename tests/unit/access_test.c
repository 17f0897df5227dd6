/* The service's rules that need no socket. */
#include "station/http/server/listener.h"
#include "station/http/server/queues.h"
#include "station/http/server/throttle.h"
#include "tests/support/scratch.h"

TestSuite(access, .fini = test_cleanup);

Test(access, only_a_service_with_accounts_may_leave_loopback)
{
    static const struct {
        const char *address;
        bool when_open;
        bool with_accounts;
    } CASES[] = {
        {"127.0.0.1:8470", true, true}, {"127.8.0.1:0", true, true},           {"LocalHost:0", true, true},
        {"[::1]:8470", true, true},     {"0.0.0.0:8470", false, true},         {"192.0.2.1:443", false, true},
        {"[::]:8470", false, true},     {"[::ffff:192.0.2.1]:1", false, true}, {"127.0.0.1", false, false},
        {":8470", false, false},        {"station.example:80", false, false},  {"127.0.0.1:65536", false, false},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        ListenAddress address;
        cr_expect_eq(listener_parse(CASES[i].address, false, &address, NULL), CASES[i].when_open, "%s",
                     CASES[i].address);
        cr_expect_eq(listener_parse(CASES[i].address, true, &address, NULL), CASES[i].with_accounts, "%s",
                     CASES[i].address);
    }
}

/* How many tries get through at one instant. A NULL name or peer differs from try to try. */
static int tries_allowed(Throttle *throttle, const char *name, const char *peer, double now_s)
{
    int count = 0;
    while (count < 1000 &&
           throttle_charge(throttle, name ? name : text("%d", count), peer ? peer : text("%d", count), now_s) == 0)
        count++;
    return count;
}

Test(access, guessing_is_slowed_by_name_and_by_address)
{
    Throttle *throttle = keep(throttle_new(), (GDestroyNotify)throttle_free);
    cr_expect_eq(tries_allowed(throttle, "kim", "a", 0), 5);
    cr_expect_eq(throttle_charge(throttle, "kim", "a", 15), 45);
    cr_expect_eq(tries_allowed(throttle, "kim", "a", 60), 1);
    cr_expect_eq(tries_allowed(throttle, "kim", "a", 1000), 5);
    cr_expect_eq(tries_allowed(throttle, NULL, "b", 1000), 30);
    cr_expect_eq(tries_allowed(throttle, "lee", NULL, 1000), 50);

    /* An hour of guessing from one address does not shut the user out at another, however often she logs in. */
    for (int second = 2000; second < 5600; second += 10) {
        tries_allowed(throttle, "kim", "a", second);
        cr_assert_eq(throttle_charge(throttle, "kim", "c", second), 0);
        throttle_refund(throttle, "kim", "c");
    }
}

Test(access, viewers_leave_half_of_a_queue_to_operators)
{
    Queues *queues = keep(queues_new(), g_free);
    while (queues_enter(queues, QUEUE_EVENTS, ROLE_VIEWER, NULL))
        continue;
    cr_expect_eq(queues_count(queues, QUEUE_EVENTS), 24);
    while (queues_enter(queues, QUEUE_EVENTS, ROLE_OPERATOR, NULL))
        continue;
    cr_expect_eq(queues_count(queues, QUEUE_EVENTS), 48);
    queues_leave(queues, QUEUE_EVENTS);
    cr_expect(queues_enter(queues, QUEUE_EVENTS, ROLE_OPERATOR, NULL));
}
