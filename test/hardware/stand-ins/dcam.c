/* Hamamatsu's DCAM-API: one camera, whose rows are padded and whose subarray moves in steps of 4. */
#include "bench.h"
#include <stdio.h>

#define FAIL(code) ((int32_t)(code))
#define OK 1
enum { BUSY = 0x80000101, NOT_READY = 0x80000103, TIMEOUT = 0x80000106, BAD_HANDLE = 0x80000807,
       BAD_PARAMETER = 0x80000808, BAD_VALUE = 0x80000821, OUT_OF_RANGE = 0x80000822, NO_PROPERTY = 0x80000825,
       BAD_SUBARRAY = 0x8000082B };

typedef struct { int32_t size, count, reserved, option_bytes; void *option, *guid; } Init;
typedef struct { int32_t size, index; void *camera; } Open;
typedef struct { int32_t size, id; char *text; int32_t bytes; } Text;
typedef struct { int32_t size, supported; void *wait, *camera; } WaitOpen;
typedef struct { int32_t size, happened, mask, timeout; } WaitStart;
typedef struct { int32_t size, kind, newest, count; } Transfer;
typedef struct {
  int32_t size, kind, option, index;
  void *pixels;
  int32_t row_bytes, type, width, height, left, top;
  uint32_t seconds;
  int32_t microseconds, frame_stamp, camera_stamp;
} Frame;

/* In the order in which they must be set. */
enum { MODE, DEFECTS, SPEED, TYPE, BINNING, SUBARRAY, LEFT, WIDTH, TOP, HEIGHT, ACTIVE, TRIGGER_MODE, POLARITY, SOURCE,
       DIRECTION, INTERVAL, EXPOSURE, PROPERTIES };
static const int32_t IDS[PROPERTIES] = {0x400210, 0x470010, 0x400110, 0x420270, 0x401110, 0x402150, 0x402110, 0x402120,
  0x402130, 0x402140, 0x100120, 0x100210, 0x100220, 0x100110, 0x400130, 0x403850, 0x1F0110};

static int is_started, is_open, is_waiting, buffers, last_set;
static double values[PROPERTIES];
static Sensor sensor;
static char *locked;
#define CAMERA ((void *)&is_open)
#define WAIT ((void *)&is_waiting)

static void read_area(void) {
  int is_part = values[SUBARRAY] == 2;
  sensor.left = is_part ? values[LEFT] : 0;
  sensor.top = is_part ? values[TOP] : 0;
  sensor.width = is_part ? values[WIDTH] : sensor_width();
  sensor.height = is_part ? values[HEIGHT] : sensor_height();
  sensor.binning = values[BINNING];
}

static int row_bytes(void) { return 2 * sensor.width / sensor.binning + (int)setting("row-padding", 16); }

API int32_t dcamapi_init(Init *init) {
  ENTER();
  REQUIRE(!is_started && init->size == sizeof *init && !init->option && !init->guid, BAD_PARAMETER);
  init->count = 1;
  hold("dcam", is_started = 1);
  return OK;
}

API int32_t dcamapi_uninit(void) {
  ENTER();
  REQUIRE(!is_open, BUSY);
  hold("dcam", -is_started);
  is_started = 0;
  return OK;
}

API int32_t dcamdev_open(Open *open) {
  ENTER();
  REQUIRE(is_started && open->size == sizeof *open && open->index == 0, BAD_PARAMETER);
  if (is_open) return FAIL(BUSY);
  memset(values, 0, sizeof values);
  values[BINNING] = values[SUBARRAY] = values[TYPE] = 1;
  last_set = 0;
  open->camera = CAMERA;
  hold("camera", is_open = 1);
  return OK;
}

API int32_t dcamdev_close(void *camera) {
  ENTER();
  REQUIRE(camera == CAMERA && is_open && !is_waiting && !buffers, BAD_HANDLE);
  is_open = 0;
  hold("camera", -1);
  return OK;
}

API int32_t dcamdev_getstring(void *camera, Text *text) {
  ENTER();
  REQUIRE(camera == CAMERA && text->size == sizeof *text && text->id == 0x04000104, BAD_PARAMETER);
  snprintf(text->text, text->bytes, "C13440-20C");
  return OK;
}

API int32_t dcamwait_open(WaitOpen *open) {
  ENTER();
  REQUIRE(open->size == sizeof *open && open->camera == CAMERA && !is_waiting, BAD_PARAMETER);
  open->wait = WAIT;
  hold("wait", is_waiting = 1);
  return OK;
}

API int32_t dcamwait_close(void *wait) {
  ENTER();
  REQUIRE(wait == WAIT && is_waiting, BAD_HANDLE);
  is_waiting = 0;
  hold("wait", -1);
  return OK;
}

static int property_of(int32_t id) {
  int property = 0;
  while (property < PROPERTIES && IDS[property] != id) property++;
  return property;
}

API int32_t dcamprop_setgetvalue(void *camera, int32_t id, double *value, int32_t option) {
  ENTER();
  int property = property_of(id);
  REQUIRE(camera == CAMERA && is_open && option == 0 && property < PROPERTIES, NO_PROPERTY);
  REQUIRE(!buffers, BUSY);
  REQUIRE(property == MODE || property >= last_set || (property == SUBARRAY && last_set == HEIGHT), NOT_READY);
  REQUIRE(property < LEFT || property > HEIGHT || values[SUBARRAY] == 1, NOT_READY);
  REQUIRE((property != DIRECTION && property != INTERVAL) || values[MODE] == 12, NO_PROPERTY);
  last_set = property;
  if (property <= DEFECTS && setting("is-plain", 0)) return FAIL(NO_PROPERTY);
  if (property == EXPOSURE && *value > 10) return FAIL(OUT_OF_RANGE);
  if (property == SUBARRAY && *value == 2 && values[LEFT] + values[WIDTH] > sensor_width()) return FAIL(BAD_SUBARRAY);
  if (property >= LEFT && property <= HEIGHT) *value = (int)*value / 4 * 4;
  if (property == EXPOSURE) *value = (long)(*value * 1e4 + 0.5) / 1e4;
  if (property == INTERVAL) *value = (long)(*value * 1e5 + 0.5) / 1e5;
  note("set %x %g", id, values[property] = *value);
  return OK;
}

API int32_t dcamprop_getvalue(void *camera, int32_t id, double *value) {
  ENTER();
  int property = property_of(id);
  REQUIRE(camera == CAMERA && is_open && (property < PROPERTIES || id == 0x420210 || id == 0x420220), NO_PROPERTY);
  read_area();
  *value = property < PROPERTIES ? values[property] : (id == 0x420210 ? sensor.width : sensor.height) / sensor.binning;
  return OK;
}

API int32_t dcambuf_alloc(void *camera, int32_t count) {
  ENTER();
  REQUIRE(camera == CAMERA && !buffers && count > 0 && values[TYPE] == 2, BAD_PARAMETER);
  read_area();
  buffers = count;
  locked = malloc((size_t)row_bytes() * sensor.height);
  hold("ring", 1);
  return OK;
}

API int32_t dcambuf_release(void *camera, int32_t kind) {
  ENTER();
  REQUIRE(camera == CAMERA && kind == 0 && buffers && !sensor.is_running, BUSY);
  buffers = 0;
  free(locked);
  hold("ring", -1);
  return OK;
}

API int32_t dcamcap_start(void *camera, int32_t mode) {
  ENTER();
  REQUIRE(camera == CAMERA && mode == -1 && buffers && !sensor.is_running, NOT_READY);
  REQUIRE(values[ACTIVE] == 1 && values[TRIGGER_MODE] == 1 && values[POLARITY] == 2, BAD_VALUE);
  sensor.is_triggered = values[SOURCE] == 2;
  sensor_start(&sensor);
  return OK;
}

API int32_t dcamcap_stop(void *camera) {
  ENTER();
  REQUIRE(camera == CAMERA && is_open, BAD_HANDLE);
  sensor.is_running = 0;
  return OK;
}

API int32_t dcamcap_transferinfo(void *camera, Transfer *transfer) {
  ENTER();
  REQUIRE(camera == CAMERA && transfer->size == sizeof *transfer && transfer->kind == 0 && sensor.is_running, NOT_READY);
  transfer->count = sensor_frames(&sensor, 0);
  transfer->newest = (transfer->count - 1) % buffers;
  return OK;
}

/* Like the real one, it misses a frame that came before it was called. */
API int32_t dcamwait_start(void *wait, WaitStart *start) {
  ENTER();
  REQUIRE(wait == WAIT && start->size == sizeof *start && start->mask == 2 && sensor.is_running, BAD_PARAMETER);
  REQUIRE(start->timeout > 0 && start->timeout <= 100, BAD_PARAMETER);
  long before = sensor_frames(&sensor, 0);
  for (double end = now() + start->timeout / 1e3; sensor_frames(&sensor, 1) == before; rest(0.002))
    if (now() > end) return FAIL(TIMEOUT);
  start->happened = 2;
  return OK;
}

API int32_t dcambuf_lockframe(void *camera, Frame *frame) {
  ENTER();
  long count = sensor_frames(&sensor, 0);
  REQUIRE(camera == CAMERA && frame->size == sizeof *frame && frame->kind == 0 && frame->option == 0, BAD_PARAMETER);
  REQUIRE(frame->index >= 0 && frame->index < buffers && frame->index < count, BAD_PARAMETER);
  long newest = frame->index + (count - 1 - frame->index) / buffers * buffers;
  sensor_draw(&sensor, newest, locked, row_bytes());
  frame->pixels = locked;
  frame->row_bytes = row_bytes();
  frame->frame_stamp = (65534 + newest + sensor_dropped(newest)) % 65536;
  return OK;
}
