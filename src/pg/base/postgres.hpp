// The PostgreSQL headers that every file of this layer needs.
#pragma once

// Before postgres.h, which redefines names (snprintf, gettext) that these declare.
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
#include <catalog/pg_type.h>
#include <fmgr.h>
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
}

static_assert(FLOAT8PASSBYVAL, "nvdd needs a 64-bit server, where making a Datum cannot fail");
