#define _GNU_SOURCE
#include "bench.h"
#include <dlfcn.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

static atomic_long pulses;

static FILE *beside(const char *ending, const char *mode) {
  Dl_info library;
  char path[4096];
  dladdr((void *)beside, &library);
  snprintf(path, sizeof path, "%s.%s", library.dli_fname, ending);
  return fopen(path, mode);
}

double setting(const char *key, double otherwise) {
  FILE *file = beside("settings", "r");
  char name[128];
  double value;
  while (file && fscanf(file, "%127s %lf", name, &value) == 2)
    if (strcmp(name, key) == 0) otherwise = value;
  if (file) fclose(file);
  return otherwise;
}

void note(const char *format, ...) {
  FILE *file = beside("log", "a");
  if (!file) return;
  va_list values;
  va_start(values, format);
  vfprintf(file, format, values);
  va_end(values);
  fputc('\n', file);
  fclose(file);
}

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

void rest(double seconds) {
  struct timespec time = {(time_t)seconds, (long)((seconds - (time_t)seconds) * 1e9)};
  if (seconds > 0) nanosleep(&time, NULL);
}

int32_t enter(const char *function) {
  char hang[128];
  snprintf(hang, sizeof hang, "hang:%s", function);
  note("call %s", function);
  while (setting(hang, 0)) rest(0.005);
  return (int32_t)(int64_t)setting(function, 0);
}

void hold(const char *what, int change) { note("hold %s %d", what, change); }

void pulse(void) { pulses++; }

static long all_pulses(void) { return pulses + (long)setting("pulses", 0); }

int sensor_width(void) { return (int)setting("sensor-width", 128); }
int sensor_height(void) { return (int)setting("sensor-height", 96); }

void sensor_start(Sensor *sensor) {
  sensor->first_pulse = all_pulses();
  sensor->free_frames = 0;
  sensor->is_running = 1;
}

long sensor_frames(Sensor *sensor, int is_waiting) {
  return sensor->is_triggered ? all_pulses() - sensor->first_pulse : (sensor->free_frames += is_waiting);
}

void sensor_draw(const Sensor *sensor, long frame, void *pixels, size_t row_bytes) {
  int step = sensor->binning;
  for (int y = 0; y < sensor->height / step; y++) {
    uint16_t *row = (uint16_t *)((char *)pixels + y * row_bytes);
    for (int x = 0; x < sensor->width / step; x++)
      row[x] = (uint16_t)(sensor->left + x * step + 200 * (sensor->top + y * step) + 1000 * frame);
  }
}

long sensor_dropped(long frame) { return frame >= setting("drop", 1e18); }
