/*
 * Private to this folder, the one adapter to igraph. igraph is not thread-safe, even on separate
 * graphs, and aborts on errors by default, so every call sits between these two functions.
 */
#pragma once

/* igraph has a macro of this name too; ours is the one in force after this header. */
#pragma push_macro("VECTOR")
#undef VECTOR
#include <igraph.h>
#undef VECTOR
#pragma pop_macro("VECTOR")

/* Takes the process-wide lock, makes errors return, and silences warnings. */
void graph_session_begin(void);
void graph_session_end(void);

/* The first reason that igraph gave for a failure in this session; "" if none. */
const char *graph_session_error(void);
