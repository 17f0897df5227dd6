/* The traffic that a release recorded replays to the record that the release's own replay gave. */
#include "tests/system/released.h"

TestSuite(released_replay, .fini = test_cleanup);

/* The release's answers all have "same" and "complete" true. */
Test(released_replay, each_recording_replays_whole_and_the_same)
{
    while (next_release())
        expect_commands_as_released("replays");
}

Test(released_replay, changed_limits_are_judged_as_the_release_judged_them)
{
    while (next_release())
        expect_commands_as_released("changed-limits");
}

Test(released_replay, a_changed_plan_gets_the_readings_and_the_messages_that_the_release_gave)
{
    while (next_release())
        expect_commands_as_released("changed-plans");
}

Test(released_replay, each_transcript_has_every_request_and_reply)
{
    while (next_release())
        expect_commands_as_released("transcripts");
}
