/* The stream of names: NAME, then optionally a tab and the size, then tabs and marks. */
#pragma once

#include "clients/agent/core/intake.h"

line_parser stream_parse_line;
