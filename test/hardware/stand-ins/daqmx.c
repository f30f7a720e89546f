/* NI-DAQmx: every card but Dev9 exists, with 32 analog lines, 4 counters and 32 digital lines. Sweeps take real time. */
#include "bench.h"
#include <stdio.h>

/* The real library keeps it for each thread too, until the next call. */
static _Thread_local int32_t last_error;
#define FAIL(code) (last_error = (code))
enum { MISUSE = -200088, RESERVED = -50103, NO_DEVICE = -200220, NO_CHANNEL = -200170, NOT_DONE = -200560,
       OUT_OF_RANGE = -200561, STOPPED_EARLY = 200010, MOST_TASKS = 64, MOST_LINES = 16 };

typedef struct {
  int is_used, count, is_running, is_reserved, waits_for_edge;
  enum { EMPTY, ANALOG, COUNTER, DIGITAL } kind;
  struct { char name[64]; double min, max, last, highest; } lines[MOST_LINES];
  uint64_t samples;
  int has_samples;
  double duration, end;
} Task;

static Task tasks[MOST_TASKS];
#define EACH(task) for (Task *task = tasks; task < tasks + MOST_TASKS; task++)
#define IS_TASK(task) ((task) >= tasks && (task) < tasks + MOST_TASKS && (task)->is_used)

API int32_t DAQmxGetExtendedErrorInfo(char *text, uint32_t size) {
  snprintf(text, size, "NI's words\nfor %d.\n\nTask Name: _unnamedTask<1>\n\nStatus Code: %d", last_error, last_error);
  return 0;
}

API int32_t DAQmxGetErrorString(int32_t code, char *text, uint32_t size) {
  snprintf(text, size, "NI's short words for %d.", code);
  return 0;
}

API int32_t DAQmxGetSysDevNames(char *text, uint32_t size) { return snprintf(text, size, "Dev1, Dev2") < 0; }

API int32_t DAQmxCreateTask(const char *name, Task **made) {
  ENTER();
  for (*made = tasks; *made < tasks + MOST_TASKS && (*made)->is_used;) ++*made;
  REQUIRE(!*name && *made < tasks + MOST_TASKS, MISUSE);
  **made = (Task){.is_used = 1};
  hold("task", 1);
  return 0;
}

static int32_t add_line(Task *task, int kind, const char *name, const char *form, int most) {
  int number = -1, length = 0;
  REQUIRE(IS_TASK(task) && (task->kind == EMPTY || (int)task->kind == kind) && task->count < MOST_LINES, MISUSE);
  name += *name == '/';
  if (!strchr(name, '/') || strncmp(name, "Dev9/", 5) == 0) return FAIL(NO_DEVICE);
  sscanf(strchr(name, '/'), form, &number, &length);
  if (number < 0 || number >= most) return FAIL(NO_CHANNEL);
  REQUIRE(strchr(name, '/')[length] == 0, MISUSE);
  task->kind = kind;
  snprintf(task->lines[task->count++].name, 64, "%s", name);
  return 0;
}

/* Of a card, or of a CompactDAQ chassis. */
static int share_clock(const char *a, const char *b) {
  const char *module = strstr(a, "Mod");
  return strncmp(a, b, module ? (size_t)(module - a) : strcspn(a, "/") + 1) == 0;
}

API int32_t DAQmxCreateAOVoltageChan(Task *task, const char *line, const char *name, double min, double max, int32_t unit,
                                     const char *scale) {
  ENTER();
  REQUIRE(!*name && min < max && unit == 10348 && !scale, MISUSE);
  int32_t code = add_line(task, ANALOG, line, "/ao%d%n", 32);
  if (code) return code;
  REQUIRE(share_clock(task->lines[0].name, task->lines[task->count - 1].name), MISUSE);
  task->lines[task->count - 1].min = min;
  task->lines[task->count - 1].max = max;
  return 0;
}

API int32_t DAQmxCreateCOPulseChanTime(Task *task, const char *line, const char *name, int32_t unit, int32_t idle,
                                       double delay, double low, double high) {
  ENTER();
  REQUIRE(IS_TASK(task) && !*name && unit == 10364 && idle == 10214 && delay >= 0 && low > 0 && high > 0, MISUSE);
  note("set pulse %s %g %g", line, delay, high);
  task->duration = delay + high;
  return add_line(task, COUNTER, line, "/ctr%d%n", 4);
}

API int32_t DAQmxCreateDOChan(Task *task, const char *line, const char *name, int32_t grouping) {
  ENTER();
  REQUIRE(!*name && grouping == 0, MISUSE);
  return add_line(task, DIGITAL, line, "/port%*d/line%d%n", 32);
}

API int32_t DAQmxCfgSampClkTiming(Task *task, const char *source, double rate, int32_t edge, int32_t mode, uint64_t samples) {
  ENTER();
  REQUIRE(IS_TASK(task) && task->kind == ANALOG && !*source && edge == 10280 && mode == 10178 && samples >= 2, MISUSE);
  task->samples = samples;
  task->duration = samples / rate;
  return 0;
}

API int32_t DAQmxCfgDigEdgeStartTrig(Task *task, const char *terminal, int32_t edge) {
  ENTER();
  REQUIRE(IS_TASK(task) && task->kind != EMPTY && *terminal == '/' && edge == 10280, MISUSE);
  return task->waits_for_edge = 1, 0;
}

static int is_clock_taken(const Task *task) {
  EACH(other)
    if (other != task && other->is_used && other->kind == ANALOG && task->kind == ANALOG &&
        (other->is_running || other->is_reserved || other->has_samples) &&
        share_clock(task->lines[0].name, other->lines[0].name))
      return 1;
  return 0;
}

API int32_t DAQmxTaskControl(Task *task, int32_t action) {
  ENTER();
  REQUIRE(IS_TASK(task) && action == 4 && !is_clock_taken(task), RESERVED);
  return task->is_reserved = 1, 0;
}

API int32_t DAQmxWriteAnalogF64(Task *task, int32_t count, uint32_t starts, double timeout, int32_t layout,
                                const double *volts, int32_t *written, void *reserved) {
  ENTER();
  REQUIRE(IS_TASK(task) && task->kind == ANALOG && !task->is_running && timeout > 0 && layout == 0 && !reserved, MISUSE);
  REQUIRE(task->samples ? !starts && task->samples == (uint64_t)count : starts && count == 1, MISUSE);
  REQUIRE(!is_clock_taken(task), RESERVED);
  for (int index = 0; index < count * task->count; index++)
    if (!(volts[index] >= task->lines[index / count].min && volts[index] <= task->lines[index / count].max))
      return FAIL(OUT_OF_RANGE);
  for (int index = 0; index < count * task->count; index++) {
    double *highest = &task->lines[index / count].highest;
    if (index % count == 0 || volts[index] > *highest) *highest = volts[index];
    task->lines[index / count].last = volts[index];
    if (starts) note("volts %s %g", task->lines[index].name, volts[index]);
  }
  task->has_samples = !starts;
  return *written = count, 0;
}

/* Until a sweep has ended, its lines count as being at their highest. The camera is wired to the first counter. */
static void begin(Task *task) {
  task->end = now() + task->duration;
  for (int line = 0; task->kind == ANALOG && line < task->count; line++)
    note("volts %s %g", task->lines[line].name, task->lines[line].highest);
  if (task->kind == COUNTER) note("pulse %s", task->lines[0].name);
  if (task->kind == COUNTER && strstr(task->lines[0].name, "/ctr0")) pulse();
}

/* Any line that is pulsed is taken to be wired to the start trigger. */
API int32_t DAQmxWriteDigitalLines(Task *task, int32_t count, uint32_t starts, double timeout, int32_t layout,
                                   const uint8_t *levels, int32_t *written, void *reserved) {
  ENTER();
  REQUIRE(IS_TASK(task) && task->kind == DIGITAL && task->count == 1 && starts && timeout > 0 && !layout && !reserved, MISUSE);
  note("line %s %d", task->lines[0].name, levels[count - 1]);
  for (int sample = 1; sample < count; sample++)
    EACH(other)
      if (levels[sample] > levels[sample - 1] && other->is_running && !other->end && !setting("is-unwired", 0)) begin(other);
  return *written = count, 0;
}

API int32_t DAQmxStartTask(Task *task) {
  ENTER();
  REQUIRE(IS_TASK(task) && !task->is_running && (task->kind == COUNTER || task->has_samples), MISUSE);
  REQUIRE(!is_clock_taken(task), RESERVED);
  task->is_running = 1;
  task->end = 0;
  if (!task->waits_for_edge) begin(task);
  return 0;
}

static int is_done(const Task *task) { return task->end && now() >= task->end; }

API int32_t DAQmxWaitUntilTaskDone(Task *task, double seconds) {
  ENTER();
  REQUIRE(IS_TASK(task) && task->is_running && seconds >= 0 && seconds <= 0.1, MISUSE);
  rest(task->end && task->end - now() < seconds ? task->end - now() : seconds);
  return is_done(task) ? 0 : FAIL(NOT_DONE);
}

API int32_t DAQmxStopTask(Task *task) {
  ENTER();
  REQUIRE(IS_TASK(task), MISUSE);
  int was_early = task->is_running && !is_done(task);
  for (int line = 0; task->kind == ANALOG && task->is_running && !was_early && line < task->count; line++)
    note("volts %s %g", task->lines[line].name, task->lines[line].last);
  task->is_running = task->has_samples = 0;
  return was_early ? STOPPED_EARLY : 0;
}

API int32_t DAQmxClearTask(Task *task) {
  ENTER();
  REQUIRE(IS_TASK(task), MISUSE);
  *task = (Task){0};
  hold("task", -1);
  return 0;
}
