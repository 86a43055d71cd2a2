// Where the user's positions come from: the device, or a made-up walk.

export interface Fix {
  position: [number, number];
  /** In metres. */
  accuracy: number;
}

export type Stop = () => void;

const PROBLEMS: Record<number, string> = {
  1: "This page may not use your location. Allow that in your browser's settings for the site.",
  2: "Your device cannot find its location. Check that location services are on.",
  3: "Your device is slow to find its location. It is still trying.",
};

export function watchDevice(onFix: (fix: Fix) => void, onProblem: (text: string) => void): Stop {
  const watch = navigator.geolocation.watchPosition(
    ({ coords }) =>
      onFix({ position: [coords.longitude, coords.latitude], accuracy: coords.accuracy }),
    ({ code }) => onProblem(PROBLEMS[code]),
    { enableHighAccuracy: true, timeout: 20_000 },
  );
  return () => navigator.geolocation.clearWatch(watch);
}

/** Walks round a circle of 800 m radius, at `speed` metres a second. */
export function walk(
  [longitude, latitude]: [number, number],
  speed: number,
  onFix: (fix: Fix) => void,
): Stop {
  const [radius, metresPerDegree] = [800, 111_400];
  const began = performance.now();
  const step = (): void => {
    const angle = (speed * (performance.now() - began)) / 1000 / radius;
    const east = (radius * Math.sin(angle)) / Math.cos((latitude * Math.PI) / 180);
    const north = radius * (1 - Math.cos(angle));
    const wrapped = ((longitude + east / metresPerDegree + 540) % 360) - 180;
    onFix({ position: [wrapped, Math.min(latitude + north / metresPerDegree, 90)], accuracy: 10 });
  };
  step();
  const timer = setInterval(step, 500);
  return () => clearInterval(timer);
}
