#include "api/schedule.h"
#include "unit/numeric.h"

TEST(intervals_count_from_the_end_of_the_last_save) {
  hdw_schedule schedule = {.interval = 10};
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 9), HDW_GO_ON);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 11), HDW_SAVE);
  hdw_schedule_saved(&schedule, 11, 30);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 39), HDW_GO_ON);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 40), HDW_SAVE);
  schedule = (hdw_schedule){0};
  for (int i = 1; i < 4; i++) assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 1e6 * i), HDW_GO_ON);
}

TEST(the_last_checkpoint_ends_before_the_limit_and_not_long_before) {
  for (int step = 1; step < 600; step += 37)
    for (int save = 1; save < 300; save += 41) {
      hdw_schedule schedule = {.interval = 600, .limit = 7200};
      double now = 500;
      for (hdw_request request = HDW_GO_ON; request != HDW_SAVE_AND_STOP;) {
        request = hdw_schedule_poll(&schedule, HDW_AT_STEP, now += step);
        if (request == HDW_GO_ON) continue;
        hdw_schedule_saved(&schedule, now, now + save);
        now += save;
      }
      assert_true(now < 7200 && now >= 7200 - 60 - 1.5 * (step + save));
    }
}

TEST(long_work_needs_room_for_another_set_up_and_steps_do_not) {
  hdw_schedule schedule = {.interval = 6000, .limit = 2000};
  for (int now = 400; now <= 1000; now += 10)
    assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, now), HDW_GO_ON);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_BEFORE_LONG_WORK, 1010), HDW_SAVE);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 1400), HDW_GO_ON);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_BEFORE_LONG_WORK, 1410), HDW_SAVE_AND_STOP);
}

TEST(a_run_that_starts_late_still_takes_a_step) {
  hdw_schedule schedule = {.limit = 1};
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 5), HDW_GO_ON);
  assert_int_equal(hdw_schedule_poll(&schedule, HDW_AT_STEP, 6), HDW_SAVE_AND_STOP);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(intervals_count_from_the_end_of_the_last_save),
                                     cmocka_unit_test(the_last_checkpoint_ends_before_the_limit_and_not_long_before),
                                     cmocka_unit_test(long_work_needs_room_for_another_set_up_and_steps_do_not),
                                     cmocka_unit_test(a_run_that_starts_late_still_takes_a_step)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
