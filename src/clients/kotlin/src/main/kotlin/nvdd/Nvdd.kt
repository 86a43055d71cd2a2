// Finds the places near a person without telling the server where that person is.
//
// This is protocol 1 of nvdd, which docs/protocol.md specifies. The library makes no request. The
// app sends Search.query to its endpoint, and gives the reply to Search.accept.
package nvdd

import java.math.BigDecimal
import java.math.MathContext
import java.math.RoundingMode
import java.net.URLDecoder
import kotlin.math.PI
import kotlin.math.abs
import kotlin.math.asin
import kotlin.math.atan
import kotlin.math.atan2
import kotlin.math.cos
import kotlin.math.max
import kotlin.math.min
import kotlin.math.round
import kotlin.math.sin
import kotlin.math.sqrt
import kotlin.math.tan
import org.json.JSONArray
import org.json.JSONException
import org.json.JSONObject

/**
 * An error of this library, or a refusal by the server. It never holds a position.
 *
 * [code] is a SQLSTATE. It is 54000 if the reply would be too large, and 08000 for an unusable
 * reply. [hint] says what to do, and may be empty.
 */
public class NvddException(public val code: String, message: String, public val hint: String = "") :
    RuntimeException(message)

/** A box in degrees. If it crosses ±180°, its west is greater than its east. */
public data class Zone(val west: Double, val south: Double, val east: Double, val north: Double)

/** A place, and its distance in metres. The geometry is GeoJSON. */
public class Found(
    public val distance: Double,
    public val properties: JSONObject,
    public val geometry: JSONObject
)

/**
 * Keeps the zone of one person, and prepares their searches.
 *
 * @param iota A cell has at least the area of a circle of this many metres.
 * @param slack Metres by which the zone is larger than its cell, so that noise does not change it.
 * @param margin Metres beyond the zone for which places are fetched too, for a user who moves.
 * @param clip Whether to ask for only the part of each line or polygon that its distance needs.
 * @param previous A [zone] that the app has stored.
 */
public class Finder @JvmOverloads constructor(
    private val iota: Double = 500.0,
    private val slack: Double = 60.0,
    private val margin: Double = 0.0,
    private val clip: Boolean = false,
    previous: Zone? = null
) {
    @Volatile private var kept: KeptZone? = null

    /** The zone that the next search keeps, for as long as it covers the position. */
    public val zone: Zone? get() = kept?.zone

    init {
        demand(iota in 0.1..200000.0, "iota must be from 0.1 to 200000 metres")
        demand(slack in 0.0..200000.0, "slack must be from 0 to 200000 metres")
        demand(margin in 0.0..200000.0, "margin must be from 0 to 200000 metres")
        if (previous != null) {
            demand(previous.isValid, "previous must be a zone in degrees")
            // The app may have raised iota since. Then the stored zone is too small to be used.
            val cell = cellAt(previous.middle, iota)
            val widened = WIDENINGS.map { KeptZone(cell.grown(slack), it, margin) }
            if (previous.holds(cell)) {
                kept = widened.find { it.zone == previous } ?: KeptZone(previous, 0.0, margin)
            }
        }
    }

    /**
     * Prepares a search for the places within [r] metres, the [k] nearest, or both.
     *
     * The server sees [match]. [accuracy] is the radius that the phone reports with its fix. A poor
     * fix widens the zone, so that its noise does not show the server a second cell.
     */
    @JvmOverloads
    @Synchronized
    public fun search(
        longitude: Double,
        latitude: Double,
        r: Double? = null,
        k: Int? = null,
        match: Map<String, Any?> = emptyMap(),
        accuracy: Double = 0.0
    ): Search {
        val fix = positionOf(longitude, latitude)
        demand(accuracy >= 0 && accuracy.isFinite(), "accuracy must be finite and not negative")
        if (r == null && k == null) throw NvddException("22004", "give r, k or both")
        demand(r == null || r >= 0, "r must not be negative or NaN")
        demand(k == null || k in 1..1000000000, "k must be from 1 to 1000000000")
        val conditions = if (match.isEmpty()) "" else "&match=${percentEncoded(jsonOf(match))}"
        val ending = conditions + if (clip) "&clip=true" else ""
        val needed = WIDENINGS.find { 2.5 * accuracy <= slack + it } ?: WIDENINGS.last()
        val own = cellAt(fix, iota).grown(slack)
        // A zone that became narrower again would show who is in the strip between the two.
        val widened = kept?.let { KeptZone(it.narrow, max(it.widening, needed), margin) }
        val now = widened?.takeIf { it.zone.covers(fix) } ?: KeptZone(own, needed, margin)
        kept = now
        val radius = r ?: Double.POSITIVE_INFINITY
        fun coarseOf(zone: KeptZone) =
            queryOf(zone.area, radius, k, RADIUS_STEPS, COUNT_STEPS) + ending
        fun searchOf(zone: KeptZone, onAccepted: () -> Unit): Search {
            val fine = queryOf(zone.area, radius, k, FINE_STEPS, FINE_STEPS) + ending
            val finer = Search(fine, null, zone, onAccepted, radius, k)
            val coarse = coarseOf(zone)
            return Search(coarse, finer.takeIf { fine != coarse }, zone, onAccepted, radius, k)
        }
        if (now.widening == 0.0) return searchOf(now) {}
        val narrow = KeptZone(own, 0.0, margin)
        return Search(coarseOf(now), searchOf(narrow) { kept = narrow }, now, {}, radius, k)
    }
}

/** One request to an endpoint. */
public class Search internal constructor(
    /** The finished query string. Put it after the `?` as it is. A URL builder would change it. */
    public val query: String,
    /** The search to send instead, if the server answers this one with the status 422. */
    public val finer: Search?,
    internal val kept: KeptZone,
    private val onAccepted: () -> Unit,
    internal val r: Double,
    internal val k: Int?
) {
    /** Reads the body of the reply, whatever its status. It throws unless that answers [query]. */
    public fun accept(body: String): Places {
        val reply = try {
            JSONObject(body)
        } catch (_: JSONException) {
            // That exception quotes the whole reply, which would put the zone in a crash report.
            throw NvddException("08000", "the reply is not JSON")
        }
        val (code, message) = reply.optString("code") to reply.opt("message")
        if (code.matches(Regex("[0-9A-Z]{5}")) && message is String) {
            throw NvddException(code, message, reply.opt("hint") as? String ?: "")
        }
        if (meaningOf(reply.optString("query")) != meaningOf(query)) {
            val hint = "The endpoint must send the body of nvdd_serve. " +
                "A cache needs the query string in its key."
            throw NvddException("08000", "the reply is not for this request", hint)
        }
        val places = itemsOf(reply.opt("features")).map { Place(objectOf(it)) }
        onAccepted()
        return Places(this, places.filter { it.paths.isNotEmpty() })
    }
}

/** The places that anyone in a zone could need. */
public class Places internal constructor(
    private val search: Search,
    private val places: List<Place>
) {
    /** The answer for a position, nearest first. It is null outside the zone and its margin. */
    public fun near(longitude: Double, latitude: Double): List<Found>? {
        val here = positionOf(longitude, latitude)
        if (!search.kept.area.covers(here)) return null
        return places
            .map { Found(it.distanceFrom(here), it.properties, it.geometry) }
            .filter { it.distance <= search.r }
            .sortedBy { it.distance }
            .take(search.k ?: places.size)
    }
}

private fun demand(condition: Boolean, message: String) {
    if (!condition) throw NvddException("22023", message)
}

private fun positionOf(longitude: Double, latitude: Double): Point {
    if (abs(longitude) <= 180 && abs(latitude) <= 90) return Point(longitude, latitude)
    throw NvddException("22003", "the position is out of range", "The longitude comes first.")
}

// The cell and the zone. Every client must get the same bits, so no operation here may be
// reordered. The JVM and Android never fuse a multiplication with an addition unless told to.

private const val RADIANS_PER_DEGREE = PI / 180
private const val LEAST_RADIUS = 6335439.0

/** The metres by which a poor fix may widen a zone. */
private val WIDENINGS = listOf(0.0, 250.0, 1000.0)

/** [narrow] is the cell with its slack. */
internal class KeptZone(val narrow: Zone, val widening: Double, margin: Double) {
    val zone = narrow.grown(widening)

    /** The zone with its margin. This is what the server hears. */
    val area = zone.grown(margin)
}

private fun cellAt(point: Point, iota: Double): Zone {
    val angle = iota / LEAST_RADIUS
    var cuts = generateSequence(0.5) { it / 2 }.takeWhile { it >= angle * angle / 2 }.count()
    fun isPolewardOf(depth: Double) = abs(point.lat) >= latitudeAt(depth)
    var (west, width) = -180.0 to 360.0
    var (top, height) = 0.0 to 1.0
    while (cuts > 3 && isPolewardOf(height / 2)) {
        height /= 2
        cuts--
    }
    if (cuts > 3) {
        height /= 2
        top = height
        repeat(cuts - 1) {
            val middle = top + height / 2
            if (width * RADIANS_PER_DEGREE * middle * (2 - middle) > height) {
                width /= 2
                if (point.lon >= west + width) west += width
            } else {
                height /= 2
                if (!isPolewardOf(middle)) top += height
            }
        }
    }
    val (low, high) = latitudeAt(top + height) to latitudeAt(top)
    val (south, north) = if (point.lat >= 0) low to high else -high to 0 - low
    return Zone(west, south, west + width, north)
}

private val Zone.isValid get() = abs(west) <= 180 && abs(east) <= 180 && -90 <= south && north <= 90
private val Zone.width get() = if (east >= west) east - west else east - west + 360

private val Zone.middle: Point get() {
    val lon = west + width / 2
    return Point(if (lon > 180) lon - 360 else lon, (south + north) / 2)
}

private fun Zone.offsetOf(lon: Double) = if (lon >= west) lon - west else lon - west + 360

private fun Zone.covers(point: Point): Boolean {
    fun spans(lon: Double) = if (west <= east) lon in west..east else west <= lon || lon <= east
    val isBetweenSides = spans(point.lon) || (abs(point.lon) == 180.0 && spans(-point.lon))
    return isBetweenSides && point.lat in south..north
}

private fun Zone.holds(inner: Zone): Boolean {
    val fitsAcross = width >= 360 || offsetOf(inner.west) + inner.width <= width + 1e-12
    return fitsAcross && south <= inner.south && inner.north <= north
}

private fun Zone.grown(metres: Double): Zone {
    if (metres == 0.0) return this
    val degrees = metres / (LEAST_RADIUS * RADIANS_PER_DEGREE)
    val (low, high) = max(-90.0, south - degrees) to min(90.0, north + degrees)
    val ring = Zone(-180.0, low, 180.0, high)
    if (max(-low, high) >= 90) return ring
    val sideways = degrees / cosine(max(-low, high))
    var (left, right) = west - sideways to (if (east < west) east + 360 else east) + sideways
    if (right - left >= 360) return ring
    if (left < -180) {
        left += 360
        right += 360
    }
    return Zone(left, low, if (right > 180) right - 360 else right, high)
}

// The protocol has its own trigonometry, because the last bit of the system's varies.

private fun taylorTerms(first: Int): List<Double> =
    (first..first + 14 step 2).runningFold(1.0) { term, n -> term / (-(n + 1) * (n + 2)) }

private val COSINE_TERMS = taylorTerms(0)
private val SINE_TERMS = taylorTerms(1)
private val ARCTANGENT_TERMS = List(9) { (if (it % 2 == 0) 1.0 else -1.0) / (2 * it + 1) }
private val HALFWAY_SLOPES = listOf(0.0985, 0.3033, 0.5345, 0.8207)
private val TANGENTS = listOf(0.0, 0.198912367379658, 0.41421356237309503, 0.6681786379192989, 1.0)

private fun series(terms: List<Double>, x: Double): Double {
    fun triple(i: Int) = terms[i] + (terms[i + 1] * x + terms[i + 2] * (x * x))
    return triple(0) + (triple(3) + triple(6) * (x * x * x)) * (x * x * x)
}

/** For 0 to 90 degrees. */
private fun cosine(degrees: Double): Double {
    val isSteep = degrees * (1.0 / 90) > 0.5
    val x = (if (isSteep) degrees - 90 else degrees) * RADIANS_PER_DEGREE
    return if (isSteep) -(x * series(SINE_TERMS, x * x)) else series(COSINE_TERMS, x * x)
}

/** The depth of a parallel is 1 - sin(latitude). */
private fun latitudeAt(depth: Double): Double {
    val (cosine, sine) = sqrt(depth * (2 - depth)) to 1 - depth
    val (rise, run) = min(cosine, sine) to max(cosine, sine)
    val steps = HALFWAY_SLOPES.count { rise > it * run }
    val slope = (rise - TANGENTS[steps] * run) / (run + TANGENTS[steps] * rise)
    val angle = 11.25 * steps + slope * series(ARCTANGENT_TERMS, slope * slope) * (180 / PI)
    return if (sine > cosine) 90 - angle else angle
}

// The query. Everyone in a zone must send the same bytes.

/** A larger r is rounded up to 30,000 km, which reaches everywhere. */
private const val LARGEST_R = 2e7
private val RADIUS_STEPS = listOf(1.0, 1.5, 2.0, 3.0, 5.0, 7.0)
private val COUNT_STEPS = listOf(1.0, 2.0, 5.0)
private val FINE_STEPS = listOf(1.0, 1.5) + (2..99).map { it.toDouble() }
private val PARAMETERS = listOf("zone", "space", "r", "k", "match", "clip")

private fun queryOf(
    area: Zone,
    r: Double,
    k: Int?,
    radiusSteps: List<Double>,
    countSteps: List<Double>
): String {
    val rounded = roundedDown(area.west) to -roundedDown(-area.east)
    val nowGoesRound = area.west > area.east && rounded.first <= rounded.second
    val (west, east) = if (nowGoesRound) -180.0 to 180.0 else rounded
    val sides = listOf(west, roundedDown(area.south), east, -roundedDown(-area.north))
    val radius = when {
        r == 0.0 -> r
        r > LARGEST_R -> 3e7
        else -> roundedUp(r, radiusSteps)
    }
    return listOfNotNull(
        "zone=${sides.joinToString(",") { numberText(it) }}",
        "r=${numberText(radius)}".takeIf { k == null || r <= LARGEST_R },
        k?.let { "k=${numberText(roundedUp(it.toDouble(), countSteps))}" }
    ).joinToString("&")
}

private fun roundedDown(degrees: Double): Double {
    val nearest = round(degrees * 1e6)
    return (if (nearest / 1e6 > degrees) nearest - 1 else nearest) / 1e6
}

private fun roundedUp(value: Double, steps: List<Double>): Double =
    generateSequence(1.0) { it * 10 }
        .flatMap { power -> steps.map { it * power } }
        .first { it >= value }

/** As JavaScript writes a number. Double.toString may give more digits than are needed. */
private fun numberText(number: Double): String {
    if (number == 0.0) return "0"
    val exact = BigDecimal(number)
    val modes = listOf(RoundingMode.HALF_EVEN, RoundingMode.UP)
    val shortest = (1..17).asSequence()
        .flatMap { digits -> modes.map { exact.round(MathContext(digits, it)) } }
        .first { it.toString().toDouble() == number }
        .stripTrailingZeros()
    val isPlain = abs(number) >= 1e-6 && abs(number) < 1e21
    return if (isPlain) shortest.toPlainString() else shortest.toString().replace('E', 'e')
}

private fun jsonOf(value: Any?): String = when {
    value == null || value is Boolean || value is Int || value is Long -> "$value"
    value is Number && value.toDouble().isFinite() -> numberText("$value".toDouble())
    value is String -> quoted(value)
    value is List<*> -> value.joinToString(",", "[", "]") { jsonOf(it) }
    value is Map<*, *> && value.keys.all { it is String } -> sortedObject(value)
    else -> throw NvddException("22023", "match must hold only maps, lists and values of JSON")
}

private fun sortedObject(map: Map<*, *>): String =
    map.keys.sortedBy { "$it" }.joinToString(",", "{", "}") { "${jsonOf(it)}:${jsonOf(map[it])}" }

/** JSONObject.quote would also escape a slash. The pattern's last range finds a lone surrogate. */
private fun quoted(text: String): String {
    val escaped = Regex("""["\\\x00-\x1f\x{d800}-\x{dfff}]""").replace(text) {
        val letter = it.value[0]
        val short = "\"\\btnfr".getOrNull("\"\\\b\t\n\u000c\r".indexOf(letter))
        if (short != null) "\\$short" else "\\u" + letter.code.toString(16).padStart(4, '0')
    }
    return "\"$escaped\""
}

private fun percentEncoded(text: String): String = text.toByteArray().joinToString("") {
    val letter = (it.toInt() and 0xff).toChar()
    val isSafe = letter.code < 128 && (letter.isLetterOrDigit() || letter in "-_.!~*()")
    if (isSafe) "$letter" else "%" + letter.code.toString(16).uppercase().padStart(2, '0')
}

/** A gateway may reorder the parameters, escape them again, or add its own. */
private fun meaningOf(query: String): List<String>? = try {
    val pairs = query.removePrefix("?").split("&").map { URLDecoder.decode(it, "UTF-8") }
    pairs.filter { pair -> PARAMETERS.any { pair.startsWith("$it=") } }.sorted()
} catch (_: IllegalArgumentException) {
    null
}

// The places, and their distances.

private fun rejectReply(): Nothing =
    throw NvddException("08000", "the reply is not GeoJSON in degrees")

private fun objectOf(json: Any?): JSONObject = json as? JSONObject ?: rejectReply()

private fun itemsOf(json: Any?): List<Any?> =
    if (json is JSONArray) List(json.length()) { json.opt(it) } else rejectReply()

private fun pointOf(position: Any?): Point {
    val numbers = itemsOf(position)
    val (lon, lat) = List(2) { (numbers.getOrNull(it) as? Number ?: rejectReply()).toDouble() }
    return if (abs(lon) <= 360 && abs(lat) <= 90) Point(lon, lat) else rejectReply()
}

internal class Place(feature: JSONObject) {
    val properties: JSONObject = feature.optJSONObject("properties") ?: JSONObject()
    val geometry: JSONObject = feature.optJSONObject("geometry") ?: JSONObject()

    /** Every line and ring. A point is a path of one vertex. */
    val paths = mutableListOf<List<Point>>()

    /** Each has its shell first, and then its holes. */
    private val polygons = mutableListOf<List<List<Point>>>()

    init {
        if (!feature.isNull("geometry")) add(geometry)
    }

    private fun add(geometry: JSONObject) {
        val type = geometry.optString("type")
        if (type == "GeometryCollection") {
            return itemsOf(geometry.opt("geometries")).forEach { add(objectOf(it)) }
        }
        val whole = geometry.opt("coordinates")
        if (itemsOf(whole).isEmpty()) return
        for (part in if (type.startsWith("Multi")) itemsOf(whole) else listOf(whole)) {
            when (type.removePrefix("Multi")) {
                "Point" -> paths.add(listOf(pointOf(part)))
                "LineString" -> addPath(part)
                "Polygon" -> polygons.add(itemsOf(part).map { addPath(it) })
                else -> rejectReply()
            }
        }
    }

    private fun addPath(positions: Any?): List<Point> =
        itemsOf(positions).map { pointOf(it) }.also { if (it.isNotEmpty()) paths.add(it) }

    fun distanceFrom(here: Point): Double {
        if (paths.size == 1 && paths[0].size == 1) return distance(here, paths[0][0])
        for (rings in polygons.filter { it.isNotEmpty() }) {
            // A shape's longitudes may run on past ±180°.
            for (lon in listOf(here.lon, here.lon + 360, here.lon - 360)) {
                val sides = rings.map { sideOf(it, lon, here.lat) }
                if (sides[0] != Side.OUTSIDE && Side.INSIDE !in sides.drop(1)) return 0.0
            }
        }
        val nearest = NearestPoint(here, paths[0][0])
        for (path in paths) {
            for (i in path.indices) nearest.tryEdge(path[max(i - 1, 0)], path[i])
        }
        return distance(here, nearest.point)
    }
}

private enum class Side { OUTSIDE, ON_EDGE, INSIDE }

/** Counts the edges that cross the line from the position to the east. */
private fun sideOf(ring: List<Point>, lon: Double, lat: Double): Side {
    var winding = 0
    for (i in 1 until ring.size) {
        val (x0, y0) = ring[i - 1].lon - lon to ring[i - 1].lat - lat
        val (x1, y1) = ring[i].lon - lon to ring[i].lat - lat
        val area = x0 * y1 - y0 * x1
        if (area == 0.0 && x0 * x1 + y0 * y1 <= 0) return Side.ON_EDGE
        if ((y0 > 0) != (y1 > 0) && (area > 0) == (y1 > 0)) winding += if (y1 > 0) 1 else -1
    }
    return if (winding != 0) Side.INSIDE else Side.OUTSIDE
}

internal class Vector(val x: Double, val y: Double, val z: Double) {
    val length: Double get() = sqrt(dot(this))

    operator fun minus(b: Vector) = Vector(x - b.x, y - b.y, z - b.z)

    operator fun times(factor: Double) = Vector(x * factor, y * factor, z * factor)

    fun dot(b: Vector) = x * b.x + y * b.y + z * b.z

    fun cross(b: Vector) = Vector(y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x)
}

internal class Point(val lon: Double, val lat: Double) {
    /** The point on a sphere of radius 1. */
    val up = Vector(
        cos(lat * RADIANS_PER_DEGREE) * cos(lon * RADIANS_PER_DEGREE),
        cos(lat * RADIANS_PER_DEGREE) * sin(lon * RADIANS_PER_DEGREE),
        sin(lat * RADIANS_PER_DEGREE)
    )

    /** The point on the spheroid, in metres from the Earth's centre. */
    val inSpace: Vector get() {
        val squeeze = (1 - FLATTENING) * (1 - FLATTENING)
        val toAxis = EQUATORIAL_RADIUS / sqrt(1 - (1 - squeeze) * up.z * up.z)
        return Vector(up.x, up.y, squeeze * up.z) * toAxis
    }
}

/** The point of some edges that is nearest to a target on the sphere, as PostGIS picks it. */
private class NearestPoint(private val target: Point, var point: Point) {
    private var leastAngle = Double.POSITIVE_INFINITY

    /** An edge is straight in degrees. It is halved until its pieces are nearly great circles. */
    fun tryEdge(a: Point, b: Point) {
        val degrees = sqrt((b.lon - a.lon) * (b.lon - a.lon) + (b.lat - a.lat) * (b.lat - a.lat))
        if (degrees <= 0.005) return tryArc(a, b)
        val middle = Point((a.lon + b.lon) / 2, (a.lat + b.lat) / 2)
        if (tryPoint(middle) - degrees / 2 * RADIANS_PER_DEGREE > leastAngle) return
        tryEdge(a, middle)
        tryEdge(middle, b)
    }

    private fun tryArc(a: Point, b: Point) {
        tryPoint(a)
        tryPoint(b)
        val normal = a.up.cross(b.up - a.up)
        if (normal.cross(a.up).dot(target.up - a.up) <= 0) return
        if (normal.cross(b.up).dot(target.up - b.up) >= 0) return
        val foot = target.up - normal * (normal.dot(target.up - a.up) / normal.dot(normal))
        val latitude = atan2(foot.z, sqrt(foot.x * foot.x + foot.y * foot.y))
        tryPoint(Point(atan2(foot.y, foot.x) / RADIANS_PER_DEGREE, latitude / RADIANS_PER_DEGREE))
    }

    /** Returns the point's angle from the target. */
    private fun tryPoint(candidate: Point): Double {
        val angle = atan2(candidate.up.cross(target.up).length, candidate.up.dot(target.up))
        if (angle < leastAngle) {
            leastAngle = angle
            point = candidate
        }
        return angle
    }
}

private const val EQUATORIAL_RADIUS = 6378137.0
private const val FLATTENING = 1 / 298.257223563

/** In metres on the WGS 84 spheroid, to a millimetre. */
private fun distance(a: Point, b: Point): Double {
    val diameter = 2 * 6371000.0
    val chord = (a.inSpace - b.inSpace).length
    return if (chord < 40000) diameter * asin(chord / diameter) else longDistance(a, b)
}

/**
 * Uses Vincenty's series. His own iteration fails near the far side of the Earth. So this solves
 * for the azimuth instead, as Karney does, which can always be done by bisection.
 */
private fun longDistance(a: Point, b: Point): Double {
    val f = FLATTENING
    fun reduced(lat: Double) = atan((1 - f) * tan(lat * RADIANS_PER_DEGREE))
    val (start, end) = if (abs(a.lat) >= abs(b.lat)) a to b else b to a
    // The start is mirrored to the south. Keeping it off the equator saves a special case.
    val beta1 = min(-reduced(abs(start.lat)), -1e-11)
    val beta2 = reduced(if (start.lat > 0) -end.lat else end.lat)
    val apart = abs(end.lon - start.lon) % 360
    val lambda = min(apart, 360 - apart) * RADIANS_PER_DEGREE
    val (sin1, cos1) = sin(beta1) to cos(beta1)
    val (sin2, cos2) = sin(beta2) to cos(beta2)
    val gain = max(0.0, sin(beta1 - beta2) * sin(beta1 + beta2))
    var (low, high) = 0.0 to PI
    var azimuth = atan2(cos2 * sin(lambda), cos1 * sin2 - sin1 * cos2 * cos(lambda))
    var round = 0
    while (true) {
        val (east, north1) = sin(azimuth) * cos1 to cos(azimuth) * cos1
        val north2 = sqrt(north1 * north1 + gain)
        val (sigma1, sigma2) = atan2(sin1, north1) to atan2(sin2, north2)
        val (sigma, tilt) = sigma2 - sigma1 to 1 - east * east
        val (sine, middle) = sin(sigma) to cos(sigma1 + sigma2)
        val wave = cos(sigma) * (2 * middle * middle - 1)
        val c = f / 16 * tilt * (4 + f * (4 - 3 * tilt))
        val omega = atan2(east * sin2, north2) - atan2(east * sin1, north1)
        val miss = lambda - omega + (1 - c) * f * east * (sigma + c * sine * (middle + c * wave))
        if (abs(miss) < 1e-10 || round == 64) {
            val u = tilt * f * (2 - f) / ((1 - f) * (1 - f))
            val scale = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)))
            val bend = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)))
            val ripple = bend / 6 * middle * (4 * sine * sine - 3) * (4 * middle * middle - 3)
            val arc = sigma - bend * sine * (middle + bend / 4 * (wave - ripple))
            return EQUATORIAL_RADIUS * ((1 - f) * scale * arc + east * miss)
        }
        if (miss > 0) low = azimuth else high = azimuth
        val newton = azimuth + miss * north2 / sine
        azimuth = if (round++ < 8 && low < newton && newton < high) newton else (low + high) / 2
    }
}
