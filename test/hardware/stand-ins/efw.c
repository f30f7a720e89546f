/* ZWO's EFW SDK: one wheel of 7 slots. It counts them when it is opened, and is slow to show that it has set off. */
#include "bench.h"
#include <stdbool.h>

#define FAIL(code) (code)
enum { BAD_INDEX = 1, BAD_ID = 2, BAD_VALUE = 3, MOVING = 5, CLOSED = 9, ID = 3, SLOTS = 7, POLLS_A_MOVE = 3 };

typedef struct { int32_t id; char name[64]; int32_t slots; } Info;

static int is_counted, is_open, counting, slot, target, polls_left;

API int32_t EFWGetNum(void) {
  note("call EFWGetNum");
  return is_counted = (int)setting("wheels", 1);
}

API int32_t EFWGetID(int32_t index, int32_t *id) {
  ENTER();
  REQUIRE(is_counted && index == 0, BAD_INDEX);
  return *id = ID, 0;
}

API int32_t EFWOpen(int32_t id) {
  ENTER();
  REQUIRE(id == ID && !is_open, BAD_ID);
  counting = (int)setting("counting", 2);
  slot = polls_left = 0;
  hold("wheel", is_open = 1);
  return 0;
}

API int32_t EFWClose(int32_t id) {
  ENTER();
  REQUIRE(id == ID && is_open, CLOSED);
  is_open = is_counted = 0;
  hold("wheel", -1);
  return 0;
}

API int32_t EFWGetProperty(int32_t id, Info *info) {
  ENTER();
  REQUIRE(id == ID && is_open, CLOSED);
  if (counting > 0) return counting--, MOVING;
  *info = (Info){ID, "EFW", SLOTS};
  return 0;
}

API int32_t EFWSetDirection(int32_t id, bool is_one_way) {
  ENTER();
  REQUIRE(id == ID && is_open, CLOSED);
  note("set unidirectional %d", is_one_way);
  return 0;
}

static void turn(void) {
  if (polls_left > 0 && !setting("is-jammed", 0) && --polls_left == 0) note("slot wheel %d", slot = target);
}

API int32_t EFWSetPosition(int32_t id, int32_t wanted) {
  ENTER();
  REQUIRE(id == ID && is_open && !counting, CLOSED);
  REQUIRE(wanted >= 0 && wanted < SLOTS, BAD_VALUE);
  if (polls_left > 0) return turn(), MOVING;
  target = wanted;
  polls_left = wanted == slot ? 0 : POLLS_A_MOVE;
  return 0;
}

API int32_t EFWGetPosition(int32_t id, int32_t *position) {
  ENTER();
  REQUIRE(id == ID && is_open, CLOSED);
  *position = polls_left > 0 && polls_left < POLLS_A_MOVE ? -1 : slot;
  turn();
  return 0;
}
