// Finds the places near a person without telling the server where that person is.
//
// This is protocol 1 of nvdd, which docs/protocol.md specifies. The library makes no request. The
// app sends Search.query to its endpoint, and gives the reply to Search.accept.
import Foundation

/// An error of this library, or a refusal by the server. It never holds a position.
public struct NvddError: LocalizedError {
  /// A SQLSTATE. It is 54000 if the reply would be too large, and 08000 for an unusable reply.
  public let code: String
  public let message: String
  /// What to do about it. It may be empty.
  public var hint = ""

  public var errorDescription: String? { message }
  public var recoverySuggestion: String? { hint.isEmpty ? nil : hint }
}

/// A box in degrees. If it crosses ±180°, its west is greater than its east.
public struct Zone: Codable, Hashable, Sendable {
  public let west, south, east, north: Double

  public init(west: Double, south: Double, east: Double, north: Double) {
    (self.west, self.south, self.east, self.north) = (west, south, east, north)
  }
}

/// A place, and its distance in metres. The geometry is GeoJSON.
///
/// The dictionaries hold only the immutable values of JSONSerialization, so threads may share them.
public struct Found: @unchecked Sendable {
  public let distance: Double
  public let properties: [String: Any]
  public let geometry: [String: Any]
}

/// Keeps the zone of one person, and prepares their searches.
public final class Finder {
  private let iota, slack, margin: Double
  private let clip: Bool
  private let memory = ZoneMemory()

  /// The zone that the next search keeps, for as long as it covers the position.
  public var zone: Zone? { memory.kept?.zone }

  /// - Parameters:
  ///   - iota: A cell has at least the area of a circle of this many metres.
  ///   - slack: Metres by which the zone is larger than its cell, so that noise does not change it.
  ///   - margin: Metres beyond the zone for which places are fetched too, for a user who moves.
  ///   - clip: Whether to ask for only the part of each line or polygon that its distance needs.
  ///   - previous: A ``zone`` that the app has stored.
  public init(
    iota: Double = 500, slack: Double = 60, margin: Double = 0, clip: Bool = false,
    previous: Zone? = nil
  ) throws {
    try require(iota >= 0.1 && iota <= 200_000, "iota must be from 0.1 to 200000 metres")
    try require(slack >= 0 && slack <= 200_000, "slack must be from 0 to 200000 metres")
    try require(margin >= 0 && margin <= 200_000, "margin must be from 0 to 200000 metres")
    (self.iota, self.slack, self.margin, self.clip) = (iota, slack, margin, clip)
    guard let previous else { return }
    try require(previous.isValid, "previous must be a zone in degrees")
    // The app may have raised iota since. Then the stored zone is too small to be used.
    let cell = cellAt(previous.middle, iota: iota)
    guard previous.holds(cell) else { return }
    let widened = widenings.map { KeptZone(cell.grown(by: slack), widening: $0, margin: margin) }
    memory.kept =
      widened.first { $0.zone == previous } ?? KeptZone(previous, widening: 0, margin: margin)
  }

  /// Prepares a search for the places within `r` metres, the `k` nearest, or both.
  ///
  /// The server sees `match`. `accuracy` is the radius that the phone reports with its fix. A poor
  /// fix widens the zone, so that its noise does not show the server a second cell.
  public func search(
    longitude: Double, latitude: Double, r: Double? = nil, k: Int? = nil,
    match: [String: Any?] = [:], accuracy: Double = 0
  ) throws -> Search {
    let fix = try position(longitude, latitude)
    try require(accuracy >= 0 && accuracy.isFinite, "accuracy must be finite and not negative")
    if r == nil && k == nil { throw NvddError(code: "22004", message: "give r, k or both") }
    try require(r ?? 0 >= 0, "r must not be negative or NaN")
    try require((1...1_000_000_000).contains(k ?? 1), "k must be from 1 to 1000000000")
    let conditions = match.isEmpty ? "" : "&match=" + percentEncoded(try canonicalJSON(match))
    let ending = conditions + (clip ? "&clip=true" : "")
    let needed = widenings.first { 2.5 * accuracy <= slack + $0 } ?? 1000
    let own = cellAt(fix, iota: iota).grown(by: slack)
    // A zone that became narrower again would show who is in the strip between the two.
    let widened = memory.kept.map {
      KeptZone($0.narrow, widening: max($0.widening, needed), margin: margin)
    }
    var now = KeptZone(own, widening: needed, margin: margin)
    if let widened, widened.zone.covers(fix) { now = widened }
    memory.kept = now
    let radius = r ?? .infinity
    let narrow = now.widening == 0 ? now : KeptZone(own, widening: 0, margin: margin)
    let first = queryOf(now.area, radius, k, steps: (radiusSteps, countSteps)) + ending
    let coarse = queryOf(narrow.area, radius, k, steps: (radiusSteps, countSteps)) + ending
    let fine = queryOf(narrow.area, radius, k, steps: (fineSteps, fineSteps)) + ending
    let later = (now.widening == 0 ? [] : [coarse]) + (fine == coarse ? [] : [fine])
    return Search(
      query: first, kept: now, later: later.map { ($0, narrow) }, memory: memory, r: radius, k: k)
  }
}

/// One request to an endpoint.
public struct Search: Sendable {
  /// The finished query string. Put it after the `?` as it is. URLComponents would change it.
  public let query: String
  fileprivate let kept: KeptZone
  /// What to try after this one, in order.
  fileprivate let later: [(query: String, kept: KeptZone)]
  /// If there is one, it keeps this search's zone once the reply is accepted.
  fileprivate var keeper: ZoneMemory?
  fileprivate let memory: ZoneMemory
  fileprivate let r: Double
  fileprivate let k: Int?

  /// The search to send instead, if the server answers this one with the status 422.
  public var finer: Search? {
    guard let next = later.first else { return nil }
    return Search(
      query: next.query, kept: next.kept, later: Array(later.dropFirst()),
      keeper: kept.widening > 0 ? memory : keeper, memory: memory, r: r, k: k)
  }

  /// Reads the body of the reply, whatever its status. It throws unless that answers ``query``.
  public func accept(_ body: Data) throws -> Places {
    guard let reply = try? JSONSerialization.jsonObject(with: body) as? [String: Any] else {
      throw NvddError(code: "08000", message: "the reply is not JSON")
    }
    if let code = reply["code"] as? String, let message = reply["message"] as? String,
      code.range(of: "^[0-9A-Z]{5}$", options: .regularExpression) != nil
    {
      throw NvddError(code: code, message: message, hint: reply["hint"] as? String ?? "")
    }
    guard let echo = reply["query"] as? String, meaning(of: echo) == meaning(of: query) else {
      throw NvddError(
        code: "08000", message: "the reply is not for this request",
        hint: "The endpoint must send the body of nvdd_serve. "
          + "A cache needs the query string in its key.")
    }
    let places = try items(of: reply["features"]).map { try Place(members(of: $0)) }
    keeper?.kept = kept
    return Places(search: self, places: places.filter { !$0.paths.isEmpty })
  }
}

/// The places that anyone in a zone could need.
public struct Places: Sendable {
  fileprivate let search: Search
  fileprivate let places: [Place]

  /// The answer for a position, nearest first. It is nil outside the zone and its margin.
  public func near(longitude: Double, latitude: Double) throws -> [Found]? {
    let here = try position(longitude, latitude)
    guard search.kept.area.covers(here) else { return nil }
    let measured = places.indices.map { (distance: places[$0].distance(from: here), index: $0) }
    let nearest = measured.filter { $0.distance <= search.r }.sorted { $0 < $1 }
    return nearest.prefix(search.k ?? .max).map { distance, i in
      Found(distance: distance, properties: places[i].properties, geometry: places[i].geometry)
    }
  }
}

private func require(_ condition: Bool, _ message: String) throws {
  if !condition { throw NvddError(code: "22023", message: message) }
}

private func position(_ longitude: Double, _ latitude: Double) throws -> Point {
  if abs(longitude) <= 180 && abs(latitude) <= 90 { return Point(longitude, latitude) }
  throw NvddError(
    code: "22003", message: "the position is out of range", hint: "The longitude comes first.")
}

// MARK: - The cell and the zone

// Every client must get the same bits, so no operation here may be reordered. Swift fuses a
// multiplication with an addition only in `addingProduct`.

private let radiansPerDegree = Double.pi / 180
private let leastRadius = 6_335_439.0

/// The metres by which a poor fix may widen a zone.
private let widenings = [0.0, 250, 1000]

private struct KeptZone {
  /// The cell with its slack.
  let narrow: Zone
  let widening: Double
  let zone: Zone
  /// The zone with its margin. This is what the server hears.
  let area: Zone

  init(_ narrow: Zone, widening: Double, margin: Double) {
    (self.narrow, self.widening, zone) = (narrow, widening, narrow.grown(by: widening))
    area = zone.grown(by: margin)
  }
}

/// A search may be accepted on another thread than its finder's.
private final class ZoneMemory: @unchecked Sendable {
  private let lock = NSLock()
  private var value: KeptZone?

  var kept: KeptZone? {
    get { lock.withLock { value } }
    set { lock.withLock { value = newValue } }
  }
}

private func cellAt(_ point: Point, iota: Double) -> Zone {
  let angle = iota / leastRadius
  var (cuts, share) = (0, 0.5)
  while share >= angle * angle / 2 { (cuts, share) = (cuts + 1, share / 2) }
  func isPoleward(of depth: Double) -> Bool { abs(point.lat) >= latitude(atDepth: depth) }
  var (west, width, top, height) = (-180.0, 360.0, 0.0, 1.0)
  while cuts > 3 && isPoleward(of: height / 2) { (cuts, height) = (cuts - 1, height / 2) }
  if cuts > 3 {
    (top, height) = (height / 2, height / 2)
    for _ in 1..<cuts {
      let middle = top + height / 2
      if width * radiansPerDegree * middle * (2 - middle) > height {
        width /= 2
        if point.lon >= west + width { west += width }
      } else {
        height /= 2
        if !isPoleward(of: middle) { top += height }
      }
    }
  }
  let (low, high) = (latitude(atDepth: top + height), latitude(atDepth: top))
  let (south, north) = point.lat >= 0 ? (low, high) : (-high, 0 - low)
  return Zone(west: west, south: south, east: west + width, north: north)
}

extension Zone {
  fileprivate var isValid: Bool {
    abs(west) <= 180 && abs(east) <= 180 && -90 <= south && north <= 90
  }

  private var width: Double { east >= west ? east - west : east - west + 360 }

  fileprivate var middle: Point {
    let lon = west + width / 2
    return Point(lon > 180 ? lon - 360 : lon, (south + north) / 2)
  }

  private func offset(of lon: Double) -> Double { lon >= west ? lon - west : lon - west + 360 }

  fileprivate func covers(_ point: Point) -> Bool {
    func spans(_ lon: Double) -> Bool {
      west <= east ? west <= lon && lon <= east : west <= lon || lon <= east
    }
    let isBetweenSides = spans(point.lon) || (abs(point.lon) == 180 && spans(-point.lon))
    return isBetweenSides && south <= point.lat && point.lat <= north
  }

  fileprivate func holds(_ inner: Zone) -> Bool {
    let fitsAcross = width >= 360 || offset(of: inner.west) + inner.width <= width + 1e-12
    return fitsAcross && south <= inner.south && inner.north <= north
  }

  fileprivate func grown(by metres: Double) -> Zone {
    if metres == 0 { return self }
    let degrees = metres / (leastRadius * radiansPerDegree)
    let (low, high) = (max(-90, south - degrees), min(90, north + degrees))
    let ring = Zone(west: -180, south: low, east: 180, north: high)
    if max(-low, high) >= 90 { return ring }
    let sideways = degrees / cosine(degrees: max(-low, high))
    var (left, right) = (west - sideways, (east < west ? east + 360 : east) + sideways)
    if right - left >= 360 { return ring }
    if left < -180 { (left, right) = (left + 360, right + 360) }
    return Zone(west: left, south: low, east: right > 180 ? right - 360 : right, north: high)
  }
}

// The protocol has its own trigonometry, because the last bit of the system's varies.

private func taylorTerms(from first: Int) -> [Double] {
  var terms = [1.0]
  for i in 0..<8 {
    let power = Double(first + 2 * i)
    terms.append(-terms[i] / ((power + 1) * (power + 2)))
  }
  return terms
}

private let cosineTerms = taylorTerms(from: 0)
private let sineTerms = taylorTerms(from: 1)
private let arctangentTerms = [1.0, -3, 5, -7, 9, -11, 13, -15, 17].map { 1 / $0 }
private let halfwaySlopes = [0.0985, 0.3033, 0.5345, 0.8207]
private let tangents = [0, 0.198912367379658, 0.41421356237309503, 0.6681786379192989, 1]

private func series(_ terms: [Double], _ x: Double) -> Double {
  let (square, cube) = (x * x, x * x * x)
  func triple(_ i: Int) -> Double {
    let (a, b, c) = (terms[i], terms[i + 1], terms[i + 2])
    return a + (b * x + c * square)
  }
  return triple(0) + (triple(3) + triple(6) * cube) * cube
}

/// For 0 to 90 degrees.
private func cosine(degrees: Double) -> Double {
  let isSteep = degrees * (1.0 / 90) > 0.5
  let x = (isSteep ? degrees - 90 : degrees) * radiansPerDegree
  return isSteep ? -(x * series(sineTerms, x * x)) : series(cosineTerms, x * x)
}

/// The depth of a parallel is 1 - sin(latitude).
private func latitude(atDepth depth: Double) -> Double {
  let (cosine, sine) = (sqrt(depth * (2 - depth)), 1 - depth)
  let (rise, run) = (min(cosine, sine), max(cosine, sine))
  let steps = halfwaySlopes.filter { rise > $0 * run }.count
  let slope = (rise - tangents[steps] * run) / (run + tangents[steps] * rise)
  let angle = 11.25 * Double(steps) + slope * series(arctangentTerms, slope * slope) * (180 / .pi)
  return sine > cosine ? 90 - angle : angle
}

// MARK: - The query

// Everyone in a zone must send the same bytes.

/// A larger r is rounded up to 30,000 km, which reaches everywhere.
private let largestR = 2e7
private let radiusSteps = [1, 1.5, 2, 3, 5, 7]
private let countSteps = [1.0, 2, 5]
private let fineSteps = [1, 1.5] + (2...99).map { (step: Int) in Double(step) }
private let parameters = ["zone", "space", "r", "k", "match", "clip"]

private func queryOf(_ area: Zone, _ r: Double, _ k: Int?, steps: (r: [Double], k: [Double]))
  -> String
{
  var (west, east) = (roundedDown(area.west), -roundedDown(-area.east))
  if area.west > area.east && west <= east { (west, east) = (-180, 180) }
  let sides = [west, roundedDown(area.south), east, -roundedDown(-area.north)]
  let radius = r == 0 ? r : r > largestR ? 3e7 : roundedUp(r, to: steps.r)
  var query = "zone=" + sides.map(numberText).joined(separator: ",")
  if k == nil || r <= largestR { query += "&r=" + numberText(radius) }
  if let k { query += "&k=" + numberText(roundedUp(Double(k), to: steps.k)) }
  return query
}

private func roundedDown(_ degrees: Double) -> Double {
  let nearest = (degrees * 1e6).rounded()
  return (nearest / 1e6 > degrees ? nearest - 1 : nearest) / 1e6
}

private func roundedUp(_ value: Double, to steps: [Double]) -> Double {
  var power = 1.0
  while true {
    if let step = steps.first(where: { $0 * power >= value }) { return step * power }
    power *= 10
  }
}

/// As JavaScript writes a number. Swift has the same digits, but uses an exponent sooner.
private func numberText(_ number: Double) -> String {
  if number <= 0 { return number == 0 ? "0" : "-" + numberText(-number) }
  let parts = "\(number)".split(separator: "e")
  let exponent = parts.count > 1 ? Int(parts[1]) ?? 0 : 0
  if exponent == 0 { return String(parts[0].dropLast(parts[0].hasSuffix(".0") ? 2 : 0)) }
  let digits = parts[0].filter { $0 != "." }
  switch exponent {
  case -6..<0: return "0." + String(repeating: "0", count: -exponent - 1) + digits
  case 1...20: return String(digits).padding(toLength: exponent + 1, withPad: "0", startingAt: 0)
  default: return "\(parts[0])e\(exponent > 0 ? "+" : "")\(exponent)"
  }
}

private func canonicalJSON(_ value: Any?) throws -> String {
  switch value {
  case nil, is NSNull: return "null"
  case let text as String: return "\"" + text.unicodeScalars.map(escaped).joined() + "\""
  case let list as [Any?]: return "[" + (try list.map(canonicalJSON)).joined(separator: ",") + "]"
  case let object as [String: Any?]:
    let sorted = object.sorted { $0.key.utf16.lexicographicallyPrecedes($1.key.utf16) }
    let pairs = try sorted.map { try canonicalJSON($0.key) + ":" + canonicalJSON($0.value) }
    return "{" + pairs.joined(separator: ",") + "}"
  // A cast to Bool would also take the numbers 0 and 1. An NSNumber has the type "c" for a Bool.
  case let number as NSNumber where number.doubleValue.isFinite:
    switch String(cString: number.objCType) {
    case "c": return number.boolValue ? "true" : "false"
    case "d": return numberText(number.doubleValue)
    case "f": return numberText(Double("\(number.floatValue)") ?? number.doubleValue)
    default: return number.stringValue
    }
  default:
    throw NvddError(code: "22023", message: "match must hold only maps, lists and values of JSON")
  }
}

private func escaped(_ letter: Unicode.Scalar) -> String {
  switch letter {
  case "\"", "\\": "\\\(letter)"
  case "\u{8}": "\\b"
  case "\t": "\\t"
  case "\n": "\\n"
  case "\u{c}": "\\f"
  case "\r": "\\r"
  case ..<" ": String(format: "\\u%04x", letter.value)
  default: String(letter)
  }
}

private func percentEncoded(_ text: String) -> String {
  let safe = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.!~*()".utf8
  return text.utf8.map { String(format: safe.contains($0) ? "%c" : "%%%02X", $0) }.joined()
}

/// A gateway may reorder the parameters, escape them again, or add its own. The result is bytes,
/// because Swift takes two spellings of an accent for the same string, and PostgreSQL does not.
private func meaning(of query: String) -> [[UInt8]]? {
  var own: [[UInt8]] = []
  for part in query.dropFirst(query.hasPrefix("?") ? 1 : 0).split(separator: "&") {
    let spaced = part.replacingOccurrences(of: "+", with: " ")
    guard let pair = spaced.removingPercentEncoding?.utf8 else { return nil }
    if parameters.contains(where: { pair.starts(with: "\($0)=".utf8) }) { own.append(Array(pair)) }
  }
  return own.sorted { $0.lexicographicallyPrecedes($1) }
}

// MARK: - The places, and their distances

private let notGeoJSON = NvddError(code: "08000", message: "the reply is not GeoJSON in degrees")

private func items(of json: Any?) throws -> [Any] {
  guard let items = json as? [Any] else { throw notGeoJSON }
  return items
}

private func members(of json: Any?) throws -> [String: Any] {
  guard let members = json as? [String: Any] else { throw notGeoJSON }
  return members
}

private func point(at position: Any) throws -> Point {
  let numbers = try items(of: position).compactMap { ($0 as? NSNumber)?.doubleValue }
  guard numbers.count >= 2, abs(numbers[0]) <= 360, abs(numbers[1]) <= 90 else { throw notGeoJSON }
  return Point(numbers[0], numbers[1])
}

private struct Place: @unchecked Sendable {
  let properties, geometry: [String: Any]
  /// Every line and ring. A point is a path of one vertex.
  var paths: [[Point]] = []
  /// Each has its shell first, and then its holes.
  var polygons: [[[Point]]] = []

  init(_ feature: [String: Any]) throws {
    properties = feature["properties"] as? [String: Any] ?? [:]
    let isMissing = (feature["geometry"] ?? NSNull()) is NSNull
    geometry = isMissing ? [:] : try members(of: feature["geometry"])
    if !isMissing { try add(geometry) }
  }

  private mutating func add(_ geometry: [String: Any]) throws {
    let type = geometry["type"] as? String ?? ""
    if type == "GeometryCollection" {
      for part in try items(of: geometry["geometries"]) { try add(members(of: part)) }
      return
    }
    let coordinates = try items(of: geometry["coordinates"])
    if coordinates.isEmpty { return }
    for part in type.hasPrefix("Multi") ? coordinates : [coordinates] {
      switch type {
      case "Point", "MultiPoint": paths.append([try point(at: part)])
      case "LineString", "MultiLineString": try addPath(part)
      case "Polygon", "MultiPolygon":
        let rings = try items(of: part).map { try addPath($0) }
        polygons.append(rings)
      default: throw notGeoJSON
      }
    }
  }

  @discardableResult private mutating func addPath(_ positions: Any) throws -> [Point] {
    let path = try items(of: positions).map(point)
    if !path.isEmpty { paths.append(path) }
    return path
  }

  func distance(from here: Point) -> Double {
    if paths.count == 1 && paths[0].count == 1 { return metres(here, paths[0][0]) }
    for rings in polygons where !rings.isEmpty {
      // A shape's longitudes may run on past ±180°.
      for lon in [here.lon, here.lon + 360, here.lon - 360] {
        let sides = rings.map { side(of: $0, lon: lon, lat: here.lat) }
        if sides[0] != .outside && !sides.dropFirst().contains(.inside) { return 0 }
      }
    }
    var nearest = NearestPoint(target: here, point: paths[0][0])
    for path in paths {
      for i in path.indices { nearest.tryEdge(path[max(i - 1, 0)], path[i]) }
    }
    return metres(here, nearest.point)
  }
}

private enum Side { case outside, onEdge, inside }

/// Counts the edges that cross the line from the position to the east.
private func side(of ring: [Point], lon: Double, lat: Double) -> Side {
  var winding = 0
  for (a, b) in zip(ring, ring.dropFirst()) {
    let (x0, y0, x1, y1) = (a.lon - lon, a.lat - lat, b.lon - lon, b.lat - lat)
    let area = x0 * y1 - y0 * x1
    if area == 0 && x0 * x1 + y0 * y1 <= 0 { return .onEdge }
    if (y0 > 0) != (y1 > 0) && (area > 0) == (y1 > 0) { winding += y1 > 0 ? 1 : -1 }
  }
  return winding != 0 ? .inside : .outside
}

private typealias Vector = SIMD3<Double>

extension Vector {
  fileprivate var length: Double { sqrt(dot(self)) }
  fileprivate func dot(_ b: Vector) -> Double { (self * b).sum() }
  fileprivate func cross(_ b: Vector) -> Vector {
    Vector(y, z, x) * Vector(b.z, b.x, b.y) - Vector(z, x, y) * Vector(b.y, b.z, b.x)
  }
}

private struct Point {
  let lon, lat: Double
  /// The point on a sphere of radius 1.
  let up: Vector

  init(_ lon: Double, _ lat: Double) {
    let (lambda, phi) = (lon * radiansPerDegree, lat * radiansPerDegree)
    (self.lon, self.lat) = (lon, lat)
    up = Vector(cos(phi) * cos(lambda), cos(phi) * sin(lambda), sin(phi))
  }

  /// The point on the spheroid, in metres from the Earth's centre.
  var inSpace: Vector {
    let squeeze = (1 - flattening) * (1 - flattening)
    let toAxis = equatorialRadius / sqrt(1 - (1 - squeeze) * up.z * up.z)
    return Vector(up.x, up.y, squeeze * up.z) * toAxis
  }
}

/// The point of some edges that is nearest to a target on the sphere, as PostGIS picks it.
private struct NearestPoint {
  let target: Point
  var point: Point
  var leastAngle = Double.infinity

  /// An edge is straight in degrees. It is halved until its pieces can be taken for great circles.
  mutating func tryEdge(_ a: Point, _ b: Point) {
    let (across, along) = (b.lon - a.lon, b.lat - a.lat)
    let degrees = sqrt(across * across + along * along)
    if degrees <= 0.005 { return tryArc(a, b) }
    let middle = Point((a.lon + b.lon) / 2, (a.lat + b.lat) / 2)
    if tryPoint(middle) - degrees / 2 * radiansPerDegree > leastAngle { return }
    tryEdge(a, middle)
    tryEdge(middle, b)
  }

  private mutating func tryArc(_ a: Point, _ b: Point) {
    tryPoint(a)
    tryPoint(b)
    let normal = a.up.cross(b.up - a.up)
    if normal.cross(a.up).dot(target.up - a.up) <= 0 { return }
    if normal.cross(b.up).dot(target.up - b.up) >= 0 { return }
    let foot = target.up - normal * (normal.dot(target.up - a.up) / normal.dot(normal))
    let latitude = atan2(foot.z, hypot(foot.x, foot.y))
    tryPoint(Point(atan2(foot.y, foot.x) / radiansPerDegree, latitude / radiansPerDegree))
  }

  /// Returns the point's angle from the target.
  @discardableResult private mutating func tryPoint(_ candidate: Point) -> Double {
    let angle = atan2(candidate.up.cross(target.up).length, candidate.up.dot(target.up))
    if angle < leastAngle { (leastAngle, point) = (angle, candidate) }
    return angle
  }
}

private let equatorialRadius = 6_378_137.0
private let flattening = 1 / 298.257223563

/// The distance on the WGS 84 spheroid, to a millimetre.
private func metres(_ a: Point, _ b: Point) -> Double {
  let diameter = 2 * 6_371_000.0
  let chord = (a.inSpace - b.inSpace).length
  return chord < 40_000 ? diameter * asin(chord / diameter) : longDistance(a, b)
}

/// Uses Vincenty's series. His own iteration fails near the far side of the Earth. So this solves
/// for the azimuth instead, as Karney does, which can always be done by bisection.
private func longDistance(_ a: Point, _ b: Point) -> Double {
  let f = flattening
  func reduced(_ lat: Double) -> Double { atan((1 - f) * tan(lat * radiansPerDegree)) }
  /// The coefficients start with that of the highest power.
  func polynomial(_ x: Double, _ coefficients: Double...) -> Double {
    coefficients.reduce(0) { $0 * x + $1 }
  }
  let (start, end) = abs(a.lat) >= abs(b.lat) ? (a, b) : (b, a)
  // The start is mirrored to the south. Keeping it off the equator saves a special case.
  let beta1 = min(-reduced(abs(start.lat)), -1e-11)
  let beta2 = reduced(start.lat > 0 ? -end.lat : end.lat)
  let lambda = abs((end.lon - start.lon).remainder(dividingBy: 360)) * radiansPerDegree
  let (sin1, cos1, sin2, cos2) = (sin(beta1), cos(beta1), sin(beta2), cos(beta2))
  let gain = max(0, sin(beta1 - beta2) * sin(beta1 + beta2))
  var (low, high, round) = (0.0, Double.pi, 0)
  var azimuth = atan2(cos2 * sin(lambda), cos1 * sin2 - sin1 * cos2 * cos(lambda))
  while true {
    let (east, north1) = (sin(azimuth) * cos1, cos(azimuth) * cos1)
    let north2 = sqrt(north1 * north1 + gain)
    let (sigma1, sigma2) = (atan2(sin1, north1), atan2(sin2, north2))
    let (sigma, tilt) = (sigma2 - sigma1, 1 - east * east)
    let (sine, middle) = (sin(sigma), cos(sigma1 + sigma2))
    let wave = cos(sigma) * (2 * middle * middle - 1)
    let c = f / 16 * tilt * (4 + f * (4 - 3 * tilt))
    let omega = atan2(east * sin2, north2) - atan2(east * sin1, north1)
    let lag = sigma + c * sine * (middle + c * wave)
    let miss = lambda - omega + (1 - c) * f * east * lag
    if abs(miss) < 1e-10 || round == 64 {
      let u = tilt * f * (2 - f) / pow(1 - f, 2)
      let scale = polynomial(u, -175, 320, -768, 4096, 16384) / 16384
      let bend = polynomial(u, -47, 74, -128, 256, 0) / 1024
      let ripple = bend / 6 * polynomial(sine, 4, 0, -3) * polynomial(middle, 4, 0, -3, 0)
      let arc = sigma - bend * sine * (middle + bend / 4 * (wave - ripple))
      return equatorialRadius * ((1 - f) * scale * arc + east * miss)
    }
    if miss > 0 { low = azimuth } else { high = azimuth }
    let newton = azimuth + miss * north2 / sine
    azimuth = round < 8 && low < newton && newton < high ? newton : (low + high) / 2
    round += 1
  }
}
