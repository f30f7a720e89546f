/*
 * Stand-ins for the vendors' libraries. All are linked into one, so that the card's pulses reach the cameras.
 * Beside it, NAME.settings holds lines of "key number" from the test, and NAME.log takes lines for the test.
 */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define API __attribute__((visibility("default")))

double setting(const char *key, double otherwise);
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
double now(void);
void rest(double seconds);

/* Notes the call, waits while "hang" is set for it, and gives the code that is set under its name, or 0. */
int32_t enter(const char *function);
#define ENTER() \
  do { \
    int32_t injected = enter(__func__); \
    if (injected) return FAIL(injected); \
  } while (0)

/* A mistake of the caller's, which fails the test whatever the driver makes of the code. */
#define REQUIRE(condition, code) \
  do { \
    if (!(condition)) { \
      note("violation %s: %s", __func__, #condition); \
      return FAIL(code); \
    } \
  } while (0)

/* Counts what the caller must give back. */
void hold(const char *what, int change);

/* An edge on the cameras' trigger inputs. */
void pulse(void);

/* What the cameras share. Their area is in pixels of the sensor. */
typedef struct {
  int left, top, width, height, binning;
  int is_triggered, is_running;
  long first_pulse, free_frames;
} Sensor;

int sensor_width(void);
int sensor_height(void);
void sensor_start(Sensor *sensor);
/* Frames since the start. A camera that runs freely makes one more each time that it is waited for. */
long sensor_frames(Sensor *sensor, int is_waiting);
/* Each pixel says where on the sensor it lies, and in which frame. */
void sensor_draw(const Sensor *sensor, long frame, void *pixels, size_t row_bytes);
/* What the camera's own counter adds to a frame's number, once the frame under "drop" has gone missing. */
long sensor_dropped(long frame);
