/*
 * Private to this folder, the one adapter to igraph. igraph is not thread-safe, even on separate
 * graphs, and aborts on errors by default, so every call sits between these two functions.
 */
#pragma once

#include <igraph.h>

/* Takes the process-wide lock, makes errors return, and silences warnings. */
void graph_session_begin(void);
void graph_session_end(void);

/* The first reason that igraph gave for a failure in this session; "" if none. */
const char *graph_session_error(void);
