// Runs searches with the Kotlin client, as native_clients.py describes.
import kotlin.system.measureNanoTime
import nvdd.Finder
import nvdd.NvddException
import nvdd.Zone
import org.json.JSONArray
import org.json.JSONObject

private fun items(list: JSONArray?): List<Any?> = List(list?.length() ?: 0) { list?.opt(it) }

private fun numbers(list: Any?): List<Double> = items(list as JSONArray).map { "$it".toDouble() }

private fun members(json: JSONObject): Map<String, Any?> =
    json.keys().asSequence().associateWith { plain(json.opt(it)) }

private fun plain(json: Any?): Any? = when (json) {
    is JSONObject -> members(json)
    is JSONArray -> items(json).map(::plain)
    JSONObject.NULL -> null
    else -> json
}

private fun leastSeconds(rounds: Int, work: () -> Unit): Double =
    (1..rounds).minOf { measureNanoTime(work) } / 1e9

private fun search(finder: Finder, given: JSONObject): Map<String, Any?> {
    val (lon, lat) = numbers(given.get("position"))
    val search = finder.search(
        lon,
        lat,
        r = given.opt("r")?.toString()?.toDouble(),
        k = given.opt("k") as Int?,
        match = members(given.optJSONObject("match") ?: JSONObject()),
        accuracy = given.optDouble("accuracy", 0.0)
    )
    val zone = finder.zone?.run { listOf(west, south, east, north) }
    val result = mapOf("zone" to zone, "query" to search.query, "finer" to search.finer?.query)
    val reply = given.opt("reply") as String? ?: return result
    val places = search.accept(reply)
    val fixes = listOf(listOf(lon, lat)) + items(given.optJSONArray("near")).map(::numbers)
    val answers = fixes.map { (x, y) ->
        places.near(x, y)?.map { listOf(it.properties.opt("id"), it.distance) }
    }
    val seconds = (given.opt("rounds") as Int?)?.let { rounds ->
        listOf(
            leastSeconds(rounds) { JSONObject(reply) },
            leastSeconds(rounds) { search.accept(reply) },
            leastSeconds(rounds) { places.near(lon, lat) }
        )
    }
    val printed = "$finder $search $places"
    return result + mapOf("answers" to answers, "seconds" to seconds, "printed" to printed)
}

private fun finderOf(options: JSONObject): Finder {
    if (options.length() == 0) return Finder()
    return Finder(
        iota = options.optDouble("iota", 500.0),
        slack = options.optDouble("slack", 60.0),
        margin = options.optDouble("margin", 0.0),
        clip = options.optBoolean("clip"),
        previous = options.opt("previous")?.let(::numbers)?.let { Zone(it[0], it[1], it[2], it[3]) }
    )
}

fun main() {
    val output = System.out.bufferedWriter()
    for (line in System.`in`.bufferedReader().lineSequence()) {
        val given = JSONObject(line)
        val results = mutableListOf<Map<String, Any?>>()
        try {
            val finder = finderOf(given.getJSONObject("finder"))
            items(given.getJSONArray("searches")).mapTo(results) {
                search(finder, it as JSONObject)
            }
        } catch (error: NvddException) {
            results.add(mapOf("code" to error.code, "error" to "$error ${error.hint}"))
        }
        output.appendLine(JSONArray(results).toString())
    }
    output.flush()
}
