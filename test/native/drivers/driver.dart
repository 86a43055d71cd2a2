// Runs searches with the Dart client, as native_clients.py describes.
import 'dart:convert';
import 'dart:io';

import 'package:nvdd/nvdd.dart';

typedef Json = Map<String, Object?>;

double? number(Object? json) => json is String ? double.parse(json) : (json as num?)?.toDouble();

List<double> numbers(Object? json) => [for (final each in json as List<Object?>) number(each)!];

double leastSeconds(int rounds, void Function() work) {
  var least = double.infinity;
  for (var round = 0; round < rounds; round++) {
    final watch = Stopwatch()..start();
    work();
    if (watch.elapsedMicroseconds < least) least = watch.elapsedMicroseconds.toDouble();
  }
  return least / 1e6;
}

Json search(Finder finder, Json given) {
  final [lon, lat] = numbers(given['position']);
  final search = finder.search(
    lon,
    lat,
    r: number(given['r']),
    k: given['k'] as int?,
    match: given['match'] as Json? ?? {},
    accuracy: number(given['accuracy']) ?? 0,
  );
  final (:west, :south, :east, :north) = finder.zone!;
  final Json result = {
    'zone': [west, south, east, north],
    'query': search.query,
    'finer': search.finer?.query,
  };
  if (given['reply'] case final String reply) {
    final places = search.accept(reply);
    final others = (given['near'] as List<Object?>? ?? []).map(numbers);
    result['printed'] = '$finder $search $places';
    result['answers'] = [
      for (final [x, y] in [
        [lon, lat],
        ...others,
      ])
        places.near(x, y)?.map((found) => [found.properties['id'], found.distance]).toList(),
    ];
    if (given['rounds'] case final int rounds) {
      result['seconds'] = [
        leastSeconds(rounds, () => jsonDecode(reply)),
        leastSeconds(rounds, () => search.accept(reply)),
        leastSeconds(rounds, () => places.near(lon, lat)),
      ];
    }
  }
  return result;
}

Finder finderOf(Json options) {
  final box = options['previous'] == null ? null : numbers(options['previous']);
  final defaults = Finder();
  return Finder(
    iota: number(options['iota']) ?? defaults.iota,
    slack: number(options['slack']) ?? defaults.slack,
    margin: number(options['margin']) ?? defaults.margin,
    clip: options['clip'] as bool? ?? defaults.clip,
    previous: box == null ? null : (west: box[0], south: box[1], east: box[2], north: box[3]),
  );
}

Future<void> main() async {
  await for (final line in stdin.transform(utf8.decoder).transform(const LineSplitter())) {
    final given = jsonDecode(line) as Json;
    final results = <Json>[];
    try {
      final finder = finderOf(given['finder'] as Json);
      for (final each in given['searches'] as List<Object?>) {
        results.add(search(finder, each as Json));
      }
    } on NvddException catch (error) {
      results.add({'code': error.code, 'error': '$error'});
    }
    print(jsonEncode(results));
  }
}
