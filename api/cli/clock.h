/* The two clocks, in seconds. The logic never reads them: it is handed the time. */
#pragma once

/* Since 1970. It may jump, so use it only for what is stored or shown. */
double clock_wall(void);
/* From an arbitrary start, and never backward. For time-outs and durations. */
double clock_monotonic(void);
