#include "pg/postgis/catalog.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "core/base/error.hpp"
#include "pg/base/messages.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/pg_extension.h>
#include <catalog/pg_proc.h>
#include <utils/fmgroids.h>
#include <utils/inval.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

constexpr int kMaxArguments = 4;

struct TypeEntry {
  Oid oid;
  FmgrInfo send;
  FmgrInfo receive;
};

struct Catalog {
  // Counts changes to any type, since PostGIS may have been dropped, moved or upgraded.
  std::uint64_t type_changes = 1;
  std::uint64_t as_of = 0;  // the count at which the rest was read
  bool is_watching = false;
  Oid schema = InvalidOid;
  std::array<TypeEntry, 2> types{};
} postgis_catalog;

Oid find_schema() {
  ScanKeyData key;
  ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
              CStringGetDatum("postgis"));
  Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
  SysScanDesc scan =
      systable_beginscan(extensions, ExtensionNameIndexId, /*indexOK=*/true, nullptr, 1, &key);
  HeapTuple row = systable_getnext(scan);
  if (row == nullptr) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("extension \"postgis\" is missing"));
  }
  const Oid schema = reinterpret_cast<Form_pg_extension>(GETSTRUCT(row))->extnamespace;
  systable_endscan(scan);
  table_close(extensions, AccessShareLock);
  return schema;
}

void find_type(Oid schema, const char* name, TypeEntry& entry) {
  entry.oid = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
                              ObjectIdGetDatum(schema));
  Oid function = InvalidOid;
  bool is_varlena = false;
  getTypeBinaryOutputInfo(entry.oid, &function, &is_varlena);
  fmgr_info_cxt(function, &entry.send, TopMemoryContext);
  Oid parameter = InvalidOid;
  getTypeBinaryInputInfo(entry.oid, &function, &parameter);
  fmgr_info_cxt(function, &entry.receive, TopMemoryContext);
}

Catalog& catalog() {
  Catalog& known = postgis_catalog;
  if (known.as_of == known.type_changes) return known;
  pg_call([&] {
    if (!known.is_watching) {
      CacheRegisterSyscacheCallback(
          TYPEOID, [](Datum, auto, uint32) { ++postgis_catalog.type_changes; }, 0);
    }
    known.is_watching = true;
    // Set last, so that an error or a change while reading leaves the entry out of date.
    const std::uint64_t before_reading = known.type_changes;
    known.schema = find_schema();
    find_type(known.schema, "geometry", known.types[0]);
    find_type(known.schema, "geography", known.types[1]);
    known.as_of = before_reading;
  });
  return known;
}

TypeEntry& entry_of(SpatialType type) { return catalog().types[static_cast<std::size_t>(type)]; }

}  // namespace

Oid type_oid(SpatialType type) { return entry_of(type).oid; }

std::optional<SpatialType> spatial_type(Oid type) {
  for (const SpatialType candidate : {SpatialType::kGeometry, SpatialType::kGeography}) {
    if (type == type_oid(candidate)) return candidate;
  }
  return std::nullopt;
}

bool is_in_postgis_schema(Oid function) {
  return pg_call([&] { return get_func_namespace(function); }) == catalog().schema;
}

std::string_view to_ewkb(SpatialType type, Datum value) {
  FmgrInfo* send = &entry_of(type).send;
  const bytea* bytes = pg_call([&] { return SendFunctionCall(send, value); });
  return {VARDATA(bytes), VARSIZE(bytes) - VARHDRSZ};
}

Datum from_ewkb(SpatialType type, std::string_view ewkb) {
  TypeEntry& entry = entry_of(type);
  const auto size = static_cast<int>(ewkb.size());
  // The cast is safe, because PostGIS only reads the buffer.
  StringInfoData buffer{const_cast<char*>(ewkb.data()), size, 0, 0};
  return pg_call([&] { return ReceiveFunctionCall(&entry.receive, &buffer, entry.oid, -1); });
}

std::string postgis_schema() {
  const Oid schema = catalog().schema;
  return pg_call([&] { return quote_identifier(get_namespace_name(schema)); });
}

std::string postgis_name(const char* name) { return postgis_schema() + "." + name; }

std::string postgis_operator(const char* symbol) {
  return " OPERATOR(" + postgis_name(symbol) + ") ";
}

PostgisFunction::PostgisFunction(const char* name, std::initializer_list<Oid> argument_types) {
  const Oid schema = catalog().schema;
  function_ = pg_call([&] {
    const oidvector* signature =
        buildoidvector(argument_types.begin(), static_cast<int>(argument_types.size()));
    const Oid oid = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                                    PointerGetDatum(signature), ObjectIdGetDatum(schema));
    if (oid == InvalidOid) {
      ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
              errmsg("this version of PostGIS lacks the function %s that nvdd needs", name));
    }
    auto* function = static_cast<FmgrInfo*>(palloc(sizeof(FmgrInfo)));
    fmgr_info(oid, function);
    return function;
  });
}

std::optional<Datum> PostgisFunction::try_call(std::initializer_list<Datum> arguments) {
  const int count =
      std::min({static_cast<int>(arguments.size()), +function_->fn_nargs, kMaxArguments});
  alignas(FunctionCallInfoBaseData) std::array<char, SizeForFunctionCallInfo(kMaxArguments)>
      storage;
  auto* call = reinterpret_cast<FunctionCallInfo>(storage.data());
  InitFunctionCallInfoData(*call, function_, static_cast<short>(count), InvalidOid, nullptr,
                           nullptr);
  for (int i = 0; i < count; ++i) call->args[i] = {arguments.begin()[i], /*isnull=*/false};
  try {
    const Datum result = pg_call([&] { return FunctionCallInvoke(call); });
    return call->isnull ? std::nullopt : std::optional(result);
  } catch (const PostgresError& error) {
    for (char* text : {error.data->message, error.data->detail, error.data->hint}) {
      if (text == nullptr) continue;
      text[without_numbers(text, Keep::kSrids).copy(text, std::strlen(text))] = '\0';
    }
    throw;
  }
}

Datum PostgisFunction::operator()(std::initializer_list<Datum> arguments) {
  const std::optional<Datum> result = try_call(arguments);
  if (!result) throw Error(kInternal, "a PostGIS function returned null");
  return *result;
}

}  // namespace nvdd::pg
