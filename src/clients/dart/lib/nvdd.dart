/// Finds the places near a person without telling the server where that person is.
///
/// This is protocol 1 of nvdd, which docs/protocol.md specifies. The library makes no request. The
/// app sends [Search.query] to its endpoint, and gives the reply to [Search.accept].
library;

import 'dart:convert';
import 'dart:math';

/// An error of this library, or a refusal by the server. It never holds a position.
final class NvddException implements Exception {
  NvddException._(this.code, this.message, [this.hint = '']);

  /// A SQLSTATE. It is 54000 if the reply would be too large, and 08000 for an unusable reply.
  final String code;

  /// What went wrong.
  final String message;

  /// What to do about it. It may be empty.
  final String hint;

  @override
  String toString() => 'NvddException $code: $message${hint.isEmpty ? '' : '. $hint'}';
}

/// A box in degrees. If it crosses ±180°, its west is greater than its east.
typedef NvddZone = ({double west, double south, double east, double north});

/// A place, and its distance in metres. The geometry is GeoJSON.
typedef Found = ({double distance, Map<String, Object?> properties, Map<String, Object?> geometry});

/// Keeps the zone of one person, and prepares their searches.
final class Finder {
  /// `previous` is a [zone] that the app has stored.
  Finder({
    this.iota = 500,
    this.slack = 60,
    this.margin = 0,
    this.clip = false,
    NvddZone? previous,
  }) {
    _require(iota >= 0.1 && iota <= 200000, 'iota must be from 0.1 to 200000 metres');
    _require(slack >= 0 && slack <= 200000, 'slack must be from 0 to 200000 metres');
    _require(margin >= 0 && margin <= 200000, 'margin must be from 0 to 200000 metres');
    if (previous == null) return;
    _require(previous.isValid, 'previous must be a zone in degrees');
    // The app may have raised iota since. Then the stored zone is too small to be used.
    final cell = _cellAt(previous.middle, iota);
    if (!previous.holds(cell)) return;
    final widened = _widenings.map((metres) => _KeptZone(cell.grown(slack), metres, margin));
    _kept = widened.where((it) => it.zone == previous).firstOrNull;
    _kept ??= _KeptZone(previous, 0, margin);
  }

  /// A cell has at least the area of a circle of this many metres.
  final double iota;

  /// Metres by which the zone is larger than its cell, so that GPS noise does not change it.
  final double slack;

  /// Metres beyond the zone for which places are fetched too, for a user who moves.
  final double margin;

  /// Whether to ask for only the part of each line or polygon that its distance needs.
  final bool clip;

  _KeptZone? _kept;

  /// The zone that the next search keeps, for as long as it covers the position.
  NvddZone? get zone => _kept?.zone;

  /// Prepares a search for the places within `r` metres, the `k` nearest, or both.
  ///
  /// The server sees `match`. `accuracy` is the radius that the phone reports with its fix. A poor fix
  /// widens the zone, so that its noise does not show the server a second cell.
  Search search(
    double longitude,
    double latitude, {
    double? r,
    int? k,
    Map<String, Object?> match = const {},
    double accuracy = 0,
  }) {
    final fix = _positionOf(longitude, latitude);
    _require(accuracy >= 0 && accuracy.isFinite, 'accuracy must be finite and not negative');
    if (r == null && k == null) throw NvddException._('22004', 'give r, k or both');
    _require(r == null || r >= 0, 'r must not be negative or NaN');
    _require(k == null || (k >= 1 && k <= 1000000000), 'k must be from 1 to 1000000000');
    final ending =
        (match.isEmpty ? '' : '&match=${_percentEncoded(_canonicalJson(match))}') +
        (clip ? '&clip=true' : '');
    final needed = _widenings.where((it) => 2.5 * accuracy <= slack + it).firstOrNull ?? 1000;
    final own = _cellAt(fix, iota).grown(slack);
    var now = _KeptZone(own, needed, margin);
    if (_kept case final last?) {
      // A zone that became narrower again would show who is in the strip between the two.
      final widened = _KeptZone(last.narrow, max(last.widening, needed), margin);
      if (widened.zone.covers(fix)) now = widened;
    }
    _kept = now;
    final radius = r ?? double.infinity;
    String coarseOf(_KeptZone it) => _queryOf(it.area, radius, k, _radiusSteps, _countSteps);
    Search searchOf(_KeptZone it, void Function()? onAccepted) {
      final (coarse, fine) = (coarseOf(it), _queryOf(it.area, radius, k, _fineSteps, _fineSteps));
      final finer = Search._(fine + ending, null, it, radius, k, onAccepted);
      return Search._(coarse + ending, fine == coarse ? null : finer, it, radius, k, onAccepted);
    }

    if (now.widening == 0) return searchOf(now, null);
    final narrow = _KeptZone(own, 0, margin);
    return Search._(coarseOf(now) + ending, searchOf(narrow, () => _kept = narrow), now, radius, k);
  }
}

/// One request to an endpoint.
final class Search {
  Search._(this.query, this.finer, this._kept, this._r, this._k, [this._onAccepted]);

  /// The finished query string. Put it after the `?` as it is, since a URL builder would change it.
  final String query;

  /// The search to send instead, if the server answers this one with the status 422.
  final Search? finer;

  final _KeptZone _kept;
  final void Function()? _onAccepted;
  final double _r;
  final int? _k;

  /// Reads the body of the reply, whatever its status. It throws unless that answers [query].
  Places accept(String body) {
    final Object? reply;
    try {
      reply = jsonDecode(body);
    } on FormatException {
      throw NvddException._('08000', 'the reply is not JSON');
    }
    if (reply case {'code': final String code, 'message': final String message}) {
      if (RegExp(r'^[0-9A-Z]{5}$').hasMatch(code)) {
        throw NvddException._(code, message, '${reply['hint'] ?? ''}');
      }
    }
    if (reply case {'query': final String echo} when _meaningOf(echo) == _meaningOf(query)) {
      final places = _listOf(reply['features']).map(_Place.new);
      _onAccepted?.call();
      return Places._(this, places.where((place) => place.paths.isNotEmpty).toList());
    }
    throw NvddException._(
      '08000',
      'the reply is not for this request',
      'The endpoint must send the body of nvdd_serve. A cache needs the query string in its key.',
    );
  }
}

/// The places that anyone in a zone could need.
final class Places {
  Places._(this._search, this._places);

  final Search _search;
  final List<_Place> _places;

  /// The answer for a position, nearest first. It is null outside the zone and its margin.
  List<Found>? near(double longitude, double latitude) {
    final here = _positionOf(longitude, latitude);
    final Search(_kept: kept, _r: r, _k: k) = _search;
    if (!kept.area.covers(here)) return null;
    final distances = [for (final place in _places) place.distanceFrom(here)];
    final order = [
      for (var i = 0; i < distances.length; i++)
        if (distances[i] <= r) i,
    ]..sort((a, b) => distances[a] == distances[b] ? a - b : distances[a].compareTo(distances[b]));
    return [
      for (final i in order.take(k ?? order.length))
        (distance: distances[i], properties: _places[i].properties, geometry: _places[i].geometry),
    ];
  }
}

void _require(bool condition, String message) {
  if (!condition) throw NvddException._('22023', message);
}

_Point _positionOf(double longitude, double latitude) {
  if (longitude.abs() <= 180 && latitude.abs() <= 90) return _Point(longitude, latitude);
  throw NvddException._('22003', 'the position is out of range', 'The longitude comes first.');
}

// The cell and the zone. Every client must get the same bits, so no operation here may be reordered.
// Dart rounds each operation by itself, and never fuses a multiplication with an addition.

const _radiansPerDegree = pi / 180;
const _leastRadius = 6335439.0;

/// The metres by which a poor fix may widen a zone.
const _widenings = [0.0, 250.0, 1000.0];

final class _KeptZone {
  _KeptZone(this.narrow, this.widening, this._margin);

  /// The cell with its slack.
  final NvddZone narrow;
  final double widening;
  final double _margin;

  late final zone = narrow.grown(widening);

  /// The zone with its margin. This is what the server hears.
  late final area = zone.grown(_margin);
}

NvddZone _cellAt(_Point point, double iota) {
  final angle = iota / _leastRadius;
  var cuts = 0;
  for (var share = 0.5; share >= angle * angle / 2; share /= 2) {
    cuts++;
  }
  bool isPolewardOf(double depth) => point.lat.abs() >= _latitudeAt(depth);
  var (west, width, top, height) = (-180.0, 360.0, 0.0, 1.0);
  for (; cuts > 3 && isPolewardOf(height / 2); cuts--) {
    height /= 2;
  }
  if (cuts > 3) {
    top = height = height / 2;
    while (--cuts > 0) {
      final middle = top + height / 2;
      if (width * _radiansPerDegree * middle * (2 - middle) > height) {
        width /= 2;
        if (point.lon >= west + width) west += width;
      } else {
        height /= 2;
        if (!isPolewardOf(middle)) top += height;
      }
    }
  }
  final (low, high) = (_latitudeAt(top + height), _latitudeAt(top));
  final (south, north) = point.lat >= 0 ? (low, high) : (-high, 0 - low);
  return (west: west, south: south, east: west + width, north: north);
}

extension on NvddZone {
  bool get isValid => west.abs() <= 180 && east.abs() <= 180 && -90 <= south && north <= 90;
  double get width => east >= west ? east - west : east - west + 360;
  double offsetOf(double lon) => lon >= west ? lon - west : lon - west + 360;

  _Point get middle {
    final lon = west + width / 2;
    return _Point(lon > 180 ? lon - 360 : lon, (south + north) / 2);
  }

  bool covers(_Point point) {
    bool spans(double lon) =>
        west <= east ? west <= lon && lon <= east : west <= lon || lon <= east;
    final isBetweenSides = spans(point.lon) || (point.lon.abs() == 180 && spans(-point.lon));
    return isBetweenSides && south <= point.lat && point.lat <= north;
  }

  bool holds(NvddZone inner) =>
      south <= inner.south &&
      inner.north <= north &&
      (width >= 360 || offsetOf(inner.west) + inner.width <= width + 1e-12);

  NvddZone grown(double metres) {
    if (metres == 0) return this;
    final degrees = metres / (_leastRadius * _radiansPerDegree);
    final (low, high) = (max(-90.0, south - degrees), min(90.0, north + degrees));
    final ring = (west: -180.0, south: low, east: 180.0, north: high);
    if (max(-low, high) >= 90) return ring;
    final sideways = degrees / _cosine(max(-low, high));
    var (left, right) = (west - sideways, (east < west ? east + 360 : east) + sideways);
    if (right - left >= 360) return ring;
    if (left < -180) (left, right) = (left + 360, right + 360);
    return (west: left, south: low, east: right > 180 ? right - 360 : right, north: high);
  }
}

// The protocol has its own trigonometry, because the last bit of the system's varies.

List<double> _taylorTerms(int first) {
  final terms = [1.0];
  for (var power = first; terms.length < 9; power += 2) {
    terms.add(terms.last / (-(power + 1) * (power + 2)));
  }
  return terms;
}

final _cosineTerms = _taylorTerms(0);
final _sineTerms = _taylorTerms(1);
final _arctangentTerms = [for (var i = 0; i < 9; i++) (i.isEven ? 1 : -1) / (2 * i + 1)];

double _series(List<double> terms, double x) {
  double triple(int i) => terms[i] + (terms[i + 1] * x + terms[i + 2] * (x * x));
  return triple(0) + (triple(3) + triple(6) * (x * x * x)) * (x * x * x);
}

/// For 0 to 90 degrees.
double _cosine(double degrees) {
  final isSteep = degrees * (1 / 90) > 0.5;
  final x = (isSteep ? degrees - 90 : degrees) * _radiansPerDegree;
  return isSteep ? -(x * _series(_sineTerms, x * x)) : _series(_cosineTerms, x * x);
}

/// The depth of a parallel is 1 - sin(latitude).
double _latitudeAt(double depth) {
  final (cosine, sine) = (sqrt(depth * (2 - depth)), 1 - depth);
  final (rise, run) = (min(cosine, sine), max(cosine, sine));
  final steps = const [0.0985, 0.3033, 0.5345, 0.8207].where((slope) => rise > slope * run).length;
  final tangent =
      const [0.0, 0.198912367379658, 0.41421356237309503, 0.6681786379192989, 1.0][steps];
  final slope = (rise - tangent * run) / (run + tangent * rise);
  final angle = 11.25 * steps + slope * _series(_arctangentTerms, slope * slope) * (180 / pi);
  return sine > cosine ? 90 - angle : angle;
}

// The query. Everyone in a zone must send the same bytes.

/// A larger r is rounded up to 30,000 km, which reaches everywhere.
const _largestR = 2e7;
const _radiusSteps = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
const _countSteps = [1.0, 2.0, 5.0];
final _fineSteps = [1.0, 1.5, for (var step = 2.0; step < 100; step++) step];
const _parameters = {'zone', 'space', 'r', 'k', 'match', 'clip'};

String _queryOf(
  NvddZone area,
  double r,
  int? k,
  List<double> radiusSteps,
  List<double> countSteps,
) {
  var (west, east) = (_roundedDown(area.west), -_roundedDown(-area.east));
  if (area.west > area.east && west <= east) (west, east) = (-180, 180);
  final sides = [west, _roundedDown(area.south), east, -_roundedDown(-area.north)];
  final radius = r == 0 ? r : (r > _largestR ? 3e7 : _roundedUp(r, radiusSteps));
  return [
    'zone=${sides.map(_numberText).join(',')}',
    if (k == null || r <= _largestR) 'r=${_numberText(radius)}',
    if (k != null) 'k=${_numberText(_roundedUp(k.toDouble(), countSteps))}',
  ].join('&');
}

double _roundedDown(double degrees) {
  final nearest = (degrees * 1e6).roundToDouble();
  return (nearest / 1e6 > degrees ? nearest - 1 : nearest) / 1e6;
}

double _roundedUp(double value, List<double> steps) {
  for (var power = 1.0; ; power *= 10) {
    for (final step in steps) {
      if (step * power >= value) return step * power;
    }
  }
}

/// Dart writes a number as JavaScript does, but for the sign of zero and a last ".0".
String _numberText(num number) => number == 0 ? '0' : '$number'.replaceFirst(RegExp(r'\.0$'), '');

String _canonicalJson(Object? value) => switch (value) {
  null || bool() || String() => jsonEncode(value),
  num(isFinite: true) => _numberText(value),
  List<Object?>() => '[${value.map(_canonicalJson).join(',')}]',
  Map<Object?, Object?>(:final keys) when keys.every((key) => key is String) =>
    '{${(keys.toList()..sort()).map((key) => '${jsonEncode(key)}:${_canonicalJson(value[key])}').join(',')}}',
  _ => throw NvddException._('22023', 'match must hold only maps, lists and values of JSON'),
};

String _percentEncoded(String text) => Uri.encodeComponent(text).replaceAll("'", '%27');

/// A gateway may reorder the parameters, escape them again, or add its own.
String? _meaningOf(String query) {
  try {
    final pairs = query.replaceFirst(RegExp(r'^\?'), '').split('&').map(Uri.decodeQueryComponent);
    final own = pairs.where((pair) => _parameters.any((name) => pair.startsWith('$name=')));
    return jsonEncode(own.toList()..sort());
  } on FormatException {
    return null;
  } on ArgumentError {
    return null;
  }
}

// The places, and their distances.

Never _rejectReply() => throw NvddException._('08000', 'the reply is not GeoJSON in degrees');

List<Object?> _listOf(Object? json) => json is List<Object?> ? json : _rejectReply();

Map<String, Object?> _mapOf(Object? json) => json is Map<String, Object?> ? json : _rejectReply();

final class _Place {
  _Place(Object? feature) : _feature = _mapOf(feature) {
    properties = _mapOf(_feature['properties'] ?? <String, Object?>{});
    if (_feature['geometry'] != null) _add(geometry);
  }

  final Map<String, Object?> _feature;
  late final Map<String, Object?> properties;
  Map<String, Object?> get geometry => _mapOf(_feature['geometry']);

  /// Every line and ring. A point is a path of one vertex.
  final paths = <List<_Point>>[];

  /// Each has its shell first, and then its holes.
  final polygons = <List<List<_Point>>>[];

  void _add(Map<String, Object?> geometry) {
    if (geometry['type'] == 'GeometryCollection') {
      return _listOf(geometry['geometries']).map(_mapOf).forEach(_add);
    }
    final coordinates = _listOf(geometry['coordinates']);
    if (coordinates.isEmpty) return;
    final type = '${geometry['type']}';
    for (final part in type.startsWith('Multi') ? coordinates : [coordinates]) {
      switch (type) {
        case 'Point' || 'MultiPoint':
          _addPath([part]);
        case 'LineString' || 'MultiLineString':
          _addPath(part);
        case 'Polygon' || 'MultiPolygon':
          polygons.add(_listOf(part).map(_addPath).toList());
        default:
          _rejectReply();
      }
    }
  }

  List<_Point> _addPath(Object? positions) {
    final path = [
      for (final position in _listOf(positions))
        switch (position) {
          [final num lon, final num lat, ...] when lon.abs() <= 360 && lat.abs() <= 90 => _Point(
            lon.toDouble(),
            lat.toDouble(),
          ),
          _ => _rejectReply(),
        },
    ];
    if (path.isNotEmpty) paths.add(path);
    return path;
  }

  double distanceFrom(_Point here) {
    if (paths.length == 1 && paths[0].length == 1) return _distance(here, paths[0][0]);
    for (final rings in polygons.where((rings) => rings.isNotEmpty)) {
      // A shape's longitudes may run on past ±180°.
      for (final lon in [here.lon, here.lon + 360, here.lon - 360]) {
        final sides = rings.map((ring) => _sideOf(ring, lon, here.lat));
        if (sides.first != _Side.outside && !sides.skip(1).contains(_Side.inside)) return 0;
      }
    }
    final nearest = _NearestPoint(here, paths[0][0]);
    for (final path in paths) {
      for (var i = 0; i < path.length; i++) {
        nearest.tryEdge(path[max(i - 1, 0)], path[i]);
      }
    }
    return _distance(here, nearest.point);
  }
}

enum _Side { outside, onEdge, inside }

/// Counts the edges that cross the line from the position to the east.
_Side _sideOf(List<_Point> ring, double lon, double lat) {
  var winding = 0;
  for (var i = 1; i < ring.length; i++) {
    final (x0, y0) = (ring[i - 1].lon - lon, ring[i - 1].lat - lat);
    final (x1, y1) = (ring[i].lon - lon, ring[i].lat - lat);
    final area = x0 * y1 - y0 * x1;
    if (area == 0 && x0 * x1 + y0 * y1 <= 0) return _Side.onEdge;
    if ((y0 > 0) != (y1 > 0) && (area > 0) == (y1 > 0)) winding += y1 > 0 ? 1 : -1;
  }
  return winding != 0 ? _Side.inside : _Side.outside;
}

final class _Vector {
  const _Vector(this.x, this.y, this.z);

  final double x, y, z;

  double get length => sqrt(dot(this));
  _Vector operator -(_Vector b) => _Vector(x - b.x, y - b.y, z - b.z);
  _Vector operator *(double factor) => _Vector(x * factor, y * factor, z * factor);
  double dot(_Vector b) => x * b.x + y * b.y + z * b.z;
  _Vector cross(_Vector b) => _Vector(y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x);
}

final class _Point {
  _Point(this.lon, this.lat)
    : up = _Vector(
        cos(lat * _radiansPerDegree) * cos(lon * _radiansPerDegree),
        cos(lat * _radiansPerDegree) * sin(lon * _radiansPerDegree),
        sin(lat * _radiansPerDegree),
      );

  final double lon, lat;

  /// The point on a sphere of radius 1.
  final _Vector up;

  /// The point on the spheroid, in metres from the Earth's centre.
  _Vector get inSpace {
    const squeeze = (1 - _flattening) * (1 - _flattening);
    final toAxis = _equatorialRadius / sqrt(1 - (1 - squeeze) * up.z * up.z);
    return _Vector(up.x, up.y, squeeze * up.z) * toAxis;
  }
}

/// The point of some edges that is nearest to a target on the sphere, as PostGIS picks it.
final class _NearestPoint {
  _NearestPoint(this._target, this.point);

  final _Point _target;
  _Point point;
  var _leastAngle = double.infinity;

  /// An edge is straight in degrees. It is halved until its pieces can be taken for great circles.
  void tryEdge(_Point a, _Point b) {
    final degrees = sqrt((b.lon - a.lon) * (b.lon - a.lon) + (b.lat - a.lat) * (b.lat - a.lat));
    if (degrees <= 0.005) return _tryArc(a, b);
    final middle = _Point((a.lon + b.lon) / 2, (a.lat + b.lat) / 2);
    if (_tryPoint(middle) - degrees / 2 * _radiansPerDegree > _leastAngle) return;
    tryEdge(a, middle);
    tryEdge(middle, b);
  }

  void _tryArc(_Point a, _Point b) {
    _tryPoint(a);
    _tryPoint(b);
    final (normal, target) = (a.up.cross(b.up - a.up), _target.up);
    if (normal.cross(a.up).dot(target - a.up) <= 0) return;
    if (normal.cross(b.up).dot(target - b.up) >= 0) return;
    final foot = target - normal * (normal.dot(target - a.up) / normal.dot(normal));
    final latitude = atan2(foot.z, sqrt(foot.x * foot.x + foot.y * foot.y));
    _tryPoint(_Point(atan2(foot.y, foot.x) / _radiansPerDegree, latitude / _radiansPerDegree));
  }

  /// Returns the point's angle from the target.
  double _tryPoint(_Point candidate) {
    final angle = atan2(candidate.up.cross(_target.up).length, candidate.up.dot(_target.up));
    if (angle < _leastAngle) {
      _leastAngle = angle;
      point = candidate;
    }
    return angle;
  }
}

const _equatorialRadius = 6378137.0;
const _flattening = 1 / 298.257223563;

/// In metres on the WGS 84 spheroid, to a millimetre.
double _distance(_Point a, _Point b) {
  const diameter = 2 * 6371000;
  final chord = (a.inSpace - b.inSpace).length;
  return chord < 40000 ? diameter * asin(chord / diameter) : _longDistance(a, b);
}

/// Uses Vincenty's series. His own iteration fails near the far side of the Earth. So this solves
/// for the azimuth instead, as Karney does, which can always be done by bisection.
double _longDistance(_Point a, _Point b) {
  const f = _flattening;
  double reduced(double lat) => atan((1 - f) * tan(lat * _radiansPerDegree));
  final (start, end) = a.lat.abs() >= b.lat.abs() ? (a, b) : (b, a);
  // The start is mirrored to the south. Keeping it off the equator saves a special case.
  final beta1 = min(-reduced(start.lat.abs()), -1e-11);
  final beta2 = reduced(start.lat > 0 ? -end.lat : end.lat);
  final apart = (end.lon - start.lon).abs() % 360;
  final lambda = min(apart, 360 - apart) * _radiansPerDegree;
  final (sin1, cos1, sin2, cos2) = (sin(beta1), cos(beta1), sin(beta2), cos(beta2));
  final gain = max(0, sin(beta1 - beta2) * sin(beta1 + beta2));
  var (low, high) = (0.0, pi);
  var azimuth = atan2(cos2 * sin(lambda), cos1 * sin2 - sin1 * cos2 * cos(lambda));
  for (var round = 0; ; round++) {
    final (east, north1) = (sin(azimuth) * cos1, cos(azimuth) * cos1);
    final north2 = sqrt(north1 * north1 + gain);
    final (sigma1, sigma2) = (atan2(sin1, north1), atan2(sin2, north2));
    final (sigma, tilt) = (sigma2 - sigma1, 1 - east * east);
    final (sine, cosine, middle) = (sin(sigma), cos(sigma), cos(sigma1 + sigma2));
    final wave = cosine * (2 * middle * middle - 1);
    final c = f / 16 * tilt * (4 + f * (4 - 3 * tilt));
    final omega = atan2(east * sin2, north2) - atan2(east * sin1, north1);
    final miss = lambda - omega + (1 - c) * f * east * (sigma + c * sine * (middle + c * wave));
    if (miss.abs() < 1e-10 || round == 64) {
      final u = tilt * f * (2 - f) / ((1 - f) * (1 - f));
      final scale = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)));
      final bend = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)));
      final ripple = bend / 6 * middle * (4 * sine * sine - 3) * (4 * middle * middle - 3);
      final arc = sigma - bend * sine * (middle + bend / 4 * (wave - ripple));
      return _equatorialRadius * ((1 - f) * scale * arc + east * miss);
    }
    (low, high) = miss > 0 ? (azimuth, high) : (low, azimuth);
    final newton = azimuth + miss * north2 / sine;
    azimuth = round < 8 && low < newton && newton < high ? newton : (low + high) / 2;
  }
}
