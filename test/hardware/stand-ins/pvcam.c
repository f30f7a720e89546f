/* Photometrics' PVCAM: one camera, whose base line time is 10.26 µs and whose second port gives 8 bits. */
#include "bench.h"
#include <stdio.h>

/* The real library keeps it for each thread too. */
static _Thread_local int16_t last_error;
#define FAIL(code) (last_error = (code), 0)
enum { MISUSE = 1, NOT_AVAILABLE = 25, BAD_VALUE = 36, BAD_REGION = 181, BUSY = 195, HANDLE = 7 };

typedef struct { uint16_t x0, x1, x_bin, y0, y1, y_bin; } Region;
typedef struct { uint32_t guid[4]; int16_t camera; int32_t number; int64_t stamp; int32_t readout; int64_t begun; } Info;

enum { WIDTH, HEIGHT, PORT, SPEED, GAIN, DEPTH, METADATA, UNIT, EXPOSURE, SCAN, DIRECTION, DELAY, LINE_TIME, PARAMETERS };
static const uint32_t IDS[PARAMETERS] = {0x0602003A, 0x06020039, 0x090200F7, 0x01020201, 0x01020200, 0x010201FF,
  0x0B0300A8, 0x09030002, 0x08030008, 0x090300FA, 0x090300FB, 0x060300FD, 0x100300FE};
static const size_t SIZES[PARAMETERS] = {2, 2, 4, 2, 2, 2, 2, 4, 8, 4, 4, 2, 8};

static int is_started, is_open, is_prepared;
static int64_t values[PARAMETERS];
static Sensor sensor;
static Info *info;
static char *ring;
static uint32_t frame_bytes, buffers;
static long drawn;

API int16_t pl_error_code(void) { return last_error; }

API uint16_t pl_error_message(int16_t code, char *text) {
  memset(text, 0, 255);
  snprintf(text, 255, "PVCAM's words for %d", code);
  return 1;
}

API uint16_t pl_pvcam_init(void) {
  ENTER();
  REQUIRE(!is_started, MISUSE);
  hold("pvcam", is_started = 1);
  return 1;
}

API uint16_t pl_pvcam_uninit(void) {
  ENTER();
  REQUIRE(is_started && !is_open && !info, MISUSE);
  is_started = 0;
  hold("pvcam", -1);
  return 1;
}

API uint16_t pl_cam_get_total(int16_t *total) {
  ENTER();
  REQUIRE(is_started, MISUSE);
  return *total = 1;
}

API uint16_t pl_cam_get_name(int16_t index, char *name) {
  ENTER();
  REQUIRE(is_started && index == 0, MISUSE);
  strncpy(name, "pvcamPCIE_0", 32);
  return 1;
}

API uint16_t pl_cam_open(const char *name, int16_t *camera, int16_t mode) {
  ENTER();
  REQUIRE(is_started && strcmp(name, "pvcamPCIE_0") == 0 && mode == 0, MISUSE);
  if (is_open) return FAIL(BUSY);
  memset(values, 0, sizeof values);
  values[METADATA] = 1;
  values[DELAY] = 2;
  *camera = HANDLE;
  hold("camera", is_open = 1);
  return 1;
}

API uint16_t pl_cam_close(int16_t camera) {
  ENTER();
  REQUIRE(camera == HANDLE && is_open && !sensor.is_running, MISUSE);
  is_open = 0;
  hold("camera", -1);
  return 1;
}

API uint16_t pl_create_frame_info_struct(Info **made) {
  ENTER();
  *made = info = calloc(1, sizeof *info);
  hold("info", 1);
  return 1;
}

API uint16_t pl_release_frame_info_struct(Info *given) {
  ENTER();
  REQUIRE(given && given == info, MISUSE);
  free(info);
  info = NULL;
  hold("info", -1);
  return 1;
}

static int parameter_of(uint32_t id) {
  int parameter = 0;
  while (parameter < PARAMETERS && IDS[parameter] != id) parameter++;
  return parameter;
}

static int is_available(int parameter) { return parameter < METADATA || !setting("is-plain", 0); }

API uint16_t pl_set_param(int16_t camera, uint32_t id, const void *given) {
  ENTER();
  int parameter = parameter_of(id);
  REQUIRE(camera == HANDLE && is_open && parameter < PARAMETERS && !sensor.is_running, MISUSE);
  REQUIRE(is_available(parameter), NOT_AVAILABLE);
  REQUIRE((parameter != DIRECTION && parameter != DELAY) || values[SCAN] == 1, NOT_AVAILABLE);
  int64_t value = 0;
  memcpy(&value, given, SIZES[parameter]);
  if (parameter == GAIN && value > 3) return FAIL(BAD_VALUE);
  /* Each of the three resets those after it. */
  if (parameter == PORT) values[SPEED] = -1;
  if (parameter == PORT || parameter == SPEED) values[GAIN] = -1;
  is_prepared = 0;
  note("set %x %ld", id, (long)(values[parameter] = value));
  return 1;
}

API uint16_t pl_get_param(int16_t camera, uint32_t id, int16_t attribute, void *answer) {
  ENTER();
  int parameter = parameter_of(id);
  REQUIRE(camera == HANDLE && is_open && parameter < PARAMETERS && (attribute == 0 || attribute == 8), MISUSE);
  if (attribute == 8) return *(uint16_t *)answer = is_available(parameter), 1;
  REQUIRE(is_available(parameter) && (parameter != LINE_TIME || is_prepared), NOT_AVAILABLE);
  values[WIDTH] = sensor_width();
  values[HEIGHT] = sensor_height();
  values[DEPTH] = values[PORT] == 1 ? 8 : 16;
  values[LINE_TIME] = 10260 * (values[DELAY] + 1);
  memcpy(answer, &values[parameter], SIZES[parameter]);
  return 1;
}

API uint16_t pl_exp_setup_cont(int16_t camera, uint16_t regions, const Region *region, int16_t mode, uint32_t exposure,
                               uint32_t *bytes, int16_t ring_mode) {
  ENTER();
  REQUIRE(camera == HANDLE && is_open && !sensor.is_running && regions == 1 && ring_mode == 1, MISUSE);
  REQUIRE(((mode & 0xFF00) == 0x700 || (mode & 0xFF00) == 0x900) && values[SPEED] >= 0 && values[GAIN] > 0, MISUSE);
  REQUIRE(!values[METADATA] || !is_available(METADATA), MISUSE);
  REQUIRE(region->x1 < sensor_width() && region->y1 < sensor_height() && region->x_bin == region->y_bin, BAD_REGION);
  if (exposure > (values[UNIT] ? 1000000 : 10000)) return FAIL(BAD_VALUE);
  sensor = (Sensor){.left = region->x0, .top = region->y0, .width = region->x1 - region->x0 + 1,
    .height = region->y1 - region->y0 + 1, .binning = region->x_bin, .is_triggered = (mode & 0xFF00) == 0x900};
  values[EXPOSURE] = values[UNIT] ? (exposure + 50) / 100 * 100 : exposure;
  *bytes = frame_bytes = 2 * (sensor.width / sensor.binning) * (sensor.height / sensor.binning) + 64;
  note("set mode %d", mode);
  return is_prepared = 1;
}

API uint16_t pl_exp_start_cont(int16_t camera, char *memory, uint32_t bytes) {
  ENTER();
  REQUIRE(camera == HANDLE && is_prepared && !sensor.is_running, MISUSE);
  REQUIRE((uintptr_t)memory % 4096 == 0 && bytes > 0 && bytes % frame_bytes == 0, MISUSE);
  ring = memory;
  note("set buffers %u", buffers = bytes / frame_bytes);
  drawn = 0;
  sensor_start(&sensor);
  hold("capture", 1);
  return 1;
}

API uint16_t pl_exp_check_cont_status_ex(int16_t camera, int16_t *status, uint32_t *bytes, uint32_t *laps, Info *given) {
  ENTER();
  REQUIRE(camera == HANDLE && sensor.is_running && given == info, MISUSE);
  for (long count = sensor_frames(&sensor, 1); drawn < count; given->number = ++drawn)
    sensor_draw(&sensor, drawn, ring + (size_t)(drawn % buffers) * frame_bytes, 2 * (sensor.width / sensor.binning));
  *status = sensor_dropped(drawn - 1) ? 4 : drawn > 0 ? 3 : 1;
  *bytes = *laps = 0;
  return 1;
}

API uint16_t pl_exp_abort(int16_t camera, int16_t state) {
  ENTER();
  REQUIRE(camera == HANDLE && is_open && state == 1, MISUSE);
  hold("capture", -sensor.is_running);
  sensor.is_running = is_prepared = 0;
  return 1;
}
