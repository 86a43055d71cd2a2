// Includes the PostgreSQL headers that every file under src/pg needs, in an order that works in
// C++. Include this file, or guard.hpp, before any other header of the server.
#pragma once

// These must come before postgres.h, which redefines names that they declare (snprintf, gettext).
#include <cstdio>
#include <locale>
#include <string>

// PostgreSQL 15 leaves this empty, and the library is built with hidden symbols.
#ifndef PGDLLEXPORT
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

extern "C" {
// clang-format off
#include <postgres.h>
// clang-format on
#if PG_VERSION_NUM < 150001
#error "nvdd needs PostgreSQL 15.1 or later"
#endif
#include <catalog/pg_type.h>
#include <fmgr.h>
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif
}

static_assert(FLOAT8PASSBYVAL, "nvdd needs a 64-bit server, where making a Datum cannot fail");
