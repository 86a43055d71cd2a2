#include "pg/relations/grants.hpp"

#include <string>

#include "core/base/error.hpp"

extern "C" {
#include <catalog/objectaddress.h>
#include <catalog/pg_class.h>
#include <utils/acl.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

bool has_all(const std::vector<bool>& granted, const std::vector<bool>& needed) {
  for (std::size_t i = 0; i < needed.size(); ++i) {
    if (needed[i] && !granted[i]) return false;
  }
  return true;
}

}  // namespace

std::vector<bool> granted_columns(const SpatialTable& table, AclMode privilege) {
  const Oid relation = table.relation;
  const bool has_table =
      pg_call([&] { return pg_class_aclcheck(relation, GetUserId(), privilege); }) == ACLCHECK_OK;
  std::vector<bool> granted(table.columns->natts);
  for (int i = 0; i < table.columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(table.columns, i);
    const auto check = [&] {
      return pg_attribute_aclcheck(relation, column.attnum, GetUserId(), privilege);
    };
    granted[i] = !column.attisdropped && (has_table || pg_call(check) == ACLCHECK_OK);
  }
  return granted;
}

void require_privilege(const SpatialTable& table, AclMode privilege,
                       const std::vector<bool>& columns) {
  if (has_all(granted_columns(table, privilege), columns)) return;
  pg_call([&] {
    aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(get_rel_relkind(table.relation)),
                   get_rel_name(table.relation));
  });
}

void require_owner(Oid relation) {
  pg_call([&] {
    const Oid owner = GetSysCacheOid1(RELOID, Anum_pg_class_relowner, ObjectIdGetDatum(relation));
    if (has_privs_of_role(GetUserId(), owner)) return;
    aclcheck_error(ACLCHECK_NOT_OWNER, get_relkind_objtype(get_rel_relkind(relation)),
                   get_rel_name(relation));
  });
}

void require_select(const SpatialTable& places, std::vector<bool> columns) {
  columns[places.column_index] = true;
  const std::vector<bool> granted = granted_columns(places, ACL_SELECT);
  if (has_all(granted, columns)) return;
  std::string names;
  for (int i = 0; i < places.columns->natts; ++i) {
    if (granted[i]) names += (names.empty() ? "" : ", ") + places.column_name(i);
  }
  if (names.empty()) require_privilege(places, ACL_SELECT, columns);
  throw Error(kNoPrivilege, "permission denied for table " + places.table,
              "Pass columns to nvdd_near to fetch only some. You may read: " + names +
                  ". The spatial column and those in match are read too.");
}

}  // namespace nvdd::pg
