/* pco.sdk: two cameras, of which one records at a time. A frame that finds no buffer queued is lost. */
#include "bench.h"
#include <stdio.h>

#define FAIL(code) ((int32_t)(code))
enum { MISUSE = 0xA00A3001, TIMEOUT = 0xA00A3005, NO_CAMERA = 0x800A300D, OUT_OF_RANGE = 0x80001016,
       NOT_SUPPORTED = 0x80001020, MOST_BUFFERS = 16 };

typedef struct { int16_t number; uint16_t unused; uint32_t library, driver; } Entry;

static int is_started, is_open[2], is_armed, has_parameters, alignment, stamp_mode;
static uint16_t roi[4], line_mode, line_unit, exposure_unit;
static uint32_t line_time, exposure;
static Sensor sensor;
static struct { uint16_t *pixels; int is_ready; } buffers[MOST_BUFFERS];
static int queue[MOST_BUFFERS], queued;
static long seen;

#define IS_OPEN(camera) (((camera) == &is_open[0] || (camera) == &is_open[1]) && *(camera))
#define CHANGE(camera) \
  ENTER(); \
  REQUIRE(IS_OPEN(camera) && !sensor.is_running, MISUSE); \
  is_armed = has_parameters = 0

API void PCO_GetErrorTextSDK(uint32_t code, char *text, uint32_t size) { snprintf(text, size, "PCO's words for %x.", code); }

API int32_t PCO_InitializeLib(void) {
  ENTER();
  REQUIRE(!is_started, MISUSE);
  hold("pco", is_started = 1);
  return 0;
}

API int32_t PCO_CleanupLib(void) {
  ENTER();
  REQUIRE(is_started && !is_open[0] && !is_open[1], MISUSE);
  is_started = 0;
  hold("pco", -1);
  return 0;
}

API int32_t PCO_OpenCamera(int **camera, uint16_t unused) {
  ENTER();
  REQUIRE(is_started && !*camera && !unused, MISUSE);
  if (is_open[0] && is_open[1]) return FAIL(NO_CAMERA);
  *camera = &is_open[is_open[0]];
  hold("camera", **camera = 1);
  sensor = (Sensor){.binning = 1};
  roi[0] = roi[1] = roi[2] = roi[3] = line_mode = 1;
  alignment = stamp_mode = 0;
  return 0;
}

API int32_t PCO_CloseCamera(int *camera) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && !sensor.is_running, MISUSE);
  *camera = 0;
  hold("camera", -1);
  return 0;
}

API int32_t PCO_GetCameraName(int *camera, char *name, uint16_t size) {
  ENTER();
  snprintf(name, size, camera == is_open ? "pco.panda 4.2" : "pco.edge 5.5");
  return 0;
}

API int32_t PCO_SetBitAlignment(int *camera, uint16_t value) { CHANGE(camera); return alignment = value, 0; }
API int32_t PCO_SetTimestampMode(int *camera, uint16_t value) { CHANGE(camera); return stamp_mode = value, 0; }

API int32_t PCO_SetBinning(int *camera, uint16_t x, uint16_t y) {
  CHANGE(camera);
  REQUIRE(x == y, MISUSE);
  return sensor.binning = x, 0;
}

API int32_t PCO_SetROI(int *camera, uint16_t x0, uint16_t y0, uint16_t x1, uint16_t y1) {
  CHANGE(camera);
  roi[0] = x0, roi[1] = y0, roi[2] = x1, roi[3] = y1;
  return 0;
}

API int32_t PCO_SetTriggerMode(int *camera, uint16_t mode) {
  CHANGE(camera);
  REQUIRE(mode == 0 || mode == 2, MISUSE);
  return sensor.is_triggered = mode == 2, 0;
}

API int32_t PCO_SetDelayExposureTime(int *camera, uint32_t delay, uint32_t time, uint16_t delay_unit, uint16_t unit) {
  CHANGE(camera);
  REQUIRE(delay == 0 && delay_unit <= 2 && unit <= 2, MISUSE);
  if (unit == 2 || (unit == 1 && time > 10000000)) return FAIL(OUT_OF_RANGE);
  exposure = unit == 0 ? (time + 50000) / 100000 * 100 : time;
  return exposure_unit = 1, 0;
}

API int32_t PCO_GetDelayExposureTime(int *camera, uint32_t *delay, uint32_t *time, uint16_t *delay_unit, uint16_t *unit) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && is_armed, MISUSE);
  *delay = *delay_unit = 0, *time = exposure, *unit = exposure_unit;
  return 0;
}

API int32_t PCO_SetCmosLineTiming(int *camera, uint16_t mode, uint16_t unit, uint32_t time, void *reserved, uint16_t size) {
  CHANGE(camera);
  REQUIRE(mode <= 1 && unit == 0 && !reserved && !size, MISUSE);
  if (setting("is-plain", 0)) return FAIL(NOT_SUPPORTED);
  line_time = (time + 5000) / 10000 * 10, line_unit = 1, exposure = 0;
  note("set line-timing %d", line_mode = mode);
  return 0;
}

API int32_t PCO_GetCmosLineTiming(int *camera, uint16_t *mode, uint16_t *unit, uint32_t *time, void *reserved, uint16_t size) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && !reserved && !size, MISUSE);
  if (setting("is-plain", 0)) return FAIL(NOT_SUPPORTED);
  *mode = line_mode, *unit = line_unit, *time = line_time;
  return 0;
}

API int32_t PCO_ArmCamera(int *camera) {
  CHANGE(camera);
  int step = sensor.binning;
  REQUIRE(roi[0] >= 1 && roi[1] >= 1 && roi[2] * step <= sensor_width() && roi[3] * step <= sensor_height(), OUT_OF_RANGE);
  sensor.left = (roi[0] - 1) * step, sensor.width = roi[2] * step - sensor.left;
  sensor.top = (roi[1] - 1) * step, sensor.height = roi[3] * step - sensor.top;
  return is_armed = 1, 0;
}

API int32_t PCO_GetSizes(int *camera, uint16_t *width, uint16_t *height, uint16_t *most_width, uint16_t *most_height) {
  ENTER();
  REQUIRE(IS_OPEN(camera), MISUSE);
  *width = sensor.width / sensor.binning, *height = sensor.height / sensor.binning;
  *most_width = sensor_width(), *most_height = sensor_height();
  return 0;
}

static int is_frame(int width, int height) {
  return width == sensor.width / sensor.binning && height == sensor.height / sensor.binning;
}

API int32_t PCO_SetImageParameters(int *camera, uint16_t width, uint16_t height, uint32_t flags, void *more, int32_t size) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && is_armed && is_frame(width, height) && flags == 1 && !more && !size, MISUSE);
  return has_parameters = 1, 0;
}

API int32_t PCO_AllocateBuffer(int *camera, int16_t *number, uint32_t bytes, uint16_t **pixels, void **event) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && *number == -1 && !*pixels && !*event, MISUSE);
  REQUIRE(bytes == 2u * (sensor.width / sensor.binning) * (sensor.height / sensor.binning), MISUSE);
  for (*number = 0; *number < MOST_BUFFERS && buffers[*number].pixels;) ++*number;
  REQUIRE(*number < MOST_BUFFERS, MISUSE);
  *pixels = buffers[*number].pixels = malloc(bytes);
  hold("buffer", 1);
  return 0;
}

API int32_t PCO_FreeBuffer(int *camera, int16_t number) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && buffers[number].pixels && !queued && !sensor.is_running, MISUSE);
  free(buffers[number].pixels);
  buffers[number].pixels = NULL;
  hold("buffer", -1);
  return 0;
}

API int32_t PCO_SetRecordingState(int *camera, uint16_t state) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && (state || !queued), MISUSE);
  if (!state) return sensor.is_running = 0;
  REQUIRE(is_armed && has_parameters && exposure > 0 && alignment == 1 && stamp_mode == 1, MISUSE);
  REQUIRE((queued > 0) == setting("is-camera-link", 0), MISUSE);
  seen = 0;
  sensor_start(&sensor);
  return 0;
}

/* Puts the frames that have come since the last call into the buffers that were queued then. */
static void deliver(int is_waiting) {
  for (long count = sensor.is_running ? sensor_frames(&sensor, is_waiting) : 0; seen < count; seen++) {
    if (!queued) continue;
    uint16_t *pixels = buffers[queue[0]].pixels;
    buffers[queue[0]].is_ready = 1;
    memmove(queue, queue + 1, --queued * sizeof *queue);
    sensor_draw(&sensor, seen, pixels, 2 * (sensor.width / sensor.binning));
    long number = seen + 1 + sensor_dropped(seen);
    memset(pixels, 0, 28);
    for (int pixel = 3; pixel >= 0; pixel--, number /= 100) pixels[pixel] = number % 100 / 10 * 16 + number % 10;
  }
}

API int32_t PCO_AddBufferEx(int *camera, uint32_t first, uint32_t last, int16_t number, uint16_t width, uint16_t height,
                            uint16_t bits) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && !first && !last && buffers[number].pixels && is_frame(width, height) && bits == 16, MISUSE);
  for (int place = 0; place < queued; place++) REQUIRE(queue[place] != number, MISUSE);
  deliver(0);
  buffers[number].is_ready = 0;
  queue[queued++] = number;
  return 0;
}

API int32_t PCO_WaitforBuffer(int *camera, int32_t count, Entry *entry, int32_t ms) {
  ENTER();
  REQUIRE(IS_OPEN(camera) && count == 1 && sensor.is_running && ms > 0 && ms <= 100, MISUSE);
  for (double end = now() + ms / 1e3; deliver(1), !buffers[entry->number].is_ready; rest(0.002))
    if (now() > end) return FAIL(TIMEOUT);
  entry->library = 0xE0008000;
  entry->driver = (uint32_t)setting("driver-status", 0);
  return 0;
}

API int32_t PCO_CancelImages(int *camera) {
  ENTER();
  REQUIRE(IS_OPEN(camera), MISUSE);
  return queued = 0;
}
