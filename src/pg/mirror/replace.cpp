#include "pg/mirror/replace.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "pg/base/varlena.hpp"
#include "pg/ledger/mark.hpp"
#include "pg/mirror/keys.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/statements/execute.hpp"

namespace nvdd::pg {
namespace {

// Writes and runs the statements of one refresh. The fetched rows are tables to them, named tile_0,
// tile_1 and so on. In the SQL, the target is `o` and the fetched rows are `n`.
class Replacement {
 public:
  Replacement(const Pairing& pairing, Fetched& fetched)
      : pairing_(pairing),
        source_(pairing.source.places),
        target_(pairing.target),
        stored_(fetched.stored),
        source_tests_exact_shapes_(fetched.source_tests_exact_shapes) {
    for (const CopiedColumn& column : pairing.columns) {
      extend(names_, ", ", target_.column_name(column.target_index));
    }
    std::vector<FetchedTile>& tiles = fetched.tiles;
    std::vector<std::string> rules;
    for (std::size_t i = 0; i < tiles.size(); ++i) {
      tables_.emplace_back("tile_" + std::to_string(i), source_.columns, tiles[i].rows);
      rules.push_back(meets(tiles[i].column_box));
      extend(in_tiles_, " OR ", "(" + for_index(tiles[i].column_box) + rules[i] + ")");
      extend(new_rows_, " UNION ALL ",
             "SELECT " + names_ + " FROM " + tables_[i].name() + " WHERE " + rules[i]);
      // A row that meets several tiles is taken from the first.
      for (std::size_t before = 0; before < i; ++before) {
        if (may_share_rows(tiles[before], tiles[i])) new_rows_ += " AND NOT " + rules[before];
      }
      // The tiles after one that has the whole source were not fetched.
      if (!tiles[i].column_box) break;
    }
    in_tiles_ = "(" + in_tiles_ + ")";
    new_rows_ = "(" + new_rows_ + ") AS n";
  }

  // Returns the places of the rows that have left, as EWKB in the first field.
  Rows run() {
    Rows departed = pairing_.has_key ? merge_by_key() : delete_and_insert();
    for (EphemeralRelation& table : tables_) table.drop();
    return departed;
  }

 private:
  static Rows no_places() { return Rows(columns_of({{"place", BYTEAOID}})); }

  std::string delete_where(const std::string& condition) const {
    return "DELETE FROM " + target_.table + " AS o WHERE " + condition;
  }

  std::string insert() const {
    return "INSERT INTO " + target_.table + " (" + names_ +
           ") OVERRIDING SYSTEM VALUE SELECT * FROM " + new_rows_;
  }

  Rows delete_rows(const std::string& condition) const {
    Rows departed = no_places();
    execute(delete_where(condition) + " RETURNING " + place_as_ewkb(target_), parameters_,
            &departed, Join::kHashed);
    return departed;
  }

  Rows delete_unless_referenced(const std::string& condition) const {
    Rows departed = keep_referenced_rows(target_, pairing_.references, condition, parameters_);
    if (departed.size() > 0) execute(delete_where(condition), parameters_, nullptr, Join::kHashed);
    return departed;
  }

  Rows delete_and_insert() const {
    const std::string place = place_as_ewkb(target_);
    Rows departed = no_places();
    execute("WITH gone AS (" + delete_where(in_tiles_) + " RETURNING " + place +
                ") TABLE gone EXCEPT ALL SELECT " + place + " FROM " + new_rows_ +
                " WHERE EXISTS (TABLE gone)",
            parameters_, &departed);
    execute(insert(), parameters_);
    return departed;
  }

  Rows merge_by_key() {
    new_rows_ = with_distinct_keys(pairing_, new_rows_, parameters_);
    const std::string same = same_key(pairing_, Join::kHashed);
    const std::string has_left =
        in_tiles_ + " AND NOT EXISTS (SELECT FROM " + new_rows_ + " WHERE " + same + ")";
    Rows departed =
        pairing_.references.empty() ? delete_rows(has_left) : delete_unless_referenced(has_left);
    execute(update_where(same_key(pairing_, Join::kByIndex)), parameters_, nullptr, Join::kByIndex);
    // OFFSET keeps the subquery from becoming a join, so each row is looked up by itself.
    execute(insert() + " WHERE NOT EXISTS (SELECT FROM " + target_.table + " AS o WHERE " + same +
                " OFFSET 0)",
            parameters_, nullptr, Join::kByIndex);
    return departed;
  }

  // The condition that a row is in a tile, for old rows and new rows alike. It must hold for every
  // place that truly meets the column box, and for none that the provider may leave out of a
  // slightly larger one.
  std::string meets(const std::optional<Box>& column_box) {
    const Conditions conditions(target_, stored_, stored_.as_geography());
    if (!column_box) return "(" + conditions.has_place() + ")";
    std::string in_box = conditions.in_boxes({*column_box}, parameters_);
    if (source_.shapes == SpatialTable::kPoints) return in_box;
    if (stored_.type == SpatialType::kGeography) {
      return "(" + conditions.in_geodetic_box({*column_box, 0}, {*column_box}, parameters_) +
             " AND (" + in_box + " OR " + conditions.has_edges() + "))";
    }
    if (!source_tests_exact_shapes_) return in_box;
    // A web service leaves out a road whose box meets the column box, while the road does not. The
    // parts are tested one by one, because PostGIS can lose a curve, or a collection with an empty
    // part.
    const std::string box = parameters_.add(
        type_oid(stored_.type), polygons_datum(stored_, box_zone(stored_.surface, *column_box)));
    return "(" + in_box + " AND (" + target_.column + postgis_operator("@") + box +
           " OR EXISTS (SELECT FROM " + postgis_name("st_dump") + "(" +
           postgis_name("st_curvetoline") + "(" + target_.column +
           ", 512::pg_catalog.float8, 0, 0)) AS part (nvdd_path, nvdd_part) WHERE " +
           postgis_name("st_dwithin") + "(nvdd_part, " + box + ", 0::pg_catalog.float8))))";
  }

  // For geography, a weaker condition than `meets` that the target's index can use.
  std::string for_index(const std::optional<Box>& column_box) {
    if (!column_box || stored_.type != SpatialType::kGeography) return "";
    const Area area{*column_box, rounding_of(stored_.surface, *column_box)};
    return Conditions(target_, stored_, stored_).in_geodetic_box(area, {}, parameters_) + " AND ";
  }

  bool may_share_rows(const FetchedTile& a, const FetchedTile& b) const {
    if (source_.shapes != SpatialTable::kPoints || !a.column_box || !b.column_box) return true;
    const Surface& surface = stored_.surface;
    return overlap(surface, grown(surface, *a.column_box, rounding_of(surface, *a.column_box)),
                   *b.column_box);
  }

  // Rows that have not changed are left alone.
  std::string update_where(const std::string& same) const {
    std::string changes;
    std::string before;
    std::string after;
    for (const CopiedColumn& column : pairing_.columns) {
      if (column.is_key && column.target_index != target_.column_index) continue;
      const std::string name = target_.column_name(column.target_index);
      extend(changes, ", ", std::string(name).append(" = n.").append(name));
      extend(before, ", ", "o." + target_.column_sql(column.target_index));
      extend(after, ", ", new_value(pairing_, column));
    }
    return "UPDATE " + target_.table + " AS o SET " + changes + " FROM " + new_rows_ + " WHERE " +
           same + " AND pg_catalog.record_image_ne(ROW(" + before + "), ROW(" + after + "))";
  }

  const Pairing& pairing_;
  const SpatialTable& source_;
  const SpatialTable& target_;
  System stored_;
  bool source_tests_exact_shapes_;
  Parameters parameters_;
  std::vector<EphemeralRelation> tables_;
  std::string names_;
  std::string in_tiles_;
  std::string new_rows_;
};

// A constraint that the provider's whole table meets may still fail here. Two places in different
// tiles can swap a unique name, and neither tile can then be written first.
Rows run_naming_the_cure(Replacement& replacement, const SpatialTable& target) {
  try {
    return replacement.run();
  } catch (const PostgresError& failure) {
    ErrorData& error = *failure.data;
    const bool is_about_a_row =
        ERRCODE_TO_CATEGORY(error.sqlerrcode) == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION;
    if (!is_about_a_row || error.hint != nullptr) throw;
    error.hint = pg_call([&] {
      const char* name = error.constraint_name;
      return psprintf(
          "A mirror is written one tile at a time, so %s should have no constraint but its key. "
          "This tile will fail until you drop %s%s, or mirror a view that leaves such rows out.",
          target.table.c_str(), name != nullptr ? "the constraint or index " : "the constraint",
          name != nullptr ? quote_identifier(name) : "");
    });
    throw;
  }
}

}  // namespace

void replace_rows(const Pairing& pairing, Fetched& fetched,
                  const std::function<void(const Box&)>& on_deleted) {
  const OwnWrite permit(pairing.target.relation);
  Replacement replacement(pairing, fetched);
  Rows departed = run_naming_the_cure(replacement, pairing.target);
  departed.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const Datum place = from_ewkb(SpatialType::kGeometry, bytes_of(field_of(row, 0).value()));
    for (const Box& part : boxes_of_parts(SpatialType::kGeometry, fetched.stored.surface, place)) {
      on_deleted(part);
    }
  });
  departed.release();
}

}  // namespace nvdd::pg
