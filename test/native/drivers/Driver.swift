// Runs searches with the Swift client, as native_clients.py describes.
import Foundation
import Nvdd

/// JSONSerialization reads some numbers one bit off, and JSONDecoder does not. This also gives
/// `match` the types that an app's literals have.
struct Value: Decodable {
  let plain: Any?

  init(from decoder: Decoder) throws {
    let one = try decoder.singleValueContainer()
    if let truth = try? one.decode(Bool.self) {
      plain = truth
    } else if let number = try? one.decode(Double.self) {
      plain = abs(number) < 1e18 && number == number.rounded() ? try one.decode(Int.self) : number
    } else if let text = try? one.decode(String.self) {
      plain = text
    } else if let list = try? one.decode([Value].self) {
      plain = list.map(\.plain)
    } else {
      plain = one.decodeNil() ? nil : try one.decode([String: Value].self).mapValues(\.plain)
    }
  }
}

struct Options: Decodable {
  let iota, slack, margin: Double?
  let clip: Bool?
  let previous: [Double]?
}

struct Request: Decodable {
  let position: [Double]
  let r, accuracy: Double?
  let k, rounds: Int?
  let match: [String: Value]?
  let reply: String?
  let near: [[Double]]?
}

struct Person: Decodable {
  let finder: Options
  let searches: [Request]
}

func leastSeconds(_ rounds: Int, _ work: () throws -> Any?) rethrows -> Double {
  let times = try (0..<rounds).map { _ in
    let start = Date()
    _ = try work()
    return -start.timeIntervalSinceNow
  }
  return times.min() ?? 0
}

func search(_ finder: Finder, _ given: Request) throws -> [String: Any?] {
  let (lon, lat) = (given.position[0], given.position[1])
  let search = try finder.search(
    longitude: lon, latitude: lat, r: given.r, k: given.k,
    match: given.match?.mapValues(\.plain) ?? [:], accuracy: given.accuracy ?? 0)
  let zone = finder.zone.map { [$0.west, $0.south, $0.east, $0.north] }
  var result: [String: Any?] = ["zone": zone, "query": search.query, "finer": search.finer?.query]
  guard let reply = given.reply.map({ Data($0.utf8) }) else { return result }
  let places = try search.accept(reply)
  result["printed"] = "\(finder) \(search) \(places)"
  result["answers"] = try ([[lon, lat]] + (given.near ?? [])).map { fix in
    let answer = try places.near(longitude: fix[0], latitude: fix[1])
    return answer?.map { [$0.properties["id"], $0.distance] }
  }
  if let rounds = given.rounds {
    result["seconds"] = [
      try leastSeconds(rounds) { try JSONSerialization.jsonObject(with: reply) },
      try leastSeconds(rounds) { try search.accept(reply) },
      try leastSeconds(rounds) { try places.near(longitude: lon, latitude: lat) },
    ]
  }
  return result
}

func finderOf(_ options: Options) throws -> Finder {
  let previous = options.previous.map { Zone(west: $0[0], south: $0[1], east: $0[2], north: $0[3]) }
  if options.iota == nil && options.slack == nil {
    return try Finder(margin: options.margin ?? 0, clip: options.clip ?? false, previous: previous)
  }
  return try Finder(
    iota: options.iota ?? 500, slack: options.slack ?? 60, margin: options.margin ?? 0,
    clip: options.clip ?? false, previous: previous)
}

let decoder = JSONDecoder()
decoder.nonConformingFloatDecodingStrategy = .convertFromString(
  positiveInfinity: "Infinity", negativeInfinity: "-Infinity", nan: "NaN")
while let line = readLine() {
  let given = try decoder.decode(Person.self, from: Data(line.utf8))
  var results: [[String: Any?]] = []
  do {
    let finder = try finderOf(given.finder)
    for each in given.searches { results.append(try search(finder, each)) }
  } catch let error as NvddError {
    results.append(["code": error.code, "error": "\(error)"])
  }
  print(String(decoding: try JSONSerialization.data(withJSONObject: results), as: UTF8.self))
}
